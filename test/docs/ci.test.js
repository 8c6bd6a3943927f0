// The workflows of the guide to CI. `actionlint` must be on the PATH; conda-forge has it.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { test } from 'node:test';
import { parse } from 'yaml';
import { codeBlocks } from '../support/examples.js';
import { git } from '../support/git.js';
import { command, project, Sandbox } from '../support/sandbox.js';

const workflows = Object.fromEntries(
  codeBlocks('docs/guides/ci.md').flatMap(({ code }) => {
    const [, path] = /^# (\.github\/workflows\/\S+)/.exec(code) ?? [];
    return path ? [[path, code]] : [];
  }),
);
const CHANGED = '.github/workflows/variants.yml';

function actionlint(files) {
  const { error, status, stdout } = spawnSync('actionlint', Object.keys(files), {
    ...new Sandbox(files).options(),
    encoding: 'utf8',
  });
  assert.ifError(error);
  return { status, stdout };
}

test('actionlint accepts every workflow, and would see a misspelt output', () => {
  assert.deepEqual(actionlint(workflows), { status: 0, stdout: '' });
  const misspelt = workflows[CHANGED].replace(
    'changed.outputs.variants',
    'changed.outputs.varaints',
  );
  assert.equal(actionlint({ [CHANGED]: misspelt }).status, 1);
});

test('the step that lists the variants gives a matrix, and fails on a mistake', () => {
  const { run } = parse(workflows[CHANGED]).jobs.changed.steps.find(({ id }) => id === 'list');
  const box = project({
    files: { 'north.yml': 'a: 1', 'south.yml': 'a: 2', '.gitignore': 'node_modules\noutput\n' },
    ingredients: ['{brand}.yml'],
    target: { params: { env: ['prod'], brand: ['north', 'south'] } },
  });
  git(box, 'init', '--quiet');
  const commitAndList = (files) => {
    git(box.write(files), 'add', '--all');
    git(box, 'commit', '--quiet', '--message', 'Change');
    fs.writeFileSync(box.path('output'), '');
    const script = run.replace('npx prebake', '"$NODE" "$PREBAKE"');
    const env = { GITHUB_OUTPUT: box.path('output'), NODE: process.execPath, PREBAKE: command };
    return [
      spawnSync('bash', ['-e', '-c', script], box.options({ env })).status,
      box.read('output'),
    ];
  };
  commitAndList({});
  assert.deepEqual(commitAndList({ 'south.yml': 'a: 3' }), [
    0,
    'variants=[{"env":"prod","brand":"south"}]\n',
  ]);
  assert.deepEqual(commitAndList({ 'README.md': '' }), [0, 'variants=[]\n']);
  assert.deepEqual(commitAndList({ 'south.yml': 'a: [' }), [2, '']);
});
