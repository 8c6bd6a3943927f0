// Searches of node trees: `visit` and its two shorthands, and a cached search for strings.
import { literal } from './build.js';
import type { Node, Scalar } from './node.js';
import type { KeyPath } from './path.js';
import { getBakedFallback, givesText } from './startup-value.js';
import { listChildren } from './walk.js';

/**
 * Called for a node before those inside it. `'skip'` leaves those out, and `'stop'` ends the visit.
 */
export type NodeVisitor = (node: Node, path: KeyPath) => 'skip' | 'stop' | undefined;

export interface VisitOptions {
  /**
   * Visits only the nodes that have one of these flags. An object has the flags of all it holds.
   */
  readonly flags?: number;
  /** Visits a node once, at its first path, though YAML aliases or several trees share it. */
  readonly once?: boolean;
  /** Gives a further node to visit at the same path, such as a start-up key's fallback value. */
  readonly behind?: (node: Node) => Node | undefined;
}

/**
 * Goes through one tree or several in document order, and through the value under a tag such as
 * `!Append`. Gives whether the visitor stopped it.
 */
export function visit(
  trees: Node | Iterable<Node | undefined> | undefined,
  visitor: NodeVisitor,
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
    // Both wrap a value: a `rule` says how to merge it, and `tagged` is a YAML tag not yet
    // compiled.
    const inner = node.kind === 'rule' || node.kind === 'tagged' ? node.value : behind?.(node);
    if (isWanted(inner) && enter(inner, path)) {
      return true;
    }
    for (const [key, child] of listChildren(node)) {
      if (isWanted(child) && enter(child, [...path, key])) {
        return true;
      }
    }
    return false;
  };
  const roots = trees && 'kind' in trees ? [trees] : [...(trees ?? [])];
  return roots.some((root) => isWanted(root) && enter(root, []));
}

/** Like `flatMap` over the nodes of some trees, in document order. */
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

export type TextHit = readonly [path: KeyPath, text: Scalar];

const NONE: readonly TextHit[] = [];

/**
 * Finds the strings in a tree that pass a test. Variants, the trees for each choice of parameters,
 * share most subtrees, and each of those is searched once.
 */
export class TextSearch {
  readonly #test: (text: string) => boolean;
  readonly #hits = new WeakMap<Node, readonly TextHit[]>();

  /**
   * `test` runs again on each string of every object that a variant changes, so it must be quick.
   */
  constructor(test: (text: string) => boolean) {
    this.#test = test;
  }

  /**
   * The matches in `node`, with paths relative to it. A key that is read from a variable at
   * start-up is searched by its fallback value. In a string that is built at start-up, each unknown
   * part is taken to be `0`.
   */
  in(node: Node): readonly TextHit[] {
    if (node.kind === 'scalar') {
      return typeof node.value === 'string' && this.#test(node.value) ? [[[], node]] : NONE;
    }
    // A string that is built at start-up: its `parts` are literal text, and values not yet known.
    if (node.kind === 'startup' && givesText(node.formula)) {
      const parts = node.formula.parts.map((part) => (typeof part === 'string' ? part : '0'));
      return this.in(literal(parts.join(''), node));
    }
    if (node.kind !== 'mapping' && node.kind !== 'list') {
      const baked = getBakedFallback(node);
      return baked ? this.in(baked) : NONE;
    }
    let hits = this.#hits.get(node);
    if (!hits) {
      hits = this.#inChildren(node.kind === 'list' ? node.items : node.entries);
      this.#hits.set(node, hits);
    }
    return hits;
  }

  #inChildren(children: readonly Node[] | ReadonlyMap<string, Node>): readonly TextHit[] {
    let hits: TextHit[] | undefined;
    children.forEach((child: Node, key: string | number) => {
      const found = this.in(child);
      if (found === NONE) {
        return;
      }
      hits ??= [];
      for (const [path, text] of found) {
        hits.push([[String(key), ...path], text]);
      }
    });
    return hits ?? NONE;
  }
}
