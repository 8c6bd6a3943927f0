import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeSync, PrebakeError } from 'prebake';
import { bakeCases } from '../../support/cases.js';
import { mentions, project, Sandbox } from '../../support/sandbox.js';

/** The marks that a recipe picks up. `mark: x` is short for an ingredient that adds x to a list. */
function marks(recipe, params, options = {}, files = {}) {
  const text = (source) =>
    source.replace(/mark: (\w+)/g, 'ingredients: { values: { seen: [$1] } }');
  const all = Object.entries({ 'recipe.yml': recipe, ...files }).map(([name, source]) => [
    name,
    text(source),
  ]);
  const home = new Sandbox(Object.fromEntries(all)).dir;
  return (
    bakeSync('recipe.yml', params, { home, lists: 'append', variables: {}, ...options }).seen ?? []
  ).join(' ');
}

const chain =
  '- a: 1\n  mark: one\n- else:\n  b: 1\n  mark: two\n- else:\n  mark: rest\n- b: 1\n  mark: again';

for (const [name, recipe, params, expected, options] of [
  [
    'every condition must hold',
    '- {a: 1, b: 2, mark: x}\n- {a: 1, b: 3, mark: y}',
    { a: 1, b: 2 },
    'x',
  ],
  [
    'a list matches any of its values',
    '- {env: [dev, qa], mark: x}\n- {env: [], mark: y}',
    { env: 'qa' },
    'x',
  ],
  ['the first link of a chain', chain, { a: 1, b: 1 }, 'one again'],
  ['a later link', chain, { b: 1 }, 'two again'],
  ['the last link', chain, {}, 'rest'],
  ['a link that selects nothing still ends its chain', '- a: 1\n- {else: , mark: x}', { a: 1 }, ''],
  [
    'a parameter that was not given does not match',
    '- {a: 1, mark: x}\n- {a: {not: 1}, mark: y}',
    {},
    '',
  ],
  [
    'without strict it does',
    '- {a: 1, mark: x}\n- {b: 1, mark: y}',
    { b: 2 },
    'x',
    { strict: false },
  ],
  ['null is not given', '- {a: "null", mark: x}', { a: null }, ''],
  ['numbers compare as typed', '- {v: 1.10, mark: x}\n- {v: 1.1, mark: y}', { v: '1.10' }, 'x'],
  ['booleans compare in any case', '- {f: True, mark: x}\n- {f: false, mark: y}', { f: true }, 'x'],
  ['text compares exactly', '- {env: Prod, mark: x}', { env: 'prod' }, ''],
  [
    'not, with a list',
    '- {env: {not: [a, b]}, mark: x}\n- {env: {not: [c]}, mark: y}',
    { env: 'c' },
    'x',
  ],
  [
    'like',
    '- {r: {like: "eu-*"}, mark: x}\n- {r: {like: "e?"}, mark: y}\n- {r: {like: "*.*"}, mark: z}',
    { r: 'eu-1' },
    'x',
  ],
  ['not like', '- {r: {not: {like: "eu-*"}}, mark: x}', { r: 'us-1' }, 'x'],
  [
    'a value in a pattern is no wildcard',
    '- {r: {like: "{p}"}, mark: x}',
    { r: 'abc', p: 'a*' },
    '',
  ],
  ['a condition may name a parameter', '- {a: "{b}", mark: x}', { a: 1, b: 1 }, 'x'],
  ['or a variable', '- {a: "{env:A}", mark: x}', { a: 1 }, 'x', { variables: { A: '1' } }],
  [
    'a missing one is no error if another condition fails',
    '- {a: "{gone}", b: 1, mark: x}',
    { a: 1, b: 2 },
    '',
  ],
  [
    'names from Object are ordinary',
    '- {constructor: x, mark: x}\n- {toString: y, mark: y}',
    { toString: 'y' },
    'y',
  ],
]) {
  test(name, () => assert.equal(marks(recipe, params, options), expected));
}

test('ingredients come before sub-recipes, whose paths are their own, and a file may apply twice', () => {
  const files = {
    'sub/r.yml': '- ingredients: [a.yml, ../b.yml]',
    'sub/a.yml': 'seen: [a]',
    'b.yml': 'seen: [b]',
  };
  assert.equal(
    marks('- recipes: [sub/r.yml, sub/r.yml]\n  ingredients: b.yml', {}, {}, files),
    'b a b a b',
  );
});

test("a parameter's value is no glob, and doubled braces are braces", () => {
  const files = { 'a.yml': 'seen: [a]', '{x}.yml': 'seen: [braces]' };
  assert.equal(marks('- ingredients: "{{x}}.yml"', {}, {}, files), 'braces');
  assert.throws(
    () => marks('- ingredients: "{n}.yml"', { n: '*' }, {}, files),
    /\*\.yml does not exist/,
  );
});

