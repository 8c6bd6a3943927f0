// The overlay is the active variant's uncommitted layers: ingredients with `only: local` or `only:
// build`, and `.env` lines that take the build's variables. It is baked in a separate run
// (`TargetRun.overlay`), so that none of its values reach the committed variants.
//
// A variant is one choice of parameters, such as `env=prod`, and the active one is what this run
// ships. A layer is the tree of values from one ingredient: a file or other source. `current` is
// the generated module that chooses a variant when the program starts.
import {
  asAdvice,
  tryStep,
  ignore,
  type Problem,
  type Report,
  warning,
} from '../base/diagnostics/problem.js';
import type { Mapping } from '../base/tree/node.js';
import { choosesAmongVariants, type TargetModel } from '../stages/emit/model.js';
import type { Target } from '../stages/project/project.js';
import { keepType } from '../stages/schema/keep-type.js';
import type { ReadyLayer } from './layers/prepare-layer.js';
import { checkActive } from './mistakes/run-checks.js';
import type { TargetRun } from './target-run.js';

/**
 * The overlay's layers, without the empty ones. A layer has `overlays` if a variable that is set
 * now changes its values, and its `tree` is a function if it depends on earlier layers.
 */
export function listOverlayLayers(run: TargetRun): ReadyLayer[] {
  const { overlay, active } = run;
  // `admitted` gives the values of `only` that apply in this run.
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
  return listOverlayLayers(run).find(
    ({ ingredient, overlays }) => ingredient?.only === 'build' || (overlays && isBuild),
  );
}

/**
 * The warning for a build-only layer in a target that emits `current`, which holds committed
 * variants only.
 */
export function findUnreachedLayer(run: TargetRun): Problem | undefined {
  const layer = choosesAmongVariants(run.target) ? findBuildLayer(run) : undefined;
  const message = `this layer does not reach \`current\`, which chooses among the committed variants of \`${run.target.name}\``;
  const hint = 'make its keys start-up keys, or take `current` out of `emit`';
  return layer && warning('bad-recipe', message, layer.ingredient?.value, hint);
}

/**
 * Reports such layers. If another target has no `current` (a site), the layer is probably meant for
 * that one. Then `gen --build` gives advice, a warning that does not fail it. For a bundler's
 * plugin nothing is reported here: it fails later, if its bundle imports `current`.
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

/**
 * Drops the `new-key` problem for a parameter's variable: `APP_ENV` matches `{ env: APP_ }`, but is
 * there to choose the variant.
 */
function ignoreParameterVariables({ params }: Target, report: Report): Report {
  const names = params.flatMap(({ from }) => from);
  return (problem) => {
    if (problem.code !== 'new-key' || !names.includes(problem.places[0]?.source.variable ?? '')) {
      report(problem);
    }
  };
}

/**
 * The model with the run's `only` layers in its `active`. Its `variants` and its type stay as they
 * are.
 */
export function applyOverlay(
  model: TargetModel,
  run: TargetRun,
  withSharedTypes: (tree: Mapping) => Mapping,
): TargetModel {
  const layers = listOverlayLayers(run);
  if (layers.length === 0) {
    return model;
  }
  for (const { tree, options } of layers) {
    if (typeof tree !== 'function') {
      // Called for its effect: it marks the layer's secrets, so that no error shows them.
      run.plan.startup.hide(tree, options);
    }
  }
  const { target } = model;
  const report = run.reportFor(run.active);
  // `bake` gives the variant's finished values. `resolveInput` gives them as they were before the
  // user's validator, if that runs at start-up. `withSharedTypes` gives each start-up key the type
  // that it has in the other variants.
  const baked = withSharedTypes(run.overlay.bake(run.active));
  const given = run.overlay.resolveInput(run.active);
  const input = given && withSharedTypes(given);
  if (!findBuildLayer(run) || run.session.log.hasErrors) {
    return { ...model, active: { params: run.active, tree: baked, input } };
  }
  // A build's values will ship, so they must pass the user's checks, and fit the committed type.
  // `keepType` reports a value of another type, and drops a key that the type lacks.
  checkActive(run);
  const tree = keepType(
    baked,
    model.active.tree,
    model.type,
    ignoreParameterVariables(target, report),
  );
  return { ...model, active: { params: run.active, tree, input } };
}

/**
 * For modules that are served and never written: `current`, `all` and `variants/…` have the overlay
 * too.
 */
export function copyOverlayToVariants(model: TargetModel): TargetModel {
  const { variants, active } = model;
  return {
    ...model,
    variants: variants.map((each) => (each.params === active.params ? active : each)),
  };
}

/**
 * Reads the `only: build` layers, only so that the host records them as inputs. Errors are ignored.
 */
export function touchBuildLayers({ variants, reader }: TargetRun): void {
  const steps = variants.flatMap(
    (params) => tryStep(ignore, () => reader.select(params, ignore, ['build'])) ?? [],
  );
  for (const ingredient of new Set(steps.flatMap(({ ingredients }) => ingredients))) {
    if (ingredient.only && !reader.isSecret(ingredient)) {
      tryStep(ignore, () => reader.read(ingredient, ignore));
    }
  }
}
