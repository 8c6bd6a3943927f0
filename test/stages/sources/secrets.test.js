import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { notOnWindows } from '../../support/platform.js';
import { mentions, project, root, Sandbox } from '../../support/sandbox.js';

const FILE = '.home/.config/prebake/demo/secrets.json';
const stored = (box) => JSON.parse(box.read(FILE));

test('secrets are set, shown masked, read and removed', () => {
  const box = new Sandbox();
  box.run('secrets init');
  assert.deepEqual(stored(box), {});
  box.run('secrets set db:password -hunter2');
  box.run('secrets set DB__USER', 0, { input: 'two\nlines\n' });
  box.run('secrets set-many', 0, { input: '{"db.port": 1, "__proto__": {"x": ["y"]}}' });
  box.run('secrets init');
  const all = JSON.parse(
    '{"db": {"password": "-hunter2", "USER": "two\\nlines", "port": 1}, "__proto__": {"x": ["y"]}}',
  );
  assert.deepEqual(stored(box), all);
  assert.deepEqual(JSON.parse(box.run('secrets show --reveal').stdout), all);
  assert.deepEqual(JSON.parse(box.run('secrets show').stdout).db, {
    password: '<****>',
    USER: '<****>',
    port: '<****>',
  });
  assert.equal(box.run('secrets get db.password').stdout, '-hunter2\n');
  box.run('secrets del __proto__.x');
  assert.deepEqual(stored(box), { db: all.db });
  mentions(box.run('secrets get db.pasword', 2).stderr, 'did you mean `db.password`?');
});

test('only its owner can read the file', notOnWindows('has no modes'), () => {
  const box = new Sandbox({ [FILE]: { a: '1' } });
  fs.chmodSync(box.path(FILE), 0o644);
  box.run('secrets set b 2');
  assert.equal(fs.statSync(box.path(FILE)).mode & 0o777, 0o600);
  assert.deepEqual(box.snapshot('.home'), {
    '.config/prebake/demo/secrets.json': '{\n  "a": "1",\n  "b": "2"\n}\n',
  });
});

test('each name has its own file', () => {
  const box = new Sandbox({ 'package.json': { name: '@acme/shop' }, 'sub/many.json': { k: 'v' } });
  box.run('secrets set-many --file many.json', 0, { cwd: 'sub' });
  box.run('secrets init --name other');
  assert.equal(box.run('secrets list').stdout, '@acme/shop\nother\n');
  assert.equal(
    box.run('secrets path').stdout,
    `${box.path('.home/.config/prebake/@acme/shop/secrets.json')}\n`,
  );
  mentions(box.run('secrets init --name ../up', 2).stderr, 'cannot name a secrets file');
});

test('a broken file or input is neither overwritten nor shown', () => {
  const broken = '{"word": hunter2}';
  const box = project({ files: { [FILE]: broken }, ingredients: [{ userSecrets: true }] });
  const texts = ['secrets set a b', 'secrets show', 'bake'].map((args) => box.run(args, 2).text);
  assert.equal(box.read(FILE), broken);
  box.write({ [FILE]: { word: 'hunter2' } });
  texts.push(
    box.run('secrets set-many', 2, { input: broken }).text,
    box.run('secrets set word.more x', 2).text,
  );
  mentions(box.run('secrets set word', 2, { input: '' }).stderr, 'no value was given');
  assert.doesNotMatch(texts.join(), /hunter2/);
  assert.deepEqual(stored(box), { word: 'hunter2' });
});

test('user secrets override a file and take its types, but not in a build', () => {
  const box = project({
    files: { 'a.yml': 'db: {pin: 1}' },
    ingredients: ['a.yml', { userSecrets: true }],
  });
  assert.deepEqual(box.bake(), { db: { pin: 1 } });
  box.write({ [FILE]: { 'DB:Pin': '4242', note: '{not.scanned}' } });
  assert.deepEqual(box.bake('--reveal'), { db: { pin: 4242 }, note: '{not.scanned}' });
  assert.deepEqual(box.bake(), { db: { pin: '<****>' }, note: '<****>' });
  box.run('gen');
  assert.doesNotMatch(JSON.stringify(box.snapshot()), /4242|note/);
});

test('a missing cloud client is named, with what to install', () => {
  const box = project({ ingredients: ['s3://pantry/a.yml', { keyVault: 'https://127.0.0.1:1' }] });
  // A copy of the command that has our dependencies, and none of the optional peers.
  for (const name of ['prebake.cjs', 'command.cjs', 'parts']) {
    fs.cpSync(join(root, 'dist', name), box.path(`alone/${name}`), { recursive: true });
  }
  for (const name of ['js-yaml', 'yaml']) {
    fs.symlinkSync(join(root, 'node_modules', name), box.path(`node_modules/${name}`), 'junction');
  }
  const aws = {
    AWS_ENDPOINT_URL: 'http://127.0.0.1:1',
    AWS_ACCESS_KEY_ID: 'a',
    AWS_SECRET_ACCESS_KEY: 'b',
  };
  const { status, stderr } = box.node(['alone/prebake.cjs', 'bake'], {
    env: { ...aws, AZURE_TOKEN_CREDENTIALS: 'EnvironmentCredential' },
  });
  mentions(
    stderr,
    'npm install @aws-sdk/client-s3',
    'npm install @azure/keyvault-secrets @azure/identity',
  );
  assert.equal(status, 2);
});
