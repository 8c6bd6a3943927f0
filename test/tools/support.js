import assert from 'node:assert/strict';
import { git } from '../support/git.js';
import { project } from '../support/sandbox.js';

export const params = { env: ['dev', 'prod'], region: ['eu', 'us'] };

/** A project of `base.yml` and an optional file for each environment and region. */
export function layered(files, target = {}, settings = {}) {
  const optional = ['{env}.yml', '{region}.yml'].map((file) => ({ file, optional: true }));
  return project({
    files,
    ingredients: ['base.yml', ...optional],
    target: { params, ...target },
    settings,
  });
}

export function json(box, args, status = 0, options = {}) {
  return JSON.parse(box.run(`${args} --json`, status, options).stdout);
}

/** Commits all that a sandbox holds. */
export function commit(box) {
  if (!box.has('.git')) {
    git(box, 'init', '--quiet');
  }
  git(box, 'add', '--all');
  git(box, 'commit', '--quiet', '--message', 'Change');
  return box;
}

export function hides(text, ...secrets) {
  for (const secret of secrets) {
    assert.ok(!text.includes(secret), `${secret} is in:\n${text.slice(0, 5000)}`);
  }
}
