import { fail, mapAll } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import { remember } from '../tree/memo.js';

/** Starts some work, and ends when its result is remembered. It never fails. */
type Task = () => Promise<void>;

/** Each task may hold a connection, and a process can have only so many. */
const MOST_AT_ONCE = 100;

/**
 * The pipeline is synchronous. A step that must wait throws this, so a `catch` there must pass on what it does not
 * know. An asynchronous caller does the waiting and runs the pipeline again, which finds all earlier work remembered.
 */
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
     * so it is computed only if the code returns a promise; the code is called again after the wait.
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
    throw new Pending(what, at, [() => remember(this.#started, key, run)]);
  }
}

/** Gathers what independent steps must wait for, so that it all starts together and the pipeline runs again once. */
export class Waits {
  readonly #all: Pending[] = [];

  /** Runs a step. One that must wait gives nothing. */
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

/** `mapAll`, for steps that may have to wait: they wait together. */
export function mapTogether<T, U>(items: Iterable<T>, step: (item: T) => U): U[] {
  const waits = new Waits();
  try {
    return mapAll(items, (item) => waits.attempt(() => step(item)) as U);
  } finally {
    // This goes before a failure, which the next run meets again, beside those of the steps that waited.
    waits.throwIfAny();
  }
}

export async function settle<T>(work: () => T): Promise<T> {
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

/** Runs work for a caller that cannot wait. */
export function settleSync<T>(work: () => T, hint: string): T {
  try {
    return work();
  } catch (thrown) {
    if (!(thrown instanceof Pending)) {
      throw thrown;
    }
    return fail('needs-async', `${thrown.message} cannot be read synchronously`, thrown.at, hint);
  }
}
