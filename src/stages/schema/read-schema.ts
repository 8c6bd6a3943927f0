// Reads the file that a target's `schema` names, in whichever format it has: a module (a TypeScript
// type or a validator), a JSON Schema, or the native format. All become the same `Type` model.
//
// A target is one configuration to generate. The native format is our own: `port: { type: int }`.

import { error, fail, Failure, type Problem, type Report } from '../../base/diagnostics/problem.js';
import type { PlacedSetting } from '../project/project.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { describeType } from '../../base/tree/describe.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import type { Node } from '../../base/tree/node.js';
import { listUnionMembers } from '../../base/types/type.js';
import { getChild } from '../../base/tree/walk.js';
import { checkSchema } from './check-schema.js';
import type { SchemaContext } from './context.js';
import { readJsonSchema } from './json-schema/read-json-schema.js';
import { readNative } from './native.js';
import { type ModuleSchema, readModule } from './read-module.js';

/** `types.ts#Name`. A JavaScript file needs the name, as it holds no types to suggest. */
const MODULE = /^(.*\.[cm]?(?:tsx?|jsx?(?=#)))(?:#([^/\\]*))?$/is;

/** Flags the defaults of secret keys, so that an error in the schema itself does not show them. */
function hideDefaults(node: Node): void {
  const [mark, value] = [
    getChild(node, 'secret') ?? getChild(node, 'x-secret'),
    getChild(node, 'default'),
  ];
  if (value && mark?.kind === 'scalar' && mark.value !== false) {
    // Called for its side effect: it masks the value in the file's excerpts.
    markSecret(value);
  }
  if (node.kind === 'mapping') {
    node.entries.forEach(hideDefaults);
  } else if (node.kind === 'list') {
    node.items.forEach(hideDefaults);
  }
}

function readByFormat(
  { value: path, at }: PlacedSetting<string>,
  context: SchemaContext,
): ModuleSchema {
  const [, file, name = ''] = MODULE.exec(path) ?? [];
  if (file !== undefined) {
    // If the file exports both a type and a validator of that name, the project's edition says
    // which is meant: `'type'` or `'validator'`.
    const prefers = context.target.edition.sharedSchemaName;
    // The key paths to which the target's `pick` limits the output.
    const picked = context.target.pick?.map(({ value }) => value);
    return readModule({ file, name, at, prefers, picked }, context);
  }
  const root = context.readFile(path, at);
  if (root?.kind !== 'mapping') {
    const message = `the schema ${context.host.nameOf(path)} ${root ? 'must be an object' : 'is empty'}`;
    fail('bad-schema', message, root ?? at, 'declare each key like this: `port: { type: "int" }`');
  }
  if (root.entries.get('$schema')?.kind === 'scalar' || /\.schema\.json$/i.test(path)) {
    return readJsonSchema(root, path, context);
  }
  const stray = ['required', 'additionalProperties']
    .map((key) => root.entries.get(key))
    .find((one) => one && one.kind !== 'mapping');
  if (stray && root.entries.has('properties')) {
    const hint =
      'add `"$schema": "https://json-schema.org/draft/2020-12/schema"`, or name the file `*.schema.json`';
    fail(
      'bad-schema',
      'this looks like a JSON Schema, but is not marked as one',
      getKeyPlace(stray),
      hint,
    );
  }
  // In a `.fr_schema` file, the format of an older tool, keys are optional by default.
  return { type: readNative(root, /\.fr_schema$/i.test(path), context.report) };
}

/** Reads and checks a schema. Throws a `Failure` with all the errors in the schema itself. */
export function readSchema(given: PlacedSetting<string>, context: SchemaContext): ModuleSchema {
  const errors: Problem[] = [];
  const report = (problem: Problem): void => {
    if (problem.severity === 'error') {
      errors.push(problem);
    } else {
      context.report(problem);
    }
  };
  const readFile: SchemaContext['readFile'] = (path, at) => {
    const root = context.readFile(path, at);
    if (root?.source.text.includes('secret')) {
      hideDefaults(root);
    }
    return root;
  };
  const schema = readByFormat(given, { ...context, report, readFile });
  const { type } = schema;
  if (!listUnionMembers(type).some(({ kind }) => kind === 'object' || kind === 'any')) {
    const message = `a configuration is an object, but the schema describes ${describeType(type)}`;
    report(error('bad-schema', message, type.place ?? given.at));
  }
  // Drop warnings about a validator's defaults: it applies them itself, and they need not be valid,
  // as in `z.url().default('')`.
  const onlyErrors: Report = (problem) => problem.severity === 'error' && report(problem);
  checkSchema(schema, schema.validator ? onlyErrors : report);
  const order = (problem: Problem): number => problem.places[0]?.start ?? 0;
  if (errors.length > 0) {
    throw new Failure(errors.sort((a, b) => order(a) - order(b)));
  }
  return schema;
}
