import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeSync } from 'prebake';
import { mentions, project } from '../../support/sandbox.js';
import { generated, LAYERED } from './support.js';

const withSchema = (schema, text, more) => ({
  files: { 'a.yml': text, 'schema.yml': schema },
  target: { schema: 'schema.yml' },
  ...more,
});
const baked = (setup, variables, options) =>
  bakeSync('recipe.yml', {}, { home: project(setup).dir, ...setup.target, variables, ...options });

const HOST = { 'a.yml': 'host: !Runtime {env: HOST, default: h}' };
for (const [name, setup, host] of [
  ['with no edition', {}, ''],
  ['in edition 2', { settings: { edition: 2 } }, 'h'],
  ['by the project', { settings: { emptyVariables: 'unset' } }, 'h'],
  ['by the target', { settings: { edition: 2 }, target: { emptyVariables: 'keep' } }, ''],
]) {
  test(`an empty variable for text, ${name}`, async () => {
    assert.equal((await generated({ files: HOST, ...setup })).load({ HOST: '' }).host, host);
  });
}

test('an empty variable reads the same in a variables ingredient', () => {
  const setup = { files: { 'a.yml': 'host: h\nport: 1' }, ingredients: ['a.yml', { env: 'APP_' }] };
  const variables = { APP_HOST: '', APP_PORT: '' };
  assert.deepEqual(baked(setup, variables), { host: '', port: 1 });
  assert.deepEqual(baked(setup, variables, { emptyVariables: 'unset' }), { host: 'h', port: 1 });
});

test('an empty variable that cannot be a value is missing, not bad', async () => {
  const { load } = await generated(withSchema('key: {type: string, min: 8, secret: true}', ''));
  assert.throws(() => load({ KEY: '' }), /KEY \(key\) is not set/);
});

const CACHE =
  'cache: {type: object, env: CACHE, cascade: update, ttl: {type: int}, pin: {type: string, secret: true}}';
test('JSON merges into its section only in edition 2, and may give what another variable would', async () => {
  const { load } = await generated(
    withSchema(CACHE, 'cache: {ttl: 5}', { settings: { edition: 2 } }),
  );
  assert.deepEqual(load({ CACHE: '{"pin":"p"}' }).cache, { ttl: 5, pin: 'p' });
  assert.deepEqual(load({ CACHE: '{"ttl":6}', CACHE__PIN: 'q' }).cache, { ttl: 6, pin: 'q' });
  assert.throws(
    () => load({ CACHE: '{"ttl":6}' }),
    /loaded:\n {2}CACHE__PIN \(cache.pin\) is not set$/,
  );
  const released = await generated(withSchema(CACHE, 'cache: {ttl: 5}'));
  assert.throws(() => released.load({ CACHE: '{"pin":"p"}' }), /ttl is missing/);
});

test('a list with a separator is read from any text that has no type', () => {
  const schema = "ports: {type: array, items: {type: int}, separator: ','}";
  for (const [ingredient, files] of [
    ['a.env', { 'a.env': 'PORTS=1,2' }],
    ['a.ini', { 'a.ini': 'ports = 1, 2' }],
    ['a.yml', { 'a.yml': "ports: '{env:PORTS}'" }],
    [{ env: true }, {}],
    [{ args: true }, {}],
  ]) {
    const setup = {
      files: { 'schema.yml': schema, ...files },
      ingredients: [ingredient],
      target: { schema: 'schema.yml' },
    };
    assert.deepEqual(baked(setup, { PORTS: '1,2' }, { argv: ['--ports=1,2'] }), { ports: [1, 2] });
  }
});

test('a long integer inside JSON is exact where any value may stand, and refused for a number', async () => {
  const files = {
    'a.yml': 'any: !Runtime {type: array, default: []}\nnumbers: !Runtime {default: [1]}',
  };
  const { load } = await generated({ files });
  const text = '[9007199254740993, "9007199254740993", {"a\\"": -9007199254740993}, 1.5e3]';
  assert.deepEqual(load({ ANY: text }).any, [
    9007199254740993n,
    '9007199254740993',
    { 'a"': -9007199254740993n },
    1500,
  ]);
  assert.throws(
    () => load({ NUMBERS: '[9007199254740993]' }),
    /NUMBERS \(numbers\): 0 must be a number/,
  );
});

