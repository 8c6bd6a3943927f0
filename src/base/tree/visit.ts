import type { Node } from './node.js';
import type { KeyPath } from './path.js';
import { childrenOf } from './walk.js';

/** Called for a node before those inside it. `'skip'` leaves those out, and `'stop'` ends the visit. */
export type Visitor = (node: Node, path: KeyPath) => 'skip' | 'stop' | undefined;

export interface VisitOptions {
  /** Visits only the nodes that have one of these flags. An object has the flags of all it holds. */
  readonly flags?: number;
  /** Visits a node once, at its first path, though aliases and variants share it. */
  readonly once?: boolean;
  /** Gives the node that stands behind another, at the same path: a start-up key's fallback, say. */
  readonly behind?: (node: Node) => Node | undefined;
}

/**
 * Goes through one tree or several in document order, and through the value under a tag such as
 * `!Append`. Gives whether the visitor stopped it.
 */
export function visit(
  trees: Node | Iterable<Node | undefined> | undefined,
  visitor: Visitor,
  { flags, once, behind }: VisitOptions = {},
): boolean {
  const seen = once ? new Set<Node>() : undefined;
  const isWanted = (node: Node | undefined): node is Node =>
    node !== undefined && (flags === undefined || (node.flags & flags) !== 0) && !seen?.has(node);
  const enter = (node: Node, path: KeyPath): boolean => {
    seen?.add(node);
    const order = visitor(node, path);
    if (order) {
      return order === 'stop';
    }
    const inner = node.kind === 'rule' || node.kind === 'tagged' ? node.value : behind?.(node);
    if (isWanted(inner) && enter(inner, path)) {
      return true;
    }
    for (const [key, child] of childrenOf(node)) {
      if (isWanted(child) && enter(child, [...path, key])) {
        return true;
      }
    }
    return false;
  };
  const roots = trees && 'kind' in trees ? [trees] : [...(trees ?? [])];
  return roots.some((root) => isWanted(root) && enter(root, []));
}

/** All that `pick` gives for the nodes of some trees, in document order. */
export function collectFromNodes<T>(
  trees: Parameters<typeof visit>[0],
  pick: (node: Node, path: KeyPath) => readonly T[],
  options?: VisitOptions,
): T[] {
  const found: T[] = [];
  visit(trees, (node, path) => void found.push(...pick(node, path)), options);
  return found;
}

/** Whether some node of a tree passes a test. */
export function hasNode(
  tree: Node,
  test: (node: Node, path: KeyPath) => boolean,
  options?: VisitOptions,
): boolean {
  return visit(tree, (node, path) => (test(node, path) ? 'stop' : undefined), options);
}
