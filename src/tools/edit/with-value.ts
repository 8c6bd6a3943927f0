// Reads, changes and compares the tree of a single file, as parsed: its tags are still nodes, and
// nothing is mixed or resolved. Trees are immutable, so a change returns a new one.
import { fail } from '../../base/diagnostics/problem.js';
import { formatCount } from '../../base/diagnostics/wording.js';
import { list, mapping, taggedNode } from '../../base/tree/build.js';
import { describeNode, describePath } from '../../base/tree/describe.js';
import { Flag, isNull, type Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { getChild, parseArrayIndex, listChildKeys, placeUnder } from '../../base/tree/walk.js';

export function isNothing(
  node: Node | undefined,
): node is undefined | (Node & { kind: 'scalar'; value: null }) {
  return !node || isNull(node);
}

/** Returns the value under a tag, or the node itself if it has none. */
export function stripTag(node: Node): Node {
  return node.kind === 'tagged' ? node.value : node;
}

/** The value at exactly this path in a file's tree. */
export function findWrittenNode(root: Node | undefined, path: KeyPath): Node | undefined {
  return path.reduce((node, key) => getChild(node && stripTag(node), key), root);
}

function failNoKeys(node: Node, name: string, key: string): never {
  // The value may be a secret, since the file is not mixed yet, so name only its type.
  const masked = describeNode({ ...node, flags: node.flags | Flag.Secret });
  // `the string <****>` becomes `a string value`.
  const what = masked.replace(/^the (\w+) .*/, 'a $1 value');
  fail(
    'cannot-edit',
    `${name} is ${what}, so it has no key \`${key}\``,
    node,
    `set ${name} as a whole`,
  );
}

/**
 * Returns the tree with one value set or, with no `value`, removed. The index just past an array's
 * end appends. `level` counts the keys of `path` that lead to `node`.
 */
export function withValue(
  node: Node | undefined,
  path: KeyPath,
  value: Node | undefined,
  level = 0,
): Node | undefined {
  const key = path[level];
  if (key === undefined) {
    return value;
  }
  if (!value && !findWrittenNode(node, path.slice(level))) {
    return node;
  }
  if (isNothing(node)) {
    return value && placeUnder(path.slice(level), value);
  }
  if (node.kind === 'tagged' && node.value.kind !== 'scalar') {
    return taggedNode(node.tag, withValue(node.value, path, value, level) ?? node.value, node);
  }
  const child = withValue(getChild(node, key), path, value, level + 1);
  if (node.kind === 'mapping') {
    const entries = new Map(node.entries);
    if (child) {
      entries.set(key, child);
    } else {
      entries.delete(key);
    }
    return mapping(entries, node);
  }
  return withItem(node, path.slice(0, level), key, child);
}

/** Sets or removes the item at index `key` of the array at `path`. Fails if it is no array. */
function withItem(node: Node, path: KeyPath, key: string, child: Node | undefined): Node {
  const parent = describePath(path);
  if (node.kind !== 'list') {
    if (path.length === 0) {
      fail('not-a-mapping', `the top level of ${node.source.name} must be an object`, node);
    }
    failNoKeys(node, parent, key);
  }
  const index = parseArrayIndex(key) ?? Infinity;
  const { length } = node.items;
  if (index > length) {
    const message = `${parent} is an array of ${formatCount(length, 'item')}, and has no \`${key}\``;
    fail('bad-index', message, node, `items count from 0; set item ${length} to add one`);
  }
  return list(node.items.toSpliced(index, 1, ...(child ? [child] : [])), node);
}

/**
 * The first path at which two trees of a file differ, tags included. The order of keys does not
 * count.
 */
export function findFirstDifference(a: Node | undefined, b: Node | undefined): KeyPath | undefined {
  if (a === b) {
    return undefined;
  }
  if (!a || !b) {
    return [];
  }
  if (a.kind === 'scalar' && b.kind === 'scalar') {
    return Object.is(a.value, b.value) ? undefined : [];
  }
  if (a.kind === 'tagged' && b.kind === 'tagged') {
    return a.tag === b.tag ? findFirstDifference(a.value, b.value) : [];
  }
  const isCollection = a.kind === 'list' || a.kind === 'mapping';
  return isCollection && a.kind === b.kind ? firstInChildren(a, b) : [];
}

function firstInChildren(a: Node, b: Node): KeyPath | undefined {
  for (const key of new Set([...listChildKeys(a), ...listChildKeys(b)])) {
    const below = findFirstDifference(getChild(a, key), getChild(b, key));
    if (below) {
      return [key, ...below];
    }
  }
  return undefined;
}
