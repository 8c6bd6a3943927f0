import assert from 'node:assert/strict';
import { test } from 'node:test';
import { diagnosticsOf, findingCases, shop } from './support.js';

const over = (base, prod, rest) => ({ files: { 'base.yml': base, 'prod.yml': prod }, ...rest });
const changed = (base, prod, ...says) =>
  over(base, prod, { finds: 'changed-type prod.yml:1 base.yml:1', says });

findingCases({
  'a number in quotes': changed('a: 1', 'a: "2"', 'remove the quotes'),
  'a unit on a number': changed('a: 1', 'a: 30s', 'no unit'),
  'a word over a boolean': changed('a: true', 'a: no', '`true` or `false`'),
  'a number over text': changed('a: v1', 'a: 2', 'put quotes'),
  'text over a list': changed('a: [x]', 'a: y', 'brackets'),
  'no space after a colon': changed('a: {b: 1}', 'a: b:2', 'a space after the colon'),
  'an object over a boolean, at its key': changed('a: true', 'a:\n  b: 1', '!Replace'),
  'quoted numbers in a list': changed('a: [80]', 'a: ["81"]', '`a.0`'),
  'a text with references over a number': changed('a: 1', 'a: "{param:env}s"'),
  'a reference to text over a number': changed('a: 1\nb: x', 'a: "{b}"'),
  'text over a reference to a number': changed('a: "{b}"\nb: 1', 'a: x'),
  'a variable, which is text, over a number': {
    ...changed('a: 1', 'a: !Sub ${N}'),
    env: { N: '2' },
  },
  'a variable over a boolean': {
    ...changed('a: true', 'a: "{env:N}"', 'it gives a string'),
    env: { N: 'false' },
  },
  "text over a start-up key's default": changed('a: !Runtime {default: 1}', 'a: 30s'),
  'inside an object that replaces another': {
    ...changed('a: {b: {c: 1}}', 'a: {b: {c: x}}', '`a.b.c`'),
    target: { objects: 'replace' },
  },
  'a number over a variable': over('a: "{env:N}"', 'a: 1', { env: { N: '2' } }),
  'a blank over a number': changed('a: 1', 'a: # 2', 'left blank'),
  'a changed password is not shown': {
    ...changed('password: hunter2', 'password: 123456'),
    hides: ['hunter2', '123456'],
  },
  'null either way': over('a: 1\nb: null\nc: {d: 1}\ne:', 'a: null\nb: x\nc: ~\ne: [1]'),
  'a float over an integer, and a long integer': over(
    'a: 1\nb: 1',
    'a: 1.5\nb: 12345678901234567890',
  ),
  'a rule on the value': over('a: 1\nb: [x]', 'a: !Replace x\nb: !Append y'),
  'lists of mixed items, and empty ones': over('a: [x]\nb: []', 'a: [--port, 80]\nb: [1]'),
  'a placeholder': over('a: !Placeholder', 'a: 1', { target: { params: { env: ['prod'] } } }),
  'options in braces over false': {
    files: { 'base.yml': 'a: false', 'b.json': { a: { b: 1 } } },
    ingredients: ['base.yml', 'b.json'],
  },
  'text with no type of its own': {
    files: { 'a.ini': 'a=1', 'b.yml': 'a: 2', '.env': 'a=3' },
    ingredients: ['a.ini', 'b.yml', '.env'],
  },
  'a key that the schema describes, beside one that it does not': {
    files: {
      'base.yml': 'a: 1\nb: 1',
      'prod.yml': 'a: x\nb: x',
      'schema.json5': { a: { type: 'any' } },
    },
    target: { schema: 'schema.json5', unknownKeys: 'infer' },
    finds: 'changed-type prod.yml:2 base.yml:2',
  },

  'a blank section': over('a:\n  b: 1', 'a:\n  # b: 2', {
    finds: 'blank-section prod.yml:1 base.yml:1',
  }),
  'a blank list, where null removes a key': over('a: [1]', 'a:\n  # - 2', {
    target: { nulls: 'unset' },
    finds: 'blank-section prod.yml:1 base.yml:1',
  }),
  'a blank section, where nulls are skipped': over('a: {b: 1}', 'a:', {
    target: { nulls: 'skip' },
  }),
  'a blank over an included file': {
    files: { 'base.yml': 'a: !ParseFile a.yml', 'a.yml': 'b: 1', 'prod.yml': 'a:' },
    finds: 'blank-section prod.yml:1 base.yml:1',
  },
  'a blank over nothing to lose': over('a: {}\nb: []', 'a:\nb:'),
});

const inBase = (text, rest) => ({ files: { 'base.yml': text }, ...rest });
const local = (value) =>
  inBase(`a: '${value}'`, { finds: 'dev-value base.yml:1', says: ['env=prod'] });

