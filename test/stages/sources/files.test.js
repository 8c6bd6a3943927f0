import assert from 'node:assert/strict';
import fs from 'node:fs';
import { delimiter } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { bakeSync } from 'prebake';
import { bakeCases } from '../../support/cases.js';
import { mentions, project, Sandbox } from '../../support/sandbox.js';
import { sweep } from '../../support/sweep.js';

const selfNaming = (...names) => Object.fromEntries(names.map((name) => [name, { seen: [name] }]));
const target = { lists: 'append' };

bakeCases({
  'a glob gives its matches in code-unit order, and no hidden file': {
    files: selfNaming(
      'd/b.yml',
      'd/B.yml.yml',
      'd/10.yml',
      'd/x/y/9.yml',
      'd/.old/1.yml',
      'd/c.json',
    ),
    ingredients: ['d/**/*.yml'],
    target,
    gives: { seen: ['d/10.yml', 'd/B.yml.yml', 'd/b.yml', 'd/x/y/9.yml'] },
  },
  "a parameter's value is no glob": {
    files: selfNaming('d/ab-1.yml'),
    ingredients: ['d/{name}-*.yml'],
    args: 'name=a?',
    fails: ['no file matches', 'recipe.yml:'],
  },
  'an optional file or glob may be absent': {
    files: { 'a.yml': 'k: 1' },
    ingredients: [
      'a.yml',
      { file: 'b.yml', optional: true },
      { file: 'gone/*.yml', optional: true },
    ],
    gives: { k: 1 },
  },
  'a missing file suggests its neighbour': {
    files: { 'base.yml': 'k: 1' },
    ingredients: ['bsae.yml'],
    fails: ['bsae.yml does not exist', 'did you mean base.yml?'],
  },
  'a file URL that names no file': {
    ingredients: ['file:///a%2Fb.yml'],
    fails: ['names no local file'],
  },
  'a glob may start at home': {
    files: { '.home/c/a.yml': 'k: 1' },
    ingredients: ['~/c/*.yml'],
    gives: { k: 1 },
  },
  'values and text': {
    ingredients: [
      { text: 'db: {host: h, port: 1}' },
      { text: 'mode = 2', format: 'toml' },
      { values: { 'db:port': 3 } },
    ],
    gives: { db: { host: 'h', port: 3 }, mode: 2 },
  },
  'a mistake in a string names the recipe': {
    ingredients: [{ text: 'a: [1' }],
    fails: ['the text at recipe.yml:'],
  },
  'locations are divided by commas and the path separator': {
    files: selfNaming('a.yml', 'b.yml', 'c d.yml'),
    ingredients: [{ locations: 'MORE' }, { locations: 'UNSET' }],
    env: { MORE: `b.yml, a.yml${delimiter}c d.yml,` },
    target,
    gives: { seen: ['b.yml', 'a.yml', 'c d.yml'] },
  },
  'locations are placed once': {
    files: { 'a.yml': 'k: 1' },
    ingredients: [{ locations: 'MORE', at: 'under' }],
    env: { MORE: 'a.yml' },
    gives: { under: { k: 1 } },
  },
  'a missing location names its variable': {
    ingredients: [{ locations: 'MORE' }],
    env: { MORE: 'gone.yml' },
    fails: ['gone.yml does not exist', 'the variable MORE'],
  },
});

test('locations are relative to the working folder', () => {
  const box = project({
    files: { 'a.yml': 'k: 1', 'sub/a.yml': 'k: 2' },
    ingredients: [{ locations: 'MORE' }],
  });
  assert.deepEqual(box.bake('', { cwd: 'sub', env: { MORE: 'a.yml' } }), { k: 2 });
});

test('only `*`, `?` and `**` are special in a glob', () => {
  const words = ['a', 'ab', '[a]', '(a)', '!a', 'a+', '@(a)', 'a b', '$a', '^a', 'é'];
  const names = words.flatMap((folder) => words.map((file) => `d/${folder}/${file}.json`)).sort();
  const box = new Sandbox(selfNaming(...names));
  // A word with some of its characters turned into wildcards.
  const step = fc
    .tuple(
      fc.constantFrom(...words),
      fc.array(fc.constantFrom('', '', '?', '*'), { minLength: 4, maxLength: 4 }),
    )
    .map(([word, wild]) => Array.from(word, (char, i) => wild[i] || char).join(''))
    .map((text) => text.replace(/\*+/g, '*'));
  const fits = (glob, name) =>
    glob[0] === '*'
      ? fits(glob.slice(1), name) || (/^[^/]/.test(name) && fits(glob, name.slice(1)))
      : glob === '' || name === ''
        ? glob === name
        : (glob[0] === name[0] || (glob[0] === '?' && name[0] !== '/')) &&
          fits(glob.slice(1), name.slice(1));
  const property = fc.property(step, step, (folder, file) => {
    const glob = `d/${folder}/${file}.json`;
    const { seen } = bakeSync([{ ingredients: [{ file: box.path(glob) }] }], {}, target);
    assert.deepEqual(
      seen,
      names.filter((name) => fits(glob, name)),
    );
  });
  fc.assert(property, { seed: 4, numRuns: sweep(12, 60) });
});

for (const ingredient of ['c/**/*.yml', { tree: 'c' }, { folder: 'c' }]) {
  test(`a link loop is refused by ${JSON.stringify(ingredient)}, and a plain link is followed`, () => {
    const box = project({
      files: { 'c/sub/a.yml': 'k: 1', 'other/b.yml': 'linked: 2' },
      ingredients: [ingredient],
    });
    fs.symlinkSync(box.path('other'), box.path('c/link'), 'junction');
    mentions(box.run('bake').stdout, '"linked": 2');
    fs.symlinkSync(box.path('c'), box.path('c/sub/up'), 'junction');
    mentions(box.run('bake', 2).stderr, 'c/sub/up leads back to c', 'recipe.yml:');
  });
}
