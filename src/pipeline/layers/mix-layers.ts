import type { Code } from '../../base/diagnostics/codes.js';
import type { Report } from '../../base/diagnostics/problem.js';
import { mapping } from '../../base/tree/build.js';
import { type Limits, enforceLimits } from '../../base/tree/limits.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import { mapTogether } from '../../base/host/pending.js';
import { InPlaceMappings } from '../../stages/mix/in-place-mappings.js';
import type { Target } from '../../stages/project/project.js';
import { resolveEarly, type Resolver } from '../../stages/references/resolver.js';
import type { TargetPlan } from '../plan.js';
import { copyLinesToKeys } from './local-dotenv.js';
import type { ReadyLayer } from './prepare-layer.js';

// Mixes layers, the trees of values from each file or other source, in order, into a single tree.
// It is called for each variant: one choice of parameters, such as `env=prod`. The `Mixer` merges
// two trees; this file drives it, and handles layers that are computed from the earlier ones, and
// the option `eager`, which resolves references after each layer and not only at the end.

/** Called after each layer, with its values and with the tree before and after it. */
export type MixObserver = (
  layer: ReadyLayer,
  tree: Mapping,
  before: Mapping | undefined,
  after: Mapping,
) => void;

interface LayerMixing {
  readonly target: Target;
  readonly plan: TargetPlan;
  readonly limits: Limits;
  readonly report: Report;
  /**
   * Evaluates what is mixed so far, for `eager` and for a layer that depends on the earlier ones.
   */
  readonly scopeOf: (mixed: Mapping) => Resolver;
  readonly onLayer: MixObserver | undefined;
}

// For speed only. The first layers are mixed immutably, so that variants share the results. Later
// ones change the tree in place, since thousands of layers would each copy it. Both ways give the
// same tree.
const SHARED_LAYERS = 200;

function dropProblems(code: Code, report: Report): Report {
  return (problem) => {
    if (problem.code !== code) {
      report(problem);
    }
  };
}

/**
 * Resolves the references mixed so far, for an `eager` target. One that fails waits for the next
 * layer.
 */
function resolveEagerly(
  mixed: Mapping,
  inPlace: InPlaceMappings,
  scopeOf: LayerMixing['scopeOf'],
): Mapping {
  // The references and tags that are not yet evaluated.
  const deferred = inPlace.deferredIn(mixed);
  if (deferred.length === 0) {
    return mixed;
  }
  const scope = scopeOf(mixed);
  const pairs = mapTogether(deferred, (node) => [node, resolveEarly(node, scope) ?? node] as const);
  // A reference to an object or array captures it as it is now. So if a later layer might change
  // that node in place, freeze the tree and start again.
  if (pairs.some(([, result]) => inPlace.mayChange(result))) {
    return resolveEagerly(inPlace.finish(mixed), new InPlaceMappings(), scopeOf);
  }
  return inPlace.replacing(mixed, new Map<Node, Node>(pairs));
}

/**
 * Lays each of a variant's layers over those before it. Nothing is resolved, unless the target is
 * `eager`.
 */
export function mixLayers(layers: readonly ReadyLayer[], mixing: LayerMixing): Mapping {
  const { target, limits, scopeOf, onLayer } = mixing;
  const { schema, startup, defaults } = mixing.plan;
  // `needsWhole` marks a validator, such as Zod's. It checks every value itself, so a layer may
  // change a value's type without a report.
  const report = schema?.needsWhole ? dropProblems('changed-type', mixing.report) : mixing.report;
  const empty = mapping(new Map(), target.at);
  // Tracks the objects that may be changed in place. `finish` makes them immutable again.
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
    // `layers` starts with those of the schema's `defaults`. They, and the first layer after them,
    // may always add new keys.
    const isAboveFirst = i > defaults.length;
    if (mixed && isAboveFirst && target.options.eager) {
      mixed = resolveEagerly(mixed, inPlace, scopeOf);
    }
    const values = valuesOf(layer);
    if (!values) {
      return;
    }
    const { isLocalDotenv } = layer.options;
    // A developer's uncommitted `.env` names variables, not keys. Each line is copied to the keys
    // that read its variable: `DB_PORT=1` also sets `db.port`.
    const placed = isLocalDotenv ? copyLinesToKeys(values, mixing.plan) : values;
    // `hide` flags the layer's secrets, and drops the empty values that count as unset.
    const tree = startup.hide(placed, layer.options);
    const own = isAboveFirst && !isLocalDotenv ? report : dropProblems('new-key', report);
    const isShared = i < SHARED_LAYERS || onLayer !== undefined;
    const after = enforceLimits(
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
  return enforceLimits(inPlace.finish(mixed ?? empty), limits);
}
