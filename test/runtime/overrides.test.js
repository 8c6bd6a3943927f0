import assert from 'node:assert/strict';
import { beforeEach, mock, test } from 'node:test';
import fc from 'fast-check';
import { importFile, isDeepFrozen } from '../stages/emit/support.js';
import { mentions, project } from '../support/sandbox.js';
import { sweep } from '../support/sweep.js';
import { compiles } from '../support/typescript.js';
import { generateLoad } from './support.js';

const warn = mock.method(console, 'warn', () => undefined);
beforeEach(() => warn.mock.resetCalls());
const logged = () => warn.mock.calls.map((call) => call.arguments[0]);

const params = { env: { values: ['dev', 'prod'], from: 'APP_ENV' } };

/** A generated project whose target has `overrides: OVER`. */
const generated = (files, target, ingredients) =>
  generateLoad(files, { overrides: 'OVER', ...target }, ingredients);

const withJson = (json, more) => ({
  OVER: typeof json === 'string' ? json : JSON.stringify(json),
  ...more,
});

/** Requires that `load`, `bake` and `verify` all accept, with one result, and gives that. */
function accepted({ box, load }, json, more) {
  const env = withJson(json, more);
  const config = load(env);
  assert.deepEqual(box.bake('--reveal', { env }), config);
  box.run('verify', 0, { env });
  assert.ok(isDeepFrozen(config));
  return config;
}

/** Requires that all three refuse, and name these. */
function refused({ box, load }, json, ...named) {
  const env = withJson(json);
  assert.throws(
    () => load(env),
    ({ message }) => (mentions(message, 'OVER', ...named), true),
  );
  mentions(box.run('bake', 2, { env }).text, ...named);
  mentions(box.run('verify', 1, { env }).text, ...named);
}

const SHOP = `
payments: { enabled: true, retries: 3, methods: [card, bank] }
db: { host: db.test, pool: 2, url: 'pg://{db.host}:{port}/shop' }
report: 'see {db.url}'
port: !Runtime { env: PORT, default: 80 }
address: 'localhost:{port}'
`;

test('objects merge, arrays replace, and one line names the keys', async () => {
  const shop = await generated({ 'a.yml': SHOP });
  const { payments } = accepted(shop, { payments: { retries: 777, methods: ['cash'] } });
  assert.deepEqual(payments, { enabled: true, retries: 777, methods: ['cash'] });
  const line = 'OVER overrides payments.retries, payments.methods';
  assert.deepEqual(logged(), [line]);
  for (const command of ['bake', 'verify']) {
    const env = withJson({ payments: { retries: 777, methods: ['cash'] } });
    const { stdout, stderr } = shop.box.run(command, 0, { env });
    const said = command === 'bake' ? stderr : stdout + stderr;
    mentions(said, line);
    assert.doesNotMatch(said, /777|cash/);
  }
  for (const OVER of ['', ' ', '{}', undefined]) {
    assert.equal(shop.load({ OVER }).payments.retries, 3);
  }
  assert.equal(logged().length, 1);
});

test('an unknown key, a wrong type and bad JSON are each named', async () => {
  const shop = await generated({ 'a.yml': SHOP }, { unknownKeys: 'infer' });
  refused(shop, { payments: { enabeld: 1, retries: '3' } }, 'payments.enabeld', 'payments.retries');
  refused(shop, { payments: { methods: [1] } }, 'payments.methods.0');
  refused(shop, { payments: null }, 'payments must be a JSON object');
  refused(shop, '{"__proto__":{"a":1},"constructor":1}', '__proto__', 'constructor');
  refused(shop, '{payments', 'must be a JSON object');
  refused(shop, '[]', 'must be a JSON object');
  assert.throws(() => shop.load(withJson({ port: 'x' }, { PORT: '1' })), /port must be a number/);
  assert.deepEqual(logged(), []);
});

test("a start-up key's variable wins, and what refers to the key follows", async () => {
  const shop = await generated({ 'a.yml': SHOP });
  assert.equal(accepted(shop, { port: 81 }).report, 'see pg://db.test:81/shop');
  assert.equal(accepted(shop, { port: 81 }, { PORT: '82' }).address, 'localhost:82');
  assert.equal(accepted(shop, { address: 'x' }, { PORT: '82' }).address, 'x');
});

test('a value that the build made from an overridden key must be overridden too', async () => {
  const shop = await generated({ 'a.yml': SHOP });
  refused(shop, { db: { host: 'spare' } }, 'db.url is made from db.host', 'report is made from');
  refused(shop, { db: { url: 'x' } }, 'report is made from db.url');
  assert.equal(accepted(shop, { db: { host: 'spare', url: 'x' }, report: 'y' }).report, 'y');
  assert.equal(accepted(shop, { db: { host: 'db.test', pool: 3 } }).db.pool, 3);
});

