// How the synchronous pipeline waits for asynchronous work, such as a download.
//
// 1. A step calls `Host.wait`, which throws `Pending` because the result is not there yet.
// 2. `runUntilSettled`, around the pipeline, catches that, runs the work and stores its outcome.
// 3. It runs the pipeline again. Earlier work is cached, and `Host.wait` now returns.
import { fail, mapAll } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import { getOrCreate } from '../tree/memo.js';

/** Does some asynchronous work and stores its outcome. It never rejects. */
type Task = () => Promise<void>;

/** Each task may hold a connection, and a process can have only so many. */
const MOST_AT_ONCE = 100;

/** Thrown by a step that must wait. Any `catch` in the pipeline must rethrow it. */
export class Pending extends Error {
  readonly at: Place | undefined;
  readonly tasks: ReadonlySet<Task>;

  constructor(what: string, at: Place | undefined, tasks: Iterable<Task>) {
    super(what);
    this.at = at;
    this.tasks = new Set(tasks);
  }

  async start(): Promise<void> {
    // The workers share one iterator, so each task is taken once.
    const queue = this.tasks.values();
    const work = async (): Promise<void> => {
      for (const task of queue) {
        await task();
      }
    };
    await Promise.all(Array.from({ length: Math.min(this.tasks.size, MOST_AT_ONCE) }, work));
  }
}

interface JobLabel {
  /** Names the work in the error for a caller that cannot wait: "the validator". */
  readonly what: string;
  readonly at: Place | undefined;
}

/** Describes work to `Host.wait`. Jobs with the same `key` share one result. */
export type AsyncJob = JobLabel &
  /** Our own work, such as a download. It starts only if the caller can wait. */
  (
    | { readonly kind: 'request'; readonly key: string }
    /** The user's code, which may return a value or a promise. It is called at once, and once. */
    | { readonly kind: 'call'; readonly key: string }
    /**
     * The same, for code without side effects that takes a whole configuration. Its key is costly,
     * so it is computed only once some such code has returned a promise.
     */
    | { readonly kind: 'pureCall'; readonly key: () => string }
  );

/** The outcomes of asynchronous work, by key. Use it through `Host.wait`. */
export class AsyncResults {
  /** Each function returns the work's value, or throws its error. */
  readonly #outcomes = new Map<string, () => unknown>();
  readonly #started = new Map<string, Promise<void>>();

  /** The outcome for `key` if there is one. Otherwise throws a `Pending` that can start `work`. */
  take<T>(key: string, { what, at }: JobLabel, work: () => T | Promise<T>): T {
    const outcome = this.#outcomes.get(key);
    if (outcome) {
      return outcome() as T;
    }
    const run = async (): Promise<void> => {
      try {
        const value = await work();
        this.#outcomes.set(key, () => value);
      } catch (thrown) {
        this.#outcomes.set(key, () => {
          throw thrown;
        });
      }
    };
    throw new Pending(what, at, [() => getOrCreate(this.#started, key, run)]);
  }
}

/**
 * Collects the `Pending`s of independent steps, so that their work runs in parallel and the
 * pipeline is repeated once, not once for each.
 */
export class WaitGroup {
  readonly #all: Pending[] = [];

  /** Runs a step. If it must wait, keeps its `Pending` for `throwIfAny` and returns `undefined`. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (thrown) {
      if (!(thrown instanceof Pending)) {
        throw thrown;
      }
      this.#all.push(thrown);
      return undefined;
    }
  }

  throwIfAny(): void {
    const [first] = this.#all;
    if (first) {
      const tasks = this.#all.flatMap((pending) => [...pending.tasks]);
      throw new Pending(first.message, first.at, tasks);
    }
  }
}

/**
 * Like `map`, for steps that may fail or have to wait. Every item is tried, the failures are thrown
 * together, and what they wait for runs in parallel.
 */
export function mapTogether<T, U>(items: Iterable<T>, step: (item: T) => U): U[] {
  const waits = new WaitGroup();
  try {
    return mapAll(items, (item) => waits.attempt(() => step(item)) as U);
  } finally {
    // A `Pending` replaces any failure. The next run fails again, with the waiting steps' problems
    // too.
    waits.throwIfAny();
  }
}

/** Runs `work` again and again, doing what it waits for in between, until it returns or fails. */
export async function runUntilSettled<T>(work: () => T): Promise<T> {
  for (;;) {
    try {
      return work();
    } catch (thrown) {
      if (!(thrown instanceof Pending)) {
        throw thrown;
      }
      await thrown.start();
    }
  }
}

/**
 * Runs `work` for a synchronous caller: having to wait is a `needs-async` error, with this hint.
 */
export function runWithoutWaiting<T>(work: () => T, hint: string): T {
  try {
    return work();
  } catch (thrown) {
    if (!(thrown instanceof Pending)) {
      throw thrown;
    }
    return fail('needs-async', `${thrown.message} cannot be read synchronously`, thrown.at, hint);
  }
}
