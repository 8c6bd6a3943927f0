import assert from 'node:assert/strict';
import fs from 'node:fs';
import { dirname } from 'node:path';
import { test } from 'node:test';
import { bakeSync } from 'prebake';
import { git } from '../../support/git.js';
import { mentions, project, Sandbox } from '../../support/sandbox.js';

function link(box, path, target) {
  fs.mkdirSync(dirname(box.path(path)), { recursive: true });
  fs.symlinkSync(box.path(target), box.path(path), 'junction');
  return box;
}

const read = (box, entry, options) => bakeSync([entry], {}, { home: box.dir, ...options });

test('a path out of a linked package starts from its real folder, unless a file lies beside the link', () => {
  const box = new Sandbox({
    'packages/config/recipe.yml': [
      {
        ingredients: [
          '../brand/a.yml',
          '../*.yml',
          { tree: '../tree' },
          '../both/a.yml',
          'own.yml',
        ],
      },
    ],
    'packages/config/own.yml': 'included: !ParseFile ../brand/a.yml',
    'packages/brand/a.yml': 'file: 1',
    'packages/glob.yml': 'glob: 1',
    'packages/tree/leaf.yml': '1',
    'packages/both/a.yml': 'both: real',
    'node_modules/@shop/both/a.yml': 'both: beside the link',
  });
  link(box, 'node_modules/@shop/config', 'packages/config');
  assert.deepEqual(read(box, { recipes: 'node_modules/@shop/config/recipe.yml' }), {
    file: 1,
    glob: 1,
    leaf: 1,
    both: 'beside the link',
    included: { file: 1 },
  });
});

test('`package:` stands wherever a path may, and finds a hoisted package', () => {
  const base = 'node_modules/@shop/base';
  const box = new Sandbox({
    'apps/web/own.yml': 'included: !ParseFile package:@shop/base/a.yml\ntag: !Shout hi',
    'apps/web/recipe.yml': [
      { recipes: 'package:@shop/base/recipe.yml' },
      {
        ingredients: [
          'own.yml',
          'package:@shop/base/many/*.yml',
          { tree: 'package:@shop/base/tree' },
          { module: 'package:@shop/base/values.mjs' },
          { locations: 'MORE' },
          { file: 'package:@shop/base/absent.yml', optional: true },
          { file: 'package:absent/a.yml', optional: true },
        ],
      },
    ],
    'apps/web/prebake.yaml': {
      plugins: ['package:@shop/base/plugin.mjs'],
      targets: { config: { recipe: 'recipe.yml' } },
    },
    [`${base}/recipe.yml`]: '- ingredients: a.yml',
    [`${base}/a.yml`]: 'a: 1',
    [`${base}/b.yml`]: 'b: 1',
    [`${base}/many/c.yml`]: 'c: 1',
    [`${base}/tree/d.yml`]: '1',
    [`${base}/tree/index.js`]: '',
    [`${base}/values.mjs`]: 'export default { e: 1 };',
    [`${base}/plugin.mjs`]: "export default { name: 'p', tags: { Shout: (text) => `${text}!` } };",
  });
  const options = { cwd: 'apps/web', env: { MORE: 'package:@shop/base/b.yml' } };
  assert.deepEqual(box.bake('', options), {
    a: 1,
    b: 1,
    c: 1,
    d: 1,
    e: 1,
    included: { a: 1 },
    tag: 'hi!',
  });
  assert.deepEqual(box.bake('package:@shop/base/recipe.yml', options), { a: 1 });
});

test("under pnpm's layout, each package gets its own dependency", () => {
  const store = 'node_modules/.pnpm';
  const box = new Sandbox({
    [`${store}/base@1/node_modules/base/recipe.yml`]: '- ingredients: package:brand/a.yml',
    [`${store}/brand@1/node_modules/brand/a.yml`]: 'version: 1',
    [`${store}/brand@2/node_modules/brand/a.yml`]: 'version: 2',
  });
  link(box, 'node_modules/base', `${store}/base@1/node_modules/base`);
  link(box, 'node_modules/brand', `${store}/brand@2/node_modules/brand`);
  link(box, `${store}/base@1/node_modules/brand`, `${store}/brand@1/node_modules/brand`);
  assert.deepEqual(read(box, { ingredients: 'package:brand/a.yml' }), { version: 2 });
  for (const recipes of ['package:base/recipe.yml', 'node_modules/base/recipe.yml']) {
    assert.deepEqual(read(box, { recipes }), { version: 1 });
  }
});

