// Variants share the result of a reference, but only where nothing could tell the two apart.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { generated } from '../startup/support.js';

const params = { env: ['dev', 'prod'] };
const typed = { params, schema: 'schema.yml', unknownKeys: 'infer' };

test('a string and a text with no type are not one result', async () => {
  const { said } = await generated({
    files: {
      'base.yml': "port: '{given}'",
      'dev/a.ini': 'given = 80',
      'prod/a.yml': "given: '80'",
      'schema.yml': 'port: { type: int }',
    },
    ingredients: ['base.yml', '{env}/*'],
    target: typed,
  });
  const found = JSON.parse(said).map(({ code, variants }) => `${code} ${variants}`);
  assert.deepEqual(found, ['wrong-type env=prod']);
});

test('nor are two spellings of one value', async () => {
  const { select } = await generated({
    files: {
      'base.yml': "word: '{given}'",
      'dev.yml': 'given: true',
      'prod.yml': 'given: True',
      'schema.yml': 'word: { type: string }',
    },
    ingredients: ['base.yml', '{env}.yml'],
    target: typed,
  });
  assert.deepEqual(
    params.env.map((env) => select({ env }).word),
    ['true', 'True'],
  );
});

test('each variant hears that a number loses its zero in a text', async () => {
  const { said } = await generated({
    files: { 'base.yml': "v: 3\ntag: 'v{v}'", 'dev.yml': 'v: 3.0', 'prod.yml': '' },
    ingredients: ['base.yml', '{env}.yml', { values: { where: '{param:region}' } }],
    target: { params: { ...params, region: ['eu', 'us'] } },
  });
  assert.deepEqual(JSON.parse(said)[0].variants, ['env=dev (all regions)']);
});
