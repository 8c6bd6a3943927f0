import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as v from 'valibot';
import { z } from 'zod';
import esbuild from '../../../dist/bundlers/esbuild.js';
import { bake, bakeSync, check, generate } from '../../../dist/index.js';
import { appSettings } from '../../../dist/api/settings/index.js';
import { Sandbox } from '../../support/sandbox.js';
import { open, refuses } from './helpers.js';

const trees = [{ tree: 'a' }, { tree: 'b' }];
const late = {
  'an empty file gives no key': [{ 'a/k.yml': '', 'b/j.yml': '1' }, { j: 1 }],
  'nor does one of comments': [
    { 'a/d/k.yml': '# later', 'b/j.yml': '1' },
    { d: {}, j: 1 },
  ],
  'it overrides nothing': [{ 'a/k.yml': '5', 'b/k.yml': '# later' }, { k: 5 }],
  'a reference does not find it': [
    { 'a/k.yml': '#', 'b/j.yml': '${k:-none}' },
    { j: 'none' },
    { references: 'dollar' },
  ],
  'a null removes its key': [{ 'a/k.yml': '5', 'b/k.yml': 'null' }, {}, { nulls: 'unset' }],
  'so does a rule': [{ 'a/k.yml': '5', 'b/k.yml': 'cascade: unset' }, {}],
};
for (const [name, [files, gives, options]] of Object.entries(late)) {
  test(`a tree that is read late: ${name}`, () => {
    const { box, settings } = open(files, trees, options);
    assert.deepEqual(bakeSync([{ ingredients: trees }], {}, { ...options, home: box.dir }), gives);
    assert.deepEqual(
      [settings.toObject(), JSON.parse(JSON.stringify(settings.values))],
      [gives, gives],
    );
    assert.deepEqual(
      [settings.has('k'), settings.get('k', 0), settings.has('d.k')],
      ['k' in gives, gives.k ?? 0, false],
    );
  });
}

test('`nulls: unset` reads only the files of a tree that an access needs', () => {
  const files = { 'a/k.yml': '{ x: 1, y: 2 }', 'b/k.yml': 'x: null', 'b/broken.yml': '[' };
  assert.deepEqual(open(files, trees, { nulls: 'unset' }).settings.get('k'), { y: 2 });
});

test('with a schema too, a placeholder fails only when it is read', () => {
  const schemas = {
    'schema.yml': 'n: { type: int }\nk: { type: int }\n',
    'schema.json': {
      $schema: 'http://json-schema.org/draft-07/schema#',
      type: 'object',
      required: ['n'],
      properties: { n: { type: 'integer' }, k: { type: 'integer' } },
    },
  };
  for (const schema of Object.keys(schemas)) {
    const { settings } = open(
      { 'a.yml': 'n: !Placeholder fill me\nk: 1\n', ...schemas },
      undefined,
      { schema },
    );
    assert.deepEqual([settings.get('k'), settings.has('n')], [1, false]);
    refuses(() => settings.get('n'), 'fill me');
    refuses(() => settings.toObject(), 'fill me');
    refuses(() => settings.with({ values: { n: 'text' } }).get('k'), '`n` must be an integer');
  }
});

const spelt = {
  'a default does not hide a key': [z.object({ port: z.number().default(80) }), { port: 1 }],
  'lists and strict objects': [
    z.object({ hosts: z.array(z.strictObject({ maxPool: z.number() })) }),
    { hosts: [{ maxPool: 2 }] },
  ],
  'a record keeps its keys': [
    z.object({ tags: z.record(z.string(), z.number()) }),
    { tags: { A_b: 1 } },
  ],
  'the exact name wins': [z.object({ Port: z.number(), port: z.number().optional() }), { Port: 1 }],
  'Valibot, and a variable': [
    v.object({ port: v.number(), timeOut: v.optional(v.number()) }),
    { port: 1, timeOut: 3 },
  ],
};
for (const [name, [schema, gives]] of Object.entries(spelt)) {
  test(`a schema finds its keys in any case: ${name}`, () => {
    const files = { 'a.yml': 'Port: 1\nHosts: [{ max_pool: 2 }]\nTAGS: { A_b: 1 }\n' };
    const { settings } = open(files, ['a.yml', { env: 'X_' }], { variables: { X_TIME_OUT: '3' } });
    assert.deepEqual(settings.bind(schema), gives);
  });
}

test('`with` takes several ingredients, and `edit` a target written as its ingredient', () => {
  const { box, settings } = open({ 'a.yml': 'k: 1\n', 'b.yml': 'j: 1\n' });
  assert.deepEqual(settings.with({ values: { k: 2, j: 2 } }, { values: { j: 3 } }).toObject(), {
    k: 2,
    j: 3,
  });
  settings.edit({ file: 'a.yml' }).set('k', 5).commit();
  assert.equal(box.read('a.yml'), 'k: 5\n');
  refuses(() => settings.edit({ path: 'a.yml' }), 'a file or a versioned source');
});

test('appSettings finds its files in any case', () => {
  const box = new Sandbox({
    'c/appsettings.Development.json': { k: 1, j: 1 },
    'c/appsettings.Local.ini': 'j = 2',
  });
  const settings = appSettings({
    home: box.dir,
    name: 'c/appsettings',
    environment: 'development',
    env: false,
    args: false,
  });
  assert.deepEqual(settings.toObject(), { k: 1, j: 2 });
});

test("a plugin's source may give several layers, and a reader an ArrayBuffer", async () => {
  const sources = { two: () => [{ a: 1, b: 1 }, { b: 2 }] };
  const readers = { mem: () => new TextEncoder().encode('c: 3').buffer };
  const ingredients = [{ two: true }, { two: true, at: 'list' }, 'mem://host/a.yml'];
  assert.deepEqual(await bake([{ ingredients }], {}, { sources, readers }), {
    a: 1,
    b: 2,
    c: 3,
    list: sources.two(),
  });
});

test('a dataset is a module ingredient', async () => {
  const datasets = new URL('../../../dist/api/datasets/index.js', import.meta.url);
  const box = new Sandbox({
    'a.yml': 'n: 2\nm: "{n}"\n',
    'd.mjs': `import { dataset, optionsOf } from '${datasets}';
      export default dataset({ m: optionsOf().option('m') }, async ({ m }) => ({ twice: m * 2 }));`,
  });
  const run = (...ingredients) => bake([{ ingredients }], {}, { home: box.dir });
  assert.deepEqual(await run('a.yml', { module: './d.mjs' }), { n: 2, m: 2, twice: 4 });
  await assert.rejects(run({ module: './d.mjs' }), /The option `m` is missing/);
});

test('generate, check and the bundler plugins refuse options that they would not follow', async () => {
  const box = new Sandbox({ 'recipes/recipe.yml': '- ingredients: { values: { k: 1 } }\n' });
  await assert.rejects(generate({ cwd: box.dir, region: 'eu' }), /no option `region`/);
  assert.throws(() => esbuild({ env: 'prod' }), /params: \{ env/);
  await assert.rejects(check(box.dir), /must be an object/);
  assert.equal((await check({ root: box.dir, target: 'config' })).ok, false);
});
