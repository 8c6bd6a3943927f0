// Converts tree nodes to the values that a `Settings` returns: lazy frozen views, mutable copies,
// and masked values for logs.
//
// A `Load` is one reading of the settings. A `deferred` node is a reference or tag that `load.open`
// evaluates on demand.
import { inspect, type InspectOptions } from 'node:util';
import { ignore } from '../../base/diagnostics/problem.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { toValue } from '../../base/tree/value.js';
import { isAbsent } from '../../base/tree/build.js';
import { listChildren } from '../../base/tree/walk.js';
import type { Load } from './load.js';

/**
 * Returns a value for logging. Secrets are masked, and what cannot be evaluated is shown as
 * written.
 */
export function toLogValue(load: Load, node: Node): unknown {
  const resolved = load.mixed.scope.resolveAll(node, ignore);
  return toValue(resolved, 'shown');
}

export function inspectNested(value: unknown, depth: number, options: InspectOptions): string {
  return inspect(value, { ...options, depth: options.depth === null ? null : depth });
}

/**
 * Returns a frozen value in which each unevaluated key is a getter. `via` lists the nodes passed on
 * the way here.
 */
export function createLazyView(
  load: Load,
  given: Node,
  path: KeyPath,
  via: readonly Node[] = [],
): unknown {
  // A reference to its own ancestor would make an endless value. Resolving it throws the cycle
  // error.
  const node = via.includes(given) ? load.mixed.scope.resolve(given) : load.open(given, path);
  // The key turned out not to exist, once it was evaluated.
  if (isAbsent(node)) {
    return undefined;
  }
  return getOrCreate(load.views, node, () => {
    // Flags include those of all descendants. A container with a secret needs a view too, so that
    // `console.log` masks it. `live` gives the real values.
    const isPlain = !(node.flags & (Flag.Deferred | Flag.Secret));
    if (isPlain || (node.kind !== 'mapping' && node.kind !== 'list')) {
      return toValue(node, 'live');
    }
    const view = node.kind === 'list' ? [] : {};
    for (const [key, child] of listChildren(node)) {
      // A `startup` node is a key whose environment variable is not set, so it has no value.
      if (child.kind === 'startup' && node.kind === 'mapping') {
        continue;
      }
      const read = (): unknown => createLazyView(load, child, [...path, key], [...via, given]);
      // `load.now` runs `read` synchronously: having to wait, as for a download, is an error.
      const access =
        child.kind === 'deferred' ? { get: () => load.now(read) } : { value: read() ?? null };
      Object.defineProperty(view, key, { enumerable: true, ...access });
    }
    const show = (depth: number, options: InspectOptions): string =>
      inspectNested(
        load.now(() => toLogValue(load, node)),
        depth,
        options,
      );
    return Object.freeze(Object.defineProperty(view, inspect.custom, { value: show }));
  });
}

/**
 * Converts a resolved tree to mutable values. `stripNulls` drops null keys, but not array items.
 */
export function toMutableValue(node: Node, stripNulls = false): unknown {
  if (node.kind === 'list') {
    return node.items.map((item) => toMutableValue(item, stripNulls) ?? null);
  }
  if (node.kind !== 'mapping') {
    return toValue(node, 'live');
  }
  const pairs = Array.from(
    node.entries,
    ([key, child]) => [key, toMutableValue(child, stripNulls)] as const,
  );
  return Object.fromEntries(
    pairs.filter(([, value]) => value !== undefined && (value !== null || !stripNulls)),
  );
}

/** Turns bigints into strings, since `JSON.stringify` throws on them. */
export function stringifyBigints(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) {
    return typeof value === 'bigint' ? String(value) : value;
  }
  if (Array.isArray(value)) {
    return value.map(stringifyBigints);
  }
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, stringifyBigints(item)]),
  );
}
