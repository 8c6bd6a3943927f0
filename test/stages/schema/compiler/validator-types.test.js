// What takes TypeScript to tell of a validator.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  assertEach,
  configIn,
  server,
  VALIBOT,
  validated,
  warningsOf,
  ZOD,
} from '../validator-support.js';
import { compiles } from '../../../support/typescript.js';

test('the types are those of the output, with the descriptions', async () => {
  const shape = `level: z.enum(['a', 'b']).default('a').describe('How loud.'),
    mode: z.string().transform((text) => (text === 'x' ? 'fast' : 'slow')).describe('How fast.'),
    extra: z.string().transform((text) => JSON.parse(text)),
    cache: z.object({ ttl: z.int().default(1) }).optional()`;
  const module = `${VALIBOT}${ZOD}export const schema = z.object({ ${shape} });
    export const other = v.object({ mode: v.pipe(v.string(), v.transform((text) => [text.length])),
      extra: v.string(), level: v.optional(v.picklist(['a', 'b']), 'b'), none: v.optional(v.boolean()) });`;
  const box = validated(module, `mode: x\nextra: '[1]'`);
  const target = (name) => ({ recipe: 'recipe.yml', schema: `./schema.ts#${name}` });
  box.write({ 'prebake.yaml': { targets: { config: target('schema'), other: target('other') } } });
  assert.deepEqual(await warningsOf(box), []);
  assert.match(box.read('generated/config/types.d.ts'), /How loud.*How fast/s);
  assert.doesNotMatch(JSON.stringify(box.snapshot()), /zod|valibot/);
  compiles(
    box,
    `import { config } from './generated/config/index.js';
    import { config as other } from './generated/other/index.js';
    export const ours: ['a' | 'b', 'fast' | 'slow', readonly number[]] = [config.level, config.mode, config.extra];
    export const theirs: ['a' | 'b', readonly number[], boolean | undefined] = [other.level, other.mode, other.none];
    // @ts-expect-error the section is optional, though its key has a default
    config.cache.ttl;`,
  );
});

// A validator of the user's own making is quick for TypeScript to read.
const ownValidator = `interface Own<T> { '~standard': { version: 1; vendor: string; types?: { input: T; output: T };
    validate(value: unknown): { value: T } } }
  export const App: Own<{ port: number }> = {
    '~standard': { version: 1, vendor: 'own', validate: (value: any) => ({ value: { port: value.port + 1 } }) } };
  export type App = { port: number };`;

test('a name that is both a type and a validator is the type, until edition 2', async () => {
  for (const [settings, port] of [
    [{}, 1],
    [{ edition: 2 }, 2],
  ]) {
    const target = { schema: './schema.ts#App' };
    const box = validated(ownValidator, 'port: 1', { target, settings });
    await warningsOf(box);
    assert.deepEqual(await configIn(box), { port });
  }
});

test('a file is not run for a type whose namesake is no validator', async () => {
  const module = `throw new Error('run');\nexport const App = {};\nexport type App = { port: number };`;
  const options = { target: { schema: './schema.ts#App' }, settings: { edition: 2 } };
  assert.deepEqual(await warningsOf(validated(module, 'port: 1', options)), []);
});

test('a z.infer type warns of a check that does not run, unless a tag repeats it', async () => {
  const module = (tag) => `${ZOD}const port = z.number();
    const app = z.object({ port, ${tag}\n name: z.string().min(1) });\nexport type App = z.infer<typeof app>;`;
  const box = validated(module(''), 'port: 1\nname: a', { target: { schema: './schema.ts#App' } });
  assertEach(await warningsOf(box), [
    /`min\(\)` does not run.*schema\.ts:4.*export `app`.*`schema: \.\/schema\.ts#app`/s,
  ]);
  assert.deepEqual(await warningsOf(box.write({ 'schema.ts': module('/** @min 1 */') })), []);
});

test("another library's JSON Schema gives its marks, and its refusal is told", async () => {
  const module = (describe) => `const describe = () => { ${describe} };
export const schema = { '~standard': { version: 1, vendor: 'own', validate: (value: unknown) => ({ value }),
    jsonSchema: { input: describe, output: describe } } };`;
  const json = { type: 'object', properties: { key: { type: 'string', 'x-secret': true } } };
  const box = validated(module(`return ${JSON.stringify(json)};`), 'key: hunter22');
  await warningsOf(box);
  assert.doesNotMatch(JSON.stringify(box.snapshot()), /hunter22/);
  box.write({ 'schema.ts': module("throw new Error('no');"), 'a.yml': 'port: 1\n' });
  assertEach(await warningsOf(box), [/gives no JSON Schema/]);
});

test('with validateAtStartup, load has the types of the output, and config only what is baked', async () => {
  const schema = `z.object({ wait: z.int().transform((n) => n * 1000), SITE: z.url().transform((s) => new URL(s)),
    HOSTS: z.string().transform((s) => s.split(',')).optional(), PORT: z.int().default(1),
    db: z.object({ name: z.string(), host: z.string().meta({ 'x-env': 'DB_HOST' }) }) })`;
  const target = { schema: './typed.ts#schema', emit: ['ts', 'dts', 'current'] };
  const box = server(ZOD, schema, { 'a.yml': 'wait: 1\ndb: { name: a }' }, target);
  assert.deepEqual(await warningsOf(box.write({ 'typed.ts': box.read('schema.js') })), []);
  compiles(
    box,
    `import { config } from './generated/config/index.js';
    import { SITE, HOSTS, PORT, db } from './generated/config/current.js';
    export const baked: [number, string] = [config.wait, config.db.name];
    export const loaded: [string, readonly string[] | undefined, number, string] = [SITE.host, HOSTS, PORT, db.host];
    // @ts-expect-error a URL has no such key
    SITE.hots;
    // @ts-expect-error a variable may change it
    config.PORT;
    // @ts-expect-error the same
    config.db.host;`,
    { lib: ['lib.es2022.d.ts', 'lib.dom.d.ts'], skipLibCheck: true },
  );
});
