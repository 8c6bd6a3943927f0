// `prebake variants`, and what `diff --since` says of variants as a whole.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from '../../support/sandbox.js';
import { commit, hides, json } from '../support.js';

const env = { values: ['dev', 'staging', 'prod'], from: 'APP_ENV' };
const config = { recipe: 'recipe.yml', params: { env, brand: { files: 'brands/*.yml' } } };

function shop(targets = { config }) {
  return project({
    files: {
      'base.yml': 'name: none\nlimit: 1\ntheme: light\n',
      'brands/birch.yml': 'name: Birch\ntheme: dark\n',
      'brands/cedar.yml': 'name: Cedar\n',
      'prebake.yaml': { targets },
    },
    ingredients: [
      'base.yml',
      'brands/{brand}.yml',
      { file: 'extra/{brand}.{env}.yml', optional: true },
    ],
  });
}

const listed = (box, args = '', options) =>
  json(box, `variants ${args}`, 0, options).map((params) => Object.values(params).join('/'));

test('variants are listed in declared order, and values narrow them', () => {
  const box = shop({ config: { ...config, exclude: [{ env: 'dev', brand: 'cedar' }] } });
  assert.equal(box.run('variants env=prod').stdout, 'env=prod brand=birch\nenv=prod brand=cedar\n');
  assert.equal(box.run('variants env=dev --json').stdout, '[{"env":"dev","brand":"birch"}]\n');
  const options = { env: { APP_ENV: 'dev' } };
  assert.deepEqual(listed(box, 'brand=cedar', options), ['staging/cedar', 'prod/cedar']);
  assert.deepEqual(listed(box, 'env=dev brand=cedar'), []);
  mentions(box.run('variants env=prdo', 2).stderr, 'did you mean `prod`?');
  mentions(box.run('variants evn=prod', 2).stderr, 'did you mean `env`?');
});

test('a variant that two targets have is one job', () => {
  const narrow = { ...config, params: { brand: ['cedar'], env: ['prod'] } };
  const box = shop({ web: config, api: narrow });
  assert.equal(listed(box).length, 6);
  assert.deepEqual(listed(box, 'api'), ['cedar/prod']);
  assert.equal(box.run('variants env=dev brand=birch').stdout, 'web env=dev brand=birch\n');
});

test('--since keeps the variants that are new, or whose values or variables changed', () => {
  const secret = (name) => `token: !Runtime { env: ${name}, secret: true }\n`;
  const box = commit(shop().write({ 'extra/birch.dev.yml': 'limit: 2\n' }));
  box.write({ 'brands/cedar.yml': '# Only a comment.\nname: Cedar\n' });
  assert.equal(box.run('variants --since HEAD').stdout, '');
  assert.deepEqual(listed(box, '--since HEAD'), []);
  box.write({ 'extra/birch.dev.yml': 'limit: 3\n', 'brands/alder.yml': '' });
  assert.deepEqual(listed(box, '--since HEAD env=dev'), ['dev/alder', 'dev/birch']);
  commit(box.write({ 'extra/cedar.prod.yml': secret('OLD') }));
  box.write({ 'extra/cedar.prod.yml': secret('NEW') });
  assert.deepEqual(listed(box, '--since HEAD'), ['prod/cedar']);
  mentions(box.run('variants --since nowhere --json', 2).stderr, 'no commit `nowhere`');
});

test('a new variant is compared with the one that is most like it', () => {
  const box = commit(shop()).write({
    'brands/maple.yml': 'name: Maple\n',
    'extra/maple.prod.yml': 'vat: 7\ntoken: !Mask planted\n',
  });
  const { stdout } = box.run('diff --since HEAD', 1);
  mentions(
    stdout,
    /New: brand=maple, compared with brand=cedar\n +brand=maple \(all envs\)\n +~ name: "Cedar" → "Maple"/,
    /env=prod brand=maple\n +\+ vat: 7/,
  );
  hides(stdout, 'planted', 'theme');
  mentions(box.run('diff --since HEAD --markdown', 1).stdout, '| `name` | `"Cedar"` | `"Maple"` |');
});

test('a change of the default variant is told, even if no value changed', () => {
  const box = commit(shop()).write({ 'brands/alder.yml': 'name: Cedar\n' });
  mentions(
    box.run('diff --since HEAD', 1).stdout,
    'Default variant changed: env=dev brand=birch → env=dev brand=alder',
    'New: brand=alder, the same as brand=cedar',
  );
  const params = { ...config.params, env: { ...env, default: 'prod' } };
  commit(box).write({ 'prebake.yaml': { targets: { config: { ...config, params } } } });
  const [{ defaultVariant }] = json(box, 'diff --since HEAD', 1).targets;
  assert.deepEqual([defaultVariant.from.env, defaultVariant.to.env], ['dev', 'prod']);
});

test('a change that spares one variant names that one', () => {
  const box = commit(shop().write({ 'extra/cedar.prod.yml': 'limit: 9\n' }));
  box.write({ 'base.yml': 'name: none\nlimit: 2\ntheme: light\n' });
  mentions(box.run('diff --since HEAD', 1).stdout, '\n  all but prod/cedar\n    ~ limit: 1 → 2');
});

test("--since sees a change of a start-up key's type, rules or fallback", () => {
  const schema = (port) => ({
    'schema.json5': { port: { env: 'PORT', type: 'int', default: 80, ...port } },
  });
  const box = commit(
    project({ files: { 'a.yml': '{}', ...schema() }, target: { schema: 'schema.json5' } }),
  );
  for (const change of [{ type: 'float' }, { min: 1 }, { enum: [80, 443] }, { default: 81 }]) {
    assert.deepEqual(json(box.write(schema(change)), 'variants --since HEAD'), [{}]);
  }
  const { stdout } = box.write(schema({ max: 99 })).run('diff --since HEAD', 1);
  mentions(stdout, '~ PORT (port): has another type or other rules');
  assert.deepEqual(json(box.write(schema({ description: 'Ours' })), 'variants --since HEAD'), []);
});
