import type { Code } from '../../base/diagnostics/codes.js';
import type { Report } from '../../base/diagnostics/problem.js';
import { mapping } from '../../base/tree/build.js';
import { type Limits, withinLimits } from '../../base/tree/limits.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import { mapTogether } from '../../base/host/pending.js';
import { InPlaceMappings } from '../../stages/mix/in-place-mappings.js';
import type { Target } from '../../stages/project/project.js';
import { resolveEarly } from '../../stages/references/resolve-early.js';
import type { Resolver } from '../../stages/references/resolver.js';
import type { Plan } from '../plan.js';
import { copyLinesToKeys } from './local-dotenv.js';
import type { ReadyLayer } from './prepare-layer.js';

/** Told of each layer's values, and of the tree before and after it. */
export type MixObserver = (
  layer: ReadyLayer,
  tree: Mapping,
  before: Mapping | undefined,
  after: Mapping,
) => void;

interface Mixing {
  readonly target: Target;
  readonly plan: Plan;
  readonly limits: Limits;
  readonly report: Report;
  /** Evaluates what is mixed so far, for `eager` and for a layer that depends on the earlier ones. */
  readonly scopeOf: (mixed: Mapping) => Resolver;
  readonly onLayer: MixObserver | undefined;
}

// Tuning. Variants share the work on this many layers. Later ones change the mixed tree in place, since thousands of
// layers would each copy all that came before. Either way gives the same tree.
const SHARED_LAYERS = 200;

function without(code: Code, report: Report): Report {
  return (problem) => {
    if (problem.code !== code) {
      report(problem);
    }
  };
}

/** For `eager`. What cannot be resolved yet waits for the next layer. */
function resolvedSoFar(
  mixed: Mapping,
  inPlace: InPlaceMappings,
  scopeOf: Mixing['scopeOf'],
): Mapping {
  const deferred = inPlace.deferredIn(mixed);
  if (deferred.length === 0) {
    return mixed;
  }
  const scope = scopeOf(mixed);
  const pairs = mapTogether(deferred, (node) => [node, resolveEarly(node, scope) ?? node] as const);
  // A reference to a mapping or a list keeps it as it is now, so no later layer may change that one in place.
  if (pairs.some(([, result]) => inPlace.mayChange(result))) {
    return resolvedSoFar(inPlace.finish(mixed), new InPlaceMappings(), scopeOf);
  }
  return inPlace.replacing(mixed, new Map<Node, Node>(pairs));
}

/** Lays each of a variant's layers over those before it. Nothing is resolved, unless the target is `eager`. */
export function mixLayers(layers: readonly ReadyLayer[], mixing: Mixing): Mapping {
  const { target, limits, scopeOf, onLayer } = mixing;
  const { schema, startup, defaults } = mixing.plan;
  // A validator describes every value, even where it gives no types to mix by.
  const report = schema?.needsWhole ? without('changed-type', mixing.report) : mixing.report;
  const empty = mapping(new Map(), target.at);
  const inPlace = new InPlaceMappings();
  let mixed: Mapping | undefined;

  const valuesOf = ({ tree }: ReadyLayer): Mapping | undefined => {
    if (typeof tree !== 'function') {
      return tree;
    }
    mixed &&= inPlace.finish(mixed);
    return tree(scopeOf(mixed ?? empty), report);
  };

  layers.forEach((layer, i) => {
    // The first layer is free to bring new keys, whatever defaults lie below it.
    const isAboveFirst = i > defaults.length;
    if (mixed && isAboveFirst && target.options.eager) {
      mixed = resolvedSoFar(mixed, inPlace, scopeOf);
    }
    const values = valuesOf(layer);
    if (!values) {
      return;
    }
    const { isLocalDotenv } = layer.options;
    const placed = isLocalDotenv ? copyLinesToKeys(values, mixing.plan) : values;
    const tree = startup.hide(placed, layer.options);
    const own = isAboveFirst && !isLocalDotenv ? report : without('new-key', report);
    const isShared = i < SHARED_LAYERS || onLayer !== undefined;
    const after = withinLimits(
      layer.mixer.mix(mixed, tree, {
        type: schema?.type,
        report: own,
        inPlace: isShared ? undefined : inPlace,
      }),
      limits,
    );
    onLayer?.(layer, tree, mixed, after);
    mixed = after;
  });
  return withinLimits(inPlace.finish(mixed ?? empty), limits);
}
