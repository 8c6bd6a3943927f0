import assert from 'node:assert/strict';
import fs from 'node:fs';
import { check, generate } from '../../../dist/index.js';
import { mentions, project } from '../../support/sandbox.js';

export const OUT = 'generated/config';

export function targetsOf(config, others) {
  return {
    'prebake.yaml': { targets: { config: { recipe: 'recipe.yml', ...config }, ...others } },
  };
}

/** A project with `base.yml` and an optional file for each value of `env`. */
export function app(target, files) {
  return project({
    files: { 'base.yml': 'port: 1\nhost: a\n', 'prod.yml': 'host: b\n', ...files },
    ingredients: ['base.yml', { file: '{env}.yml', optional: true }],
    target: { params: { env: ['dev', 'prod'] }, ...target },
  });
}

export const gen = (box, options) => generate({ cwd: box.dir, ...options });
export const drift = async (box) => (await check({ cwd: box.dir })).drift;

/** Every file and folder of a sandbox, with the text of the files. */
export function everything(box, folder = '.', found = {}) {
  for (const entry of fs.readdirSync(box.path(folder), { withFileTypes: true })) {
    const name = folder === '.' ? entry.name : `${folder}/${entry.name}`;
    // The record of the last run is no output, and differs by folder.
    if (name === 'node_modules/.cache') {
      continue;
    }
    found[name] = entry.isFile() ? box.read(name) : null;
    if (entry.isDirectory()) {
      everything(box, name, found);
    }
  }
  return found;
}

/** Requires that `gen` fails with that code and those words, and changes nothing. */
export async function refuses(box, code, ...parts) {
  const before = everything(box);
  await assert.rejects(
    gen(box),
    ({ message }) => (mentions(message, `error[${code}]`, ...parts), true),
  );
  assert.deepEqual(everything(box), before);
}
