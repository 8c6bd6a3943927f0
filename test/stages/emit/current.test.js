import assert from 'node:assert/strict';
import { test } from 'node:test';
import vm from 'node:vm';
import { buildSync } from 'esbuild';
import { generate } from 'prebake';
import { mentions, project } from '../../support/sandbox.js';
import { compiles } from '../../support/typescript.js';
import { awkwardKeys, manyTargets, toYaml } from './support.js';

const env = { values: ['dev', 'prod'], from: 'APP_ENV', production: 'prod' };
const region = { values: ['eu', 'us'], from: 'REGION' };
const shop = (target) => ({
  ingredients: ['a.yml', '{env}.yml'],
  files: {
    'a.yml': `db: {host: local-db, tags: [a], spare: null}
port: !Runtime {env: PORT, default: 80}
sites: {a.example: {open: true}}
free: {}
get: 1
area: '{param:region}'\n`,
    'dev.yml': 'debug: true\nconstructor: x\n',
    'prod.yml': 'db: {host: prod-db}\n',
  },
  target: { params: { env, region }, exclude: [{ env: 'dev', region: 'us' }], ...target },
});
const ownNames = 'has topLevel accessors accessorsOf select currentParams valueOfKey ConfigGetter';
const awkward = Object.fromEntries(
  [...awkwardKeys, ...ownNames.split(' ')].map((key) => [key, { [key]: key }]),
);

const box = manyTargets(
  {
    typed: shop({ emit: ['ts', 'dts', 'current'] }),
    plain: shop({ emit: ['js', 'cjs', 'json', 'current'] }),
    lean: shop({ emit: ['ts', 'current'], variants: false }),
    defaulted: shop({
      emit: ['js', 'current'],
      params: { env, region: { ...region, from: ['SITE', 'REGION'], default: 'us' } },
      exclude: [],
      variants: 'compact',
    }),
    single: { files: { 'a.yml': 'a: {b: 1}' }, target: { emit: ['ts', 'current'] } },
    singleLate: { files: { 'a.yml': 'a: !Runtime NAME' }, target: { emit: ['js', 'current'] } },
    awkward: {
      files: { 'a.yml': toYaml(awkward) },
      target: { references: false, params: { env }, emit: ['ts', 'dts', 'current'] },
    },
  },
  { edition: 2 },
);
await generate({ cwd: box.dir });

/** A generated module's exports in a program with these variables; with none, in a browser. */
function start(name, variables, { from = box, define, warn = () => {} } = {}) {
  const options = { bundle: true, write: false, format: 'cjs', platform: 'node', define };
  const entryPoints = [from.path(`generated/${name}`)];
  const [{ text }] = buildSync({ ...options, entryPoints }).outputFiles;
  const module = { exports: {} };
  const process = variables && { env: variables };
  const run = vm.runInThisContext(`(module, exports, globalThis, process, console) => {${text}\n}`);
  run(module, module.exports, { process }, process, { warn });
  return module.exports;
}

for (const name of [
  'typed/current.ts',
  'plain/current.js',
  'plain/current.cjs',
  'lean/current.ts',
]) {
  test(`${name} chooses its variant from the variables, and loads its start-up keys`, () => {
    const dev = start(name, { APP_ENV: '' });
    assert.deepEqual([dev.params, dev.port, dev.debug], [{ env: 'dev', region: 'eu' }, 80, true]);
    const prod = start(name, { APP_ENV: 'prod', REGION: 'us', PORT: '81', NODE_ENV: 'production' });
    assert.deepEqual([prod.db.host, prod.area, prod.config.port], ['prod-db', 'us', 81]);
    assert.deepEqual([prod.debug, prod.constructor], [undefined, undefined]);
    assert.equal(prod.default.get('db'), prod.db);
    assert.equal(prod.default.db, prod.db);
    assert.ok([prod.params, prod.config, prod.db.tags].every(Object.isFrozen));
  });
}

