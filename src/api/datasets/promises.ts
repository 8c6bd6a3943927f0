// Helpers for values that may or may not be promises. They stay synchronous until they meet a
// promise, so one implementation serves synchronous and asynchronous datasets.

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}

/** Calls `next` with the value: at once, or when it resolves. */
export function thenMaybeAsync<T = unknown>(value: unknown, next: (value: T) => unknown): unknown {
  return isPromise(value) ? Promise.resolve(value as PromiseLike<T>).then(next) : next(value as T);
}

/** `try` and `catch`, for work that may return a promise. What `next` throws is not caught. */
export function tryMaybeAsync(
  work: () => unknown,
  recover: (error: unknown) => unknown,
  next = (value: unknown): unknown => value,
): unknown {
  let value;
  try {
    value = work();
  } catch (error) {
    return recover(error);
  }
  return isPromise(value) ? Promise.resolve(value).then(next, recover) : next(value);
}

/** Like `Promise.all` over `items.map(work)`, but synchronous if no result is a promise. */
export function mapMaybeAsync<T>(items: Iterable<T>, work: (item: T) => unknown): unknown {
  const results: unknown[] = [];
  try {
    for (const item of items) {
      results.push(work(item));
    }
  } catch (error) {
    // Nothing will await the promises already started, so keep their rejections from going
    // unhandled.
    void Promise.allSettled(results);
    throw error;
  }
  return results.some(isPromise) ? Promise.all(results) : results;
}
