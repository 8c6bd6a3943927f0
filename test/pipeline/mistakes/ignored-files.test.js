// git refuses to judge a path in a submodule or beyond a link, and then stops.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { git } from '../../support/git.js';
import { project } from '../../support/sandbox.js';

function ignoredFiles(files, prepare) {
  const box = project({
    files: { '.gitignore': 'node_modules\nmine.yml\n', 'mine.yml': 'b: 1', ...files },
    ingredients: ['shared/a.yml', 'shared/b.yml', 'mine.yml'],
  });
  git(box, 'init', '--quiet');
  prepare(box);
  return Array.from(box.run('gen').stderr.matchAll(/git ignores (\S+),/g), ([, name]) => name);
}

const inFolder = (name) => ({
  [`${name}/a.yml`]: 'a: 1',
  [`${name}/b.yml`]: 'c: 1',
  [`${name}/.gitignore`]: 'b.yml',
});

function addSubmodule(box) {
  git(box, '-C', 'shared', 'init', '--quiet');
  git(box, '-C', 'shared', 'add', '--all');
  git(box, '-C', 'shared', 'commit', '--quiet', '--message', 'First');
  git(box, 'add', 'shared');
}

test('a submodule is asked about its own files', () => {
  assert.deepEqual(ignoredFiles(inFolder('shared'), addSubmodule), ['shared/b.yml', 'mine.yml']);
});

test('a submodule that has lost its .git hides no other file', () => {
  const found = ignoredFiles(inFolder('shared'), (box) => {
    addSubmodule(box);
    fs.rmSync(box.path('shared/.git'), { recursive: true });
  });
  assert.deepEqual(found, ['mine.yml']);
});

test('a file in a linked folder is judged where it is', () => {
  const link = (box) => fs.symlinkSync(box.path('real'), box.path('shared'), 'junction');
  assert.deepEqual(ignoredFiles(inFolder('real'), link), ['shared/b.yml', 'mine.yml']);
});
