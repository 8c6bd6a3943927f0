import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from '../support/sandbox.js';

const explained = (box, key) => JSON.parse(box.run(['explain', key, '--json']).stdout);

for (const key of ['db:pool:max', '/db/pool/max']) {
  test(`every command takes ${key} as db.pool.max`, () => {
    const box = project({ files: { 'a.yml': 'db:\n  pool: { max: 5, min: 1 }\nother: 1\n' } });
    assert.equal(explained(box, key).key, 'db.pool.max');
    assert.deepEqual(box.bake(['--only', key, '--set', `${key}=6`]), { db: { pool: { max: 6 } } });
    assert.deepEqual(box.bake(['--base', key.slice(0, -4)]), { max: 5, min: 1 });
    box.run(['set', key, '7', '--file', 'a.yml']);
    mentions(box.read('a.yml'), '{ max: 7, min: 1 }');
    box.run(['secrets', 'set', key, 'hunter2']);
    assert.equal(box.run('secrets get db.pool.max').stdout, 'hunter2\n');
  });
}

test('a key that holds a separator is preferred to the path that it spells', () => {
  const box = project({ files: { 'a.yml': '"a:b": 1\na: { b: 2 }\n/api: 3\napi: 4\n' } });
  assert.equal(explained(box, 'a:b').value, 1);
  assert.deepEqual(box.bake('--only a:b'), { 'a:b': 1 });
  assert.deepEqual(box.bake('--set /api=5'), { 'a:b': 1, a: { b: 2 }, '/api': 5, api: 4 });
});

test('a misspelt key gets its hint in any spelling', () => {
  const box = project({ files: { 'a.yml': 'db: { port: 1 }\n' } });
  mentions(box.run('explain db:prot', 2).stderr, 'did you mean `db.port`');
});
