import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/sandbox.js';
import { generated, PLANT } from './support.js';

test("a secret's JSON is not merged into its file's value, which `load` does not have", async () => {
  const { box, load } = await generated({
    settings: { edition: 2, warnings: 'warn' },
    files: {
      'a.yml': 'keys: { old: from-the-file }',
      'schema.yml': 'keys: { type: object, env: KEYS, secret: true, cascade: update }',
    },
    target: { schema: 'schema.yml' },
  });
  const env = { KEYS: '{"new":"given"}' };
  assert.deepEqual({ ...load(env).keys }, { new: 'given' });
  assert.deepEqual(box.bake('--reveal', { env }).keys, { new: 'given' });
  // So the file's value is not even evaluated.
  box.write({ 'a.yml': "keys: { old: '{env:UNSET}' }" });
  assert.deepEqual(box.bake('--reveal', { env }).keys, { new: 'given' });
});

test("nor is it where node-config's `__format` reads the variable", async () => {
  const { box, load } = await generated({
    files: {
      'a.yml': 'keys: !Runtime { secret: true, default: { old: from-the-file } }',
      'custom-environment-variables.json': { keys: { __name: 'KEYS', __format: 'json' } },
    },
    ingredients: ['a.yml', { nodeConfig: 'custom-environment-variables.json' }],
  });
  // The default gives the key its type, so a merge would have supplied `old`.
  const env = { KEYS: '{"new":"given"}' };
  assert.throws(() => load(env), /a part of it is missing/);
  assert.match(box.run('bake --reveal', 2, { env }).stderr, /`keys.old` is required/);
});

test("bake does not show a secret's variable whose name is in lower case", () => {
  const text = "pin: !Runtime { env: db_pin, secret: true }\ncopy: '{env:db_pin}'";
  const { stdout } = project({ files: { 'a.yml': text } }).run('bake', 0, {
    env: { db_pin: PLANT },
  });
  assert.deepEqual(Object.keys(JSON.parse(stdout)), ['pin', 'copy']);
  assert.ok(!stdout.includes(PLANT), stdout);
});
