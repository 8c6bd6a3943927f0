// The mixer remembers merges, so that variants share them. No result may show it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { generated } from '../startup/support.js';
import { project } from '../../support/sandbox.js';

test('the same two objects merge by the rules of each key that holds them', () => {
  const twice = (item) => `a: &both { m: { l: [${item}] } }\nb: *both`;
  const section = (cascade) => ({
    type: 'object',
    m: { type: 'object', l: { type: 'array', items: { type: 'int' }, cascade } },
  });
  const schema = { a: section('append'), b: section('replace') };
  const box = project({
    files: { '1.yml': twice(1), '2.yml': twice(2), 'schema.yml': schema },
    target: { schema: 'schema.yml' },
  });
  assert.deepEqual(box.bake(), { a: { m: { l: [1, 2] } }, b: { m: { l: [2] } } });
});

test('each variant that shares a merge hears of its problem', async () => {
  const { said } = await generated({
    files: { '1.yml': 'port: 1', 'dev.yml': 'port: one', 'prod.yml': 'port: 2' },
    ingredients: ['1.yml', '{env}.yml'],
    target: { params: { env: ['dev', 'prod'], region: ['eu', 'us'] } },
  });
  assert.deepEqual(JSON.parse(said)[0].variants, ['env=dev (all regions)']);
});

test('after hundreds of shared layers, no variant has what another one adds', async () => {
  const shared = Array.from({ length: 250 }, (_, n) => ({ values: { s: { n } } }));
  const { select } = await generated({
    files: { 'dev.yml': 's: { dev: 1 }', 'prod.yml': 's: { prod: 1 }' },
    ingredients: [...shared, '{env}.yml'],
    target: { params: { env: ['dev', 'prod'] } },
  });
  assert.deepEqual(select({ env: 'dev' }), { s: { n: 249, dev: 1 } });
  assert.deepEqual(select({ env: 'prod' }), { s: { n: 249, prod: 1 } });
});
