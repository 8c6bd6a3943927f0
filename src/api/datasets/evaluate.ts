// Evaluates the inputs of datasets. An input is a dataset or a constant, and any result may be a
// promise. A `Scope` holds the options, and says whether this is a dry run, which skips bodies.
import { isMissing } from './error.js';
import { after, all, attempt } from './promises.js';
import type { Mapping, Scope } from './scope.js';

/** Computes a dataset's value, or a promise of it. */
export type Run = (scope: Scope) => unknown;

/** How a dataset is evaluated. `isAsync` is set if it is known in advance to return a promise. */
interface Engine {
  run: Run;
  isAsync: boolean;
}

/** The engine of each dataset. It is no property, so that users see only the public members. */
export const engines = new WeakMap<object, Engine>();

function findEngine(input: unknown): Engine | undefined {
  return engines.get(input as object);
}

/** Returns the value of a dataset. Any other input is a constant, and is returned as it is. */
export function evaluate(input: unknown, scope: Scope): unknown {
  const engine = findEngine(input);
  const { missing } = scope;
  if (!engine) {
    return input;
  }
  if (!missing) {
    return engine.run(scope);
  }
  return attempt(
    () => engine.run(scope),
    (error) => {
      if (!isMissing(error)) {
        throw error;
      }
      missing.add(error.option);
    },
  );
}

/** Evaluates an input for real, even in a dry run, because its value chooses a branch. */
export function decide(input: unknown, scope: Scope): unknown {
  return evaluate(input, { ...scope, dry: undefined, missing: undefined });
}

/** Evaluates the inputs and, unless in a dry run, the body. */
export function compute<V = Mapping>(
  inputs: object,
  scope: Scope,
  body: (values: V) => unknown,
): unknown {
  const entries = Object.entries(inputs);
  const isList = Array.isArray(inputs);
  const values = all(entries, ([label, input]) =>
    evaluate(input, isList ? scope : { ...scope, label }),
  );
  return after<unknown[]>(values, (list) => {
    if (scope.dry) {
      return undefined;
    }
    return body(
      (isList
        ? list
        : Object.fromEntries(entries.map(([name], index) => [name, list[index]]))) as V,
    );
  });
}

/** Whether a result is sure to be a promise, given its inputs and the function that makes it. */
export function willWait(inputs: object, body?: unknown): boolean {
  const isAsyncBody = Object.prototype.toString.call(body) === '[object AsyncFunction]';
  return isAsyncBody || Object.values(inputs).some((input) => findEngine(input)?.isAsync);
}