test('a key has one type in all variants', async () => {
  const files = { 'base.yml': 'port: !Runtime {default: 80}', 'prod.yml': 'port: null' };
  const { loadVariant } = await generated({ ...LAYERED, files });
  assert.deepEqual(
    [{}, { PORT: '81' }].map((env) => loadVariant({ env: 'prod' }, env).port),
    [null, 81],
  );
});

const MAIL = `name: {type: string}
mail:
  type: object
  required: false
  token: {type: string, secret: true}
  host: {type: string, env: MAIL_HOST}
  port: {type: int, default: 25}`;
test('an optional section that no file sets exists once one of its variables does', async () => {
  const setup = withSchema(MAIL, 'name: shop');
  const { box, config, load } = await generated({
    ...setup,
    target: { ...setup.target, emit: ['js', 'json', 'docs', 'schema', 'env'] },
  });
  assert.deepEqual([config, load({})], [{ name: 'shop' }, { name: 'shop' }]);
  const variables = { MAIL__TOKEN: 't', MAIL_HOST: 'h' };
  assert.deepEqual(load(variables).mail, { port: 25, token: 't', host: 'h' });
  assert.deepEqual(baked(setup, variables), load(variables));
  assert.throws(() => load({ MAIL_HOST: 'h' }), /MAIL__TOKEN \(mail.token\) is not set/);
  mentions(box.read('generated/config/.env.example'), '\n# MAIL__TOKEN=\n', '\n# MAIL_HOST=\n');
  mentions(box.read('generated/config/index.md'), /`MAIL_HOST` \| +\|/, /`MAIL__TOKEN` \| Secret/);
  mentions(box.run('explain mail.host').stdout, '${MAIL_HOST}');
  mentions(box.read('generated/config/types.d.ts'), /type Config = [^]*mail\?/);
});

test('an optional section of a list item leaves the list in config', async () => {
  const schema =
    'all: {type: array, items: {type: object, id: {type: int}, auth: {type: object, required: false, pin: {type: string, secret: true}}}}';
  assert.deepEqual((await generated(withSchema(schema, 'all: [{id: 1}]'))).config, {
    all: [{ id: 1 }],
  });
});

test('gen advises of each rule that load cannot check, and of no other', async () => {
  const properties = {
    a: { type: 'string', 'x-env': 'A', not: { const: 'x' } },
    b: { type: 'array', 'x-env': 'B', items: { type: 'string', format: 'time' } },
    baked: { type: 'string', not: { const: 'x' } },
    held: { type: 'number', 'x-env': 'HELD', multipleOf: 2 },
  };
  const files = { 'app.schema.json': { properties } };
  const { found, failed, said } = await generated({
    files,
    settings: { edition: 2 },
    target: { schema: 'app.schema.json' },
  });
  assert.deepEqual(
    [failed, found],
    [false, ['unchecked-rule app.schema.json:6', 'unchecked-rule app.schema.json:15']],
  );
  mentions(said, '`not` on `a`', '`format: time` on `b`');
});

test('urlencode of a secret is finished at start-up, and stays secret', async () => {
  const files = {
    'a.yml': 'pin: !Mask a/b\nurl: pg://u:$(${pin}.urlencode())@h\nwhole: $(urlencode("${pin}#"))',
  };
  const { box, load, written } = await generated({ files, target: { references: 'dollar' } });
  assert.deepEqual(load({ PIN: 'k9/Z#' }), {
    pin: 'k9/Z#',
    url: 'pg://u:k9%2FZ%23@h',
    whole: 'k9%2FZ%23%23',
  });
  assert.doesNotMatch(written + JSON.stringify(box.bake()), /a\/b|a%2Fb/);
});

test('run fills a variable that is empty, where that counts as unset', () => {
  const box = project({ files: { 'a.yml': 'pin: !Mask dev' }, settings: { edition: 2 } });
  const words = ['run', '--', process.execPath, '-p', 'process.env.PIN'];
  assert.equal(box.run(words, 0, { env: { PIN: '' } }).stdout, 'dev\n');
});
