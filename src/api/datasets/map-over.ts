// `mapOver` evaluates one dataset for many option values. `{ a: [1, 2], b: ['x'] }` has two axes,
// and gives a result for `a=1, b=x` and one for `a=2, b=x`.
//
// A dataset is a function that computes a value from an object of options. Each combination is laid
// over the caller's options, and wins. A `Source<T, C>` is any dataset that gives a `T` from
// options of the type `C`, and a `scope` is what it reads those options through.
import { defineDataset } from './define.js';
import { DatasetError } from './error.js';
import { evaluateSelector, evaluateInput, willWait } from './evaluate.js';
import type { ValueAt } from './path-types.js';
import { thenMaybeAsync, mapMaybeAsync } from './promises.js';
import { layerOptions, createRootScope, type DatasetScope, type OptionOverride } from './scope.js';
import type { After, Dataset, Given, Needs, Source, ValueOf, Wait, Waits } from './types.js';

// `Over` maps each option's path to its values. `ValueAt` is the type of the option at a path,
// `ValueOf` a dataset's result, and `Needs` the options that some datasets require. `Wait` (and
// `Waits`, for a union of datasets) says whether a value is a promise: `never`, 'sometimes' or
// 'always'. `After<W, R>` wraps `R` in a promise accordingly.
type List<T> = Iterable<T> & object;
type Lists<C, Over> = {
  [P in keyof Over & string]:
    List<ValueAt<C, P>> | Source<List<ValueAt<C, P>> | Promise<List<ValueAt<C, P>>>>;
};
type Choice<Over> = {
  [P in keyof Over]: Awaited<ValueOf<Over[P]>> extends Iterable<infer T> ? T : unknown;
};

/**
 * The result type. An empty array of values returns synchronously, so an asynchronous `T` makes the
 * result only sometimes a promise. `W` says whether the arrays themselves are asynchronous.
 */
type Gathered<T, W, R> = After<W | ([Wait<T>] extends [never] ? never : 'sometimes'), R>;

export interface Mapped<Chosen, T, C, W> extends Dataset<
  Gathered<T, W, [Chosen, Awaited<T>][]>,
  C
> {
  /** The results alone. */
  values: Dataset<Gathered<T, W, Awaited<T>[]>, C>;
  /** Computes each result only when the loop reaches it. */
  lazy(options?: Given<C>): After<W, Iterable<[Chosen, T]>>;
}

type ChosenOption = readonly [path: string, value: unknown];
type OptionAxis = readonly [path: string, values: readonly unknown[]];

function* combinations(
  [first, ...rest]: readonly OptionAxis[],
  chosen: readonly ChosenOption[] = [],
): Iterable<readonly ChosenOption[]> {
  if (!first) {
    yield chosen;
  } else {
    for (const value of first[1]) {
      yield* combinations(rest, [...chosen, [first[0], value]]);
    }
  }
}

function evaluateAxes(over: object, scope: DatasetScope): unknown {
  return mapMaybeAsync(Object.entries(over), ([path, input]) =>
    // `evaluateSelector` computes the list even in a dry run, which skips other bodies.
    thenMaybeAsync(evaluateSelector(input, scope), (list): OptionAxis => {
      if (typeof list === 'object' && list && Symbol.iterator in list) {
        return [path, [...(list as List<unknown>)]];
      }
      throw new DatasetError(
        'bad-option',
        `The values for \`${path}\` must be an array`,
        scope.chain,
        path,
      );
    }),
  );
}

/**
 * Computes a dataset for every combination of the listed option values, the last path changing
 * fastest.
 */
export function mapOver<T, C, Over extends object>(
  source: Source<T, C>,
  over: Over & (unknown extends C ? unknown : Lists<C, Over>),
): Mapped<Choice<Over>, T, C & Needs<Over[keyof Over]>, Waits<Over[keyof Over]>> {
  function* results(
    axes: readonly OptionAxis[],
    scope: DatasetScope,
  ): Iterable<readonly [object, unknown]> {
    for (const pairs of combinations(axes)) {
      const settings = pairs.map(([path, value]): OptionOverride => [path.split('.'), value]);
      // `true` forces the settings over the caller's options, instead of making them defaults.
      yield [Object.fromEntries(pairs), evaluateInput(source, layerOptions(scope, settings, true))];
    }
  }
  const start = (scope: DatasetScope): unknown =>
    thenMaybeAsync<OptionAxis[]>(evaluateAxes(over, scope), (axes) => results(axes, scope));
  // `defineDataset` takes the computation, whether its result is always a promise, and further
  // members for the new dataset.
  const gather = <D extends Source>(
    shape: (chosen: object, value: unknown) => unknown,
    members?: object,
  ): D =>
    defineDataset(
      (scope) =>
        thenMaybeAsync<Iterable<[object, unknown]>>(start(scope), (each) =>
          mapMaybeAsync(each, ([chosen, result]) =>
            thenMaybeAsync(result, (value) => shape(chosen, value)),
          ),
        ),
      willWait([source, ...Object.values(over)]),
      members,
    );
  return gather((chosen, value) => [chosen, value], {
    values: gather((_, value) => value),
    lazy: (options: unknown) => start(createRootScope(options)),
  });
}
