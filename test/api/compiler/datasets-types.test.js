import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { root, Sandbox } from '../../support/sandbox.js';
import { compiles } from '../../support/typescript.js';

const code = fs.readFileSync(join(root, 'test/fixtures/datasets/types.ts'), 'utf8');

test('types are inferred, and mistakes refused', () => compiles(new Sandbox(), code));

for (const compiler of ['typescript-oldest', 'typescript-newest']) {
  test(`the same holds on ${compiler}`, () => {
    const compilerOptions = {
      strict: true,
      noEmit: true,
      declaration: true,
      module: 'nodenext',
      lib: ['es2022'],
      target: 'es2022',
      types: [],
    };
    const box = new Sandbox({
      'use.ts': code,
      'tsconfig.json': { compilerOptions, files: ['use.ts'] },
    });
    const { status, stdout, stderr } = box.node([join(root, 'node_modules', compiler, 'bin/tsc')]);
    assert.equal(status, 0, stdout + stderr);
  });
}
