// Searches a tree for values that look like secrets but are not declared secret, for `lint` and
// `init`.
import { Flag, type Node, getWrittenText } from '../tree/node.js';
import type { KeyPath } from '../tree/path.js';
import { getBakedFallback } from '../tree/startup-value.js';
import { visit } from '../tree/visit.js';
import { getChild, findNode } from '../tree/walk.js';
import { soundsSecret, suspectSecret } from './secret-looks.js';

/** A value that is not declared a secret, and may be one. */
export interface Suspect {
  readonly node: Node;
  readonly path: KeyPath;
  /** What it looks like, if it is `likely` a secret. Otherwise it is only a `possible` one. */
  readonly what: string | undefined;
}

/**
 * The name to judge a value by: its key, or its array's key. For the `value` of a Kubernetes-style
 * `{ name: DB_PASSWORD, value: … }`, it is that `name`.
 */
function findName(tree: Node, path: KeyPath): string {
  const last = path.findLastIndex((key) => !/^\d+$/.test(key));
  const parent = path[last] === 'value' ? findNode(tree, path.slice(0, last)) : undefined;
  const name = getChild(parent, 'name') ?? getChild(parent, 'key');
  return name?.kind === 'scalar' ? String(name.value) : (path[last] ?? '');
}

/** For a key that is read from a variable at start-up, the value that the files give it. */
function findFallback(node: Node): Node | undefined {
  return node.kind === 'deferred' ? node.startup?.fallback : getBakedFallback(node);
}

/**
 * Nodes in `seen` are skipped, and the rest are added to it, so that variants can share the set.
 */
export function findSuspects(tree: Node, seen = new Set<Node>()): Suspect[] {
  const suspects: Suspect[] = [];
  const judge = (node: Node, path: KeyPath): 'skip' | undefined => {
    const isLeaf = node.kind !== 'mapping' && node.kind !== 'list' && node.kind !== 'rule';
    if (seen.has(node) || (isLeaf && node.flags & Flag.Secret)) {
      return 'skip';
    }
    seen.add(node);
    // A reference or tag that is not evaluated is judged by its written text.
    if (node.kind === 'deferred' && !findFallback(node)) {
      const what = suspectSecret('', node.text, 'likely');
      suspects.push(...(what ? [{ node, path, what }] : []));
    }
    if (node.kind === 'scalar') {
      const name = findName(tree, path);
      const hasText = node.value !== null && typeof node.value !== 'boolean';
      const what = hasText ? suspectSecret(name, getWrittenText(node), 'likely') : undefined;
      suspects.push(...(what || soundsSecret(name) ? [{ node, path, what }] : []));
    }
    return undefined;
  };
  // `behind` has a start-up key's fallback judged too, at the key's path.
  visit(tree, judge, { behind: findFallback });
  return suspects;
}
