// Where a validator meets start-up keys and secrets.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  assertEach,
  configIn,
  errorsOf,
  loadIn,
  VALIBOT,
  validated,
  warningsOf,
  ZOD,
  ZOD3,
} from './validator-support.js';

const SECRET = "{ 'x-secret': true, 'x-env': 'TOKEN' }";
const zod = (shape, rest = '') => `${ZOD}export const schema = z.object({ ${shape} })${rest};`;
const written = (box) => JSON.stringify(box.snapshot());

const libraries = {
  Zod: zod(
    `min: z.int(), max: z.int().default(5), token: z.string().regex(/^k_/).meta(${SECRET}),
    port: z.int().max(99).default(8).meta({ 'x-env': 'PORT' })`,
    ".refine((c) => c.min <= c.max, { path: ['min'], message: 'is above max' })",
  ),
  'Zod Mini': `import * as z from 'zod/mini';
    export const schema = z.object({ min: z.int(), max: z._default(z.int(), 5),
      token: z.string().check(z.regex(/^k_/)).register(z.globalRegistry, ${SECRET}),
      port: z._default(z.int().check(z.lte(99)), 8).register(z.globalRegistry, { 'x-env': 'PORT' }),
    }).check(z.refine((c) => c.min <= c.max, { path: ['min'], message: 'is above max' }));`,
  Valibot: `${VALIBOT}export const schema = v.pipe(v.object({ min: v.number(), max: v.optional(v.number(), 5),
      token: v.pipe(v.string(), v.regex(/^k_/), v.metadata(${SECRET})),
      port: v.optional(v.pipe(v.number(), v.maxValue(99), v.metadata({ 'x-env': 'PORT' })), 8),
    }), v.forward(v.check((c) => c.min <= c.max, 'is above max'), ['min']));`,
};

for (const [name, module] of Object.entries(libraries)) {
  test(`${name}: a secret with no value stops neither the build nor the other rules`, async () => {
    const box = validated(module, 'min: 1');
    assert.deepEqual(await warningsOf(box), []);
    const load = await loadIn(box);
    assert.deepEqual(load({ TOKEN: 'k_1' }), { min: 1, max: 5, token: 'k_1', port: 8 });
    assert.throws(() => load({ TOKEN: 'x', PORT: '100' }), /TOKEN.*must match.*PORT.*at most 99/s);
    assertEach(await errorsOf(box.write({ 'a.yml': 'min: 6\n' })), [/is above max/]);
    assertEach(await errorsOf(box.write({ 'a.yml': 'min: 1\nport: 100\n' })), [/99.*a\.yml:2/s]);
    const errors = await errorsOf(box.write({ 'a.yml': 'min: 1\ntoken: hunter22\n' }));
    assertEach(errors, [/`token` is not valid.*a\.yml:2/s]);
    assert.doesNotMatch(errors.join(), /hunter22/);
  });
}

test('each rule that `load` cannot hold is named, and is only advice', async () => {
  const module = zod(
    `token: z.string().refine((text) => text !== 'x').meta(${SECRET}), low: z.int(),
    high: z.int().meta({ 'x-env': 'HIGH' }), code: z.string().regex(/^a$/i).meta({ 'x-env': 'CODE' })`,
    ".refine((c) => c.low < c.high, 'is no range').refine(async (c) => c.token.length > 3)",
  );
  const box = validated(module, 'low: 1\nhigh: 2', { settings: { edition: 2 } });
  assertEach(await warningsOf(box), [
    /does not run a rule of `token`/,
    /does not run a rule of `code`/,
    /across keys that reads `token`/,
    /across keys that reads `high`/,
  ]);
  assert.equal((await loadIn(box))({ TOKEN: 't', CODE: 'A' }).code, 'A');
  assertEach(await errorsOf(box.write({ 'a.yml': 'low: 2\nhigh: 2\n' })), [/is no range/]);
});

test('a start-up key with a transform is baked, and loaded, as its output', async () => {
  const shape = `wait: z.string().transform((text) => parseInt(text) * 1000).pipe(z.int()).meta({ 'x-env': 'WAIT' }),
    debug: z.stringbool().default(true).meta({ 'x-env': 'DEBUG' })`;
  const box = validated(zod(shape), 'wait: 3s');
  assertEach(await warningsOf(box), [/transform of `wait`/, /transform of `debug`/]);
  const load = await loadIn(box);
  assert.deepEqual(load({}), { wait: 3000, debug: true });
  assert.deepEqual(load({ WAIT: '5', DEBUG: 'no' }), { wait: 5, debug: false });
  assert.throws(() => load({ WAIT: '5s' }), /WAIT.*integer/);
});

test('a transform may move a start-up key, but not compute with it', async () => {
  const module = (result) =>
    zod(`token: z.string().meta(${SECRET})`, `.transform((c) => (${result})).pipe(z.any())`);
  const box = validated(module('{ api: { key: c.token } }'), 'token: hunter22');
  assertEach(await warningsOf(box), [/transform of the object that holds `token`/]);
  assert.deepEqual((await loadIn(box))({ TOKEN: 't' }), { api: { key: 't' } });
  assert.doesNotMatch(written(box), /hunter22/);
  const command = ['run', '--', process.execPath, '-p', 'process.env.TOKEN'];
  assert.equal(box.run(command).stdout, 'hunter22\n');
  const computations = ['`a:${c.token}`', "c.token === 'x'", 'c.token.trim()', 'c.token.length'];
  for (const computation of computations) {
    box.write({ 'schema.ts': module(`{ ...c, made: ${computation} }`) });
    assertEach(await errorsOf(box), [/a transform computes with `token`/]);
  }
});

