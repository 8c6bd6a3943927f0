import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { generate, PrebakeError } from '../../../dist/index.js';
import { project, root } from '../../support/sandbox.js';
import { importModule } from '../../support/typescript.js';

export const ZOD = "import { z } from 'zod';\n";
export const VALIBOT = "import * as v from 'valibot';\n";

export function withLibraries(box) {
  for (const name of ['zod', 'valibot']) {
    const folder = fs.realpathSync(join(root, 'node_modules', name));
    fs.symlinkSync(folder, box.path(`node_modules/${name}`), 'junction');
  }
  return box;
}

/** A project whose `a.yml` is held to the export `schema` of `schema.ts`. */
export function validated(module, data = '{}', { files, target, settings } = {}) {
  return withLibraries(
    project({
      files: { 'a.yml': `${data}\n`, 'schema.ts': module, ...files },
      ingredients: target?.params ? ['a.yml', '{env}.yml'] : ['a.yml'],
      target: { schema: './schema.ts#schema', ...target },
      settings,
    }),
  );
}

const shown = (diagnostics) => diagnostics.map((one) => new PrebakeError([one]).message);

/** Generates, and gives the text of each warning. */
export async function warningsOf(box) {
  return shown((await generate({ cwd: box.dir, env: {} })).warnings);
}

/** Requires that `gen` fails, and gives the text of each error. */
export async function errorsOf(box) {
  const thrown = await generate({ cwd: box.dir, env: {} }).then(
    () => assert.fail('gen succeeded'),
    (error) => error,
  );
  assert.ok(thrown instanceof PrebakeError, thrown);
  return shown(thrown.diagnostics.filter(({ severity }) => severity === 'error'));
}

/** Requires one text for each pattern, and no other. */
export function assertEach(texts, patterns) {
  const all = texts.join('\n\n');
  assert.equal(texts.length, patterns.length, all);
  for (const pattern of patterns) {
    assert.ok(
      texts.some((text) => pattern.test(text)),
      `${pattern} is not in:\n${all}`,
    );
  }
}

export async function configIn(box) {
  return (await importModule(box, 'generated/config/index.ts')).config;
}

export async function loadIn(box) {
  return (await importModule(box, 'generated/config/load.ts')).load;
}
