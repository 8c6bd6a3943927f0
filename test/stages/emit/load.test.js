import assert from 'node:assert/strict';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { parse } from 'dotenv';
import { mentions, project } from '../../support/sandbox.js';
import { importModule } from '../../support/typescript.js';
import { importFile, isDeepFrozen, manyTargets } from './support.js';

const service = (target) => ({
  ingredients: ['a.yml', '{env}.yml'],
  files: {
    'a.yml':
      'name: shop\ndb:\n  password: hunter2\n  host: dev-db\n  url: "pg://u:{db.password}@{db.host}:{db.port}"\n  7: x\nports: [1, "{db.port}"]\n',
    'dev.yml': 'motto: "it\'s #1"\n',
    'prod.yml': 'db: {host: prod-db, port: 6432}\nmotto: prod-motto\n',
    'schema.json5': {
      motto: { type: 'string', env: 'MOTTO' },
      db: {
        type: 'object',
        port: {
          type: 'int',
          default: 5432,
          env: 'DB_PORT',
          description: 'Where it listens.\nAsk the platform team.',
        },
        password: { type: 'string', secret: true, env: 'DB_PASSWORD' },
      },
    },
  },
  target: { params: { env: ['dev', 'prod'] }, unknownKeys: 'infer', ...target },
});

const server = { type: 'object', host: { type: 'string' }, port: { type: 'int', default: 80 } };
/** A declaration, and for each text of the variable the value that it gives or the error. */
const kinds = {
  int: [
    { type: 'int', min: 1, max: 9 },
    { 5: 5, 1.5: /must be an integer/, 0: /at least 1/, 10: /at most 9/, '': undefined },
  ],
  float: [{ type: 'float' }, { '1e3': 1000, '0x10': /must be a number/ }],
  big: [{ type: 'bigint' }, { '9007199254740993': 9007199254740993n }],
  bool: [{ type: 'bool' }, { yes: true, 0: false, maybe: /true or false/ }],
  text: [
    { type: 'string', max: 2 },
    { '': '', '01': '01', '😀😀': '😀😀', abc: /length of at most 2/ },
  ],
  choice: [
    { type: 'string', enum: ['a', 'b'] },
    { a: 'a', c: /one of: a, b/ },
  ],
  pattern: [
    { type: 'string', pattern: '^\\d+/$' },
    { '1/': '1/', 'x/': /must match/ },
  ],
  url: [
    { type: 'string', format: 'url' },
    { 'https://a.test': 'https://a.test', nope: /valid url/ },
  ],
  nullable: [
    { type: 'int', nullable: true },
    { null: null, 3: 3, x: /an integer or null/ },
  ],
  pair: [
    { type: 'array', length: 2, items: { type: 'int' } },
    { '[1,2]': [1, 2], '[1]': /length/, '[1,"a"]': /1 must be an integer/, '1,2': /JSON array/ },
  ],
  server: [
    server,
    {
      '{"host":"h"}': { host: 'h', port: 80 },
      '{}': /host is missing/,
      '{"host":"h","x":1}': /x is not a known key/,
    },
  ],
  record: [
    { type: 'object', values: { type: 'bigint' } },
    { '{"__proto__":1}': { ['__proto__']: 1n } },
  ],
};
const optional = Object.entries(kinds).map(([key, [type]]) => [
  key,
  { ...type, env: key.toUpperCase(), required: false },
]);

const box = manyTargets({
  typed: service(),
  plain: service({ emit: ['js', 'cjs'] }),
  picked: service({ emit: ['js'], pick: ['db.url'] }),
  kinds: {
    files: { 'a.yml': '{}', 'schema.json5': Object.fromEntries(optional) },
    target: { emit: ['js'] },
  },
  secrets: {
    files: {
      'a.yml': '{}',
      'schema.json5': {
        pin: { type: 'int', secret: true },
        login: { ...server, secret: true, env: 'LOGIN' },
      },
    },
    target: { emit: ['js'] },
  },
  untyped: {
    files: {
      'a.yml': `ratio: !Runtime {env: RATIO, default: 1}\nname: !Runtime NAME\nlimits: !Runtime {env: LIMITS, default: {read: 1}}
read: "{limits.read}"\nhome: !Runtime {env: HOME_URL, default: "https://{name}/"}\n`,
    },
    target: { emit: ['js'] },
  },
});
box.run('gen');

for (const [language, open] of Object.entries({
  TypeScript: (name) => importModule(box, `generated/typed/${name}.ts`),
  JavaScript: (name) => importFile(box, `generated/plain/${name}.js`),
  CommonJS: (name) => importFile(box, `generated/plain/${name}.cjs`),
})) {
  test(`${language}: load finishes what config leaves out`, async () => {
    assert.deepEqual((await open('index')).config, {
      name: 'shop',
      db: { host: 'dev-db', 7: 'x' },
    });
    const loaded = (await open('load')).load({ DB_PASSWORD: '{p}', DB_PORT: '' });
    const db = {
      port: 5432,
      password: '{p}',
      host: 'dev-db',
      url: 'pg://u:{p}@dev-db:5432',
      7: 'x',
    };
    assert.deepEqual(loaded, { db, name: 'shop', ports: [1, 5432], motto: "it's #1" });
    assert.deepEqual(Object.keys(loaded.db), Object.keys(db));
    assert.ok(isDeepFrozen(loaded));
  });

  test(`${language}: loadVariant does so for any variant`, async () => {
    const { loadVariant } = await open('all');
    assert.equal(
      loadVariant({ env: 'prod' }, { DB_PASSWORD: 'p' }).db.url,
      'pg://u:p@prod-db:6432',
    );
    assert.equal(
      loadVariant({ env: 'dev' }, { DB_PASSWORD: 'p', DB_PORT: '1' }).db.url,
      'pg://u:p@dev-db:1',
    );
  });
}

