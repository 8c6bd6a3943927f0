import assert from 'node:assert/strict';
import { Sandbox } from '../support/sandbox.js';

/** Runs `init`, and requires that it changed no file but package.json. */
export function init(files, prepare = () => undefined, status = 0) {
  const box = new Sandbox(files);
  prepare(box);
  const read = () => Object.keys(files).map((name) => name !== 'package.json' && box.read(name));
  const before = read();
  const { text } = box.run('init', status);
  assert.deepEqual(read(), before);
  return { box, text };
}
