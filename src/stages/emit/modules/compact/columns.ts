// For `variants: compact`, which prints all variants as one tree. A column is what the variants
// hold at one position of that tree. This file also aligns their object keys and array items, so
// that what corresponds lands in the same column.
//
// A variant is the configuration for one choice of parameters, such as `env=prod`. A `VariantSet`
// is a bit mask, in which bit `i` stands for variant `i`. A `TreeReader` prints a value as code,
// and gives its `items` or `entries` if it is an array or an object.
import { getOrCreate } from '../../../../base/tree/memo.js';
import type { VariantSet } from './conditions.js';
import type { TreeReader } from './tree-readers.js';

/** A value, and the variants that have it. */
export interface ValueCell<T> {
  readonly value: T;
  readonly variants: VariantSet;
  /** The size of `variants`. */
  readonly count: number;
}

/** The values of one key or array item across the variants that have its parent. */
export type ValueColumn<T> = readonly ValueCell<T>[];

export function createColumn<T>(values: readonly T[]): ValueColumn<T> {
  return values.map((value, i) => ({ value, variants: 1n << BigInt(i), count: 1 }));
}

export function mapColumn<T, U>(column: ValueColumn<T>, change: (value: T) => U): ValueColumn<U> {
  return column.map(({ value, variants, count }) => ({ value: change(value), variants, count }));
}

/** Merges the cells whose values have the same identity, and keeps the first value. */
export function mergeEqualCells<T>(
  column: ValueColumn<T>,
  identify: (value: T) => unknown,
): ValueColumn<T> {
  const cells = new Map<unknown, { value: T; variants: VariantSet; count: number }>();
  for (const { value, variants, count } of column) {
    const identity = identify(value);
    const known = cells.get(identity);
    if (known) {
      known.variants |= variants;
      known.count += count;
    } else {
      cells.set(identity, { value, variants, count });
    }
  }
  return [...cells.values()];
}

/**
 * Every name of the sequences once, in an order that keeps the order of each: `a b`, `a c` and `a c
 * b` give `a c b`. Where they contradict each other, the name that was seen first comes first.
 */
export function mergeOrders(sequences: readonly (readonly string[])[]): readonly string[] {
  const [first = []] = sequences;
  const isLikeFirst = (names: readonly string[]): boolean =>
    names.length === first.length && names.every((name, i) => name === first[i]);
  if (sequences.every(isLikeFirst)) {
    return first;
  }
  const followers = new Map<string, Set<string>>();
  for (const names of sequences) {
    names.forEach((name, i) => {
      const own = getOrCreate(followers, name, () => new Set<string>());
      const next = names[i + 1];
      if (next !== undefined) {
        own.add(next);
      }
    });
  }
  return sortTopologically(followers);
}

/**
 * `followers` has the names that must come after each name. A cycle is broken at its first name.
 */
function sortTopologically(followers: ReadonlyMap<string, ReadonlySet<string>>): string[] {
  const waits = new Map<string, number>();
  for (const names of followers.values()) {
    names.forEach((name) => waits.set(name, (waits.get(name) ?? 0) + 1));
  }
  const order = new Set<string>();
  const names = [...followers.keys()];
  for (const start of [...names.filter((name) => !waits.has(name)), ...names]) {
    // An array's iteration reaches what is added on the way.
    const ready = [start];
    for (const name of ready) {
      if (order.has(name)) {
        continue;
      }
      order.add(name);
      for (const follower of followers.get(name) ?? []) {
        const left = (waits.get(follower) ?? 0) - 1;
        waits.set(follower, left);
        if (left === 0) {
          ready.push(follower);
        }
      }
    }
  }
  return [...order];
}

/**
 * The tail of `names` from the first name that `order` puts too early: `a b c` under the order `a c
 * b` gives `c`. Moving that tail to the end of `order` restores `names`.
 */
