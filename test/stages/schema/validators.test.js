import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import * as v from 'valibot';
import { z } from 'zod';
import { bake, bakeSync } from '../../../dist/index.js';
import { assertEach, errorsOf, VALIBOT, validated, ZOD } from './validator-support.js';
import { sweep } from '../../support/sweep.js';

const zod = (shape, rest = '') => `${ZOD}export const schema = z.object({ ${shape} })${rest};`;
const valibot = (shape) => `${VALIBOT}export const schema = v.object({ ${shape} });`;
const baking = (box, how = bakeSync, options = {}) =>
  how('recipe.yml', {}, { home: box.dir, schema: './schema.ts#schema', ...options });

const failures = {
  'an issue in a list item points at its line': [
    zod('hosts: z.array(z.object({ port: z.int().max(9) }))'),
    'hosts:\n  - port: 1\n  - port: 10',
    [/`hosts\.1\.port` is not valid.*a\.yml:3:11/s],
  ],
  "a union's closest member is the one that is reported": [
    zod('sink: z.union([z.string(), z.object({ size: z.int() })])'),
    'sink:\n  size: big',
    [/`sink\.size` is not valid.*a\.yml:2:9/s],
  ],
  'a key that the validator would drop is unknown': [
    zod('port: z.int().default(1)'),
    'prot: 2',
    [/unknown-key.*a\.yml:1.*did you mean `port`/s],
  ],
  "a strict object's unknown key is reported once": [
    zod('db: z.strictObject({ port: z.int().optional() })'),
    'db:\n  prot: 2',
    [/`db\.prot` is not in the schema.*a\.yml:2/s],
  ],
  'Valibot: a dropped key, a missing one and a rule across keys': [
    valibot(`name: v.string(), level: v.optional(v.number()), pool: v.pipe(
      v.object({ min: v.number(), max: v.number() }),
      v.forward(v.check(({ min, max }) => min <= max, 'is above max'), ['min']))`),
    'levle: 1\npool:\n  max: 1\n  min: 2',
    [/did you mean `level`/, /`name` is required/, /is above max.*a\.yml:4/s],
  ],
  'a rule about an absent key keeps its words': [
    zod(
      'key: z.string().optional()',
      ".refine((c) => c.key, { path: ['key'], message: 'TLS is on' })",
    ),
    '{}',
    [/`key` is not set: TLS is on/],
  ],
  'a reference that fails is reported once': [
    zod('url: z.url(), port: z.int()'),
    "url: '{nowhere}'\nport: x",
    [/missing-reference/, /`port` is not valid/],
  ],
  'an output that is no data is refused': [
    zod('since: z.coerce.date()'),
    'since: 2030-01-01',
    [/turns `since` into an instance of Date.*a\.yml:1/s],
  ],
  'a validator that throws is named': [
    zod("port: z.int().refine(() => { throw new Error('boom'); })"),
    'port: 1',
    [/the validator threw: boom.*schema\.ts/s],
  ],
  'an export that is no validator is refused': [
    'export const schema = { port: 1 };',
    '{}',
    [/`schema` is neither a type nor a validator/],
  ],
};

for (const [title, [module, data, patterns]] of Object.entries(failures)) {
  test(title, async () => assertEach(await errorsOf(validated(module, data)), patterns));
}

const outputs = {
  'a default is neither checked, merged into, nor read for references': [
    zod(`url: z.url().default(''), greeting: z.string().default('Hi {name}'),
      tags: z.record(z.string(), z.int()).default({ a: 1 })`),
    'tags: { b: 2 }',
    { url: '', greeting: 'Hi {name}', tags: { b: 2 } },
  ],
  'a reference reaches a default, and an absent section is built only if it is required': [
    zod(`url: z.string(), db: z.object({ port: z.int().default(5) }),
      cache: z.object({ ttl: z.int().default(1) }).optional()`),
    "url: 'db:{db.port}'",
    { url: 'db:5', db: { port: 5 } },
  ],
  'a plain scalar takes the type that the validator wants': [
    zod('version: z.string(), id: z.bigint(), debug: z.stringbool(), port: z.coerce.number()'),
    "version: 1.10\nid: 7\ndebug: true\nport: '80'",
    { version: '1.10', id: 7n, debug: true, port: 80 },
  ],
  'preprocess gets the value as it is': [
    `${ZOD}export const schema = z.preprocess(({ old, ...rest }) => ({ name: old, ...rest }),
      z.object({ name: z.string(), hosts: z.preprocess((text) => text.split(','), z.array(z.string())) }));`,
    'old: a\nhosts: b,c',
    { name: 'a', hosts: ['b', 'c'] },
  ],
  'a schema may hold itself': [
    `${ZOD}export const schema = z.object({ size: z.int().default(1), get next() { return schema.optional(); } });`,
    'next: { next: { size: 3 } }',
    { size: 1, next: { size: 1, next: { size: 3 } } },
  ],
  "Valibot's default passes through its pipe": [
    valibot('wait: v.optional(v.pipe(v.string(), v.transform((text) => parseInt(text))), "5s")'),
    '{}',
    { wait: 5 },
  ],
};

for (const [title, [module, data, expected]] of Object.entries(outputs)) {
  test(title, () => assert.deepEqual(baking(validated(module, data)), expected));
}