const MADE = {
  'a copy of its section': ["copy: '{db}'", { db: { pool: 3 } }, 'copy.pool'],
  'an item of an array': ["all: [a, '{db.host}']", { db: { host: 'x' } }, 'all'],
  'an array that is replaced': ["first: '{hosts[0]}'", { hosts: ['x'] }, 'first'],
  "a key's fallback": ["a: !Runtime {default: '{db.host}'}", { db: { host: 'x' } }, 'a is'],
  'an expression': [
    "twice: '$(${db.pool} * 2)'",
    { db: { pool: 3 } },
    'twice',
    { references: 'dollar' },
  ],
  'a key that is not picked': [
    "b: '{db.host}'\nc: 'x{b}'",
    { db: { host: 'x' } },
    'c is',
    { pick: ['db', 'c'] },
  ],
  'a key in another case': [
    "loud: 'x{DB.HOST}'",
    { db: { host: 'x' } },
    'loud',
    { keyCase: 'ignore' },
  ],
  'a key below base': ["x: {a: 1, b: 'v{x.a}'}", { a: 2 }, 'b is made from a', { base: 'x' }],
};
for (const [name, [line, json, named, target]] of Object.entries(MADE)) {
  test(`nothing goes stale through ${name}`, async () => {
    const text = `db: { host: h, pool: 2 }\nhosts: [a, b]\n${line}`;
    refused(await generated({ 'a.yml': text }, target), json, named);
  });
}

test('a copy of a section is overridden key by key', async () => {
  const shop = await generated({
    'a.yml': "db: { host: h, pool: 2, port: !Runtime { env: PORT, default: 1 } }\ncopy: '{db}'",
  });
  const { copy } = accepted(shop, { db: { pool: 3, port: 2 }, copy: { pool: 4 } });
  assert.deepEqual(copy, { host: 'h', pool: 4, port: 2 });
  assert.equal(accepted(shop, { copy: { port: 5 } }, { PORT: '6' }).copy.port, 5);
});

const object = (properties, more) => ({ type: 'object', properties, ...more });
const SCHEMA = object({
  pool: { type: 'integer', minimum: 1 },
  mode: { enum: ['fast', 'safe'] },
  limits: {
    type: 'object',
    additionalProperties: object(
      { rate: { type: 'integer' }, burst: { type: 'integer', default: 5 } },
      { required: ['rate'] },
    ),
  },
  smtp: object(
    {
      host: { type: 'string', 'x-env': 'SMTP_HOST' },
      port: { type: 'integer', default: 25 },
      key: { type: 'string', 'x-secret': true, 'x-env': 'SMTP_KEY' },
    },
    { required: ['host', 'key'] },
  ),
});

test("the schema's rules and defaults hold, and an optional section can be made", async () => {
  const files = { 'a.yml': 'pool: 2\nlimits: {a: {rate: 1}}', 'app.schema.json': SCHEMA };
  const shop = await generated(files, { schema: 'app.schema.json' });
  refused(shop, { pool: 0, mode: 'slow', poll: 1 }, 'at least 1', 'one of: fast, safe', 'poll');
  refused(shop, { limits: { b: {} } }, 'limits.b.rate is missing');
  assert.deepEqual(accepted(shop, { mode: 'safe', limits: { b: { rate: 2 } } }).limits.b, {
    rate: 2,
    burst: 5,
  });
  const { smtp } = accepted(shop, { smtp: { host: 'mail' } }, { SMTP_KEY: 'k' });
  assert.deepEqual(smtp, { host: 'mail', port: 25, key: 'k' });
  assert.equal(accepted(shop, { smtp: {} }, { SMTP_HOST: 'a', SMTP_KEY: 'k' }).smtp.port, 25);
  assert.throws(() => shop.load(withJson({ smtp: { port: 1 } })), /SMTP_HOST .* is not set/);
});

test('without the setting nothing is read, and with it the variable is never a key', () => {
  const env = { APP_OVER: '{"a":2}' };
  const plain = project({ files: { 'a.yml': 'a: 1' } });
  assert.deepEqual(plain.bake('', { env }), { a: 1 });
  const box = project({
    files: { 'a.yml': 'a: 1' },
    ingredients: ['a.yml', { env: 'APP_' }],
    target: { overrides: 'APP_OVER' },
  });
  assert.deepEqual(box.bake('', { env }), { a: 2 });
  box.run('gen', 0, { env });
  box.run('check');
  mentions(box.read('generated/config/.env.example'), '# APP_OVER=');
});

