// An overlay is the `only` layers of the active variant. It is baked apart from the variants, which are committed.
import {
  asAdvice,
  attempt,
  ignore,
  type Problem,
  type Report,
  warning,
} from '../base/diagnostics/problem.js';
import type { Mapping } from '../base/tree/node.js';
import type { Model } from '../stages/emit/model.js';
import { choosesAmongVariants } from '../stages/emit/modules/facts.js';
import type { Target } from '../stages/project/project.js';
import { keepType } from '../stages/schema/keep-type.js';
import type { ReadyLayer } from './layers/prepare-layer.js';
import { checkActive } from './mistakes/run-checks.js';
import type { TargetRun } from './target-run.js';

/** The run's `only` layers that set anything, and those that take the build's variables. */
export function overlayOf(run: TargetRun): ReadyLayer[] {
  const { overlay, active } = run;
  if (overlay.admitted(active).length === 0) {
    return [];
  }
  return overlay
    .layers(active)
    .filter(({ ingredient, overlays }) => ingredient?.only ?? overlays)
    .filter(({ tree }) => typeof tree === 'function' || tree.entries.size > 0);
}

/** The first layer of the overlay that only a build has. */
function findBuildLayer(run: TargetRun): ReadyLayer | undefined {
  const isBuild = run.overlay.admitted(run.active).includes('build');
  return overlayOf(run).find(
    ({ ingredient, overlays }) => ingredient?.only === 'build' || (overlays && isBuild),
  );
}

/** The warning for a build's layer in a target whose `current` cannot have it. */
export function findUnreachedLayer(run: TargetRun): Problem | undefined {
  const layer = choosesAmongVariants(run.target) ? findBuildLayer(run) : undefined;
  const message = `this layer does not reach \`current\`, which chooses among the committed variants of \`${run.target.name}\``;
  const hint = 'make its keys start-up keys, or take `current` out of `emit`';
  return layer && warning('bad-recipe', message, layer.ingredient?.value, hint);
}

/**
 * Where a site's target is built too, the layer is there for the site. A plugin then fails only if
 * its bundle imports the server's module, and `gen --build`, which cannot tell, gives advice.
 */
export function warnOfUnreachedLayers(runs: readonly TargetRun[]): void {
  const hasSite = runs.some(({ target }) => !choosesAmongVariants(target));
  for (const run of runs) {
    const problem = findUnreachedLayer(run);
    if (problem && !(hasSite && run.settings.choosing?.isPlugin)) {
      run.reportFor(run.active)(hasSite ? asAdvice(problem) : problem);
    }
  }
}

/** `APP_ENV` has the prefix of `{ env: APP_ }`, but is there to choose the variant, and not to set a key. */
function exceptChoosers({ params }: Target, report: Report): Report {
  const names = params.flatMap(({ from }) => from);
  return (problem) => {
    if (problem.code !== 'new-key' || !names.includes(problem.places[0]?.source.variable ?? '')) {
      report(problem);
    }
  };
}

/** The model with the run's `only` layers in its `active`. Its `variants` and its type stay as they are. */
export function withOverlay(
  model: Model,
  run: TargetRun,
  withSharedTypes: (tree: Mapping) => Mapping,
): Model {
  const layers = overlayOf(run);
  if (layers.length === 0) {
    return model;
  }
  for (const { tree, options } of layers) {
    if (typeof tree !== 'function') {
      run.plan.startup.hide(tree, options);
    }
  }
  const { target } = model;
  const report = run.reportFor(run.active);
  const baked = withSharedTypes(run.overlay.bake(run.active));
  const given = run.overlay.resolveInput(run.active);
  const input = given && withSharedTypes(given);
  if (!findBuildLayer(run) || run.session.log.hasErrors) {
    return { ...model, active: { params: run.active, tree: baked, input } };
  }
  checkActive(run);
  const tree = keepType(baked, model.active.tree, model.type, exceptChoosers(target, report));
  return { ...model, active: { params: run.active, tree, input } };
}

/** For modules that are served and never written: `current`, `all` and `variants/…` have the overlay too. */
export function overlaidEverywhere(model: Model): Model {
  const { variants, active } = model;
  return {
    ...model,
    variants: variants.map((each) => (each.params === active.params ? active : each)),
  };
}

/** Reads the `only: build` layers, so that the host lists them among the inputs. One that fails here is no mistake. */
export function touchBuildLayers({ variants, reader }: TargetRun): void {
  const steps = variants.flatMap(
    (params) => attempt(ignore, () => reader.select(params, ignore, ['build'])) ?? [],
  );
  for (const ingredient of new Set(steps.flatMap(({ ingredients }) => ingredients))) {
    if (ingredient.only && !reader.isSecret(ingredient)) {
      attempt(ignore, () => reader.read(ingredient, ignore));
    }
  }
}
