// Helpers for values from the user's code or a library, which may be of any type, and may or may
// not be promises. A synchronous result stays synchronous.

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/** Any object but an array. */
export function isNonArrayObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Calls `next` with a result: at once, or when it resolves if it is a promise. */
export function chainResult<T, U>(
  result: T | PromiseLike<T>,
  next: (value: T) => U | Promise<U>,
): U | Promise<U> {
  return isThenable(result)
    ? Promise.resolve(result as PromiseLike<T>).then(next)
    : next(result as T);
}

/** Runs a step that may be asynchronous, and hands its failure to `recover`. */
export function catchFailure<T>(
  step: () => T | Promise<T>,
  recover: (thrown: unknown) => T,
): T | Promise<T> {
  try {
    const result = step();
    return result instanceof Promise ? result.catch(recover) : result;
  } catch (thrown) {
    return recover(thrown);
  }
}