const ZOD = `import { z } from 'zod';
export const schema = z.object({
  ttl: z.number().transform((seconds) => seconds * 1000),
  pool: z.number().min(1),
  db: z.object({ host: z.string(), name: z.string() }).default({ host: 'h', name: 'n' }),
  key: z.string().meta({ 'x-secret': true, 'x-env': 'KEY' }).optional(),
})`;

test('a key that a validator transforms needs validateAtStartup', async () => {
  const files = { 'a.yml': 'ttl: 1\npool: 2', 'schema.js': ZOD };
  const shop = await generated(files, { schema: './schema.js#schema' });
  refused(shop, { ttl: 2 }, 'ttl', 'validateAtStartup');
  assert.deepEqual(accepted(shop, { pool: 3, db: { host: 'x' } }).db, { host: 'x', name: 'n' });
});

test('with validateAtStartup, an override is input to the validator', async () => {
  const schema = `${ZOD}.refine((all) => all.pool < 9, { message: 'is too big', path: ['pool'] })
    .transform((all) => ({ ...all, twice: all.pool * 2 }))`;
  const shop = await generated(
    { 'a.yml': 'ttl: 1\npool: 2', 'schema.js': schema },
    { schema: './schema.js#schema', validateAtStartup: true },
  );
  const { ttl, twice } = accepted(shop, { ttl: 2, pool: 3 });
  assert.deepEqual([ttl, twice], [2000, 6]);
  assert.throws(() => shop.load(withJson({ pool: 9 })), /pool: is too big/);
  assert.throws(() => shop.load(withJson({ poll: 9 })), /OVER: poll is not a known key/);
  shop.box.run('bake', 2, { env: withJson({ pool: 9 }) });
});

test('with validateAtStartup, an index that follows current has the override transformed', async () => {
  const { box } = await generated(
    { 'a.yml': 'ttl: 1\npool: 2', 'schema.js': ZOD },
    { schema: './schema.js#schema', validateAtStartup: true, params, emit: ['js', 'current'] },
  );
  box.write({ 'main.js': "import { ttl } from './generated/config/index.js'; console.log(ttl)" });
  const printed = [withJson({ ttl: 2 }), {}].map((env) => box.node(['main.js'], { env }).stdout);
  assert.deepEqual(printed, ['2000\n', '1000\n']);
});

for (const [emit, variants] of [
  ['js', true],
  ['cjs', 'compact'],
]) {
  test(`current and index have the override in ${emit}, and select has not`, () => {
    const box = project({
      settings: { edition: 2 },
      files: { 'a.yml': "name: '{param:env}'\npool: 2\nkey: !Runtime {env: KEY, secret: true}" },
      target: { overrides: 'OVER', params, emit: [emit, 'current'], variants },
    });
    box.run('gen');
    const script = (modules) => {
      const imports = modules.map((name) => `await import('./generated/config/${name}.${emit}')`);
      return `const [index, all, current] = [${imports}];
        console.log(index.pool, index.name, all.select({ env: 'prod' }).pool, current?.pool)`;
    };
    box.write({
      'all.js': script(['index', 'all', 'current']),
      'few.js': script(['index', 'all']),
    });
    const env = withJson({ pool: 3 }, { APP_ENV: 'prod' });
    const { stdout, stderr } = box.node(['all.js'], { env: { ...env, KEY: 'k' } });
    assert.deepEqual([stdout, stderr], ['3 prod 2 3\n', 'OVER overrides pool\n']);
    assert.equal(box.node(['few.js'], { env }).stdout, '3 prod 2 undefined\n');
    mentions(
      box.node(['few.js'], { env: withJson({ poll: 3 }) }).stderr,
      'poll is not a known key',
    );
  });
}

const LEAVES = {
  'db.host': ['a', 'b', 1],
  'db.url': ['u', null],
  'db.pool': [1, 2.5, '1'],
  'db.port': [1, 'x'],
  'db.password': ['p', 1],
  'copy.host': ['c'],
  'copy.port': [7],
  'copy.url': ['v'],
  'opts.a': [2, 'x'],
  'opts.b': [[1], []],
  'only.prod': [true],
  'db.other': [1],
  list: [['x'], [], 'x'],
};

