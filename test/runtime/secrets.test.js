import assert from 'node:assert/strict';
import { mock, test } from 'node:test';
import { format, inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { PLANTED } from '../base/secrets/plant.js';
import { isDeepFrozen } from '../stages/emit/support.js';
import { mentions } from '../support/sandbox.js';
import { generateLoad } from './support.js';

const SECRET = 'Zq7xk/Pass';
const MASK = '<****>';

const SHOP = `
token: !Runtime { env: [TOKEN, OLD_TOKEN], secret: true }
db:
  user: shop
  url: 'pg://shop:{urlencode:token}@db/shop'
  hosts: [a, 'b?{token}']
keys: !Runtime { env: KEYS, secret: true, type: object }
same: !Runtime OLD_TOKEN
port: !Runtime { env: PORT, default: 80 }
`;
const variables = { OLD_TOKEN: SECRET, KEYS: `{"a":{"b":["${SECRET}",7]}}` };

test('a secret comes from the file that NAME_FILE names, in load, bake and verify', async () => {
  const { box, load } = await generateLoad({ 'a.yml': 'a: !Runtime {env: [A, B], secret: true}' });
  box.write({ unix: 'x\n\n', windows: 'x \r\n', empty: '\n' });
  const [unix, windows, empty] = ['unix', 'windows', 'empty'].map((name) => box.path(name));
  for (const [env, value] of [
    [{ A_FILE: unix }, 'x\n'],
    [{ A: '', A_FILE: '', B_FILE: windows }, 'x '],
    [{ A_FILE: box.path('absent'), B: 'direct' }, 'direct'],
  ]) {
    assert.deepEqual([load(env).a, box.bake('--reveal', { env }).a], [value, value]);
    box.run('verify', 0, { env });
  }
  assert.equal(box.bake('--reveal', { env: { A_FILE: 'windows' } }).a, 'x ');
  assert.throws(() => load({ A_FILE: empty }), /A or B \(a\) is not set/);
  for (const A_FILE of [box.path(SECRET), box.dir]) {
    const said = [
      box.run('bake', 2, { env: { A_FILE } }).text,
      box.run('verify', 1, { env: { A_FILE } }).text,
    ];
    assert.throws(
      () => load({ A_FILE }),
      ({ message }) => said.push(message) > 0,
    );
    said.forEach((text) => mentions(text, 'A_FILE names a file that cannot be read'));
    assert.doesNotMatch(said.join(), PLANTED);
  }
});

test('NAME_FILE is not read for a plain key, or where another key has it', async () => {
  const { box, load } = await generateLoad({
    'a.yml': 'key: !Runtime {secret: true}\nkeyFile: !Runtime\nname: !Runtime {default: n}',
  });
  box.write({ file: 'text' });
  const env = { KEY_FILE: box.path('file'), NAME_FILE: box.path('file') };
  assert.throws(() => load(env), /KEY \(key\) is not set/);
  assert.deepEqual(box.bake('--reveal', { env }), { keyFile: env.KEY_FILE, name: 'n' });
});

test('load with a secret is bundled for a browser, and runs with no process', async () => {
  const { box } = await generateLoad({ 'a.yml': SHOP }, { overrides: 'OVER' });
  const entryPoints = [box.path('generated/config/load.js')];
  const [{ text }] = buildSync({
    entryPoints,
    bundle: true,
    write: false,
    globalName: 'all',
  }).outputFiles;
  const page = { __PREBAKE_ENV__: variables };
  assert.equal(runInNewContext(`${text}; all.load().token`, page), SECRET);
  assert.throws(() => runInNewContext(`${text}; all.load({ TOKEN_FILE: 'a' })`), /cannot be read/);
});

test('no part of a loaded configuration shows a secret in a log', async () => {
  const { load, redact } = await generateLoad({ 'a.yml': SHOP });
  const config = load(variables);
  const { db, keys } = config;
  const parts = [config, db, db.hosts, keys, keys.a, keys.a.b, { in: [config] }];
  for (const part of parts) {
    const said = [format(part), format('%o', part), inspect(part, { depth: null })];
    assert.doesNotMatch(said.join() + JSON.stringify(redact(part)), PLANTED);
  }
  assert.deepEqual(redact(config), {
    token: MASK,
    db: { user: 'shop', url: MASK, hosts: ['a', MASK] },
    keys: MASK,
    same: MASK,
    port: 80,
  });
  assert.deepEqual(redact([{ ...db }.url, config.token, 1n, null]), [MASK, MASK, '1', null]);
  assert.deepEqual(db, {
    user: 'shop',
    url: 'pg://shop:Zq7xk%2FPass@db/shop',
    hosts: ['a', `b?${SECRET}`],
  });
  assert.ok(isDeepFrozen(config));
});

test('a plain value that equals a secret is shown, or hiding it would give the secret away', async () => {
  const { load, redact } = await generateLoad({ 'a.yml': SHOP });
  assert.equal(redact(load({ ...variables, TOKEN: 'shop' })).db.user, 'shop');
});

test("a secret inside a variable's JSON is hidden", async () => {
  const schema = `{ db: { type: 'object', env: 'DB', properties: { host: { type: 'string' }, pin: { type: 'int', secret: true } } } }`;
  const { load, redact } = await generateLoad(
    { 'a.yml': '{}', 'schema.json5': schema },
    { schema: 'schema.json5' },
  );
  assert.deepEqual(redact(load({ DB: '{"host":"h","pin":1}' })), { db: { host: 'h', pin: MASK } });
});

test("current's default export hides secrets, in CommonJS and with compact variants", async () => {
  const params = { env: { values: ['dev', 'prod'], from: 'APP_ENV' } };
  const { box } = await generateLoad(
    { 'a.yml': SHOP },
    { params, variants: 'compact', emit: ['js', 'cjs', 'current'] },
  );
  box.write({
    'main.cjs': `const current = require('./generated/config/current.cjs');
      const { redact } = require('./generated/config/load.cjs');
      console.log(current.default, current.config, current.get('db'), redact(current.default));`,
  });
  const { stdout } = box.node(['main.cjs'], { env: variables });
  mentions(stdout, MASK, 'shop');
  assert.doesNotMatch(stdout, PLANTED);
});

test('a secret stays hidden wherever a validator puts it', async () => {
  const schema = `import { z } from 'zod';
    const secret = (env) => z.string().meta({ 'x-secret': true, 'x-env': env });
    export const schema = z.object({ host: z.string(), url: secret('URL'), list: secret('LIST').transform((s) => s.split(',')) })
      .transform(({ host, url, list }) => ({ host, list, db: { password: new URL(url).password, both: host + url } }));`;
  const { load, redact } = await generateLoad(
    { 'a.yml': 'host: db.test', 'schema.js': schema },
    { schema: './schema.js#schema', validateAtStartup: true },
  );
  const config = load({ URL: 'pg://u:Zq7xkPass@db.test', LIST: 'a,b' });
  const hidden = { host: 'db.test', list: MASK, db: { password: MASK, both: MASK } };
  assert.deepEqual(redact(config), hidden);
  assert.doesNotMatch(format(config, config.db), PLANTED);
});

test('an instance that a validator makes of a secret stays whole, and hidden', async () => {
  const schema = `import { z } from 'zod';
    const secret = (env) => z.string().meta({ 'x-secret': true, 'x-env': env });
    class Client { constructor(token) { this.token = token; this.self = this; } }
    export const schema = z.object({ url: secret('URL').transform((s) => new URL(s)), token: secret('TOKEN') })
      .transform(({ url, token }) => ({ url, site: new URL('https://site.test'), made: {
        copy: new URL(url), bytes: Buffer.from(token, 'base64'), set: new Set([token]),
        client: new Client(token), header: 'Basic ' + btoa('u:' + token), upper: token.toUpperCase() } }));`;
  const { load, redact } = await generateLoad(
    { 'a.yml': '{}', 'schema.js': schema },
    { schema: './schema.js#schema', validateAtStartup: true },
  );
  const config = load({ URL: 'pg://u:Zq7xkOther@db.test', TOKEN: SECRET });
  assert.equal(config.url.hostname, 'db.test');
  assert.ok(Buffer.isBuffer(config.made.bytes) && config.made.set.has(SECRET));
  const { url, site, made } = redact({ ...config });
  assert.deepEqual([url, site.host], [MASK, 'site.test']);
  assert.deepEqual(Object.values(made), Array(6).fill(MASK));
  assert.doesNotMatch(format(config), PLANTED);
});

test('nothing that is said of an override or a file shows a planted secret', async () => {
  const { box, load, redact } = await generateLoad({ 'a.yml': SHOP }, { overrides: 'OVER' });
  box.write({ file: `{"${SECRET}` });
  const warn = mock.method(console, 'warn', () => undefined);
  const overrides = [
    { token: SECRET },
    { token: [SECRET] },
    { db: { url: SECRET } },
    { keys: { [SECRET]: SECRET } },
    { port: SECRET },
  ].map((json) => JSON.stringify(json));
  const environments = [
    ...[...overrides, `{"token":"${SECRET}`].map((OVER) => ({ OLD_TOKEN: 't', KEYS: '{}', OVER })),
    { OVER: JSON.stringify({ token: SECRET, keys: { a: SECRET }, same: 's' }) },
    { OLD_TOKEN: 't', KEYS_FILE: box.path('file') },
    { OLD_TOKEN: '', TOKEN_FILE: box.path('file'), KEYS: '{}' },
  ];
  const said = [];
  for (const env of environments) {
    try {
      said.push(format(load(env), redact(load(env))));
    } catch (thrown) {
      said.push(format(thrown));
    }
    for (const command of ['bake', 'verify', 'explain db.url', 'gen']) {
      said.push(box.attempt(command, { env }).text);
    }
    said.push(...Object.values(box.snapshot()));
  }
  said.push(...warn.mock.calls.map((call) => call.arguments[0]));
  warn.mock.restore();
  assert.deepEqual(
    said.filter((text) => PLANTED.test(text)),
    [],
  );
  mentions(said.join(), 'OVER overrides token', 'OVER overrides keys', 'KEYS_FILE (keys) must be');
});