test('exclude never moves an unset variable onto production', () => {
  for (const variables of [{ REGION: 'us' }, { REGION: 'us', NODE_ENV: 'production' }]) {
    assert.throws(() => start('plain/current.js', variables), /APP_ENV is not set, and `exclude`/);
  }
});

test('production says once that it guesses another parameter', () => {
  const warningsOf = (name, variables) => {
    const warnings = [];
    start(name, variables, { warn: (text) => warnings.push(text) }).load?.();
    return warnings;
  };
  for (const name of ['plain/current.cjs', 'typed/load.ts']) {
    assert.deepEqual(warningsOf(name, { APP_ENV: 'prod' }), [
      'REGION is not set, and production takes eu. Set it to one of: eu, us',
    ]);
    assert.deepEqual(warningsOf(name, { APP_ENV: 'prod', REGION: 'eu' }), []);
    assert.deepEqual(warningsOf(name, {}), []);
  }
  assert.deepEqual(warningsOf('defaulted/current.js', { APP_ENV: 'prod' }), []);
});

test('production needs no variable that has a default, or only one possible value', () => {
  const paramsOf = (target, variables) =>
    start(`${target}/current.js`, { NODE_ENV: 'production', ...variables }).params;
  assert.equal(paramsOf('defaulted', { APP_ENV: 'prod' }).region, 'us');
  assert.equal(paramsOf('defaulted', { APP_ENV: 'prod', SITE: 'eu', REGION: 'us' }).region, 'eu');
  assert.equal(paramsOf('plain', { APP_ENV: 'dev' }).region, 'eu');
});

for (const [title, variables, message, define] of [
  ['an unknown value', { APP_ENV: 'prdo' }, /APP_ENV is "prdo", but must be one of: dev, prod/],
  ['an excluded pair', { APP_ENV: 'dev', REGION: 'us' }, /APP_ENV=dev with REGION=us is excluded/],
  ['production', { NODE_ENV: 'production' }, /APP_ENV is not set.*\n.*REGION is not set/],
  ['a production bundle', {}, /APP_ENV is not set/, { 'process.env.NODE_ENV': '"production"' }],
  ['a browser', undefined, /APP_ENV is not set, and this program has no environment variables/],
  ['a bad start-up key', { PORT: 'x' }, /PORT \(port\) must be a number/],
]) {
  test(`current throws for ${title}`, () => {
    assert.throws(() => start('plain/current.js', variables, { define }), message);
  });
}

test('get and has follow a path through own keys alone', () => {
  const { get, has } = start('plain/current.js', {});
  const paths = ['db.tags.0', 'db.tags.length', 'db.spare', 'sites.a.example.open', 'get'];
  assert.deepEqual(paths.map(get), ['a', 1, null, true, 1]);
  assert.ok(paths.every(has));
  for (const path of ['', 'db.', 'db.tags.1', 'db.host.0', 'db.toString', '__proto__', 1]) {
    assert.equal(has(path), false);
    assert.throws(() => get(path), /has no key/);
  }
});

test('a target with no parameters has current too', () => {
  assert.equal(start('single/current.ts', { NODE_ENV: 'production' }).get('a.b'), 1);
  assert.equal(start('singleLate/current.js', { NAME: 'n' }).a, 'n');
});

test("no key disturbs the module's own names", () => {
  const current = start('awkward/current.ts', {});
  assert.deepEqual([current.config, current.select], [awkward, awkward.select]);
  assert.equal(current.get('has.has'), 'has');
  assert.deepEqual(start('awkward/index.ts', {}).has, awkward.has);
});

