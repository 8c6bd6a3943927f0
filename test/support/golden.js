import assert from 'node:assert/strict';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from './sandbox.js';

/**
 * Requires that a text equals its file in test/golden/. With UPDATE_GOLDEN=1 it writes that file.
 */
export function matchesGolden(name, text) {
  const path = join(root, 'test/golden', name);
  if (process.env.UPDATE_GOLDEN === '1') {
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, text);
  }
  assert.equal(text, fs.readFileSync(path, 'utf8').replaceAll('\r\n', '\n'));
}
