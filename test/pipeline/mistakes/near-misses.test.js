import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from '../../support/sandbox.js';
import { diagnosticsOf } from './support.js';

const params = { env: ['dev', 'prod'], brand: ['north', 'south', 'far-east'] };

function withOverride(pattern, name, options) {
  return project({
    files: { 'base.yml': 'a: 1', [name]: 'a: 2' },
    ingredients: ['base.yml', { file: pattern, optional: true }],
    target: { params, emit: ['json'] },
    settings: { edition: 2 },
    ...options,
  });
}

const FLAT = 'extra/{brand}.{env}.yml';
for (const [pattern, name, meant] of [
  [FLAT, 'extra/suoth.prod.yml', 'extra/south.prod.yml'],
  [FLAT, 'extra/south.prdo.yaml', 'extra/south.prod.yml'],
  [FLAT, 'extra/south.production.yml', 'extra/south.prod.yml'],
  [FLAT, 'extra/prod.south.yml', 'extra/south.prod.yml'],
  [FLAT, 'extra/dev.nroth.yml', 'extra/north.dev.yml'],
  ['{brand}-{env}.yml', 'far-eats-dev.yml', 'far-east-dev.yml'],
  ['extra/{brand}/{env}.yml', 'extra/suoth/prod.yml', 'extra/south/prod.yml'],
  ['extra/{brand}/{env}.yml', 'extra/prod/south.yml', 'extra/south/prod.yml'],
  ['{env}.yml', 'prd.yml', 'prod.yml'],
  [FLAT, 'extra/south.prod.yml'],
  [FLAT, 'extra/shared.notes.yml'],
  [FLAT, 'extra/suoth.prod.md'],
  ['{env}.yml', 'products.yml'],
]) {
  test(`${name} ${meant ? 'nearly fits' : 'is left alone beside'} ${pattern}`, async () => {
    const found = await diagnosticsOf(withOverride(pattern, name));
    assert.deepEqual(
      found.map(({ code, severity, places }) => [code, severity, places[0].file]),
      meant ? [['unused-file', 'warning', name]] : [],
    );
    found.forEach(({ hint }) => mentions(hint, `did you mean ${meant}?`));
  });
}

test("another target's value is no slip, but sharing a recipe hides none", async () => {
  const box = withOverride(FLAT, 'extra/forth.prod.yml').write({ 'extra/suoth.dev.yml': 'a: 3' });
  const target = (brand) => ({
    recipe: 'recipe.yml',
    params: { ...params, brand },
    emit: ['json'],
  });
  box.write({ 'prebake.yaml': { targets: { a: target(params.brand), b: target(['forth']) } } });
  const found = await diagnosticsOf(box);
  assert.deepEqual(
    found.map(({ places }) => places[0].file),
    ['extra/suoth.dev.yml'],
  );
});

test('a gen that could be skipped sees the file appear', () => {
  const box = withOverride(FLAT, 'extra/north.prod.yml');
  assert.equal(box.run('gen', 0, { spawn: true }).stderr, '');
  box.write({ 'extra/suoth.prod.yml': 'a: 3' });
  mentions(box.run('gen', 0, { spawn: true }).stderr, 'extra/suoth.prod.yml');
});
