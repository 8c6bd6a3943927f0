// Builds a target's `Model` from its resolved variants: their finished trees, one type for all, and
// what `load` needs in order to check `overrides`. The model is all that `emit` is given.
//
// A variant is one choice of the target's parameters, such as `env=prod`. `load` is the generated
// function that finishes the configuration when the program starts, and `overrides` is JSON that it
// may be given then. A variant has an `input` only if `load` runs the user's validator on it.
import { asAdvice, warning } from '../base/diagnostics/problem.js';
import { closeType } from '../base/startup/override-type.js';
import { getOrCreate } from '../base/tree/memo.js';
import { Flag, type Mapping, type Node, type EvaluationScope } from '../base/tree/node.js';
import type { Params } from '../base/tree/params.js';
import type { KeyPath } from '../base/tree/path.js';
import { iterateLeaves } from '../base/tree/walk.js';
import { pickType } from '../base/types/pick.js';
import { getChildType, type Type } from '../base/types/type.js';
import type { TargetModel, OverridesModel, FinishedVariant } from '../stages/emit/model.js';
import { choosesAtStartup, listPickedPaths, type Target } from '../stages/project/project.js';
import type { ResolverOptions } from '../stages/references/resolver.js';
import { inferType } from '../stages/schema/infer.js';
import { inferValidatedType } from '../stages/schema/standard/startup-types.js';
import type { TargetPlan } from './plan.js';
import type { Session } from './session.js';
import { traceReferences } from './trace-references.js';

/** What a model needs of a `TargetRun`. */
export interface ModelledRun {
  readonly session: Session;
  readonly target: Target;
  readonly plan: TargetPlan;
  /** The variant that this build chose. */
  readonly active: Params;
  /** The run whose active variant also has the uncommitted sources, such as a local file. */
  readonly overlay: ModelledRun;
  /** What `load` gives the user's validator, if it runs one. */
  resolveInput(params: Params): Mapping | undefined;
  /** Keeps the part that is emitted: what is under the key `base`, narrowed to the `pick` paths. */
  finish(whole: Node): Mapping;
  /** A variant's sources merged into one tree, with its references not yet resolved. */
  mix(params: Params): Mapping;
  /** Evaluates the references of a mixed tree, and tells `onRead` of each path that they read. */
  scope(mixed: Node, params: Params, tracing?: Pick<ResolverOptions, 'onRead'>): EvaluationScope;
}

const IS_CODE = 'is code, and cannot be overridden';
const IS_TRANSFORMED =
  'passes through a transform of the validator, so overriding it needs `validateAtStartup: true`';

/** The keys that cannot be overridden at start-up, as pairs of a path and the reason. */
function listFixedKeys(
  { plan }: ModelledRun,
  { tree, input }: FinishedVariant,
): [string, string][] {
  // An export is a function or class that the generated code imports.
  const leaves = tree.flags & Flag.Export ? [...iterateLeaves(input ?? tree)] : [];
  const code = leaves.filter(([, node]) => node.flags & Flag.Export).map(([path]) => path);
  const name =
    (reason: string) =>
    (path: KeyPath): [string, string] => [path.join('.'), reason];
  const transformed = input ? [] : (plan.schema?.listTransformedPaths() ?? []);
  return [...code.map(name(IS_CODE)), ...transformed.map(name(IS_TRANSFORMED))];
}

function modelOverrides(
  run: ModelledRun,
  variants: readonly FinishedVariant[],
  type: Type,
): OverridesModel {
  const base = run.target.base?.value ?? [];
  if (run.plan.schema?.hasUncheckedRules) {
    const message = 'the schema has rules that `load` cannot check, so an override may break them';
    const hint =
      'try an override with `prebake bake` first; for a validator, set `validateAtStartup: true`';
    run.session.log.report(
      asAdvice(warning('unchecked-rule', message, run.target.overrides?.at, hint)),
    );
  }
  const inputs = variants.flatMap(({ input }) => input ?? []);
  const declared = base.reduce(getChildType, run.plan.schema?.type);
  // A closed type refuses unknown keys. With a validator, only the shape is ours to check.
  const closed =
    inputs.length > 0
      ? closeType(inferType(inputs, { declared, literals: false }), 'shape')
      : closeType(type, 'all');
  const describe = (variant: FinishedVariant): ReturnType<OverridesModel['describe']> => {
    const { params, tree, input } = variant;
    // A variant that is not among the committed ones has uncommitted values, from `run.overlay`.
    const own = variants.includes(variant) ? run : run.overlay;
    const mixed = own.mix(params);
    const openScope = (onRead: (path: KeyPath) => void): EvaluationScope =>
      own.scope(mixed, params, { onRead });
    const fixed = listFixedKeys(run, variant);
    return {
      // Which keys each value was computed from, so that an override leaves none stale.
      ...traceReferences({ openScope, base, tree: input ?? tree }),
      fixed: fixed.length > 0 ? Object.fromEntries(fixed) : undefined,
    };
  };
  // Cached, since each output format asks for the same variants.
  const described = new Map<FinishedVariant, ReturnType<typeof describe>>();
  return {
    type: closed,
    describe: (variant) => getOrCreate(described, variant, () => describe(variant)),
  };
}

/**
 * The model of the committed variants. `withSharedTypes` gives each key that is read from a
 * variable one type in all of them.
 */
export function createModel(
  run: ModelledRun,
  resolvedTrees: ReadonlyMap<Params, Node>,
  withSharedTypes: (tree: Mapping) => Mapping,
): TargetModel {
  const { session, target, plan } = run;
  const variants = Array.from(resolvedTrees, ([params, resolved]) => {
    const input = run.resolveInput(params);
    return {
      params,
      tree: withSharedTypes(run.finish(resolved)),
      input: input && withSharedTypes(input),
    };
  });
  const validator = plan.schema?.startupValidator?.toExport();
  const declared = plan.schema?.declared;
  const paths = listPickedPaths(target);
  const picked = declared && paths ? pickType(declared, paths) : declared;
  const trees = variants.map(({ tree }) => tree);
  const type =
    validator && declared
      ? inferValidatedType(trees, declared, validator)
      : inferType(trees, { declared: picked, literals: target.literals });
  return {
    host: session.host,
    report: session.log.report,
    target,
    variants,
    active: variants.reduce((found, variant) => (variant.params === run.active ? variant : found)),
    // If true, the generated `index` and `load` choose their variant when the program starts.
    followsCurrent: choosesAtStartup(target),
    validator,
    type,
    overrides: target.overrides && modelOverrides(run, variants, type),
    // The type of the whole trees, before `base` and `pick` narrow them.
    ingredientType: () =>
      inferType([...resolvedTrees.values()], { declared: plan.schema?.type, literals: false }),
    helpers: session.extensions.helpers,
  };
}
