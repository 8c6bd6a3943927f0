// "Did you mean" hints for an unknown key. It may be misspelt, or stand at the wrong depth: `ssl`
// at the top, where `db.ssl` was meant. The search works on a tree of values or on a schema's
// types.
import { formatNameList } from '../diagnostics/wording.js';
import { getOrCreate } from './memo.js';
import type { Mapping } from './node.js';
import { type KeyPath, showPath } from './path.js';

/** The keys directly under a value or a type, each with what it holds. */
type ChildLister<T> = (parent: T) => Iterable<readonly [string, T]>;

// These bound the search, which a large or a recursive schema would make endless.
const MOST_KEYS = 5000;
const DEEPEST = 6;
const MOST_NAMED = 3;

/** Caches `indexPathsByKey` by its root, a node or a type. */
const indexes = new WeakMap<object, Map<string, KeyPath[]>>();

/** The paths under a root by their last key, the shallowest first. */
function indexPathsByKey<T>(root: T, listEntries: ChildLister<T>): Map<string, KeyPath[]> {
  const index = new Map<string, KeyPath[]>();
  const queue: [KeyPath, T][] = [[[], root]];
  for (const [path, parent] of queue) {
    for (const [key, child] of path.length < DEEPEST ? listEntries(parent) : []) {
      if (queue.length > MOST_KEYS) {
        return index;
      }
      getOrCreate(index, key, () => []).push([...path, key]);
      queue.push([[...path, key], child]);
    }
  }
  return index;
}

/** How many levels apart two keys' parents are. */
function countLevelsApart(a: KeyPath, b: KeyPath): number {
  const common = a.findIndex((key, i) => key !== b[i]);
  return a.length + b.length - 2 * common;
}

/** The nearest other paths that end in the same key. */
export function findIntendedPaths<T extends object>(
  path: KeyPath,
  root: T,
  listEntries: ChildLister<T>,
): KeyPath[] {
  const index = getOrCreate(indexes, root, () => indexPathsByKey(root, listEntries));
  const others = (index.get(path.at(-1) ?? '') ?? []).filter(
    (other) => showPath(other) !== showPath(path),
  );
  const least = Math.min(...others.map((other) => countLevelsApart(path, other)));
  return others.filter((other) => countLevelsApart(path, other) === least).slice(0, MOST_NAMED);
}

/**
 * Words the hint, from a similar key `beside` the unknown one and keys of the same name
 * `elsewhere`.
 */
export function formatKeyHint(
  beside: string | undefined,
  elsewhere: KeyPath[],
): string | undefined {
  const names = [...(beside === undefined ? [] : [beside]), ...elsewhere.map(showPath)];
  if (names.length === 0) {
    return undefined;
  }
  const isAtTop = beside === undefined && elsewhere.every((path) => path.length === 1);
  return `did you mean ${formatNameList(names)}${isAtTop ? ', at the top level' : ''}?`;
}

// An object with thousands of keys may be searched for thousands of errors, of which only the first
// are shown. So each object has a budget, counted in keys looked at.
const MOST_LOOKED_AT = 1_000_000;
/** The extra cost of one search, for the edit distances of its likeliest candidates. */
const COST_OF_COMPARING = 2000;
/** How much of its budget each map of keys, or array of choices, has used. */
const lookedAt = new WeakMap<object, number>();

/** Whether there is budget left to search these keys or choices. Each call spends one search. */
export function maySearchAmong(names: ReadonlyMap<string, unknown> | readonly unknown[]): boolean {
  const size = 'size' in names ? names.size : names.length;
  const spent = lookedAt.get(names) ?? 0;
  if (size > 100) {
    lookedAt.set(names, spent + size + COST_OF_COMPARING);
  }
  return spent < MOST_LOOKED_AT;
}

export function maySearch({ entries }: Mapping): boolean {
  return maySearchAmong(entries);
}
