// A variable such as NODE_ENV may both choose the variant and fill a key. The generated `load`
// calls this to warn if the two disagree.
import { isRecord } from './load.js';

declare const console: { warn(text: string): void };

const printedDisagreements = new Set<string>();

/** Returns `config`, and warns once if the key at `path` differs from the variant's `value`. */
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
