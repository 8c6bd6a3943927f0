// Joins an earlier layer's array or string (`lower`) with a later one's (`upper`), by a key's rule:
// - `cascade` is `append`, `prepend` or `update`: where the later items go. See `joinItems`.
// - `unique` drops repeated items, and `compare` picks the part of a string that must be unique.
// - `mergeBy` names the key by which two object items are matched and then merged.
import { delimiter } from 'node:path';
import { literal } from '../../base/tree/build.js';
import {
  Flag,
  type Node,
  type Scalar,
  type EvaluationScope,
  getWrittenText,
} from '../../base/tree/node.js';
import { toJson, toValue } from '../../base/tree/value.js';
import { getChildIgnoringCase, getChild } from '../../base/tree/walk.js';
import type { KeyRule } from '../../base/types/type.js';

/** How items are compared. */
interface ItemComparison {
  /** Evaluates references in the items that are compared. Absent if nothing needs evaluating. */
  readonly scope?: EvaluationScope | undefined;
  readonly ignoreCase?: boolean;
  /** The schema declares the items as strings, so an unquoted `1` equals `"1"`. */
  readonly areTexts?: boolean;
}

interface JoinOptions extends ItemComparison {
  /** Mixes an upper item with the one that it updates, if any. Undefined removes the item. */
  readonly merge: (lower: Node | undefined, upper: Node, index: number) => Node | undefined;
  /**
   * A cache across layers: the arrays that earlier joins returned, each with its lookup index. Such
   * a `lower` is extended in place. The result is added unless `merge` removed an item or changed
   * its key.
   */
  readonly growing?: WeakMap<readonly Node[], IndexedItems> | undefined;
}

/** A scalar as it is compared. `3.10` is no repeat of `3.1`, so its written form counts. */
function scalarIdentity(node: Scalar, { areTexts }: ItemComparison, compare?: RegExp): string {
  // `ChangedNumber`: parsing changed the number's text. `Plain`: it is an unquoted YAML scalar.
  const isAsWritten = node.flags & Flag.ChangedNumber || (areTexts && node.flags & Flag.Plain);
  const value = (isAsWritten ? node.raw : undefined) ?? toValue(node, 'data');
  const match = typeof value === 'string' ? compare?.exec(value) : undefined;
  return toJson(match ? (match[1] ?? match[0]) : value);
}

/**
 * A string that equal values share. Undefined for a value that is known only when the generated
 * program starts, which therefore matches nothing.
 */
function computeIdentity(
  given: Node | undefined,
  options: ItemComparison,
  compare?: RegExp,
): string | undefined {
  const node = given && (options.scope?.resolve(given) ?? given);
  if (!node || node.flags & Flag.AwaitsStartup) {
    return undefined;
  }
  if (node.kind === 'mapping') {
    const name = (key: string): string => toJson(options.ignoreCase ? key.toLowerCase() : key);
    return `{${Array.from(
      node.entries,
      ([key, child]) => `${name(key)}:${computeIdentity(child, options)}`,
    )
      .sort()
      .join()}}`;
  }
  if (node.kind === 'list') {
    return `[${node.items.map((item) => computeIdentity(item, options)).join()}]`;
  }
  return node.kind === 'scalar'
    ? scalarIdentity(node, options, compare)
    : toJson(toValue(node, 'data'));
}

/**
 * The items of an array that is being joined, with an index for finding an item by its `ItemKey`.
 */
export interface IndexedItems {
  readonly items: Node[];
  /** Each key's position minus `prepended`, so that prepending an item changes no entry. */
  readonly places: Map<string, number>;
  prepended: number;
  /** The rule and the comparison that `places` follows. */
  readonly madeFor: string;
}

/**
 * Items with the same `key` match. With `merges` the later is merged into the earlier; otherwise it
 * replaces it.
 */
interface ItemKey {
  readonly key: string | undefined;
  readonly merges: boolean;
}

const isByPosition = ({ cascade, unique, mergeBy }: KeyRule): boolean =>
  cascade === 'update' && mergeBy === undefined && !unique;

function computeItemKey(
  item: Node,
  position: number,
  rule: KeyRule,
  options: ItemComparison,
): ItemKey {
  const { unique, compare, mergeBy } = rule;
  const child = options.ignoreCase ? getChildIgnoringCase : getChild;
  const id = mergeBy === undefined ? undefined : computeIdentity(child(item, mergeBy), options);
  if (id !== undefined) {
    return { key: `=${id}`, merges: true };
  }
  if (isByPosition(rule)) {
    return { key: `#${position}`, merges: true };
  }
  return { key: unique ? computeIdentity(item, options, compare) : undefined, merges: false };
}

