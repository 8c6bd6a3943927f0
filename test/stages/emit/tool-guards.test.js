import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as prettier from 'prettier';
import { mentions, project, Sandbox } from '../../support/sandbox.js';

const FILES = {
  'a.yml': '# Two\n# lines.\na: {b: "1"}\nc: !Runtime C\n',
  '.prettierrc': { singleQuote: true, useTabs: true, printWidth: 30 },
};
const EMIT = ['ts', 'dts', 'cjs', 'current', 'yaml', 'docs', 'json', 'schema'];

function generate(target = {}, files = {}) {
  const box = project({
    files: { ...FILES, ...files },
    ingredients: ['a.yml'],
    target: { params: { env: { values: ['dev', 'prod'], from: 'ENV' } }, emit: EMIT, ...target },
  });
  box.run('gen');
  return box;
}

const listModules = (box) => Object.entries(box.snapshot()).filter(([name]) => /[jt]s$/.test(name));

/** Formats every generated file of a folder, with the options that Prettier finds for it or with `given`. */
async function format(box, folder, given) {
  const { files } = JSON.parse(box.read(`${folder}/.prebake.json`));
  for (const name of files.map((file) => `${folder}/${file}`)) {
    const filepath = box.path(name);
    if ((await prettier.getFileInfo(filepath)).inferredParser) {
      const options = given ?? (await prettier.resolveConfig(filepath, { useCache: false }));
      box.write({ [name]: await prettier.format(box.read(name), { ...options, filepath }) });
    }
  }
}

test('a header has three lines, and a .prettierrc keeps Prettier away', async () => {
  const box = generate();
  for (const [name, text] of listModules(box)) {
    assert.equal(text.split('\n').indexOf(''), 3, name);
  }
  const before = box.snapshot();
  assert.doesNotMatch(Object.values(before).join('\n'), /prettier-ignore|biome|as never/);
  await format(box, 'generated/config');
  assert.deepEqual(box.snapshot(), before);
});

test('prettierIgnore: true holds under a configuration that is given', async () => {
  const box = generate({ prettierIgnore: true });
  assert.ok(!box.has('generated/config/.prettierrc'));
  mentions(box.read('generated/config/index.ts'), 'biome-ignore-all format');
  await format(box, 'generated/config', FILES['.prettierrc']);
  box.run('check');
});

test('prettierIgnore: false gets no .prettierrc, and neither does JSON alone', () => {
  for (const target of [{ prettierIgnore: false }, { emit: ['json'] }]) {
    assert.ok(!generate(target).has('generated/config/.prettierrc'));
  }
});

for (const [name, out, files] of [
  ['the project', '.', {}],
  ["the user's .prettierrc", 'src', { 'src/.prettierrc': 'useTabs: true\n' }],
  ["the user's .prettierrc.json", 'src', { 'src/.prettierrc.json': { useTabs: true } }],
]) {
  test(`an out that holds ${name} gets comments`, async () => {
    const box = generate({ out }, files);
    assert.doesNotMatch(box.read(`${out}/.prebake.json`), /prettierrc/);
    await format(box, out);
    box.run('check');
  });
}

test("Biome's comments come with its configuration, in the project's folder or above", () => {
  const box = new Sandbox({
    'app/prebake.yaml': { targets: { config: { recipe: 'recipe.yml', emit: ['ts', 'yaml'] } } },
    'app/recipe.yml': [{ ingredients: ['a.yml'] }],
    'app/a.yml': 'a: 1\n',
  });
  const countGuarded = () => {
    box.run('gen', 0, { cwd: 'app', spawn: true });
    const texts = Object.values(box.snapshot('app/generated'));
    return texts.filter((text) => text.includes('biome-ignore-all format')).length;
  };
  assert.deepEqual([countGuarded(), countGuarded()], [0, 0]);
  box.write({ 'biome.jsonc': '{}' });
  assert.equal(countGuarded(), 3);
});

test('check knows the longer header of an earlier version', () => {
  const box = generate();
  const name = 'generated/config/index.ts';
  box.write({ [name]: box.read(name).replace(/(?<=eslint-disable \*\/) /, '\n') });
  mentions(box.run('check', 1).stdout, 'An earlier version of prebake');
});
