// Steps are datasets whose value is a function. `dataset.apply(step)` passes a value through one,
// and `pipe` chains them.
//
// A dataset is a function that computes a value from an object of options. So `step({ rate:
// option('rate') }, (price, { rate }) => price * rate)`, called with `{ rate: 2 }`, gives a
// function that doubles. `deriveDataset(inputs, body)` makes an uncached dataset that calls `body`
// with the inputs' values. In the types, `Needs` is the options that the inputs read, and `Waits`
// whether one is async.
import { deriveDataset, type Transform } from './define.js';
import { thenMaybeAsync } from './promises.js';
import type { Needs, Plain, Source, Step, Values, Waits } from './types.js';

/** Adds a step's methods to a dataset that gives a function. */
function asStep<S extends Source>(source: Source & Transform): S {
  const members = {
    transform: (input: unknown, options: unknown) =>
      thenMaybeAsync<Transform>(source(options), (run) => run(input)),
    pipe: (next: unknown) =>
      asStep(
        deriveDataset([source, next], ([first, second]: [Transform, Transform]) => {
          return (input: unknown) => thenMaybeAsync(first(input), second);
        }),
      ),
  };
  return Object.assign(source, members) as unknown as S;
}

/** Creates a step: a function of one value that can also use options and other datasets. */
export function step<Inputs extends object, I, R>(
  inputs: Inputs,
  body: (input: I, values: Values<Inputs>) => R,
): Step<I, R, Needs<Inputs[keyof Inputs]>, Waits<Inputs[keyof Inputs]>> {
  return asStep(
    deriveDataset(inputs, (values: Values<Inputs>) => (input: I) => body(input, values)),
  );
}

export function map<T, R>(change: Plain<T, R>): Step<Iterable<T>, R[]> {
  return step({}, (items: Iterable<T>) => Array.from(items, (item) => change(item)));
}

export function filter<T, Kept extends T>(
  keep: (item: T) => item is Kept,
): Step<Iterable<T>, Kept[]>;
export function filter<T>(keep: (item: T) => boolean): Step<Iterable<T>, T[]>;
export function filter<T>(keep: (item: T) => boolean): Step<Iterable<T>, T[]> {
  return step({}, (items: Iterable<T>) => [...items].filter((item) => keep(item)));
}

export function reduce<T>(combine: (total: T, item: T) => T): Step<Iterable<T>, T>;
export function reduce<T, R>(combine: (total: R, item: T) => R, initial: R): Step<Iterable<T>, R>;
export function reduce<T>(
  combine: (total: T, item: T) => T,
  ...initial: T[]
): Step<Iterable<T>, T> {
  return step({}, (items: Iterable<T>) =>
    [...initial, ...items].reduce((total, item) => combine(total, item)),
  );
}
