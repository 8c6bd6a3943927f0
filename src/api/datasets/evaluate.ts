// Evaluates the inputs of datasets. A dataset is a function that computes a value from an object of
// options. An input is another dataset or a constant, and any result may be a promise. A
// `DatasetScope` holds the options, and says whether this is a dry run, which skips bodies and only
// learns which options are read.
import { isMissing } from './error.js';
import { thenMaybeAsync, mapMaybeAsync, tryMaybeAsync } from './promises.js';
import type { OptionRecord, DatasetScope } from './scope.js';

/** Computes a dataset's value, or a promise of it. */
export type DatasetRun = (scope: DatasetScope) => unknown;

/** How a dataset is evaluated. `isAsync` is set if it is known in advance to return a promise. */
interface DatasetEngine {
  run: DatasetRun;
  isAsync: boolean;
}

/** The engine of each dataset. It is no property, so that users see only the public members. */
export const engines = new WeakMap<object, DatasetEngine>();

function findEngine(input: unknown): DatasetEngine | undefined {
  return engines.get(input as object);
}

/** Returns the value of a dataset. Any other input is a constant, and is returned as it is. */
export function evaluateInput(input: unknown, scope: DatasetScope): unknown {
  const engine = findEngine(input);
  const { missing } = scope;
  if (!engine) {
    return input;
  }
  if (!missing) {
    return engine.run(scope);
  }
  // `explain` wants every missing option, so note this one and go on with `undefined`.
  return tryMaybeAsync(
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
export function evaluateSelector(input: unknown, scope: DatasetScope): unknown {
  return evaluateInput(input, { ...scope, dry: undefined, missing: undefined });
}

/** Evaluates the inputs and, unless in a dry run, the body. */
export function computeFromInputs<V = OptionRecord>(
  inputs: object,
  scope: DatasetScope,
  body: (values: V) => unknown,
): unknown {
  const entries = Object.entries(inputs);
  const isList = Array.isArray(inputs);
  // An input's key is its `label`: its name in error messages, if it has none of its own.
  const values = mapMaybeAsync(entries, ([label, input]) =>
    evaluateInput(input, isList ? scope : { ...scope, label }),
  );
  return thenMaybeAsync<unknown[]>(values, (list) => {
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