test('`exports` map a path, and hide none', () => {
  const box = new Sandbox({
    'node_modules/base/package.json': {
      name: 'base',
      exports: {
        '.': './c/main.yml',
        './a.yml': './c/a.yml',
        './envs/*': './c/*.yml',
        './s': './c/s.json',
      },
    },
    'node_modules/base/a.yml': 'a: hidden by the map',
    'node_modules/base/b.yml': 'b: 1',
    'node_modules/base/c/a.yml': 'a: 1',
    'node_modules/base/c/main.yml': 'main: 1',
    'node_modules/base/c/prod.yml': 'prod: 1',
    'node_modules/base/c/s.json': { port: { type: 'int', default: 80 } },
    'own.yml': 'own: 1',
  });
  const names = ['base', 'base/a.yml', 'base/b.yml', 'base/envs/prod', 'demo/own.yml'];
  const ingredients = names.map((name) => `package:${name}`);
  assert.deepEqual(read(box, { ingredients }), { main: 1, a: 1, b: 1, prod: 1, own: 1 });
  assert.deepEqual(read(box, { ingredients: { values: {} } }, { schema: 'package:base/s' }), {
    port: 80,
  });
});

test('a missing package, a missing file and a bad name are told apart', () => {
  const box = new Sandbox({ 'node_modules/base/base.yml': 'a: 1' });
  const refusals = {
    'package:@shop/gone/a.yml': /missing-package.*@shop\/gone is not installed/,
    'package:base/bsae.yml': /did you mean node_modules\/base\/base.yml/,
    'package:../a.yml': /names no package/,
    'package:@shop': /names no package/,
  };
  for (const [ingredients, message] of Object.entries(refusals)) {
    assert.throws(() => read(box, { ingredients }), message);
  }
});

test('diff --since sees a linked package change, gain a file and move', () => {
  const box = project({
    ingredients: [
      'node_modules/@shop/base/*.yml',
      'package:brand/a.yml',
      'package:installed/a.yml',
    ],
    settings: { plugins: ['brand'] },
    files: {
      '.gitignore': 'node_modules\ndist\n',
      'packages/base/a.yml': 'changed: old',
      'packages/brand/package.json': { name: 'brand', main: 'dist/plugin.mjs' },
      'packages/brand/dist/plugin.mjs': "export default { name: 'brand' };",
      'packages/brand/a.yml': 'moved: old',
      'node_modules/installed/a.yml': 'installed: 1',
    },
  });
  git(box, 'init', '-q');
  git(box, 'add', '-A');
  git(box, 'commit', '-qm', 'First');
  fs.renameSync(box.path('packages/brand'), box.path('brand'));
  link(box, 'node_modules/@shop/base', 'packages/base');
  link(box, 'node_modules/brand', 'brand');
  box.write({
    'packages/base/a.yml': 'changed: new',
    'packages/base/b.yml': 'added: 1',
    'brand/a.yml': 'moved: new',
  });
  const { stdout } = box.run('diff --since HEAD', 1);
  mentions(
    stdout,
    '3 keys changed',
    /changed: .*old.* → .*new/,
    /moved: .*old.* → .*new/,
    '+ added',
  );
  assert.deepEqual(fs.readdirSync(box.path('brand/dist')), ['plugin.mjs']);
});

test("a JSON Schema's `$ref` leads into a package, and out of a linked one", () => {
  const object = (port) => ({ type: 'object', properties: { port } });
  const box = new Sandbox({
    'own.schema.json': object({ $ref: 'package:base/a.schema.json#/properties/port' }),
    'packages/base/a.schema.json': object({ $ref: '../port.json' }),
    'packages/port.json': { type: 'integer' },
  });
  link(box, 'node_modules/base', 'packages/base');
  for (const schema of ['own.schema.json', 'node_modules/base/a.schema.json']) {
    const reading = () => read(box, { ingredients: { values: { port: 'x' } } }, { schema });
    assert.throws(reading, /`port` must be an integer/);
  }
});
