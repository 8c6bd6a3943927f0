// An optimisation for mixing thousands of layers (trees of values, each merged over the last).
// Nodes are normally immutable, so each layer would copy every object that it touches. Here an
// object or array is copied once, and later layers change that copy in place. The result must equal
// that of mixing with copies.
import { type EntryPlace, list, mapping, moveNode } from '../../base/tree/build.js';
import { type Deferred, Flag, type List, type Mapping, type Node } from '../../base/tree/node.js';
import { listChildren, mapChildren } from '../../base/tree/walk.js';
import type { IndexedItems } from './join.js';
import type { Speller } from './spelling.js';

/** An object's entries, which track the keys that hold something deferred (not yet evaluated). */
class TrackedEntries extends Map<string, Node> {
  readonly deferred = new Set<string>();

  override set(key: string, child: Node): this {
    if (child.flags & Flag.Deferred) {
      this.deferred.add(key);
    } else {
      this.deferred.delete(key);
    }
    return super.set(key, child);
  }

  override delete(key: string): boolean {
    this.deferred.delete(key);
    return super.delete(key);
  }
}

/**
 * The mutable objects and arrays of one run of mixing. Their cached sizes and flags may be out of
 * date until `finish` is called.
 */
export class InPlaceMappings {
  /** The entries that may be changed in place, each mapped to itself. */
  readonly #owned = new Map<ReadonlyMap<string, Node>, TrackedEntries>();
  /** The arrays that may be changed in place, by their items. */
  readonly lists = new WeakMap<readonly Node[], IndexedItems>();
  /**
   * For each object's entries, the function by which the last layer that changed it found the key
   * that a name sets, with that layer's option `keyCase`. The mixer keeps this cache.
   */
  readonly spellers = new WeakMap<object, readonly [keyCase: string, spell: Speller]>();

  /** Returns an object's entries for changing. They are copied the first time only. */
  take({ entries }: Mapping): Map<string, Node> {
    const known = this.#owned.get(entries);
    if (known) {
      return known;
    }
    const own = new TrackedEntries();
    entries.forEach((child, key) => own.set(key, child));
    this.#owned.set(own, own);
    return own;
  }

  /**
   * Makes the node for the entries that `take(lower)` gave, after `upper`, the later layer's
   * object, has been merged into them. `moveNode` copies a node to the place `at`.
   */
  hold(entries: Map<string, Node>, lower: Mapping, upper: Mapping, at: EntryPlace): Mapping {
    // An object has the flags of all that it holds. `FromNestedName` is the exception: it marks
    // only the object that was made from a name such as `A__B`.
    const flags = (lower.flags | upper.flags) & ~Flag.FromNestedName;
    return {
      ...moveNode(lower, at),
      entries,
      flags,
      // `overridden` is the key's history. A state that was changed in place cannot be part of it.
      overridden: entries === lower.entries ? lower.overridden : lower,
    };
  }

  /** Makes the node for an array whose items were just extended in place with those of `upper`. */
  holdList(lower: List, upper: Node, at: EntryPlace): List {
    return { ...moveNode(lower, at), flags: (lower.flags | upper.flags) & ~Flag.FromNestedName };
  }

  /** Whether a later layer may change this value, or a part of it. */
  mayChange(node: Node): boolean {
    const isOwned =
      node.kind === 'list'
        ? this.lists.has(node.items)
        : node.kind === 'mapping' && this.#owned.has(node.entries);
    return isOwned || [...listChildren(node)].some(([, child]) => this.mayChange(child));
  }

  /** The deferred nodes of a tree. In our own objects, only the tracked keys are searched. */
  deferredIn(node: Node): Deferred[] {
    if (node.kind === 'deferred' || !(node.flags & Flag.Deferred)) {
      return node.kind === 'deferred' ? [node] : [];
    }
    const entries = node.kind === 'mapping' && this.#owned.get(node.entries);
    const children = entries
      ? Array.from(entries.deferred, (key) => entries.get(key))
      : Array.from(listChildren(node), ([, child]) => child);
    return children.flatMap((child) => (child ? this.deferredIn(child) : []));
  }

  /** Replaces deferred nodes with their `results`, in place where the object is ours. */
  replacing<T extends Node>(node: T, results: ReadonlyMap<Node, Node>): T;
  replacing(node: Node, results: ReadonlyMap<Node, Node>): Node {
    if (node.kind === 'deferred' || !(node.flags & Flag.Deferred)) {
      return results.get(node) ?? node;
    }
    const entries = node.kind === 'mapping' && this.#owned.get(node.entries);
    if (!entries) {
      return mapChildren(node, (child) => this.replacing(child, results));
    }
    let flags = node.flags & ~Flag.Deferred;
    for (const key of [...entries.deferred]) {
      const child = this.replacing(entries.get(key) ?? node, results);
      entries.set(key, child);
      flags |= child.flags & ~Flag.FromNestedName;
    }
    return { ...node, flags };
  }

  /** Makes a value immutable again, and recomputes its sizes and flags. */
  finish<T extends Node>(node: T): T;
  finish(node: Node): Node {
    if (node.kind === 'list' && this.lists.delete(node.items)) {
      return list(node.items, node);
    }
    const entries = node.kind === 'mapping' && this.#owned.get(node.entries);
    if (!entries) {
      return node;
    }
    this.#owned.delete(entries);
    entries.forEach((child, key) => entries.set(key, this.finish(child)));
    return mapping(entries, node);
  }
}