findingCases({
  ...Object.fromEntries(
    [
      'localhost',
      'api.localhost:80',
      '127.0.0.2',
      '::1',
      'http://[::1]:80/x',
      'jdbc:mysql://localhost/db',
      'redis://:@127.0.0.1',
      'a:9092,localhost:9092',
      'Server=localhost;Database=x',
      'http://localhost/{param:env}',
    ].map((value) => [`${value} in production`, local(value)]),
  ),
  'texts that only mention the machine': inBase(
    "a: [localhost.example.com, 'see http://localhost', root@localhost, 127.0.0.0/8, 0.0.0.0, 'https://x.test/?to=localhost', 1.127.0.1]",
  ),
  'an item that production appends to': over(
    'a:\n  - {url: localhost}',
    'a: !Append [{url: 127.0.0.1}]',
    { finds: 'dev-value base.yml:2' },
  ),
  "production's own, and what is made from it": over(
    "host: localhost\nurl: 'pg://{host}'",
    'host: localhost',
  ),
  'a reference is told at its value alone': inBase("host: localhost\nurl: 'pg://{host}'", {
    finds: 'dev-value base.yml:1',
  }),
  'a value outside `pick`': inBase('host: localhost\nb: 1', { target: { pick: ['b'] } }),
  'a value outside `pick` that a picked one uses': inBase("host: localhost\nurl: 'pg://{host}'", {
    target: { pick: ['url'] },
    finds: 'dev-value base.yml:1',
  }),
  'addresses that nothing connects to': inBase(
    'bind: localhost\nserver: {host: 127.0.0.1}\nlog: {enabled: false, host: localhost}\nurls: {dev: localhost}',
  ),
  'a start-up key': inBase('a: !Runtime {default: localhost}'),
  'a text that waits for a start-up key': inBase("url: 'pg://me:{pw}@localhost'\npw: !Mask", {
    finds: 'dev-value base.yml:1',
  }),
  'a variable of this run': inBase('a: x', {
    ingredients: ['base.yml', { env: 'APP_' }],
    env: { APP_A: 'localhost' },
  }),
  'no production value': inBase('a: localhost', { target: { params: { env: ['dev', 'prod'] } } }),
  "a region's file is shared, and production's is not, in any region": {
    files: {
      'eu.yml': 'a: x',
      'us.yml': 'a: localhost',
      'prod.yml': 'b: localhost',
      'dev.yml': '',
    },
    ingredients: ['{region}.yml', '{env}.yml'],
    target: {
      params: {
        env: { values: ['dev', 'prod'], production: 'prod' },
        region: { values: ['eu', 'us'], production: 'eu' },
      },
    },
    finds: 'dev-value us.yml:1',
  },
  'sections of one file that merge an anchor': {
    files: { 'a.yml': 'all: &all\n  a: localhost\ndev: *all\nprod:\n  <<: *all\n  b: localhost' },
    ingredients: [{ file: 'a.yml', from: '{env}' }],
    finds: 'dev-value a.yml:2',
  },
  'included files count with the layer that includes them': {
    files: {
      'base.yml': 'a: !ParseFile a.yml',
      'prod.yml': 'b: !ParseFile b.yml',
      'a.yml': 'host: localhost',
      'b.yml': 'host: localhost',
    },
    finds: 'dev-value a.yml:1',
  },
  "a schema's default": {
    files: { 'base.yml': '', 'schema.json5': "{ a: { type: 'string', default: 'localhost' } }" },
    target: { schema: 'schema.json5' },
    finds: 'dev-value schema.json5:1',
  },
  'a local password is not shown': { ...local('pg://me:hunter2@localhost'), hides: ['hunter2'] },
});

const RANDOM = 'q7Zp2Lm9Xw4Rt6Yb1Nc8Vd3K';
const secret = (line) => inBase(line, { finds: 'plain-secret base.yml:1', hides: [RANDOM] });

findingCases({
  'a live key': secret(`pay: sk_live_${RANDOM}\ncopy: '{pay}'`),
  'a private key': secret(`pem: |\n  -----BEGIN PRIVATE ${'KEY'}-----\n  ${RANDOM}`),
  'a password for another host': secret(`url: pg://me:${RANDOM}@db.internal/x`),
  'a generated secret, by its name': secret(`clientSecret: ${RANDOM}`),
  "a start-up key's fallback": secret(`pay: !Runtime {default: sk_live_${RANDOM}}`),
  'a key in an included file': {
    files: { 'base.yml': 'a: !ParseFile a.yml', 'a.yml': `pay: sk_live_${RANDOM}` },
    finds: 'plain-secret a.yml:1',
  },
  'a URL that only refers to its password': inBase("url: 'pg://me:{env:PW}@db.internal'", {
    env: { PW: RANDOM },
  }),
  'what may be no secret is left to lint': inBase(
    `password: hunter2\nmapsKey: AIza${RANDOM}${RANDOM}\ntoken: ${RANDOM}\nurl: pg://me:hunter2@db:5432/x\nsecret: only-for-development-1`,
  ),
});

const unfilled = (text, ...says) => inBase(text, { finds: 'other-syntax base.yml:1', says });

