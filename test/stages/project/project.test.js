import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeCases } from '../../support/cases.js';
import { mentions, project, Sandbox } from '../../support/sandbox.js';
import { compiles, importModule } from '../../support/typescript.js';

const files = { 'a.yml': 'at: "{param:env}-{param:region}"' };
const params = { env: { values: ['dev', 'prod'], from: 'STAGE' }, region: ['eu', 'us'] };
const matrix = { files, target: { params, exclude: [{ env: 'prod', region: 'eu' }] } };

bakeCases({
  'the first values are the default': { ...matrix, env: { STAGE: '' }, gives: { at: 'dev-eu' } },
  'the command line goes before the variable': {
    ...matrix,
    args: 'env=dev',
    env: { STAGE: 'prod' },
    gives: { at: 'dev-eu' },
  },
  'a default steps around an excluded variant': {
    ...matrix,
    env: { STAGE: 'prod' },
    gives: { at: 'prod-us' },
  },
  'an excluded variant cannot be chosen': {
    ...matrix,
    args: 'env=prod region=eu',
    fails: ['excluded'],
  },
  'an unknown parameter': {
    ...matrix,
    args: 'regoin=eu',
    fails: ['did you mean `region`', '`env` or `region`'],
  },
  'a bad value names its variable': {
    ...matrix,
    env: { STAGE: 'qa' },
    fails: ['STAGE', '`dev` or `prod`'],
  },
  'an exclusion is checked': {
    files,
    target: { params, exclude: [{ env: 'prdo' }] },
    fails: ['prebake.yaml:', 'did you mean `prod`'],
  },
  'a value listed twice': { files, target: { params: { env: ['a', 'a'] } }, fails: ['twice'] },
  'an unknown key of a target': {
    files,
    target: { shema: 'x' },
    fails: ['prebake.yaml:', 'did you mean `schema`'],
  },
  'an unknown limit': {
    files,
    settings: { limits: { filesize: 1 } },
    fails: ['did you mean `fileSize`'],
  },
  'a limit in KiB': {
    files: { 'a.yml': `a: ${'x'.repeat(2000)}` },
    settings: { limits: { fileSize: '1 KiB' } },
    fails: ['a.yml', 'limits.fileSize'],
  },
  'an unknown target': { files, args: 'confg', fails: ['did you mean `config`'] },
  'a missing base': {
    files: { 'a.yml': 'shop: {}' },
    target: { base: 'shpo' },
    fails: ['did you mean `shop`'],
  },
  'a base that is no mapping': {
    files: { 'a.yml': 'shop: 1' },
    target: { base: 'shop' },
    fails: ['a.yml:1:7'],
  },
  'the schema describes the base': {
    files: {
      'a.yml': 'n: 1\nshop: {n: "{n}"}',
      'schema.json5': '{ n: { type: "int" }, d: { type: "int", default: 2, env: "D" } }',
    },
    target: { base: 'shop', schema: 'schema.json5' },
    gives: { n: 1, d: 2 },
  },
});

test('with no project file, recipes/recipe.yml is the target `config`', async () => {
  const box = new Sandbox({
    'recipes/recipe.yml': '- ingredients: a.yml',
    'recipes/a.yml': 'k: 1',
  });
  box.run('gen');
  assert.deepEqual((await importModule(box, 'generated/config/index.ts')).config, { k: 1 });
  mentions(new Sandbox().run('gen', 2).stderr, 'recipes/recipe.yml', 'prebake init');
});

test('the project file is found from below, or named, in any of its formats', () => {
  const box = new Sandbox({
    'app/prebake.json5': '{ targets: { web: { recipe: "r.yml" } } }',
    'app/r.yml': '- ingredients: {values: {k: 1}}',
    'app/src/x': '',
  });
  assert.deepEqual(box.bake('', { cwd: 'app/src' }), { k: 1 });
  assert.deepEqual(box.bake('-c app/prebake.json5'), { k: 1 });
  mentions(box.run('gen -c gone.yaml', 2).stderr, 'gone.yaml does not exist');
  mentions(
    box.write({ 'app/prebake.yaml': '' }).run('gen', 2, { cwd: 'app' }).stderr,
    'two project files',
  );
});

test('a parameter need not be declared by every target, and --shard covers each target once', () => {
  const targets = Object.fromEntries(
    ['a', 'b', 'c'].map((name) => [name, { recipe: 'recipe.yml', params: { [name]: [1, 2] } }]),
  );
  const box = project({
    files: { 'a.yml': 'k: 1', 'prebake.yaml': { targets } },
    ingredients: ['a.yml'],
  });
  const drifted = (shard) => [
    ...new Set(
      JSON.parse(box.run(`check --json --shard ${shard}`, 1).stdout).drift.map(
        ({ target }) => target,
      ),
    ),
  ];
  assert.deepEqual([drifted('1/2'), drifted('2/2')], [['a', 'c'], ['b']]);
  box.run('check --shard 4/4');
  mentions(box.run('check --shard 0/2', 2).stderr, '1/4');
  box.run('gen a b b=2');
  assert.deepEqual([box.has('generated/b/index.ts'), box.has('generated/c')], [true, false]);
  mentions(box.run('bake', 2).stderr, '`a`, `b` or `c`');
});

test('pick cuts the values and the declared types, and a path that no variant has is a mistake', async () => {
  const schema = `{ api: { type: 'object', url: { type: 'string' }, mode: { type: 'string', enum: ['a', 'b'], default: 'a' } }, db: { type: 'string' } }`;
  const setup = (pick) =>
    project({
      files: { 'a.yml': 'api: {url: u}\ndb: hidden', 'schema.json5': schema },
      target: { schema: 'schema.json5', pick },
    });
  const box = setup(['api.mode']);
  box.run('gen');
  assert.deepEqual((await importModule(box, 'generated/config/index.ts')).config, {
    api: { mode: 'a' },
  });
  compiles(
    box,
    `import { api } from './generated/config/index.js';\nexport const mode: 'a' | 'b' = api.mode;\n// @ts-expect-error not picked\napi.url;`,
  );
  mentions(setup(['api.ulr']).run('gen', 2).stderr, 'did you mean `api.url`');
});
