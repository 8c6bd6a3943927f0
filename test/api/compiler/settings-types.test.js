import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { root, Sandbox } from '../../support/sandbox.js';

const code = fs.readFileSync(join(root, 'test/fixtures/settings/types.ts'), 'utf8');

for (const compiler of ['typescript-oldest', 'typescript-newest']) {
  test(`paths are checked and results inferred, on ${compiler}`, () => {
    const lib = ['es2022'];
    const compilerOptions = {
      strict: true,
      noEmit: true,
      module: 'nodenext',
      target: 'es2022',
      lib,
      types: [],
    };
    const tsconfig = {
      compilerOptions: { ...compilerOptions, skipDefaultLibCheck: true },
      files: ['use.ts'],
    };
    const box = new Sandbox({ 'use.ts': code, 'tsconfig.json': tsconfig });
    const { status, stdout, stderr } = box.node([join(root, 'node_modules', compiler, 'bin/tsc')]);
    assert.equal(status, 0, stdout + stderr);
  });
}
