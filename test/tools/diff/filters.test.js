// git-crypt and LFS store other bytes than the work tree has. A filter that writes hex stands for
// them.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { git } from '../../support/git.js';
import { mentions, project } from '../../support/sandbox.js';
import { commit, json } from '../support.js';

const FILTER = `const fs = require('node:fs'), [, , way, path] = process.argv;
if (way === 'smudge') fs.appendFileSync(__dirname + '/smudged', path + ' ');
if (fs.existsSync(__dirname + '/locked') && way === 'smudge') process.exit(1);
const text = fs.readFileSync(0, 'utf8');
process.stdout.write(way === 'clean' ? Buffer.from(text).toString('hex') : Buffer.from(text, 'hex'));`;

function filtered(attributes) {
  const files = { 'a.yml': 'a: 1\n', 'large.bin': 'unread', '.gitattributes': attributes };
  const box = project({ files, ingredients: ['a.yml'] });
  box.write({ '.gitignore': 'node_modules\n.filter\n', '.filter/hex.cjs': FILTER });
  git(box, 'init', '--quiet');
  for (const way of ['clean', 'smudge']) {
    git(
      box,
      'config',
      `filter.hex.${way}`,
      `node "${box.path('.filter/hex.cjs').replaceAll('\\', '/')}" ${way} %f`,
    );
  }
  return commit(box);
}

const changes = (box) =>
  json(box, 'diff --since HEAD', 1).targets[0].changes.map(({ key, from, to }) => [key, from, to]);

test('only the files that are read go through their filter', () => {
  const box = filtered('a.yml filter=hex\n*.bin filter=hex\n').write({ 'a.yml': 'a: 2\n' });
  assert.deepEqual(changes(box), [['a', 1, 2]]);
  assert.equal(box.read('.filter/smudged'), 'a.yml ');
});

test('a file that is gone, with its attributes, has the filter that it had', () => {
  const box = filtered('a.yml filter=hex\n');
  ['a.yml', '.gitattributes'].forEach((name) => fs.rmSync(box.path(name)));
  box.write({ 'b.yml': 'a: 2\n', 'recipe.yml': '- ingredients: b.yml' });
  assert.deepEqual(changes(box), [['a', 1, 2]]);
});

test('a filter that came later is not applied', () => {
  const box = filtered('').write({ 'a.yml': 'a: 2\n', '.gitattributes': 'a.yml filter=hex\n' });
  assert.deepEqual(changes(box), [['a', 1, 2]]);
});

test('a filter that fails is named', () => {
  const box = filtered('a.yml filter=hex\n').write({ '.filter/locked': '' });
  mentions(box.run('diff --since HEAD', 2).stderr, "git's filter failed on a.yml");
});
