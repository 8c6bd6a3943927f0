// Turns an evaluation function (a `DatasetRun`) into a dataset: the function that users call with
// an object of options to get a value, with the methods that every dataset has. A dry run visits a
// dataset's inputs without running its body, to learn which options it needs.
import {
  computeFromInputs,
  evaluateSelector,
  engines,
  evaluateInput,
  willWait,
  type DatasetRun,
} from './evaluate.js';
import { thenMaybeAsync } from './promises.js';
import { layerOptions, createRootScope, flattenOptions, recordReads } from './scope.js';
import type { Explanation, Source } from './types.js';

export type Transform = (value: unknown) => unknown;

/**
 * Lists the options that `source` reads. With `missing`, it collects the missing ones there;
 * without, it throws at the first.
 */
function dryRun(source: Source, options: unknown, missing?: Set<string>): unknown {
  const [given, absent] = [new Set<string>(), new Set<string>()];
  // A scope carries the options through an evaluation, and `dry` makes it a dry run. The callback
  // is told of each option that is read.
  const scope = recordReads(
    { ...createRootScope(options), dry: new Map(), missing },
    (key, value) => {
      if (typeof key === 'string') {
        (value === undefined ? absent : given).add(key);
      }
    },
  );
  return thenMaybeAsync(evaluateInput(source, scope), (): Explanation => {
    const optional = [...absent].filter((path) => !missing?.has(path));
    return {
      given: [...given].sort(),
      optional: optional.sort(),
      missing: [...(missing ?? [])].sort(),
    };
  });
}

/** Creates a dataset with the common methods, plus `members`. The caller chooses its type `D`. */
export function defineDataset<D extends Source>(
  run: DatasetRun,
  isAsync: boolean,
  members?: object,
): D {
  const call = (options?: unknown): unknown => run(createRootScope(options));
  // An asynchronous dataset always rejects and never throws, even before its first `await`.
  const self = (isAsync ? async (options?: unknown) => call(options) : call) as unknown as D;
  // Forced options win over the caller's. Otherwise they only fill in what the caller left out.
  const layer = (isForced: boolean) => (options: object) => {
    const settings = flattenOptions({ ...options });
    return defineDataset((scope) => run(layerOptions(scope, settings, isForced)), isAsync);
  };
  // This is how `evaluateInput` tells a dataset from a constant, and runs it in a given scope.
  engines.set(self, { run, isAsync });
  return Object.assign(self, members, {
    apply(transform: unknown, args?: unknown[]) {
      // Spies and compiled spread calls expect Function.prototype.apply, which takes two arguments.
      if (args) {
        return (self as unknown as Transform)(args[0]);
      }
      return deriveDataset(
        [self, transform],
        ([value, change]: [unknown, Transform]) => change(value),
        transform,
      );
    },
    // `evaluateSelector` runs the body even in a dry run, since its value chooses the branch.
    andThen: (next: Transform) =>
      defineDataset(
        (scope) =>
          thenMaybeAsync(evaluateSelector(self, scope), (value) =>
            evaluateInput(next(value), scope),
          ),
        isAsync,
      ),
    withOptions: layer(true),
    withDefaults: layer(false),
    validate: (options: unknown) => thenMaybeAsync(dryRun(self, options), () => undefined),
    keys: (options: unknown) =>
      thenMaybeAsync<Explanation>(dryRun(self, options), ({ given }) => given),
    explain: (options: unknown) => dryRun(self, options, new Set()),
  });
}

/**
 * Creates an uncached dataset from inputs. If `body` returns the result of a user's function, pass
 * that as `userFunction`, so that an `async` one is detected.
 */
export function deriveDataset<D extends Source, V>(
  inputs: object,
  body: (values: V) => unknown,
  userFunction?: unknown,
): D {
  return defineDataset(
    (scope) => computeFromInputs(inputs, scope, body),
    willWait(inputs, userFunction),
  );
}
