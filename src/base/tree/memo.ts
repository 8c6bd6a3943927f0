// Memoization. Nodes never change, so a stage can cache its work by node and share it among
// variants: the builds of one configuration for each choice of parameters, such as `env=prod`.
import { Failure, type Problem, type Report } from '../diagnostics/problem.js';

export interface MemoStore<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/**
 * The stored value for a key, which `make` creates on first use. `undefined` counts as not stored.
 */
export function getOrCreate<K, V>(store: MemoStore<K, V>, key: K, make: () => V): V {
  let value = store.get(key);
  if (value === undefined) {
    store.set(key, (value = make()));
  }
  return value;
}

/** A step's result or failure, and the problems that it reported. */
export type StepOutcome<T> = { readonly problems: readonly Problem[] } & (
  { readonly value: T } | { readonly failure: Failure }
);

/**
 * Like `getOrCreate`, for a step that reports problems. It runs once for each key, but every caller
 * gets its problems and its failure again, so the log learns of every variant that they affect.
 */
export function runOnceAndReplay<K, T>(
  store: MemoStore<K, StepOutcome<T>>,
  key: K,
  report: Report,
  step: (report: Report) => T,
): T {
  const outcome = getOrCreate(store, key, (): StepOutcome<T> => {
    const problems: Problem[] = [];
    let isDone = false;
    // A lazily read file may report after the step has returned. That goes to the first caller.
    const collect: Report = (problem) => (isDone ? report(problem) : problems.push(problem));
    try {
      return { problems, value: step(collect) };
    } catch (thrown) {
      if (thrown instanceof Failure) {
        return { problems, failure: thrown };
      }
      throw thrown;
    } finally {
      isDone = true;
    }
  });
  for (const problem of outcome.problems) {
    report(problem);
  }
  if ('failure' in outcome) {
    throw outcome.failure;
  }
  return outcome.value;
}
