import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { generate } from 'prebake';
import { withOverrides } from 'prebake/testing';
import { codeBlocks } from '../../support/examples.js';
import { project } from '../../support/sandbox.js';
import { compiles } from '../../support/typescript.js';

const box = project({
  target: {
    params: { env: { values: ['dev', 'prod'], from: 'APP_ENV' } },
    emit: ['js', 'cjs', 'current'],
  },
  ingredients: ['base.yml', '{env}.yml'],
  files: {
    'base.yml': `db: { host: localhost, pool: 2 }
tags: [a, b]
log-level: info
params: { page: 1 }
port: !Runtime { env: PORT, default: 80 }`,
    'dev.yml': 'debug: true',
    'prod.yml': 'cdn: { url: cdn.example }',
  },
});
await generate({ cwd: box.dir });
const imported = (name) => import(pathToFileURL(box.path(`generated/config/${name}`)));
const real = await imported('index.js');

test('config and the constants agree, and the real module stays as it is', () => {
  const fake = withOverrides(real, { db: { pool: 9 }, tags: ['c'], 'log-level': 'off' });
  assert.deepEqual(Object.keys(fake), Object.keys(real));
  assert.deepEqual(fake.db, { host: 'localhost', pool: 9 });
  assert.equal(fake.config.db, fake.db);
  assert.deepEqual([fake.tags, fake.config['log-level'], fake.debug], [['c'], 'off', true]);
  assert.equal(real.db.pool, 2);
});

test('all of it is frozen, and none of what the test gave', () => {
  const overrides = { tags: ['c'], cdn: { url: 'x' }, db: { pool: 1 } };
  const fake = withOverrides(real, overrides);
  assert.ok([fake, fake.config, fake.tags, fake.cdn, fake.db].every(Object.isFrozen));
  assert.ok(!Object.values(overrides).some(Object.isFrozen));
});

test('a key of another variant can be added, and `undefined` removes one', () => {
  const fake = withOverrides(real, { cdn: { url: 'x' }, debug: undefined });
  assert.deepEqual(
    [fake.cdn, fake.debug, 'debug' in fake.config],
    [{ url: 'x' }, undefined, false],
  );
});

test("a key named `params` is not the module's parameters", () => {
  const fake = withOverrides(real, { params: { page: 2 } });
  assert.deepEqual([fake.params, fake.config.params], [{ env: 'dev' }, { page: 2 }]);
});

test('`load` gives the overrides too', async () => {
  const { load } = withOverrides(await imported('load.js'), { db: { pool: 9 } });
  const { port, db } = load({ PORT: '81' });
  assert.deepEqual([port, db], [81, { host: 'localhost', pool: 9 }]);
});

async function serverWithSecret() {
  const values = `db: { password: !Runtime { env: DB_PASSWORD, secret: true }, url: 'pg://{db.password}@db' }
PIN: !Runtime { env: PIN, type: int }`;
  const server = project({ target: { emit: ['js', 'current'] }, files: { 'base.yml': values } });
  await generate({ cwd: server.dir, env: {} });
  return server;
}

test('an override supplies a secret that `load` would miss', async () => {
  const server = await serverWithSecret();
  const loader = await import(pathToFileURL(server.path('generated/config/load.js')));
  const { load } = withOverrides(loader, { db: { password: 'test' }, PIN: 7 });
  assert.deepEqual(load(), { db: { password: 'test', url: 'pg://test@db' }, PIN: 7 });
  assert.equal(load({ PIN: 'no number' }).PIN, 7);
  assert.throws(withOverrides(loader, { PIN: 7 }).load, /loaded:\n {2}DB_PASSWORD[^\n]*$/);
});

test("the guide's way for `current` with a secret works", async () => {
  const server = await serverWithSecret();
  const { code } = codeBlocks('docs/guides/testing.md').find(
    ({ file }) => file === 'secret.test.js',
  );
  server.write({ 'secret.test.js': code });
  const { status, stdout } = server.node(['--experimental-test-module-mocks', 'secret.test.js'], {
    env: { PIN: '1' },
  });
  assert.equal(status, 0, stdout);
});

test("`current`'s get, has and default export agree too", async () => {
  const fake = withOverrides(await imported('current.js'), { port: 1, cdn: { url: 'x' } });
  const found = [fake.port, fake.get('port'), fake.default.get('port'), fake.default.port];
  assert.deepEqual(found, [1, 1, 1, 1]);
  assert.deepEqual([fake.has('cdn.url'), fake.default.cdn], [true, { url: 'x' }]);
  assert.throws(() => fake.get('db.user'), /no key "db.user"/);
});

test('it works from CommonJS, and on a CommonJS module that was imported', async () => {
  const require = createRequire(box.path('main.cjs'));
  const compiled = Object.defineProperty(
    { ...require('./generated/config/index.cjs') },
    '__esModule',
    { value: true },
  );
  const fake = require('prebake/testing').withOverrides(compiled, { db: { pool: 9 } });
  assert.deepEqual([fake.db.pool, fake.config.db.pool, fake.__esModule], [9, 9, true]);
  assert.equal(withOverrides(await imported('index.cjs'), { db: { pool: 9 } }).default.db.pool, 9);
});

test('a misspelt key, and what is no module, are refused', () => {
  assert.throws(() => withOverrides(real, { tagz: [] }), /no key `tagz`; did you mean `tags`/);
  assert.throws(() => withOverrides(real.config, {}), /the whole generated module/);
  assert.throws(() => withOverrides(imported('index.js'), {}), /await it/);
  assert.throws(() => withOverrides(real), /must be an object/);
});

test('the overrides and the result are typed by the real module', () => {
  compiles(
    box,
    `import { withOverrides } from 'prebake/testing';
    import * as real from './generated/config/index.js';
    import * as prod from './generated/config/variants/prod.js';
    import * as loader from './generated/config/load.js';
    export const fake: typeof real = withOverrides(real, { db: { pool: 9 }, tags: ['c'], cdn: { url: 'x' } });
    withOverrides(prod, { db: { pool: 9 }, tags: ['c'] });
    withOverrides(loader, { port: 0 });
    // @ts-expect-error no such key
    withOverrides(real, { db: { pol: 9 } });
    // @ts-expect-error not a number
    withOverrides(real, { db: { pool: '9' } });
    // @ts-expect-error not a number
    withOverrides(prod, { db: { pool: '9' } });`,
  );
});