for (const [name, recipe, ...parts] of [
  ['an object at the top', 'ingredients: a.yml', 'bad-recipe', 'recipe.yml:1:1'],
  ['a path as an entry', '- a.yml', 'bad-recipe', 'recipe.yml:1:3'],
  ['a misspelt reserved key', '- ingredient: a.yml', 'did you mean `ingredients`'],
  ['keys indented under else', '- a: 1\n- else:\n    ingredients: a.yml', 'indent', 'recipe.yml:3'],
  ['an unknown kind', '- ingredients: {fiel: a.yml}', 'did you mean `file`'],
  [
    'an unknown option',
    '- ingredients: {file: a.yml, optinal: true}',
    'did you mean `optional`',
    'recipe.yml:1:30',
  ],
  [
    'an option that is not for one ingredient',
    '- ingredients: {file: a.yml, eager: true}',
    'unknown-option',
  ],
  ['two kinds', '- ingredients: {file: a.yml, values: {}}', 'one kind'],
  ['a bad value', '- ingredients: {values: {}, lists: merge}', '`replace`, `append`, `prepend`'],
  [
    'a bad condition',
    '- env: {is: dev}\n  ingredients: a.yml',
    'recipe.yml:1:9',
    '`not` or `like`',
  ],
  ['a missing parameter', '- ingredients: "{job}.yml"', 'missing-parameter', 'job=…'],
  ['a missing variable', '- ingredients: "{env:DIR}/a.yml"', 'missing-variable', 'DIR'],
  ['a missing sub-recipe', '- recipes: gone.yml', 'gone.yml', 'recipe.yml:1:12'],
  ['a recipe that includes itself', '- recipes: recipe.yml', 'recipe.yml → recipe.yml'],
  [
    'a missing part',
    '- ingredients: {values: {db: 1}, from: bd}',
    'has no `bd`',
    'did you mean `db`',
  ],
  ['two mistakes at once', '- ingredients: one.yml\n- ingredients: two.yml', 'one.yml', 'two.yml'],
]) {
  test(`refused: ${name}`, () => {
    assert.throws(
      () => marks(recipe, {}),
      (error) => (mentions(error.message, ...parts), error instanceof PrebakeError),
    );
  });
}

test('sub-recipes that multiply are refused', () => {
  const files = Object.fromEntries(
    Array.from({ length: 40 }, (_, i) => [
      `r${i}.yml`,
      i < 39 ? `- recipes: [r${i + 1}.yml, r${i + 1}.yml]` : '[]',
    ]),
  );
  assert.throws(() => marks('- recipes: r0.yml', {}, {}, files), /limits\.values/);
});

bakeCases({
  'from as a list of keys, and at': {
    files: { 'a.yml': 'a.b: {c: [1]}' },
    ingredients: [{ file: 'a.yml', from: ['a.b', 'c'], at: 'x["y.z"]' }],
    gives: { x: { 'y.z': [1] } },
  },
  'from leaves the rest of the file unread, tags and all': {
    files: { 'a.yml': 'mine: {k: 1}\ntheirs: !GetAtt x' },
    ingredients: [{ file: 'a.yml', from: 'mine' }],
    gives: { k: 1 },
  },
  'a recipe in JSON5, and one in TOML': {
    files: {
      'r.json5': '[{ recipes: "r.toml" }]',
      'r.toml': '[[entry]]\ningredients = "a.yml"',
      'a.yml': 'k: 1',
    },
    target: { recipe: 'r.json5' },
    gives: { k: 1 },
  },
});

test('shop lists what is selected, and --why says why', () => {
  const recipe =
    '- env: prod\n  ingredients: prod.yml\n- else:\n  recipes: sub/r.yml\n- else:\n  ingredients: x.yml';
  const box = project({
    files: {
      'recipe.yml': recipe,
      'sub/r.yml': '- ingredients: ["{env}.yml", {values: {pin: 1234}}]',
    },
  });
  assert.equal(box.run('shop env=dev').stdout, 'sub/dev.yml\nvalues at sub/r.yml:1:39\n');
  assert.deepEqual(JSON.parse(box.run('shop recipe.yml env=prod --json').stdout), ['prod.yml']);
  assert.deepEqual(box.run('shop env=dev --why').stdout.trimEnd().split('\n'), [
    'recipe.yml:1:3  not matched: needs env: prod (it is dev)',
    'recipe.yml:3:3  matched: no earlier link of its chain matched',
    '  sub/r.yml:1:3  matched: no condition',
    '    + sub/dev.yml',
    '    + values at sub/r.yml:1:39',
    'recipe.yml:5:3  skipped: an earlier link of its chain matched',
  ]);
});
