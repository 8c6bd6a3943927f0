// Parses a key path that a user entered, and follows it through a tree. The path is ambiguous,
// since a key may contain a separator: `a.b` is either `b` inside `a`, or the one key `a.b`.
import type { Node } from '../../base/tree/node.js';
import { type KeyPath, parsePath, toPath } from '../../base/tree/path.js';
import { getChild } from '../../base/tree/walk.js';

/** Matches `.`, `:` or `__` between two names. The underscores of `__proto__` do not match. */
const SEPARATOR = /([.:]|(?<=[^_.:])__(?=[^_.:]))/;

/**
 * An entered path, split at its separators. `joints[i]` is the separator before `parts[i]`, kept so
 * that parts can be joined again. With no joints, the parts are exact keys.
 */
export interface AskedPath {
  readonly parts: readonly string[];
  readonly joints: readonly (string | undefined)[];
}

/** Parses `a.b`, `a:b`, `a__b`, `a["b.c"]`, `/a/b` or an array of keys. */
export function parseAskedPath(path: string | readonly (string | number)[]): AskedPath {
  if (typeof path !== 'string') {
    return { parts: path.map(String), joints: [] };
  }
  if (path === '') {
    return { parts: [], joints: [] };
  }
  if (path.startsWith('/')) {
    return { parts: toPath(path), joints: [] };
  }
  const exact = path.includes('[') ? parsePath(path) : undefined;
  if (exact) {
    return { parts: exact, joints: [] };
  }
  const pieces = ['', ...path.split(SEPARATOR)];
  return {
    parts: pieces.filter((_, i) => i % 2 === 1),
    joints: pieces.filter((_, i) => i % 2 === 0),
  };
}

/** Yields the keys that a name may mean: itself, then those that differ in case, last first. */
function* listMatchingKeys(node: Node, name: string, anyCase: boolean): Generator<string> {
  if (getChild(node, name)) {
    yield name;
  }
  if (!anyCase || node.kind !== 'mapping') {
    return;
  }
  const lower = name.toLowerCase();
  yield* [...node.entries.keys()]
    .filter((key) => key !== name && key.toLowerCase() === lower)
    .reverse();
}

export interface PathMatch {
  /** The path in the tree's own spelling, as far as the tree has it. */
  readonly path: KeyPath;
  /** The node there, not yet evaluated. `undefined` if the tree lacks the path. */
  readonly node: Node | undefined;
  /** How many of the asked parts the tree has. */
  readonly matched: number;
}

/** The unmatched parts as keys. If one is empty, as in `a..b`, they are joined into one key. */
function listRemainingKeys({ parts, joints }: AskedPath, from: number): KeyPath {
  const rest = parts.slice(from);
  const isOneKey = rest.includes('') && joints.length > 0;
  return isOneKey ? [rest.map((part, i) => (i > 0 ? joints[from + i] : '') + part).join('')] : rest;
}

/**
 * Follows a path as far as it goes. A key may hold separators itself, as in
 * `Logging:Microsoft.Hosting`. `open` is applied to each node before its children are read, for
 * example to strip a tag.
 */
export function followAskedPath(
  root: Node | undefined,
  asked: AskedPath,
  anyCase: boolean,
  open: (node: Node) => Node | undefined,
): PathMatch {
  const { parts, joints } = asked;
  const descend = (node: Node | undefined, from: number): PathMatch => {
    if (from === parts.length) {
      return { path: [], node, matched: from };
    }
    const parent = node && open(node);
    let best: PathMatch = { path: listRemainingKeys(asked, from), node: undefined, matched: from };
    // Try ever longer names for the next key: `a`, then `a.b`, then `a.b.c`.
    let name = '';
    const mayInclude = (to: number): boolean => to === from || joints[to] !== undefined;
    for (let to = from; parent && to < parts.length && mayInclude(to); to++) {
      name += `${to === from ? '' : joints[to]}${parts[to]}`;
      for (const key of listMatchingKeys(parent, name, anyCase)) {
        const below = descend(getChild(parent, key), to + 1);
        if (below.matched > best.matched) {
          best = { ...below, path: [key, ...below.path] };
        }
        if (best.node) {
          return best;
        }
      }
    }
    return best;
  };
  return descend(root, 0);
}
