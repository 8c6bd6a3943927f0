// A target's `overrides` in `bake`, `run` and the library. The runtime judges the JSON, as it does in
// `load`. What it accepts goes over the mixed tree, where references and the schema then see it.
import { attempt, error, Failure, ignore } from '../base/diagnostics/problem.js';
import { inVariable } from '../base/diagnostics/source.js';
import { copyEntries, deferred, mapping } from '../base/tree/build.js';
import { markSecret } from '../base/secrets/mark-secret.js';
import { Flag, type Mapping, type Node } from '../base/tree/node.js';
import { fromValue, toValue } from '../base/tree/value.js';
import { childOf, mapChildren, placeUnder } from '../base/tree/walk.js';
import { parseJsonText } from '../runtime/convert-text.js';
import { tryVariables } from '../runtime/load.js';
import { onlyOverrides } from '../runtime/overrides.js';
import { planOf } from '../stages/emit/load/plan.js';
import type { Model } from '../stages/emit/model.js';
import { typeSharer } from '../stages/startup/one-type.js';
import { createModel, type ModelledRun } from './model.js';
import type { Params } from '../base/tree/params.js';
import { remember } from '../base/tree/memo.js';
import type { OverridesSetting } from '../stages/project/project.js';

/** An override of a secret, or of a value that is made from one, is secret too. */
function markLikeBuilt(given: Node, built: Node | undefined): Node {
  if (built?.kind === 'mapping' && given.kind === 'mapping') {
    return mapChildren(given, (child, key) => markLikeBuilt(child, childOf(built, key)));
  }
  return built?.kind !== 'mapping' && (built?.flags ?? 0) & Flag.Secret ? markSecret(given) : given;
}

/**
 * Mappings merge and anything else replaces, whatever the rules of mixing say. `built` is the value
 * in a build, which has a validator's defaults where no layer has anything.
 */
function mergeOverride(lower: Node | undefined, upper: Node, built: Node | undefined): Node {
  if (lower?.kind === 'deferred' && lower.startup) {
    const fallback = mergeOverride(lower.startup.fallback, upper, undefined);
    return { ...lower, startup: { ...lower.startup, fallback } };
  }
  if (upper.kind !== 'mapping') {
    return { ...upper, overridden: lower };
  }
  if (lower?.kind === 'deferred' && lower.role !== 'placeholder') {
    const merged = deferred(lower.text, (scope) => mergeOverride(scope.open(lower), upper, built), lower);
    return { ...merged, overridden: lower };
  }
  const isDefault = !lower && built?.kind === 'mapping' && !(built.flags & Flag.AwaitsStartup);
  const below = isDefault ? built : lower;
  if (below?.kind !== 'mapping') {
    return { ...upper, overridden: lower };
  }
  const entries = copyEntries(below);
  upper.entries.forEach((child, key) =>
    entries.set(key, mergeOverride(entries.get(key), child, childOf(built, key))),
  );
  return mapping(entries, below);
}

type Build = ModelledRun & { readonly variants: readonly Params[]; resolve(params: Params): Node };

/** All variants give the types, but one that is broken must not stop a command about another. */
function modelBuild(build: Build): Model {
  const trees = new Map<Params, Node>();
  for (const params of build.variants) {
    const resolve = (): void => {
      const tree = build.resolve(params);
      build.finish(tree);
      trees.set(params, tree);
    };
    if (params === build.active) {
      resolve();
    } else {
      attempt(ignore, resolve);
    }
  }
  return createModel(build, trees, typeSharer(trees.values()));
}

/** Gives the step that puts the variable's `text` over a mixed tree. It throws what `load` would refuse. */
export function prepareOverrides(
  text: string,
  { value: name, base }: OverridesSetting,
  build: Build,
): (mixed: Mapping) => Mapping {
  const model = modelBuild(build);
  const at = inVariable(name);
  const { tree, input } = model.active;
  const plan = onlyOverrides(planOf(model, model.active));
  const { problems } = tryVariables(toValue(tree, 'data') as object, plan, { [name]: text });
  if (problems.length > 0) {
    throw new Failure(problems.map((problem) => error('bad-override', problem, at)));
  }
  const path = base?.value ?? [];
  const given = fromValue(parseJsonText(text, '{'), at, { asTyped: true });
  const upper = placeUnder(path, markLikeBuilt(given, input ?? tree));
  const built = placeUnder(path, input ?? tree);
  const merged = new WeakMap<Mapping, Mapping>();
  return (mixed) => remember(merged, mixed, () => mergeOverride(mixed, upper, built) as Mapping);
}