findingCases({
  'a variable with a dollar': unfilled('a: ${HOST}', '{env:HOST}'),
  'a variable with a fallback': unfilled('a: pg://${HOST:-x}/y', '{env:HOST}'),
  'a fallback in braces': unfilled("a: 'pg://{env:HOST:-x}/y'", '!Sub ${HOST:-…}'),
  'a parameter with a dollar': unfilled('a: ${param:env}.example', 'write `{param:env}`'),
  'a bare name after !Env': unfilled('a: !Env HOST', '!Runtime NAME'),
  'a dollar after !Env': unfilled('a: !Env ${HOST}', "!Env '{{NAME}}'"),
  'forms that are read, or kept on purpose': inBase(
    "a: !Env '{{HOST:x}}'\nb: !Raw '{env:HOST:-x}'\nc: '{{env:HOST:x}}'",
  ),
  'a reference to a sibling': unfilled("db: {host: h, url: 'pg://{.host}'}", '{db.host}'),
  'text for other programs': inBase(
    "a: ['${level}', 'echo ${HOME}', 'run --dir ${HOME}', '$${HOME}', '{{.a}}', '{.metadata.name}', '$\\{HOME\\}', !Raw '${HOME}']",
  ),
  'references that are off': inBase('a: ${HOST}', { target: { references: false } }),
  'a variable that is overridden': over('a: ${HOST}', 'a: x', {
    target: { params: { env: ['prod'] } },
  }),
  'a version that loses its zero, in each variant': inBase("tag: 3.0\nimage: 'shop:{tag}'", {
    finds: 'changed-number base.yml:1 base.yml:2',
    says: ['all variants'],
  }),
  'the same through !Sub': inBase('tag: 3.0\nimage: !Sub shop:${/tag}', {
    finds: 'changed-number base.yml:1 base.yml:2',
  }),
  'the same under dollar references': inBase('tag: 3.0\nimage: shop:${tag}', {
    target: { references: 'dollar' },
    finds: 'changed-number base.yml:1 base.yml:2',
  }),
  'a number that stays a number': inBase("ratio: 1.0\ncopy: '{ratio}'"),
});

const variables = (env, rest) =>
  inBase("db: {host: h, maxPool: 1, url: '{env:APP_DB_URL}'}", {
    ingredients: ['base.yml', { env: 'APP_' }],
    env: { APP_DB_URL: 'u', ...env },
    ...rest,
  });

findingCases({
  'a variable with one underscore': variables(
    { APP_DB_MAX_POOL: '2' },
    { finds: 'missed-key the variable APP_DB_MAX_POOL base.yml:1', says: ['APP_DB__MAX_POOL'] },
  ),
  'variables that hit, are new or are read by name': variables({
    APP_DB__HOST: 'x',
    APP_DB_NAME: 'y',
  }),
  'variables with no prefix': variables(
    { DB_HOST: 'x' },
    { ingredients: ['base.yml', { env: true, all: true }] },
  ),
  'a tree that reads no file': {
    files: { 'mount/region': 'eu', 'mount/db/host': 'h' },
    ingredients: [{ tree: 'mount' }],
    finds: 'bad-source recipe.yml:5',
    says: ['db/host'],
  },
  'a tree that reads some, and one that holds only notes': {
    files: { 'a/region': 'eu', 'a/db/host.yml': 'h', 'b/README.md': '', 'b/.gitkeep': '' },
    ingredients: [{ tree: 'a' }, { tree: 'b' }],
  },
});

const misplaced = (prod, line, ...says) =>
  over('debug: true\ndb: {host: h, ssl: false}\ncache: {ttl: 1}', prod, {
    target: { newKeys: 'error' },
    finds: `new-key prod.yml:${line}`,
    says,
  });

findingCases({
  'a key too high': misplaced('ssl: true', 1, 'did you mean `db.ssl`?'),
  'a key too deep': misplaced('db:\n  debug: false', 2, '`debug`, at the top level'),
  'a key in the wrong section': misplaced('cache:\n  ssl: true', 2, '`db.ssl`'),
  'a dotted key': misplaced('db.host: x', 1, 'a dot does not nest'),
});

const DB = {
  type: 'object',
  properties: { ssl: { type: 'boolean' } },
  additionalProperties: false,
};

for (const [name, schema] of Object.entries({
  'schema.json5': { db: { type: 'object', ssl: { type: 'bool' } } },
  'schema.json': {
    $schema: 'http://json-schema.org/draft-07/schema#',
    ...DB,
    properties: { db: DB },
  },
})) {
  test(`a key too high for ${name} is told where it belongs`, async () => {
    const files = { 'base.yml': 'db: {ssl: false}', 'prod.yml': 'ssl: true', [name]: schema };
    const [{ hint }] = await diagnosticsOf(shop({ files, target: { schema: name } }));
    assert.equal(hint, 'did you mean `db.ssl`?');
  });
}

findingCases({
  "a validator allows a change of type, and its default is no layer of production's own": {
    files: {
      'base.yml': 'a: 1',
      'prod.yml': 'a: x',
      'schema.mjs': `const validate = (value) => ({ value: { host: 'localhost', ...value } });
        export const schema = { '~standard': { version: 1, vendor: 'own', validate } };`,
    },
    target: { schema: './schema.mjs#schema' },
    finds: 'dev-value schema.mjs',
  },
});
