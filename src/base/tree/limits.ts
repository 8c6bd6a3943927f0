// Limits on the size of the input, so that a runaway alias or reference gives an error and does not
// exhaust the memory.
import { fail } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import { formatCount } from '../diagnostics/wording.js';
import type { Node } from './node.js';

/** The settings under `limits` in the project file. */
export interface Limits {
  /** Bytes in one file. */
  readonly fileSize: number;
  /** Levels of nesting, or of references. */
  readonly depth: number;
  /** Values, after aliases and references are expanded. */
  readonly values: number;
  /** Characters of text, after aliases and references are expanded. */
  readonly textSize: number;
  readonly variants: number;
}

const MIB = 2 ** 20;

export const defaultLimits: Limits = {
  fileSize: 64 * MIB,
  depth: 200,
  values: 5_000_000,
  textSize: 256 * MIB,
  variants: 10_000,
};

const bytes = (amount: number): string =>
  amount % MIB === 0 ? `${amount / MIB} MiB` : formatCount(amount, 'byte');

const MESSAGES: Record<keyof Limits, (amount: number) => string> = {
  fileSize: (amount) => `the file is larger than the limit of ${bytes(amount)}`,
  depth: (amount) =>
    `nesting or references go deeper than the limit of ${formatCount(amount, 'level')}`,
  values: (amount) =>
    `with aliases and references expanded, this passes the limit of ${formatCount(amount, 'value')}`,
  textSize: (amount) =>
    `with aliases and references expanded, this passes the limit of ${bytes(amount)} of text`,
  variants: (amount) =>
    `the parameters make more than the limit of ${formatCount(amount, 'variant')}`,
};

export function failOverLimit(name: keyof Limits, limits: Limits, at: Place | undefined): never {
  fail(
    'limit',
    MESSAGES[name](limits[name]),
    at,
    `if this is meant, raise \`limits.${name}\` in the project file`,
  );
}

/** Refuses a value that is too large or too deep. Its totals were summed when it was built. */
export function enforceLimits<T extends Node>(node: T, limits: Limits): T {
  if (node.kind !== 'list' && node.kind !== 'mapping' && node.kind !== 'startup') {
    return node;
  }
  if (node.size > limits.values) {
    failOverLimit('values', limits, node);
  }
  if (node.textSize > limits.textSize) {
    failOverLimit('textSize', limits, node);
  }
  if (node.kind !== 'startup' && node.depth > limits.depth) {
    failOverLimit('depth', limits, node);
  }
  return node;
}
