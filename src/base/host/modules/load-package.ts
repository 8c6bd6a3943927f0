import { createRequire } from 'node:module';
import { runUnobserved } from '../inputs/observer.js';

/** Loads one of our dependencies on first use, so that a run pays only for what it needs. */
export function loadPackage<T>(name: string): T {
  // Unobserved: the package's files are not recorded as inputs of the user's build.
  return runUnobserved(() => createRequire(import.meta.url)(name) as T);
}
