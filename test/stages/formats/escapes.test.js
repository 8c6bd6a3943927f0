import assert from 'node:assert/strict';
import { test } from 'node:test';
import dotenv from 'dotenv';
import fc from 'fast-check';
import { bakeSync, generate } from 'prebake';
import { mentions, project } from '../../support/sandbox.js';

const read = (values) =>
  bakeSync([{ ingredients: { text: JSON.stringify(values), format: 'json' } }]);

test('the braces of \\p, \\P and \\u are text, unless they name a key', () => {
  const patterns = ['^\\p{L}+\\P{Lu}$', '\\u{e9}\\u{1F600}', '\\p{Script=Greek}', '[\\p{N}]{2}'];
  assert.deepEqual(read({ patterns }), { patterns });
  assert.deepEqual(read({ user: 'me', path: 'C:\\u{user}', both: '\\p{L}{user}' }), {
    user: 'me',
    path: 'C:\\ume',
    both: '\\p{L}me',
  });
  assert.throws(() => read({ k: '\\q{L}' }), /missing-reference/);
  assert.throws(() => read({ k: 'p{L}' }), /missing-reference/);
});

test('`env` output reads back the same, or warns', async () => {
  const pieces = [
    "'",
    '"',
    '`',
    '$',
    '${A}',
    '$(1)',
    '$[a]',
    '$A',
    '\\',
    'n',
    '\n',
    '\r',
    ' ',
    '#',
    '{a}',
    '=',
  ];
  const text = fc
    .array(fc.constantFrom(...pieces), { maxLength: 4 })
    .map((parts) => parts.join(''));
  const values = Object.fromEntries(
    fc.sample(text, { seed: 18, numRuns: 1500 }).map((each, i) => [`K${i}`, each]),
  );
  const box = project({
    ingredients: [{ file: 'a.json', references: false }],
    target: { emit: ['env'] },
  });
  const gen = () => generate({ cwd: box.write({ 'a.json': values }).dir });
  const drop = (diagnostics) =>
    diagnostics.forEach(({ message }) => delete values[/K\d+/.exec(message)[0]]);
  drop((await gen().then(assert.fail, (error) => error)).diagnostics);
  drop((await gen()).warnings);
  assert.deepEqual((await gen()).warnings, []);
  assert.ok(Object.keys(values).length > 1200);
  const path = 'generated/config/index.env';
  assert.deepEqual({ ...bakeSync([{ ingredients: box.path(path) }]) }, values);
  assert.deepEqual({ ...dotenv.parse(box.read(path)) }, values);
});

test('`bake -o` writes the format that the name tells, unless it is told another', () => {
  const box = project({ files: { 'a.yml': "port: 1\ntext: it's $HOME" } });
  const written = (name, flags = '') => [
    box.run(`bake -o ${name} ${flags}`).stderr,
    box.read(name),
  ];
  assert.deepEqual(written('out.YML'), ['', `port: 1\ntext: "it's $HOME"\n`]);
  assert.match(written('out.yaml', '--format json')[1], /^\{/);
  mentions(written('.env.prod').join(''), 'may expand its `$`', 'PORT=1\n');
  mentions(written('out.toml').join(''), 'written as JSON', '"port": 1');
});