test('text from a variable takes the type that the validator wants', () => {
  const modules = [
    zod('port: z.int(), name: z.string(), on: z.boolean()'),
    valibot('port: v.number(), name: v.string(), on: v.boolean()'),
  ];
  for (const module of modules) {
    const box = validated(module).write({ 'recipe.yml': [{ ingredients: [{ env: 'APP_' }] }] });
    const env = { APP_PORT: '80', APP_NAME: '007', APP_ON: 'false' };
    Object.assign(process.env, env);
    assert.deepEqual(baking(box), { port: 80, name: '007', on: false });
  }
});

test('`base` and `unknownKeys: infer` apply', () => {
  const box = validated(zod('port: z.int().default(1)'), 'app: { name: x }\nother: 2');
  const options = { base: 'app', unknownKeys: 'infer' };
  assert.deepEqual(baking(box, bakeSync, options), { port: 1, name: 'x' });
});

test('an asynchronous validator is waited for, in each variant', async () => {
  const box = validated(zod("port: z.int().refine(async (n) => n < 9, 'is high')"), 'port: 1', {
    target: { params: { env: ['dev', 'prod'] } },
    files: { 'dev.yml': '', 'prod.yml': 'port: 9\n' },
  });
  assertEach(await errorsOf(box), [/is high.*prod\.yml:1.*env=prod/s]);
  box.write({ 'recipe.yml': [{ ingredients: ['a.yml'] }] });
  assert.deepEqual(await baking(box, bake), { port: 1 });
  assert.throws(() => baking(box), /needs-async/);
});

const COUNT = `import fs from 'node:fs';
  const count = async (port) => (fs.appendFileSync('calls.txt', port + ' '), port < 9);\n`;
const counting = {
  Zod: `${ZOD}export const schema = z.object({ port: z.int().refine(count) });`,
  Valibot: `${VALIBOT}export const schema = v.objectAsync({
    port: v.pipeAsync(v.number(), v.checkAsync(count)),
  });`,
};
for (const [library, module] of Object.entries(counting)) {
  test(`an asynchronous rule of ${library} runs once for each variant, pass or fail`, () => {
    const box = validated(COUNT + module, 'port: 1', {
      target: { params: { env: ['dev', 'test', 'prod'] } },
      files: { 'dev.yml': '', 'test.yml': 'port: 2\n', 'prod.yml': 'port: 3\n' },
    });
    box.run('gen');
    assert.equal(box.read('calls.txt'), '1 2 3 ');
    box.write({ 'prod.yml': 'port: 9\n', 'calls.txt': '' });
    assert.match(box.run('gen', 2).stderr, /prod\.yml:1/);
    assert.equal(box.read('calls.txt'), '1 2 9 ');
  });
}

test("`bake --only` gives the validator's output", () => {
  const box = validated(
    zod('wait: z.int().transform((s) => s * 1000), n: z.int()'),
    'wait: 2\nn: 1',
  );
  assert.deepEqual(box.bake('--only wait'), { wait: 2000 });
});

test('a schema may import through the `paths` of tsconfig.json, and its files are inputs', () => {
  const box = validated("import { app } from '@/app.js';\nexport const schema = app;", '{}', {
    files: {
      'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./lib/*'] } } },
      'lib/app.ts': `${ZOD}export const app = z.object({ port: z.int().default(1) });`,
    },
  });
  assert.match(box.run('inputs').stdout, /lib\/app\.ts/);
  assert.deepEqual(baking(box), { port: 1 });
  box.write({ 'lib/app.ts': box.read('lib/app.ts').replace('(1)', '(2)') });
  assert.deepEqual(baking(box), { port: 2 });
});

test('what is baked is what the validator itself gives', () => {
  const sources = {
    z: `z.object({ n: z.int().min(0).default(3), s: z.string().trim().optional(), c: z.int().catch(7),
      list: z.array(z.object({ on: z.boolean().default(true), n: z.int().nullable() })).default([]),
      part: z.object({ n: z.int().default(1), on: z.boolean().optional() }).default({ n: 2, on: true }) })`,
    v: `v.object({ n: v.optional(v.pipe(v.number(), v.minValue(0)), 3), c: v.fallback(v.number(), 7),
      s: v.optional(v.pipe(v.string(), v.trim())),
      list: v.optional(v.array(v.object({ on: v.optional(v.boolean(), true), n: v.nullable(v.number(), 4) })), []),
      part: v.optional(v.object({ n: v.optional(v.number(), 1), on: v.optional(v.boolean()) }), { on: true }) })`,
  };
  const some = (model) => fc.record(model, { requiredKeys: [], noNullPrototype: true });
  const n = fc.oneof({ arbitrary: fc.integer({ min: -1, max: 9 }), weight: 9 }, fc.constant(null));
  const part = some({ n, on: fc.boolean() });
  const data = some({
    n,
    c: n,
    s: fc.constantFrom(' a ', ''),
    list: fc.array(part, { maxLength: 2 }),
    part,
  });
  for (const [name, source] of Object.entries(sources)) {
    const own = new Function('z', 'v', `return ${source}`)(z, v)['~standard'];
    const box = validated(`${name === 'z' ? ZOD : VALIBOT}export const schema = ${source};`);
    const agrees = (value) => {
      const result = own.validate(value);
      box.write({ 'a.yml': value });
      if (result.issues) {
        assert.throws(() => baking(box), /bad-value|missing-key/);
      } else {
        assert.deepEqual(baking(box), result.value);
      }
    };
    fc.assert(fc.property(data, agrees), { seed: 14, numRuns: sweep(8, 40) });
  }
});
