import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeSync } from 'prebake';
import { project, Sandbox } from '../../support/sandbox.js';

function read(lower, secrets, schema) {
  const box = new Sandbox({
    'a.json': lower,
    'prebake/demo/secrets.json': secrets,
    's.json': schema ?? {},
  });
  const options = {
    home: box.dir,
    variables: { XDG_CONFIG_HOME: box.dir },
    schema: schema && 's.json',
  };
  return bakeSync([{ ingredients: ['a.json', { userSecrets: true }] }], {}, options);
}

test('a user secret reaches a key that has a dot, however it is stored', () => {
  const lower = { Tokens: { 'mail.example': 0, other: 0 } };
  const spellings = [
    { 'Tokens:mail.example': '1' },
    { 'tokens.MAIL.example': '1' },
    { Tokens: { mail: { example: '1' } } },
    { Tokens: { 'mail.example': '1' } },
  ];
  for (const secrets of spellings) {
    assert.deepEqual(read(lower, secrets), { Tokens: { 'mail.example': 1, other: 0 } });
  }
  assert.deepEqual(read({ 'a.b': { c: 0, d: 0 } }, { 'a.b:c': '1' }), { 'a.b': { c: 1, d: 0 } });
  assert.deepEqual(read({}, { 'a.b': '1' }, { 'a.b': { type: 'int' } }), { 'a.b': 1 });
});

test('a key with a dot may stand beside its own first part', () => {
  const lower = { Log: { App: 'a', 'App.Db': 'a' } };
  assert.deepEqual(read(lower, { 'Log:App.Db': 'c' }), { Log: { App: 'a', 'App.Db': 'c' } });
  assert.deepEqual(read(lower, { 'Log:App': 'b', 'Log:App.Db': 'c' }), {
    Log: { App: 'b', 'App.Db': 'c' },
  });
});

test('nested keys go first, and a new name nests', () => {
  assert.deepEqual(read({ a: { b: 0 }, 'a.b': 0 }, { 'a.b': '1' }), { a: { b: 1 }, 'a.b': 0 });
  assert.deepEqual(read({}, { 'a:b.c': 'x' }), { a: { b: { c: 'x' } } });
});

test('so it is with one that `secrets set` stored', () => {
  const box = project({
    files: { 'a.yml': 'tokens: {mail.example: unset}' },
    ingredients: ['a.yml', { userSecrets: true }],
  });
  box.run('secrets set tokens:mail.example real');
  assert.deepEqual(box.bake('--reveal'), { tokens: { 'mail.example': 'real' } });
});
