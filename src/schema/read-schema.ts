import { fail, Failure, type Problem } from '../diagnostics/problem.js';
import type { Given } from '../project/project.js';
import type { Schema } from '../tree/type.js';
import { checkSchema } from './check-schema.js';
import type { SchemaContext } from './context.js';
import { readNative } from './native.js';

function read({ value: path, at }: Given<string>, context: SchemaContext): Schema {
  const root = context.readFile(path, at);
  if (root?.kind !== 'mapping') {
    const message = `the schema ${context.host.nameOf(path)} ${root ? 'must be a mapping' : 'is empty'}`;
    fail('bad-schema', message, root ?? at, 'declare each key like this: `port: { type: "int" }`');
  }
  return { type: readNative(root, /\.fr_schema$/i.test(path), context.report) };
}

/** Reads a schema of any form into the one model. It fails with all that is wrong in the schema itself. */
export function readSchema(given: Given<string>, context: SchemaContext): Schema {
  const errors: Problem[] = [];
  const report = (problem: Problem): void => {
    if (problem.severity === 'error') errors.push(problem);
    else context.report(problem);
  };
  const schema = read(given, { host: context.host, report, readFile: (path, at) => context.readFile(path, at) });
  checkSchema(schema, report);
  const order = (problem: Problem): number => problem.places[0]?.start ?? 0;
  if (errors.length > 0) throw new Failure(errors.sort((a, b) => order(a) - order(b)));
  return schema;
}