export function listMisplacedNames(
  names: readonly string[],
  order: readonly string[],
): readonly string[] {
  let placed = 0;
  for (const name of order) {
    if (name === names[placed]) {
      placed++;
    }
  }
  return names.slice(placed);
}

/**
 * Several arrays as one: a column for each position, with `undefined` where a variant has no item.
 */
type Slots<T> = ValueColumn<T | undefined>[];

/** Arrays with no more items than this in total are easier to read unmerged. */
const FEW_ITEMS = 8;

/** Names each item by its occurrence and its code (`2 "a"`), so that it matches across variants. */
function nameItems<T>(items: readonly T[], reader: TreeReader<T>): Map<string, T> {
  const seen = new Map<string, number>();
  return new Map(
    items.map((item) => {
      const text = reader.print(item, 0);
      seen.set(text, (seen.get(text) ?? 0) + 1);
      return [`${seen.get(text)} ${text}`, item];
    }),
  );
}

/**
 * A slot for each distinct item, and a further one where variants order it differently. Gives
 * `undefined` if that takes more than `most` slots. `[a, b]` and `[b, a]` give the slots `a`, `b`,
 * `a`: each round places the items that fit one order, and leaves the rest to the next.
 */
function alignByValue<T>(
  lists: ValueColumn<readonly T[]>,
  reader: TreeReader<T>,
  most: number,
): Slots<T> | undefined {
  const slots: Slots<T> = [];
  let left = mapColumn(lists, (items) => nameItems(items, reader));
  while (left.some(({ value }) => value.size > 0)) {
    const names = mergeOrders(left.map(({ value }) => [...value.keys()]));
    if (slots.length + names.length > most) {
      return undefined;
    }
    const round = mapColumn(left, (items) => {
      const entries = [...items];
      const placed = items.size - listMisplacedNames([...items.keys()], names).length;
      return { now: new Map(entries.slice(0, placed)), later: new Map(entries.slice(placed)) };
    });
    for (const name of names.filter((each) => round.some(({ value }) => value.now.has(each)))) {
      slots.push(mapColumn(round, ({ now }) => now.get(name)));
    }
    left = mapColumn(round, ({ later }) => later);
  }
  return slots;
}

/** The number of distinct items in each slot, summed. A missing item counts as one. */
function countValues<T>(slots: Slots<T>, reader: TreeReader<T>): number {
  const printItem = (item: T | undefined): string =>
    item === undefined ? '' : reader.print(item, 0);
  return slots.reduce(
    (sum, slot) => sum + new Set(slot.map(({ value }) => printItem(value))).size,
    0,
  );
}

/**
 * Aligns arrays that differ between variants. `[a, b]` and `[a, c, b]` align by value, as `[a, c?,
 * b]`. Arrays of objects align by position, so that their keys can be compared. Gives `undefined`
 * for arrays that have little in common.
 */
export function alignArrays<T>(
  lists: ValueColumn<readonly T[]>,
  reader: TreeReader<T>,
): Slots<T> | undefined {
  const longest = lists.reduce((most, { value }) => Math.max(most, value.length), 0);
  const total = lists.reduce((sum, { value }) => sum + value.length, 0);
  const byPosition = (): Slots<T> =>
    Array.from({ length: longest }, (_, i) => mapColumn(lists, (items) => items[i]));
  const isContainer = (item: T): boolean => Boolean(reader.items(item) ?? reader.entries(item));
  const holdRecords = lists.every(({ value }) => value.every(isContainer));
  // Whether all the arrays have one length.
  const isEven = total === longest * lists.length;
  if (holdRecords && isEven) {
    return byPosition();
  }
  // Merging by value must save at least a third of the items.
  const slots = total > FEW_ITEMS ? alignByValue(lists, reader, (total * 2) / 3) : undefined;
  if (!slots) {
    return holdRecords ? byPosition() : undefined;
  }
  return isEven && countValues(byPosition(), reader) <= slots.length ? byPosition() : slots;
}
