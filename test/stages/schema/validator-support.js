import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { generate, PrebakeError } from '../../../dist/index.js';
import { project, root } from '../../support/sandbox.js';
import { importModule } from '../../support/typescript.js';

export const ZOD = "import { z } from 'zod';\n";
export const ZOD3 = "import { z } from 'zod/v3';\n";
export const ARKTYPE = "import { type } from 'arktype';\n";
export const JOI = "import Joi from 'joi';\n";
export const VALIBOT = "import * as v from 'valibot';\n";

export function withLibraries(box) {
  for (const name of ['zod', 'valibot', 'arktype', 'joi']) {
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

/** A project in edition 2 with `a.yml` and `.env` files, whose validator runs at start-up. */
export function server(head, schema, files, target) {
  const perEnv = target?.params ? [{ dotenv: '.env.{env}', optional: true }] : [];
  return withLibraries(
    project({
      files: {
        '.env': '',
        'a.yml': '{}',
        'schema.js': `${head}export const schema = ${schema};\n`,
        ...files,
      },
      ingredients: ['a.yml', { dotenv: '.env' }, ...perEnv],
      target: { schema: './schema.js#schema', validateAtStartup: true, ...target },
      settings: { edition: 2 },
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

/** Generates with no warning, and gives `load`. */
export async function loadQuietly(box) {
  assert.deepEqual(await warningsOf(box), []);
  return loadIn(box);
}

/** The lines of the error that `load` throws, less its heading. */
export function listProblems(load, env) {
  try {
    load(env);
  } catch ({ message }) {
    return message.split('\n  ').slice(1);
  }
  return assert.fail('load succeeded');
}
