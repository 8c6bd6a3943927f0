// For a start-up key whose variable also chooses a parameter, as NODE_ENV may.
import { isRecord } from './load.js';

declare const console: { warn(text: string): void };

const printedDisagreements = new Set<string>();

/** Gives the configuration back, and says once if the key at `path` is not the variant's `value`. */
export function expectChosen(
  config: unknown,
  path: string[],
  value: unknown,
  variable: string,
): unknown {
  const own = path.reduce((part, key) => (isRecord(part) ? part[key] : undefined), config);
  const text = `The key ${path.join('.')} disagrees with the variant, which is for ${variable}=${String(value)}`;
  if (own !== undefined && String(own) !== String(value) && !printedDisagreements.has(text)) {
    printedDisagreements.add(text);
    console.warn(text);
  }
  return config;
}
