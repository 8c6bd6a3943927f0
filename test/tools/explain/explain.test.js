import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from '../../support/sandbox.js';
import { hides, json, layered } from '../support.js';

const box = layered(
  {
    'schema.json5': `{
  level: { type: "string", default: "info", description: "The least level logged." },
  port: { type: "int", env: "PORT", default: 80 },
  spare: { type: "string", required: false },
}`,
    'base.yml': `db:
  # Where the database runs.
  host: localhost
  addr: "{db.host}:5432"
  url: "pg://{db.addr}/{param:env}"
hosts: [a]
debug: true
cache: !ParseFile cache.yml
a.b: 1
copy: "{db}"
`,
    'cache.yml': 'ttl: 5\nsize: 1\n',
    'prod.yml':
      'db:\n  host: prod-db\nhosts: !Append [b]\ndebug: !Unset\nlevel: warn\ncache: { ttl: 9 }\nport: 443\n',
    'us.yml': 'tax: 7\nhosts: !Prepend [c]\n',
  },
  { schema: 'schema.json5', unknownKeys: 'infer' },
);

const layers = {
  'db.host env=prod': ['prod-db', 'set "localhost" base.yml:3:9', 'set "prod-db" prod.yml:2:9'],
  'hosts env=prod region=us': [
    ['c', 'a', 'b'],
    'set ["a"] base.yml:6:8',
    'appended ["b"] prod.yml:3:16',
    'prepended ["c"] us.yml:2:17',
  ],
  'hosts.1 env=prod': ['b', 'set "b" prod.yml:3:17'],
  'debug env=prod': [undefined, 'set true base.yml:7:8', 'removed  prod.yml:4:14'],
  'level env=prod': ['warn', 'default "info" schema.json5:2:37', 'set "warn" prod.yml:5:8'],
  'port env=prod': ['${PORT:-443}', 'default 80 schema.json5:3:46', 'set 443 prod.yml:7:7'],
  'cache.ttl env=prod': [
    9,
    'set !ParseFile cache.yml (for all of cache) base.yml:8:19',
    'set 5 cache.yml:1:6',
    'set 9 prod.yml:6:15',
  ],
  'copy.host': [
    'localhost',
    'set "{db}" (for all of copy) base.yml:10:7',
    'set "localhost" base.yml:3:9',
  ],
  'a.b': [1, 'set 1 base.yml:9:6'],
  spare: [undefined],
};
for (const [args, expected] of Object.entries(layers)) {
  test(`the layers of ${args}`, () => {
    const result = json(box, `explain ${args}`);
    assert.deepEqual(
      [result.value, ...result.layers.map((layer) => Object.values(layer).join(' '))],
      expected,
    );
  });
}

test('references are followed to their end', () => {
  const flat = ({ key, value, place, references }) => [
    `${key} ${value} ${place}`,
    ...references.map(flat),
  ];
  assert.deepEqual(json(box, 'explain db.url env=prod').references.map(flat), [
    ['db.addr prod-db:5432 base.yml:4:9', ['db.host prod-db prod.yml:2:9']],
    ['param:env prod the parameter env'],
  ]);
});

const texts = {
  db: ['db has 3 keys', /db\.url = "pg:\/\/localhost:5432\/dev" +base\.yml:5:8/],
  'db.host': ['db.host = "localhost"', 'Where the database runs.', 'in: env=dev region=eu'],
  level: ['The least level logged.', 'default: "info"'],
  port: ['set at start-up by the environment variable PORT'],
};
for (const [key, parts] of Object.entries(texts)) {
  test(`the text for ${key}`, () => mentions(box.run(`explain ${key}`).stdout, ...parts));
}

const hints = {
  'db.hots': 'did you mean `db.host`?',
  ttl: '`cache.ttl`',
  tax: 'only in region=us',
};
for (const [key, hint] of Object.entries(hints)) {
  test(`the unknown key ${key}`, () =>
    mentions(box.run(`explain ${key}`, 2).stderr, 'unknown-key', hint));
}