/** `mergeBy` looks into an item, so `scope.open` first evaluates one that is a reference. */
function openItem(item: Node, { mergeBy }: KeyRule, { scope }: ItemComparison): Node {
  return mergeBy === undefined ? item : (scope?.open(item) ?? item);
}

/** Indexes the lower items, or reuses the index that the previous layer left. */
function indexItems(lower: readonly Node[], rule: KeyRule, options: JoinOptions): IndexedItems {
  const { unique, compare, mergeBy } = rule;
  const madeFor = JSON.stringify([
    isByPosition(rule),
    unique,
    String(compare),
    mergeBy,
    options.ignoreCase,
    options.areTexts,
  ]);
  const known = options.growing?.get(lower);
  if (known?.madeFor === madeFor) {
    return known;
  }
  const items: Node[] = [];
  const places = new Map<string, number>();
  lower.forEach((given, position) => {
    const item = openItem(given, rule, options);
    const { key } = computeItemKey(item, position, rule, options);
    const duplicate = key === undefined ? undefined : places.get(key);
    if (key !== undefined && duplicate === undefined) {
      places.set(key, items.length);
    }
    items[(unique ? duplicate : undefined) ?? items.length] = item;
  });
  return { items, places, prepended: 0, madeFor };
}

/** Moves the items from `start` on to the front. `keys` are their keys in `places`. */
function moveToFront(list: IndexedItems, start: number, keys: readonly string[]): void {
  const { items, places } = list;
  const total = items.length;
  const added = items.splice(start);
  // In parts, since a call takes only so many arguments.
  for (let end = added.length; end > 0; end -= 10_000) {
    items.unshift(...added.slice(Math.max(end - 10_000, 0), end));
  }
  list.prepended += added.length;
  keys.forEach((key) => places.set(key, (places.get(key) ?? 0) - total));
}

/**
 * Joins two arrays. An upper item that repeats an earlier one (`unique`) takes its place, and one
 * that has an earlier one's `mergeBy` key is merged into it. `update` with neither of these matches
 * items by position. With `mergeBy: id`, `[{id: 1, b: 2}, {id: 2}]` over `[{id: 1, a: 1}]` gives
 * `[{id: 1, a: 1, b: 2}, {id: 2}]`.
 */
export function joinItems(
  lower: readonly Node[],
  upper: readonly Node[],
  rule: KeyRule,
  options: JoinOptions,
): Node[] {
  const list = indexItems(lower, rule, options);
  const { places, prepended } = list;
  const items: (Node | undefined)[] = list.items;
  const lowerLength = items.length;
  const newKeys: string[] = [];
  let isIndexRight = true;
  upper.forEach((given, position) => {
    const item = openItem(given, rule, options);
    const { key, merges } = computeItemKey(item, position, rule, options);
    const duplicate = key === undefined ? undefined : places.get(key);
    const index = duplicate === undefined ? items.length : duplicate + prepended;
    if (key !== undefined && duplicate === undefined) {
      places.set(key, index - prepended);
      newKeys.push(key);
    }
    const merged = options.merge(merges ? items[index] : undefined, item, index);
    items[index] = merged;
    // Mixing may remove an item, or change what it equals.
    isIndexRight &&=
      !!options.growing && !!merged && computeItemKey(merged, position, rule, options).key === key;
  });
  if (rule.cascade === 'prepend') {
    moveToFront(list, lowerLength, newKeys);
  }
  if (!isIndexRight) {
    return items.filter((item) => item !== undefined);
  }
  options.growing?.set(list.items, list);
  return list.items;
}

/** Joins two strings with the rule's separator. Their parts are treated as the items of arrays. */
export function joinTexts(lower: Scalar, upper: Scalar, rule: KeyRule): Scalar {
  const separator = rule.separator?.replaceAll('%pathsep%', delimiter) ?? '';
  const partsOf = (node: Scalar): Node[] => {
    const text = getWrittenText(node);
    if (separator === '') {
      return [literal(text, node)];
    }
    return text === '' ? [] : text.split(separator).map((part) => literal(part, node));
  };
  const parts = joinItems(partsOf(lower), partsOf(upper), rule, { merge: (_, part) => part });
  // The result is secret, or made from a key that is read at start-up, if either string is.
  const flags = (lower.flags | upper.flags) & (Flag.Secret | Flag.Startup);
  return literal(parts.map((part) => toValue(part, 'data')).join(separator), upper, flags);
}
