import { createRequire } from 'node:module';
import { runUnobserved } from '../inputs/observer.js';

/** Loads one of our dependencies on first use, so that a run pays only for what it needs. */
export function loadPackage<T>(name: string): T {
  return runUnobserved(() => createRequire(import.meta.url)(name) as T);
}