test('load, bake and verify give one result for random overrides and variables', async () => {
  const base = `
db:
  host: h
  pool: 2
  port: !Runtime { env: [DB_PORT, PORT], default: 80 }
  password: !Runtime { env: PASSWORD, secret: true }
  url: 'pg://u:{urlencode:db.password}@{db.host}:{db.port}'
opts: !Runtime { env: OPTS, default: { a: 1, b: [2] } }
list: [a, '{db.pool}x']
`;
  const files = { 'a.yml': base, 'dev.yml': '{}', 'prod.yml': "copy: '{db}'\nonly: {prod: false}" };
  const target = { params, variants: 'compact' };
  const { box } = await generated(files, target, ['a.yml', '{env}.yml']);
  box.write({ password: 'from/a file\n' });
  const { loadVariant } = await importFile(box, 'generated/config/all.js');
  const leaf = fc
    .constantFrom(...Object.entries(LEAVES))
    .chain(([name, [good, ...others]]) =>
      fc.tuple(fc.constant(name), fc.constantFrom(good, good, good, ...others)),
    );
  const cases = fc.record({
    env: fc.constantFrom('dev', 'prod'),
    leaves: fc.array(leaf, { minLength: 1, maxLength: 3 }),
    variables: fc.record(
      {
        DB_PORT: fc.constantFrom('1', ''),
        PORT: fc.constantFrom('2', '2', 'x'),
        OPTS: fc.constant('{"a":5,"b":[]}'),
        PASSWORD: fc.constant('a@b'),
        PASSWORD_FILE: fc.constant(box.path('password')),
      },
      { requiredKeys: ['PASSWORD_FILE'] },
    ),
  });
  const outcomes = new Set();
  for (const { env, leaves, variables } of fc.sample(cases, { seed: 1, numRuns: sweep(12, 400) })) {
    const json = {};
    for (const [name, value] of leaves) {
      const [first, second] = name.split('.');
      json[first] = second ? { ...json[first], [second]: value } : value;
    }
    const given = withJson(json, { ...variables, APP_ENV: env });
    let loaded = 'refused';
    try {
      loaded = loadVariant({ env }, given);
    } catch ({ message }) {
      assert.match(message, /^The configuration cannot be loaded/);
    }
    const baked = box.attempt('bake --reveal', { env: given });
    const what = `${JSON.stringify(given)}\n${baked.text}`;
    assert.deepEqual(baked.status === 0 ? JSON.parse(baked.stdout) : 'refused', loaded, what);
    assert.equal(box.attempt('verify', { env: given }).status, loaded === 'refused' ? 1 : 0, what);
    outcomes.add(typeof loaded);
  }
  assert.equal(outcomes.size, 2, 'some overrides are taken, and some are refused');
});

test("an override reaches node-config's defer and a JSONPath filter, or is refused", async () => {
  const files = {
    'default.cjs': `const { deferConfig } = require('config/defer');
      module.exports = { host: 'h', pool: 1, loud: deferConfig((all) => all.host.toUpperCase()) };`,
    'b.yml': "users: [{name: a, admin: true}]\nadmin: !Ref '$.users[?@.admin == true].name'",
  };
  const shop = await generated(files, {}, [{ nodeConfig: 'default.cjs' }, 'b.yml']);
  refused(shop, { host: 'x' }, 'loud is made from host');
  refused(shop, { users: [{ name: 'b', admin: true }] }, 'admin is made from users');
  assert.equal(accepted(shop, { pool: 2 }).pool, 2);
});

test('the generated TypeScript compiles, with no start-up key too', () => {
  for (const more of ['', 'key: !Runtime {secret: true}']) {
    const box = project({
      settings: { edition: 2 },
      files: { 'a.yml': `db: {host: '{param:env}', url: 'x{db.host}'}\n${more}` },
      target: { overrides: 'OVER', params, emit: ['ts', 'dts', 'current'] },
    });
    box.run('gen');
    const use = `import { redact } from './generated/config/load.js';
      import { config } from './generated/config/current.js';
      export const host: string = redact(config).db.host;`;
    compiles(box, use);
  }
});

test('gen tells of rules that an override is not held to', async () => {
  const schemas = {
    'app.schema.json': object({ pool: { type: 'integer', not: { const: 3 } } }),
    'schema.js': `import { z } from 'zod';
      export const schema = z.object({ pool: z.number().refine((pool) => pool !== 3) });`,
  };
  for (const schema of ['app.schema.json', './schema.js#schema']) {
    const { box } = await generated({ 'a.yml': 'pool: 2', ...schemas }, { schema });
    mentions(box.run('check').text, 'unchecked-rule', 'an override may break them');
    box.run('bake', 2, { env: withJson({ pool: 3 }) });
  }
});

test('overrides are refused with `eager`, whose values could not be told to be stale', () => {
  const box = project({ files: { 'a.yml': 'a: 1' }, target: { overrides: 'SHOP', eager: true } });
  mentions(box.run('gen', 2).stderr, 'bad-option', '`eager`');
});