test('a broken key does not stop the others, and is itself explained', () => {
  const broken = layered(
    {
      'base.yml': 'good: 1\nbad: "{good} {gone}"\nn: x\n',
      'schema.json5': '{ n: { type: "int" } }',
    },
    { schema: 'schema.json5', unknownKeys: 'infer' },
  );
  const good = broken.run('explain good');
  mentions(good.text, 'good = 1', '2 errors elsewhere');
  hides(good.text, 'gone');
  mentions(broken.run('explain bad', 2).text, 'base.yml:2:6', 'good = 1', 'missing-reference');
  mentions(broken.run('explain n', 2).text, 'n = "x"', 'wrong-type', '1 error elsewhere');
});

test('a variable is a layer, and a section that replaces removes', () => {
  const own = project({
    files: { 'a.yml': 'db: { maxPool: 1, old: 2 }', 'b.yml': 'db: !Replace { maxPool: 3 }' },
    ingredients: ['a.yml', 'b.yml', { env: 'APP_' }],
  });
  const env = { APP_DB__MAX_POOL: '4' };
  mentions(
    own.run('explain db.maxPool', 0, { env }).stdout,
    /set +4 +the variable APP_DB__MAX_POOL/,
  );
  mentions(own.run('explain db.old').stdout, 'db.old is not set', /removed +b\.yml:1/);
});

test('under `eager`, a reference shows the value that it saw', () => {
  const own = layered({ 'base.yml': 'x: "{y}"\ny: 1\n', 'dev.yml': 'y: 2\n' }, { eager: true });
  mentions(own.run('explain x').stdout, 'x = 1', /y = 1 +base\.yml:2:4/);
});

test('keys start at `base`, and those left out say so', () => {
  const own = layered(
    { 'base.yml': 'app: { a: "{n}", b: 2 }\nn: 1\n' },
    { base: 'app', pick: ['a'] },
  );
  const emitted = ['a', 'b', 'n'].map((key) => json(own, `explain ${key}`).emitted);
  assert.deepEqual(emitted, [true, false, false]);
});

test('control characters do not reach the terminal', () => {
  const own = project({ files: { 'a.json': { __proto__x: { '\x1b[2J': '\x9b31m' } } } });
  assert.doesNotMatch(own.run('explain __proto__x').stdout, /[^\P{Cc}\n]/u);
});

test('nothing that a secret overrides is shown', () => {
  const own = layered({
    'base.yml':
      "host: h\nurl: 'pg://a:planted@{host}'\ndb: 'pg://a:planted@{host}'\nkeys: { a: planted }\n",
    'dev.yml': `word: !Runtime { env: WORD, secret: true }\nurl: 'pg://a:{word}@{host}'
db: !Replace { word: '{word}' }\nkeys: !Replace '{word}'\n`,
  });
  mentions(own.run('explain url').stdout, 'pg://a:{word}@{host}');
  for (const key of ['url', 'db', 'keys', 'keys.a']) {
    hides(own.attempt(`explain ${key}`).text, 'planted');
  }
});

test('what a secret overrode stays hidden when a plain value overrides the secret', () => {
  const own = layered({
    'base.yml': `word: !Runtime { env: WORD, secret: true }\nhost: h
url: 'pg://a:planted@{host}'\ngone: planted\nlist: [planted]\nplain: first\n`,
    'dev.yml': "url: 'pg://a:{word}@{host}'\ngone: '{word}'\nlist: ['{word}']\nplain: '{host}'\n",
    'eu.yml': 'url: none\ngone: !Unset\nlist: []\nplain: last\n',
  });
  for (const key of ['url', 'gone', 'list']) {
    hides(own.run(`explain ${key}`).text, 'planted');
  }
  mentions(own.run('explain url').stdout, 'pg://a:{word}@{host}', '"none"');
  mentions(own.run('explain plain').stdout, '"first"');
});

test('the history runs no script of a value that is overridden', () => {
  const own = layered(
    {
      'base.yml': 'id: first\n',
      'dev.yml': 'id: v$[mark]\n',
      'eu.yml': 'id: last\n',
      'mark.cjs': "require('node:fs').writeFileSync('ran', '');",
    },
    { references: 'dollar' },
    { scripts: { mark: 'node mark.cjs' } },
  );
  mentions(own.run('explain id').stdout, '"first"', 'v$[mark]');
  assert.ok(!own.has('ran'));
  own.write({ 'eu.yml': '' }).run('explain id');
  assert.ok(own.has('ran'));
});
