// What needs no `sops` program. test/stages/sources/sops has the rest.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runAll } from '../../support/batch.js';
import { mentions, project } from '../../support/sandbox.js';
import { generated, LAYERED, PLANT, sealed, SOPS_SECTION } from './support.js';

const DOTENVX =
  'PIN=encrypted:BDqDBibm4wsYqMpCjTQ6BsDHmMadg9K3dAt+Z9HPMfLEIRVz50hm\nMODE=encrypted:aes\n';
const SEALED = `a: ${sealed()}\nb: ${sealed()}\n${SOPS_SECTION}`;

for (const [name, setup, ...expected] of [
  ['a SOPS file', { files: { 'a.yml': SEALED } }, 'ciphertext a.yml:1'],
  [
    'an included one',
    { files: { 'a.yml': 'x: !ParseFile b.yml', 'b.yml': SEALED }, ingredients: ['a.yml'] },
    'ciphertext b.yml:1',
  ],
  [
    'one with no references',
    { files: { 'a.yml': SEALED }, target: { references: false } },
    'ciphertext a.yml:1',
  ],
  ['a dotenvx value', { files: { '.env': DOTENVX } }, 'ciphertext .env:1'],
  ['one that is overridden', { files: { '.env': DOTENVX, 'a.yml': 'PIN: p' } }],
  [
    'one whose key is secret',
    { files: { 'a.yml': 'pin: !Runtime {secret: true}', '.env': DOTENVX } },
  ],
]) {
  test(`ciphertext is no value: ${name}`, async () => {
    const { found, written } = await generated(setup);
    assert.deepEqual(found, expected);
    assert.doesNotMatch(written, /ENC\[|BDqD/);
  });
}

const sopsProject = (files, more) => ({
  ...LAYERED,
  ingredients: ['base.yml', { sops: '{env}.enc.yml' }],
  files: { 'base.yml': 'db: {host: h}', ...files },
  ...more,
});

test('gen declares the encrypted keys with their types, and bakes those in the clear', async () => {
  const file = `db:\n  pin: ${sealed()}\n  port: ${sealed('int')}\n  zone_unencrypted: eu\nkeys:\n  - ${sealed('comment')}\n  - ${sealed()}\n${SOPS_SECTION}`;
  const { found, config, load } = await generated(
    sopsProject({ 'dev.enc.yml': file, 'prod.enc.yml': file }),
  );
  assert.deepEqual([found, config], [[], { db: { host: 'h', zone_unencrypted: 'eu' } }]);
  assert.deepEqual(load({ DB__PIN: '007', DB__PORT: '1', KEYS__0: 'k' }), {
    db: { host: 'h', pin: '007', port: 1, zone_unencrypted: 'eu' },
    keys: ['k'],
  });
});

test('a name of a dotenv file finds its key, by its spelling or as its variable', async () => {
  const files = {
    'base.yml': `db: {maxPin: ${PLANT}, word: !Runtime {env: WORD, secret: true}}`,
    'prod.enc.env': `DB__MAX_PIN=${sealed()}\nWORD=${sealed()}\nsops_mac=${sealed()}\n`,
  };
  const { loadVariant, written } = await generated({
    ...LAYERED,
    files,
    ingredients: ['base.yml', { sops: '{env}.enc.env', optional: true }],
  });
  assert.deepEqual(loadVariant({ env: 'prod' }, { DB__MAX_PIN: 'p', WORD: 'w' }), {
    db: { maxPin: 'p', word: 'w' },
  });
  assert.ok(!written.includes(PLANT));
});

for (const [name, prod, expected] of [
  ['lacks a secret', `a: ${sealed()}\n${SOPS_SECTION}`, 'missing-secret prod.enc.yml'],
  ['is not encrypted', `a: ${PLANT}\nb: x`, 'bad-source recipe.yml:6'],
  [
    'has a value that was added by hand',
    `a: ${sealed()}\nb: ${PLANT}\n${SOPS_SECTION}`,
    'bad-source prod.enc.yml:2',
  ],
]) {
  test(`a SOPS file that ${name} is told of`, async () => {
    const { found, said, written } = await generated(
      sopsProject({ 'dev.enc.yml': SEALED, 'prod.enc.yml': prod }),
    );
    assert.deepEqual(found, [expected]);
    assert.ok(!(said + written).includes(PLANT));
  });
}

test('a missing secret is named, even if its name occurs in the ciphertext', async () => {
  const file = (keys) => `${keys.map((key) => `${key}: ${sealed()}\n`).join('')}${SOPS_SECTION}`;
  const { said } = await generated(
    sopsProject({ 'dev.enc.yml': file(['a', 'b', 'data']), 'prod.enc.yml': file(['a']) }),
  );
  mentions(said, 'lacks the secret `b`', 'lacks the secret `data`');
});

test('bake needs sops only for a variable that is not set, and set leaves the file alone', () => {
  const { dir: cwd } = project({ files: { 'a.yml': SEALED }, ingredients: [{ sops: 'a.yml' }] });
  const [set, unset, edit] = runAll([
    { cwd, env: { PATH: cwd, A: '1', B: '2' }, args: ['bake', '--reveal'] },
    { cwd, env: { PATH: cwd, A: '1' }, args: ['bake'] },
    { cwd, env: {}, args: ['set', 'a', 'x', '--file', 'a.yml'] },
  ]);
  assert.deepEqual(JSON.parse(set.text), { a: '1', b: '2' });
  mentions(unset.text, 'a.yml cannot be decrypted', 'install sops');
  mentions(edit.text, 'cannot-edit', 'sops edit');
});

const VAULT = `import fs from 'node:fs';
fs.writeFileSync('asked', '');
process.stdout.write(process.env.OUT ?? '');
process.stderr.write(process.env.ERR ?? '');
process.exitCode = Number(process.env.STATUS ?? 0);`;
const withVault = (ingredient) => ({
  settings: { scripts: { vault: [process.execPath, 'vault.js'] } },
  ingredients: ['a.yml', { secretsFrom: 'vault', ...ingredient }],
  files: { 'a.yml': 'db: {pin: !Runtime {env: DB_PIN, secret: true}, port: 1}', 'vault.js': VAULT },
});

test('gen never runs the script of secretsFrom, but knows whether there is one', async () => {
  const { box, found } = await generated(withVault());
  assert.deepEqual([found, box.has('asked')], [[], false]);
  mentions((await generated(withVault({ secretsFrom: 'valut' }))).said, 'did you mean `vault`');
});

test('secretsFrom reads JSON or dotenv, and no failure shows what was printed', () => {
  const { dir: cwd } = project(withVault());
  const bake = (...envs) => runAll(envs.map((env) => ({ cwd, env, args: ['bake', '--reveal'] })));
  const outputs = [
    '{"db": {"pin": "{a}$b", "port": "2"}}',
    '{"DB_PIN": "{a}$b", "db:port": 2}',
    'DB_PIN={a}$b\nDB__PORT=2\n',
  ];
  for (const { text } of bake(...outputs.map((OUT) => ({ OUT })))) {
    assert.deepEqual(JSON.parse(text), { db: { pin: '{a}$b', port: 2 } });
  }
  const failures = bake(
    { ERR: 'sign in first', STATUS: '1' },
    { OUT: PLANT, ERR: PLANT, STATUS: '1' },
    ...[
      `{"a": ${PLANT}}`,
      `{"db": {"port": "${PLANT}"}}`,
      `["${PLANT}"]`,
      PLANT,
      `${PLANT}==`,
      `A="${PLANT}`,
      '',
    ].map((OUT) => ({ OUT })),
  );
  mentions(failures[0].text, 'the script `vault` exited with status 1: sign in first');
  for (const { status, text } of failures) {
    assert.ok(status === 2 && !text.includes(PLANT), text);
  }
});
