// Reads a node's children, follows key paths, and makes changed copies of trees. To search a whole
// tree, see visit.ts.
import { copyEntries, list, mapping } from './build.js';
import { getOrCreate } from './memo.js';
import { Flag, type Mapping, type Node } from './node.js';
import type { KeyPath } from './path.js';

/**
 * Caches an object's children by lower-case key. Of keys that differ only in case, the first wins.
 */
const lowerCased = new WeakMap<Node, Map<string, Node>>();

/** The array index that a key names: digits alone, with no leading zero. */
export function parseArrayIndex(key: string): number | undefined {
  return /^(0|[1-9]\d*)$/.test(key) ? Number(key) : undefined;
}

export function getChild(node: Node | undefined, key: string): Node | undefined {
  if (node?.kind === 'mapping') {
    return node.entries.get(key);
  }
  return node?.kind === 'list' ? node.items[parseArrayIndex(key) ?? -1] : undefined;
}

/** The child with this key or, failing that, with this key in another case. */
export function getChildIgnoringCase(node: Node | undefined, key: string): Node | undefined {
  const child = getChild(node, key);
  if (child || node?.kind !== 'mapping') {
    return child;
  }
  const byCase = getOrCreate(lowerCased, node, () => {
    const pairs = Array.from(node.entries, ([name, other]) => [name.toLowerCase(), other] as const);
    return new Map(pairs.reverse());
  });
  return byCase.get(key.toLowerCase());
}

export function listChildKeys(node: Node | undefined): string[] {
  if (node?.kind === 'mapping') {
    return [...node.entries.keys()];
  }
  return node?.kind === 'list' ? node.items.map((_, i) => String(i)) : [];
}

export function listChildren(node: Node): Iterable<readonly [string, Node]> {
  if (node.kind === 'mapping') {
    return node.entries;
  }
  return node.kind === 'list' ? node.items.map((item, i) => [String(i), item] as const) : [];
}

/**
 * The node at a path. Where a step matches no key, it is joined to the next with a dot, so the path
 * [a, b] also finds the key `"a.b"`. A caller may pass its own `child` to evaluate nodes on the
 * way, or to ignore case. `from` is how many steps are already taken.
 */
export function findNode(
  node: Node | undefined,
  path: KeyPath,
  child = getChild,
  from = 0,
): Node | undefined {
  if (!node || from === path.length) {
    return node;
  }
  let key = '';
  for (let to = from; to < path.length; to++) {
    key = to === from ? (path[to] ?? '') : `${key}.${path[to]}`;
    const found = findNode(child(node, key), path, child, to + 1);
    if (found) {
      return found;
    }
  }
  return undefined;
}

/**
 * Maps the children of an array or object, dropping those for which `change` gives `undefined`.
 * Returns the very same node if no child changes, so that caches keyed by node still hit.
 */
export function mapChildren<T extends Node>(
  node: T,
  change: (child: Node, key: string) => Node | undefined,
): T;
export function mapChildren(
  node: Node,
  change: (child: Node, key: string) => Node | undefined,
): Node {
  if (node.kind === 'list') {
    const items = node.items.map((item, i) => change(item, String(i)));
    if (items.every((item, i) => item === node.items[i])) {
      return node;
    }
    return list(
      items.filter((item) => item !== undefined),
      node,
    );
  }
  if (node.kind !== 'mapping') {
    return node;
  }
  let entries: Map<string, Node> | undefined;
  node.entries.forEach((child, key) => {
    const changed = change(child, key);
    if (changed === child) {
      return;
    }
    entries ??= copyEntries(node);
    if (changed) {
      entries.set(key, changed);
    } else {
      entries.delete(key);
    }
  });
  // `mapping` takes the place of `node`, and gathers the children's flags anew. Only the object's
  // own flag, that it came from a name such as `a__b`, must be passed on.
  return entries ? mapping(entries, node, node.flags & Flag.FromNestedName) : node;
}

/** Each leaf of a tree, with its path. An array or an empty object counts as one leaf. */
export function* iterateLeaves(
  node: Node,
  path: KeyPath = [],
): Generator<readonly [KeyPath, Node]> {
  if (node.kind !== 'mapping' || (node.entries.size === 0 && path.length > 0)) {
    yield [path, node];
  } else {
    for (const [key, child] of node.entries) {
      yield* iterateLeaves(child, [...path, key]);
    }
  }
}

/** Wraps a node in new objects, so that it stands at `path`. */
export function placeUnder(path: KeyPath, node: Node, flags = 0): Node {
  return path.reduceRight<Node>(
    (child, key): Mapping => mapping(new Map([[key, child]]), node, flags),
    node,
  );
}

/**
 * Whether a key was first set by a `.env` file; `overridden` is the earlier file's value that a
 * node replaced. Among such keys `_` counts: `USER_NAME` is not `USERNAME`.
 */
export function isNamedByDotenv(node: Node | undefined): boolean {
  let first = node;
  while (first?.overridden) {
    first = first.overridden;
  }
  return first?.source.format === 'env';
}

/**
 * A copy of a tree with flags added to and removed from every leaf. A YAML tag (`tagged`) or a
 * merge rule such as `!Append` (`rule`) wraps a `value`, and both get the change.
 */
export function changeFlags(
  node: Node,
  add: number,
  remove: number,
  onLeaf?: (leaf: Node) => void,
): Node {
  if (node.kind === 'list' || node.kind === 'mapping') {
    return mapChildren(node, (child) => changeFlags(child, add, remove, onLeaf));
  }
  const flags = (node.flags | add) & ~remove;
  if ((node.kind === 'tagged' || node.kind === 'rule') && node.value) {
    return { ...node, flags, value: changeFlags(node.value, add, remove, onLeaf) };
  }
  onLeaf?.(node);
  return flags === node.flags ? node : { ...node, flags };
}

/** A copy of a tree whose strings are never scanned for references. */
export function toLiteralTree(node: Node): Node {
  return node.flags & Flag.Template ? changeFlags(node, 0, Flag.Template) : node;
}

/** A copy of a tree with these flags on every leaf. This is how a derived value becomes secret. */
export function addFlags(node: Node, flags: number): Node {
  return flags === 0 ? node : changeFlags(node, flags, 0);
}
