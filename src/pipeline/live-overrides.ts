// Applies a target's `overrides` variable, which holds JSON, in `bake`, `run` and the library. The
// runtime's own code validates the JSON, as it does in `load`. The values are then merged over the
// mixed tree, so that references and the schema see them.
//
// The JSON is checked against a model of the build: the target as `gen` would generate it. A
// start-up key is one that the program reads from a variable, with the files' value as `fallback`.
import { tryStep, error, Failure, ignore } from '../base/diagnostics/problem.js';
import { toVariablePlace } from '../base/diagnostics/source.js';
import { copyEntries, deferredNode, mapping } from '../base/tree/build.js';
import { markSecret } from '../base/secrets/mark-secret.js';
import { Flag, type Mapping, type Node } from '../base/tree/node.js';
import { fromValue, toValue } from '../base/tree/value.js';
import { getChild, mapChildren, placeUnder } from '../base/tree/walk.js';
import { parseJsonText } from '../runtime/convert-text.js';
import { tryVariables } from '../runtime/load.js';
import { onlyOverrides } from '../runtime/overrides.js';
import { createLoadTable } from '../stages/emit/load/load-table.js';
import type { TargetModel } from '../stages/emit/model.js';
import { createTypeSharer } from '../stages/startup/one-type.js';
import { createModel, type ModelledRun } from './model.js';
import type { Params } from '../base/tree/params.js';
import { getOrCreate } from '../base/tree/memo.js';
import type { OverridesSetting } from '../stages/project/project.js';

/** An override of a secret, or of a value that is made from one, is secret too. */
function markLikeBuilt(given: Node, built: Node | undefined): Node {
  if (built?.kind === 'mapping' && given.kind === 'mapping') {
    return mapChildren(given, (child, key) => markLikeBuilt(child, getChild(built, key)));
  }
  return built?.kind !== 'mapping' && (built?.flags ?? 0) & Flag.Secret ? markSecret(given) : given;
}

/**
 * Objects merge and all else replaces, whatever the mixing rules say. `built` is the same key's
 * value in a build, which supplies a validator's defaults where no layer sets anything.
 */
function mergeOverride(lower: Node | undefined, upper: Node, built: Node | undefined): Node {
  // A start-up key stays one: the override replaces its fallback, so its own variable still wins.
  if (lower?.kind === 'deferred' && lower.startup) {
    const fallback = mergeOverride(lower.startup.fallback, upper, undefined);
    return { ...lower, startup: { ...lower.startup, fallback } };
  }
  if (upper.kind !== 'mapping') {
    return { ...upper, overridden: lower };
  }
  // A reference may give an object, as `db: '{shared.db}'` does, so merge once `scope.open` has
  // evaluated it. A placeholder has no value, and is just replaced.
  if (lower?.kind === 'deferred' && lower.role !== 'placeholder') {
    const merged = deferredNode(
      lower.text,
      (scope) => mergeOverride(scope.open(lower), upper, built),
      lower,
    );
    return { ...merged, overridden: lower };
  }
  // No layer sets this object, so merge over the build's, unless that holds a start-up key.
  const isDefault = !lower && built?.kind === 'mapping' && !(built.flags & Flag.AwaitsStartup);
  const below = isDefault ? built : lower;
  if (below?.kind !== 'mapping') {
    return { ...upper, overridden: lower };
  }
  const entries = copyEntries(below);
  upper.entries.forEach((child, key) =>
    entries.set(key, mergeOverride(entries.get(key), child, getChild(built, key))),
  );
  return mapping(entries, below);
}

type OverriddenBuild = ModelledRun & {
  readonly variants: readonly Params[];
  resolve(params: Params): Node;
};

/**
 * Models the build, whose type comes from all variants. An error in an inactive variant is ignored.
 */
function modelBuild(build: OverriddenBuild): TargetModel {
  const trees = new Map<Params, Node>();
  for (const params of build.variants) {
    // `resolve` evaluates the variant. `finish` is called only because it may fail, and such a
    // variant must stay out of `trees`.
    const resolve = (): void => {
      const tree = build.resolve(params);
      build.finish(tree);
      trees.set(params, tree);
    };
    if (params === build.active) {
      resolve();
    } else {
      tryStep(ignore, resolve);
    }
  }
  // The sharer gives each start-up key one type across all variants.
  return createModel(build, trees, createTypeSharer(trees.values()));
}

/**
 * Returns a function that merges the variable's `text` over a mixed tree. Throws if `load` would
 * reject it.
 */
export function prepareOverrides(
  text: string,
  { value: name, base }: OverridesSetting,
  build: OverriddenBuild,
): (mixed: Mapping) => Mapping {
  const model = modelBuild(build);
  const at = toVariablePlace(name);
  // `tree` is the finished variant. `input` is what the validator gets, if `load` runs one.
  const { tree, input } = model.active;
  // A trial of `load` that applies the overrides, and reads no start-up key.
  const plan = onlyOverrides(createLoadTable(model, model.active));
  const { problems } = tryVariables(toValue(tree, 'data') as object, plan, { [name]: text });
  if (problems.length > 0) {
    throw new Failure(problems.map((problem) => error('bad-override', problem, at)));
  }
  // The JSON and the model start at `base`, the section that the target emits, but a mixed tree
  // (the merged layers, not yet evaluated) starts at the root.
  const path = base?.value ?? [];
  const given = fromValue(parseJsonText(text, '{'), at, { isLiteral: true });
  const upper = placeUnder(path, markLikeBuilt(given, input ?? tree));
  const built = placeUnder(path, input ?? tree);
  const merged = new WeakMap<Mapping, Mapping>();
  return (mixed) => getOrCreate(merged, mixed, () => mergeOverride(mixed, upper, built) as Mapping);
}
