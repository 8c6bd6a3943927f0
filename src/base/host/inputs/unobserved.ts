// What other code may tell the `Observer`. With none at work, these do nothing.

/** One for the process, since the observer wraps the process's own `fs`. */
export const observing = { isOn: false, isRepeatable: true };

export function isObserved(): boolean {
  return observing.isOn;
}

/** Runs synchronous work whose reading is no input: our own packages, the cache, a write. */
export function unobserved<T>(work: () => T): T {
  const { isOn } = observing;
  observing.isOn = false;
  try {
    return work();
  } finally {
    observing.isOn = isOn;
  }
}

/** Says that the run depends on a program or on the user's code, so the next must not be skipped. */
export function markUnrepeatable(): void {
  observing.isRepeatable = false;
}