for (const [key, [, texts]] of Object.entries(kinds)) {
  test(`the variable of the key ${key} is converted and checked`, async () => {
    const { load } = await importFile(box, 'generated/kinds/load.js');
    for (const [text, expected] of Object.entries(texts)) {
      const read = () => load({ [key.toUpperCase()]: text })[key];
      if (expected instanceof RegExp) {
        assert.throws(read, expected);
      } else {
        assert.deepEqual(read(), expected);
      }
    }
  });
}

test('one error lists each missing or bad variable once', async () => {
  const { load } = await importFile(box, 'generated/plain/load.js');
  const lines = ['DB_PORT (db.port) must be an integer', 'DB_PASSWORD (db.password) is not set'];
  assert.throws(() => load({ DB_PORT: '80.5' }), {
    message: ['The configuration cannot be loaded:', ...lines].join('\n  '),
  });
});

test('an error repeats no part of a secret', async () => {
  const { load } = await importFile(box, 'generated/secrets/load.js');
  const hides = ({ message }) =>
    /PIN/.test(message) && /LOGIN/.test(message) && !message.includes('hunter2');
  assert.throws(() => load({ PIN: 'hunter2', LOGIN: '{"host":"h","hunter2":1}' }), hides);
});

test('no baked secret is in any file', () =>
  assert.doesNotMatch(JSON.stringify(box.snapshot()), /hunter2/));

test('a key with no type takes the kind of its default, which may refer to other keys', async () => {
  const { load } = await importFile(box, 'generated/untyped/load.js');
  assert.deepEqual(load({ NAME: '5' }), {
    ratio: 1,
    name: '5',
    limits: { read: 1 },
    read: 1,
    home: 'https://5/',
  });
  const given = { NAME: 'n', RATIO: '0.5', LIMITS: '{"read":2}', HOME_URL: '/' };
  assert.deepEqual(load(given), { ratio: 0.5, name: 'n', limits: { read: 2 }, read: 2, home: '/' });
  assert.throws(() => load({ ...given, LIMITS: '{}' }), /LIMITS \(limits\): read is missing/);
});

test('a key that is picked away is still read for what refers to it', async () => {
  const { load } = await importFile(box, 'generated/picked/load.js');
  assert.deepEqual(load({ DB_PASSWORD: 'p', DB_PORT: '1' }), { db: { url: 'pg://u:p@dev-db:1' } });
  assert.deepEqual(parse(box.read('generated/picked/.env.example')), {
    DB_PASSWORD: '',
  });
});

test('load reads process.env unless it is given variables', () => {
  const script = `console.log(require('./generated/plain/load.cjs').load().db.password)`;
  assert.equal(
    box.node(['--input-type=commonjs', '-e', script], { env: { DB_PASSWORD: 'p' } }).stdout,
    'p\n',
  );
});

test('load bundles for a browser, without the other variants', () => {
  const stdin = {
    contents: `export { load } from './generated/typed/load.ts';`,
    resolveDir: box.dir,
  };
  const [{ text }] = buildSync({
    stdin,
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'browser',
  }).outputFiles;
  mentions(text, 'dev-db');
  assert.doesNotMatch(text, /prod-db|prod-motto|6432/);
});

test('.env.example lists each variable with its description and default', () => {
  const text = box.read('generated/typed/.env.example');
  assert.deepEqual(parse(text), { DB_PASSWORD: '' });
  mentions(
    text,
    '# Where it listens.\n# Ask the platform team.\n# db.port: an integer, optional, the default differs by variant\n# DB_PORT=5432\n',
    'secret, required',
  );
  mentions(box.read('generated/untyped/.env.example'), '\n# HOME_URL=\n');
});

test('a copy of .env.example changes no variant, and it lists what chooses one', () => {
  const own = project({
    settings: { edition: 2 },
    target: {
      emit: ['js', 'current'],
      params: { env: { values: ['dev', 'prod'], from: ['APP_ENV', 'NODE_ENV'] } },
    },
    ingredients: ['a.yml', { file: '{env}.yml', optional: true }],
    files: {
      'a.yml': `mode: !Runtime {env: NODE_ENV, default: dev}
api: !Runtime API
motto: !Runtime {default: "it's #1"}`,
      'dev.yml': 'api: http://localhost',
    },
  });
  own.run('gen');
  const text = own.read('generated/config/.env.example');
  assert.deepEqual(parse(text), { MOTTO: "it's #1" });
  mentions(
    text,
    '# Chooses env when the program starts: dev, prod\n# APP_ENV=\n',
    '# mode: a string, optional\n# NODE_ENV=\n',
    'required in env=prod\n# API=http://localhost\n',
  );
});

test('.env.example gives each of many values a line, so that branches which add one merge', () => {
  const brand = { values: ['ash', 'birch', 'elm', 'oak', 'yew'], from: 'BRAND' };
  const own = project({ files: { 'a.yml': 'a: !Runtime A' }, target: { params: { brand } } });
  own.run('gen');
  mentions(own.read('generated/config/.env.example'), 'in a build:\n# - ash\n# - birch\n');
});

test('.env.example lists the variables that choose the variant, with no start-up key', () => {
  const params = { env: { values: ['dev', 'prod'], from: 'APP_ENV' } };
  const box = project({ files: { 'a.yml': 'a: 1' }, target: { params, emit: ['js', 'current'] } });
  box.run('gen');
  assert.match(box.read('generated/config/.env.example'), /^# APP_ENV=$/m);
});
