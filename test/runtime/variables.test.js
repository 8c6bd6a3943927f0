import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from '../support/sandbox.js';
import { generateLoad } from './support.js';

const jsonSchema = (properties) => ({ type: 'object', properties });

const SEVERAL = {
  'a tag': ['port: !Runtime { env: [NEW, OLD], default: 80 }'],
  'a short tag': [
    'port: !Runtime [NEW, OLD]',
    'schema.json5',
    "{ port: { type: 'int', default: 80 } }",
  ],
  'a native schema': ['port: 80', 'schema.json5', "{ port: { type: 'int', env: ['NEW', 'OLD'] } }"],
  'a JSON Schema': [
    'port: 80',
    'app.schema.json',
    jsonSchema({ port: { type: 'integer', 'x-env': ['NEW', 'OLD'] } }),
  ],
  'a type': [
    'port: 80',
    'schema.ts#App',
    'export interface App {\n/** @env [NEW, OLD] */ port: number }',
  ],
  Zod: [
    'port: 80',
    './schema.js#app',
    `import { z } from 'zod';
    export const app = z.object({ port: z.number().meta({ 'x-env': ['NEW', 'OLD'] }) });`,
  ],
};
for (const [name, [yaml, schema, text]] of Object.entries(SEVERAL)) {
  test(`${name} gives a key several variables, of which the first that is set wins`, async () => {
    const files = { 'a.yml': yaml, ...(schema && { [schema.replace(/^\.\/|#.*/g, '')]: text }) };
    const { box, load } = await generateLoad(files, { schema });
    for (const [env, port] of [
      [{}, 80],
      [{ NEW: '', OLD: '1' }, 1],
      [{ NEW: '2', OLD: 'x' }, 2],
    ]) {
      assert.deepEqual([load(env).port, box.bake('', { env }).port], [port, port]);
    }
    assert.throws(() => load({ OLD: 'x' }), /OLD \(port\) must be/);
    mentions(box.run('bake', 2, { env: { OLD: 'x' } }).text, 'OLD');
  });
}

test('a list of variables must hold names', () => {
  for (const names of ['[]', '[A, "B C"]', '[A, [B]]']) {
    project({ files: { 'a.yml': `a: !Runtime { env: ${names} }` } }).run('gen', 2);
  }
});

test('urlencode encodes a baked value, a variable and a start-up key alike', async () => {
  const { box, load } = await generateLoad({
    'a.yml': `user: a b\nport: 80\nkey: !Runtime KEY
url: 'x://{urlencode:user}:{urlencode:key}@h:{urlencode:port}'
alone: '{urlencode:port}'\ntext: '\\{urlencode:user\\}'`,
  });
  const env = { KEY: 'a/b#é' };
  const { url, alone, text } = load(env);
  assert.deepEqual([url, alone, text], ['x://a%20b:a%2Fb%23%C3%A9@h:80', '80', '{urlencode:user}']);
  assert.deepEqual(box.bake('', { env }), load(env));
  const fromBuild = project({ files: { 'a.yml': "a: '{urlencode:env:KEY}'" } });
  assert.equal(fromBuild.bake('', { env }).a, 'a%2Fb%23%C3%A9');
});

test('$(urlencode(…)) is a warning where it would stay as text', () => {
  for (const operand of ['${db.key}', '{db.key}', 'db.key']) {
    const files = { 'a.yml': `db: {key: k}\nurl: 'x://$(urlencode(${operand}))@h'` };
    mentions(project({ files }).run('gen').text, 'other-syntax', '{urlencode:db.key}');
  }
});

const GOOD_URLS = [
  'postgres://u:a%2Fb@db:5432/shop?user=me@server',
  'mongodb://u:p@a:27017,b:27017/db?replicaSet=rs',
  'amqp://u:p@a:5672,amqp://u:p@b:5672',
  'postgres://u:p@/shop?host=/var/run/postgresql',
  'postgres:///shop',
  'postgres://%2Fvar%2Frun/shop',
  'redis://:p@[::1]:6379/0',
  'http://unix:/var/run/docker.sock:/info',
  'mysql://u:p@tcp(db:3306)/shop',
  'sqlserver://db:1433;database=shop;password=a:b',
  'http://localhost:4873/@scope/name',
  'oci://registry:5000/app@sha256:abc',
  'git+ssh://git@example.com:team/app.git',
  'sqlite://:memory:',
  'unix:///run/app.sock',
];
const BAD_URLS = [
  ...['a/b', 'a#b', 'a?b', '12/b', '12#b', '/b', 'a@b/c', '50%off'].map(
    (word) => `pg://u:${word}@db/x`,
  ),
  ...['54x2', '65536', '-1', '1:2'].map((port) => `pg://db:${port}/x`),
  'mongodb://a:1,b:x/db',
  'https://u:a/b@example.com',
];

test('a url refuses an unencoded password and a bad port, but no list of hosts or socket', async () => {
  const files = {
    'a.yml': '{}',
    'schema.json5': "{ url: { type: 'string', format: 'url', env: 'URL' } }",
  };
  const { load } = await generateLoad(files, { schema: 'schema.json5' });
  for (const URL of GOOD_URLS) {
    assert.equal(load({ URL }).url, URL);
  }
  for (const URL of BAD_URLS) {
    assert.throws(() => load({ URL }), /URL \(url\) must be a valid url/, URL);
  }
});

const URL_SCHEMAS = {
  'schema.json5':
    "{ key: { type: 'string', secret: true }, url: { type: 'string', format: 'url' }, all: { type: 'array', items: { type: 'string', format: 'url' } } }",
  'app.schema.json': jsonSchema({
    key: { type: 'string', 'x-secret': true },
    url: { type: 'string', format: 'uri' },
    all: { type: 'array', items: { type: 'string', format: 'uri' } },
  }),
  './schema.js#app': `import { z } from 'zod';
    export const app = z.object({ key: z.string().meta({ 'x-secret': true }), url: z.url(), all: z.array(z.url()) });`,
};
for (const [schema, text] of Object.entries(URL_SCHEMAS)) {
  test(`a url that is made at start-up is checked, under ${schema}`, async () => {
    const yaml = "url: 'pg://u:{key}@db/x'\nall: ['pg://u:{key}@db/y']";
    const { box, load } = await generateLoad(
      { 'a.yml': yaml, [schema.replace(/^\.\/|#.*/g, '')]: text },
      { schema },
    );
    assert.deepEqual(load({ KEY: 'ab' }).all, ['pg://u:ab@db/y']);
    for (const KEY of ['a/b', '12/b']) {
      assert.throws(() => load({ KEY }), /url must be a valid url\n.*all\S* must be a valid url/);
      box.run('verify', 1, { env: { KEY } });
      box.run('bake', 2, { env: { KEY } });
    }
  });
}
