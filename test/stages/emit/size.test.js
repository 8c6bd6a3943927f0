// The generated modules are reviewed and committed, so their length is a promise too.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { root, Sandbox } from '../../support/sandbox.js';
import { manyTargets } from './support.js';

function assertAtMost(folder, most) {
  const lines = fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .flatMap((name) => fs.readFileSync(join(folder, name), 'utf8').trimEnd().split('\n'));
  assert.ok(lines.length > 0 && lines.length <= most, `${lines.length} lines, not at most ${most}`);
}

test('the starter is short, and a secret brings only its own code', () => {
  const box = new Sandbox({ 'tsconfig.json': { compilerOptions: { module: 'nodenext' } } });
  box.run('init');
  box.run('gen');
  assertAtMost(box.path('generated'), 320);

  const secret = 'token: !Runtime { env: TOKEN, secret: true }\n';
  box.write({ 'recipes/base.yml': box.read('recipes/base.yml') + secret }).run('gen');
  assertAtMost(box.path('generated'), 580);
  assert.doesNotMatch(box.read('generated/config/load-runtime.ts'), /anInteger|anObject|mail/);
});

test('the example is short', () => assertAtMost(join(root, 'generated'), 1150));

test('one start-up key brings the code of its own type', () => {
  const types = {
    number: [{ type: 'int', min: 1, max: 9 }, 350],
    url: [{ type: 'string', format: 'url' }, 350],
    choice: [{ type: 'string', enum: ['a', 'b'] }, 350],
    array: [{ type: 'array', items: { type: 'string' }, separator: ',' }, 550],
    object: [{ type: 'object', host: { type: 'string' }, port: { type: 'int' } }, 550],
  };
  const rows = Object.entries(types).map(([name, [type]]) => [
    name,
    { files: { 'a.yml': '{}', 'schema.yml': { key: { ...type, env: 'KEY' } } } },
  ]);
  const box = manyTargets(Object.fromEntries(rows));
  box.run('gen');
  for (const [name, [, most]] of Object.entries(types)) {
    assert.match(box.read(`generated/${name}/load.ts`), /key: \{\s+env: "KEY",\s+type: /);
    assertAtMost(box.path(`generated/${name}`), most);
  }
});
