import assert from 'node:assert/strict';
import { test } from 'node:test';
import { matchesGolden } from '../support/golden.js';
import { project } from '../support/sandbox.js';

const matrix = { params: { env: ['dev', 'prod'], region: ['eu', 'us'] } };
const layered = (files, target) => ({
  ingredients: ['base.yml', { file: '{env}.yml', optional: true }],
  target: { ...matrix, ...target },
  files: { 'base.yml': 'db:\n  host: h\n  port: 5432\n', ...files },
});
const schema = `{
  db: {
    type: "object",
    host: { type: "string" },
    port: { type: "int" },
    password: { type: "string", secret: true },
  },
}
`;
const typed = (files) => layered({ 'schema.json5': schema, ...files }, { schema: 'schema.json5' });

const mistakes = {
  'wrong-type': typed({ 'prod.yml': 'db:\n  port: "8080"\n' }),
  'many-at-once': typed({
    'base.yml': 'db:\n  hots: h\n  port: 1\n',
    'dev.yml': 'db: {password: hunter2, port: x}\n',
  }),
  'missing-reference': layered({ 'prod.yml': 'url: "pg://{db.hots}"\n' }),
  'reference-cycle': layered({ 'dev.yml': 'a: "{b}"\nb: "at {db.host}"\ndb:\n  host: "{a}"\n' }),
  'duplicate-key': layered({ 'prod.yml': 'a: 1\nb: 2\na: 3\n' }),
  'secret-in-a-broken-file': typed({ 'prod.yml': 'db:\n  password: "hunter2\n' }),
  'missing-file': {
    files: {
      'recipe.yml': '- ingredients: "conf/{env}.yml"\n',
      'conf/dev.yml': '',
      'conf/prdo.yml': '',
    },
    target: matrix,
  },
  'recipe-cycle': {
    files: {
      'recipe.yml': '- recipes: a.yml\n',
      'a.yml': '- recipes: b.yml\n',
      'b.yml': '- recipes: a.yml\n',
    },
  },
  'unknown-option': { files: { 'prebake.yaml': 'targets:\n  config:\n    recipie: recipe.yml\n' } },
  'control-characters': { files: { 'a.json': '{"\\u001b[2J": "\u007f {gone}"}' } },
};

for (const [name, setup] of Object.entries(mistakes)) {
  test(`${name} reads as its golden file, and nothing is written`, () => {
    const box = project(setup);
    const { stdout, stderr } = box.run('gen', 2);
    matchesGolden(`diagnostics/${name}.txt`, stderr);
    assert.deepEqual([stdout, box.has('generated')], ['', false]);
  });
}

test('drift reads as its golden file', () => {
  const box = project(layered({ 'prod.yml': 'build: "{env:BUILD}"\n' }));
  box.run('gen env=prod', 0, { env: { BUILD: '1' } });
  matchesGolden(
    'diagnostics/drift.txt',
    box.run('check env=prod', 1, { env: { BUILD: '2' } }).stdout,
  );
});