test('in edition 2, index and load follow current, and no file depends on the active variant', async () => {
  const variables = { APP_ENV: 'prod', PORT: 'x' };
  const index = start('plain/index.cjs', variables);
  assert.deepEqual([index.db.host, 'port' in index.config], ['prod-db', false]);
  const { load } = start('typed/load.ts', variables);
  assert.deepEqual([load({ PORT: '1' }).db.host, load({ PORT: '1' }).port], ['prod-db', 1]);
  assert.equal(load({ APP_ENV: 'dev' }).db.host, 'local-db');
  const targets = ['typed', 'plain', 'lean'];
  const { written } = await generate({ cwd: box.dir, targets, params: { env: 'prod' } });
  assert.deepEqual(written, []);
  assert.ok(
    box.has('generated/plain/variants/prod.eu.json') && !box.has('generated/plain/index.json'),
  );
});

test('with no edition, index keeps the active variant', async () => {
  const from = manyTargets({ config: shop({ emit: ['js', 'current'] }) });
  await generate({ cwd: from.dir });
  const hostIn = (name) => start(`config/${name}.js`, { APP_ENV: 'prod' }, { from }).db.host;
  assert.deepEqual([hostIn('index'), hostIn('current')], ['local-db', 'prod-db']);
});

test('get is typed by its path', () => {
  const uses = (
    target,
  ) => `import settings, { get, has, port } from './generated/${target}/current.js';
    type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? [] : [never];
    declare function is<A>(): <B>(value: B, ...same: Same<A, B>) => void;
    declare const anyPath: string;
    is<number>()(port);
    is<string>()(settings.db.host);
    is<number>()(get('port'));
    is<string>()(settings.get('db.tags.0'));
    is<boolean>()(get('debug'));
    is<boolean>()(get('sites.a.example.open'));
    is<unknown>()(get('free.any.depth'));
    is<unknown>()(get(anyPath));
    is<string>()(settings.get<string>('not.declared'));
    is<boolean>()(has('not.declared'));
    // @ts-expect-error no such key
    export const host: string = get('db.hots');
    // @ts-expect-error a string has no keys
    get('db.host.length');
    // @ts-expect-error it is a number
    export const text: string = get('port');`;
  box.write({ 'use-plain.ts': uses('plain') });
  compiles(box, `import './use-plain.js';\n${uses('typed')}`, { noUnusedLocals: true });
});

test('current needs a module, and a variable for each parameter', () => {
  const refusal = (target) => project({ files: { 'a.yml': 'a: 1' }, target }).run('gen', 2).stderr;
  mentions(refusal({ emit: ['json', 'current'] }), 'prebake.yaml:', 'emits no modules');
  mentions(
    refusal({ emit: ['js', 'current'], params: { env: ['dev', 'prod'] } }),
    'cannot choose `env`',
    'from: APP_ENV',
  );
});

test('a key whose variable also chooses never disagrees with the variant in silence', async () => {
  const params = { env: { values: ['development', 'production'], from: 'NODE_ENV' } };
  const files = (fallback) => ({ 'a.yml': `mode: !Runtime {env: NODE_ENV, default: ${fallback}}` });
  const from = manyTargets(
    {
      other: { files: files('production'), target: { params, emit: ['js', 'current'] } },
      same: { files: files('development'), target: { params, emit: ['js', 'current'] } },
      baked: { files: files('development'), target: { params, emit: ['cjs'] } },
    },
    { edition: 2 },
  );
  const { warnings } = await generate({ cwd: from.dir, env: {} });
  assert.deepEqual(
    warnings.map(({ message }) => message),
    ['without NODE_ENV, `mode` is `production`, but the variant has env=development'],
  );
  const countWarnings = (name, variables) => {
    let count = 0;
    start(name, variables, { from, warn: () => count++ }).load();
    return count;
  };
  const production = { NODE_ENV: 'production' };
  assert.deepEqual(
    [countWarnings('other/load.js', {}), countWarnings('other/load.js', production)],
    [1, 0],
  );
  assert.deepEqual(
    [countWarnings('same/load.js', {}), countWarnings('same/load.js', production)],
    [0, 0],
  );
  assert.deepEqual(
    [countWarnings('baked/load.cjs', {}), countWarnings('baked/load.cjs', production)],
    [0, 1],
  );
});