test('`bake` hides what a transform makes of a secret', () => {
  const transform = '.transform((c) => ({ name: c.name, header: btoa(c.token) }))';
  const box = validated(
    zod(`name: z.string(), token: z.string().meta(${SECRET})`, transform),
    'name: a',
  );
  assert.deepEqual(box.bake('', { env: { TOKEN: 'hunter22' } }), { name: 'a', header: '<****>' });
});

test('a tag in a file makes a start-up key too, and so does a reference to one', async () => {
  const box = validated(
    zod('key: z.string().min(9), url: z.url()'),
    "key: !Mask\nurl: 'https://h/{key}'",
  );
  await warningsOf(box);
  assert.equal((await loadIn(box))({ KEY: '123456789' }).url, 'https://h/123456789');
});

test('an optional section that no file sets comes with its variable', async () => {
  const shape = `sentry: z.object({ dsn: z.url().meta(${SECRET}), rate: z.number().default(1) }).optional()`;
  const box = validated(zod(shape));
  assert.deepEqual(await warningsOf(box), []);
  const load = await loadIn(box);
  assert.deepEqual(load({}), {});
  assert.deepEqual(load({ TOKEN: 'https://s' }), { sentry: { dsn: 'https://s', rate: 1 } });
});

test('a secret is kept out wherever it is marked: after a pipe, or by a JSDoc tag', async () => {
  const shape = `a: z.string().pipe(z.string().meta(${SECRET})),\n/** @secret */\nb: z.string()`;
  const box = validated(zod(shape), 'a: hunter22\nb: hunter33');
  await warningsOf(box);
  assert.doesNotMatch(written(box), /hunter/);
});

test('another library gets a made-up value for a secret, and none of it is baked', async () => {
  const module = (output) => `export const schema = { '~standard': { version: 1, vendor: 'own',
    validate: (c) => URL.canParse(c.url) ? { value: ${output} } : { issues: [{ message: 'no', path: ['url'] }] } } };`;
  const options = { target: { schema: './own.js#schema' } };
  const box = validated('', 'url: !Mask https://hunter22', options);
  box.write({ 'own.js': module('{ ...c, retries: 3 }') });
  assertEach(await warningsOf(box), [/does not run the validator's rules for `url`/]);
  assert.deepEqual((await loadIn(box))({ URL: 'u' }), { url: 'u', retries: 3 });
  assert.doesNotMatch(written(box), /hunter22|standin/);
  box.write({ 'own.js': module('{ ...c, copy: c.url }') });
  assertEach(await errorsOf(box), [/a transform computes with `url`/]);
});

test('where load would give another value than the validator, gen fails and names the setting', async () => {
  const flag = "debug: z.boolean().default(false).meta({ 'x-env': 'DEBUG' })";
  const token = `token: z.string().meta(${SECRET})`;
  const wait =
    "wait: z.string().transform(Number.parseFloat).meta({ 'x-env': 'WAIT' }), label: z.string()";
  const cases = [
    [
      zod(flag, ".transform(({ debug }) => ({ debug, level: debug ? 'debug' : 'warn' }))"),
      '{}',
      /`level`/,
    ],
    [
      zod(`${flag}, ${token}`, '.transform(({ debug, token }) => ({ debug, token, on: !!debug }))'),
      '{}',
      /`on`/,
    ],
    [
      zod(
        `token: z.string().optional().meta(${SECRET})`,
        '.transform(({ token }) => ({ token, on: !!token }))',
      ),
      '{}',
      /`on`/,
    ],
    [
      zod(wait),
      "label: 'every {wait}'\nwait: 5s",
      /refers to `wait` before its transform.*a\.yml/s,
    ],
    [zod(wait), "wait: 5s\nlabel: '{wait}'", /refers to `wait` before its transform/],
  ];
  for (const [module, data, pattern] of cases) {
    const errors = await errorsOf(validated(module, data));
    assertEach(errors, [pattern]);
    assert.match(errors[0], /validateAtStartup/);
  }
});

test('with no variable set, load and bake give the sections and defaults that the validator gives', async () => {
  const host = (name) => `host: z.string().default('near').meta({ 'x-env': '${name}' })`;
  const box = validated(
    zod(`db: z.object({ ${host('DB')}, pool: z.int().default(1) }).default({ host: 'far', pool: 5 }),
      cache: z.object({ ${host('CACHE')}, tls: z.stringbool().default(false).meta({ 'x-env': 'TLS' }) }).optional(),
      debug: z.stringbool().default(false).meta({ 'x-env': 'DEBUG' })`),
  );
  await warningsOf(box);
  const load = await loadIn(box);
  assert.deepEqual(load({}), { db: { host: 'far', pool: 5 }, debug: false });
  assert.deepEqual(load({ CACHE: 'near' }).cache, { host: 'near', tls: false });
  for (const env of [{}, { CACHE: 'near', DB: 'other' }]) {
    assert.deepEqual(box.bake('', { env }), load(env));
  }
  assert.deepEqual(await configIn(box), { db: { pool: 5 } });
});

test('Zod 3: a variable is read as the type that load promises', async () => {
  const module = `${ZOD3}export const schema = z.object({ hosts: z.string().transform((text) => text.split(',')) });`;
  const box = validated(module, "hosts: !Runtime { env: HOSTS, default: 'a,b' }");
  assertEach(await warningsOf(box), [/unchecked-rule.*validateAtStartup/s]);
  const load = await loadIn(box);
  assert.deepEqual([load({}).hosts, load({ HOSTS: '["c"]' }).hosts], [['a', 'b'], ['c']]);
});

test('a key that the validator lacks gets no advice about its rules', async () => {
  const target = { unknownKeys: 'infer' };
  const box = validated(zod('a: z.int()'), 'a: 1\nb: !Runtime { default: x }', { target });
  assert.deepEqual(await warningsOf(box), []);
});
