// Looks into every variant of a target for what one variant alone cannot tell: the start-up tags
// inside included files, and the fallbacks of a start-up key. A live run (`bake`, `run`, the
// library) is one that reads the variables now.
//
// A target is one configuration to generate, and a variant is its tree for one choice of
// parameters, mixed (merged) from layers such as files. A start-up key is read from an environment
// variable when the program starts; `!Runtime` or `!Mask` tags it, and its fallback is its value
// from the files.

import { tryStep, ignore } from '../../base/diagnostics/problem.js';
import { mapTogether, Pending } from '../../base/host/pending.js';
import { Flag, type Node, type EvaluationScope } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { getBakedFallback, type KeyUse, getStartupKey } from '../../base/tree/startup-value.js';
import { placeUnder } from '../../base/tree/walk.js';
import type { Params } from '../../base/tree/params.js';

/** A run of a target whose diagnostics are discarded. */
export interface Probe {
  readonly variants: readonly Params[];
  /** Merges a variant's layers, and calls `onLayer` with each. */
  mix(params: Params, onLayer: (layer: unknown, tree: Node) => void): Node;
  /** Makes the scope in which that variant's references and includes are evaluated. */
  scope(mixed: Node, params: Params): EvaluationScope;
}

/**
 * Finds the start-up tags in a layer, opening the files that it includes. If `db` includes a file
 * with `password: !Mask`, this gives `{ db: { password: !Mask } }`. `above` stops cycles.
 */
function tagsBelow(
  node: Node | undefined,
  path: KeyPath,
  scope: EvaluationScope,
  above: readonly Node[],
): Node[] {
  if (!node || !(node.flags & Flag.Deferred) || above.includes(node)) {
    return [];
  }
  if (node.kind === 'mapping') {
    return [...node.entries].flatMap(([key, child]) =>
      tagsBelow(child, [...path, key], scope, above),
    );
  }
  if (node.kind !== 'deferred') {
    return [];
  }
  if (node.startup) {
    return [placeUnder(path, node)];
  }
  // An include is `extendable`. If it fails to open, `tryStep(ignore, …)` gives undefined.
  const opened = node.role === 'extendable' ? tryStep(ignore, () => scope.open(node)) : undefined;
  return tagsBelow(opened, path, scope, [...above, node]);
}

/** Collects the results of `look` for each variant. A variant that fails is skipped. */
function fromEveryVariant<T>(
  probe: Probe,
  live: boolean,
  look: (scope: EvaluationScope, layers: Node[]) => T[],
): T[] {
  return mapTogether(probe.variants, (params) => {
    try {
      const layers: Node[] = [];
      const mixed = tryStep(ignore, () => probe.mix(params, (_, tree) => layers.push(tree)));
      return (mixed && tryStep(ignore, () => look(probe.scope(mixed, params), layers))) ?? [];
    } catch (thrown) {
      // `Pending` asks the caller to wait, as for a download, and run again. A live run does not
      // wait for what only other variants need.
      if (live && thrown instanceof Pending) {
        return [];
      }
      throw thrown;
    }
  }).flat();
}

/**
 * Finds the start-up tags in the files that any variant includes. Each is returned as a tree with
 * the tag at its path.
 */
export function findIncludedTags(probe: Probe, live: boolean): Node[] {
  return fromEveryVariant(probe, live, (scope, layers) =>
    layers.flatMap((tree) => tagsBelow(tree, [], scope, [])),
  );
}

/**
 * Lists the start-up key at a path, with its fallback, in each variant that has it. For live runs.
 */
export function listUsesAcrossVariants(probe: Probe, path: KeyPath): KeyUse[] {
  return fromEveryVariant(probe, true, (scope) => {
    const node = scope.find(path);
    const key = getStartupKey(node);
    return key ? [{ key, baked: getBakedFallback(node) }] : [];
  });
}
