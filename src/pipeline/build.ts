import { tryStep, error, ignore, mapAll, type Report } from '../base/diagnostics/problem.js';
import { runUnobserved } from '../base/host/inputs/observer.js';
import { mapTogether, WaitGroup } from '../base/host/pending.js';
import { describePath } from '../base/tree/describe.js';
import type { Node } from '../base/tree/node.js';
import type { Params } from '../base/tree/params.js';
import type { KeyPath } from '../base/tree/path.js';
import { findNode } from '../base/tree/walk.js';
import { emitTarget } from '../stages/emit/emit.js';
import type { TargetModel } from '../stages/emit/model.js';
import { findShadowsOfIndex } from '../stages/output/shadowed-index.js';
import type { TargetOutput } from '../stages/output/content.js';
import type { PlacedSetting, Target } from '../stages/project/project.js';
import { checkNames } from '../stages/project/variants.js';
import { suggestNearestKeys } from '../stages/references/missing-key.js';
import { createTypeSharer } from '../stages/startup/one-type.js';
import { findMissingBuildValues } from './build-variables.js';
import { warnOfUnsetParams } from './mistakes/choice-warnings.js';
import { checkEnvFiles } from './mistakes/env-files/check-env-files.js';
import { warnOfIgnoredFiles } from './mistakes/ignored-files.js';
import { checkVariants } from './mistakes/run-checks.js';
import { checkSecrets, openRelatedRuns } from './mistakes/secret-checks.js';
import { createModel } from './model.js';
import { warnOfUnreachedLayers, applyOverlay } from './overlay.js';
import type { BuildSettings } from './run-settings.js';
import type { Session } from './session.js';
import { TargetRun } from './target-run.js';

// A build of all variants: from a `TargetRun` for each target, to a `Model` for each
// (`buildModels`), to the text of its files (`buildOutputs`). Checks that compare variants or
// targets run here. Problems go to the session's log, and `stopIfFailed` throws between the steps
// if there are errors.
//
// A target is one configuration to generate, and a variant is one choice of its parameters, such as
// `env=prod`. The active variant is the one that this build ships. A target's `base` and `pick` cut
// its tree down to one section, and to some keys of that.

/** Called after each variant, for a progress line. */
export type Progress = (target: string, done: number, total: number) => void;

/** Opens a build run for each target. It reads no start-up variables and no secret sources. */
export function buildRuns(
  session: Session,
  targets: readonly Target[],
  settings: BuildSettings,
): TargetRun[] {
  checkNames(targets, settings.given);
  return mapAll(targets, (target) => TargetRun.build(session, target, settings));
}

/**
 * Resolves every variant, without applying `base` and `pick`. A variant that fails is reported and
 * left out.
 */
export function bakeAll(run: TargetRun, progress?: Progress): Map<Params, Node> {
  const trees = new Map<Params, Node>();
  // The first use of `plan` reads the schema and every variant's files, and may fail.
  if (!tryStep(run.session.log.report, () => run.plan)) {
    return trees;
  }
  // A variant that needs a download throws `Pending`. The group holds those back and throws one for
  // all, so the caller fetches them together and then calls this again.
  const waits = new WaitGroup();
  for (const [i, params] of run.variants.entries()) {
    let isOverLimit = false;
    const report = run.reportFor(params);
    const noting: Report = (problem) => {
      isOverLimit ||= problem.code === 'limit';
      report(problem);
    };
    const bake = (): void => {
      const resolved = run.resolve(params);
      // Called only to fail early if the variant has no object at `base`.
      run.baseOf(resolved);
      trees.set(params, resolved);
    };
    waits.attempt(() => tryStep(noting, bake));
    // Every further variant would take as long to reach the same limit.
    if (isOverLimit) {
      break;
    }
    progress?.(run.target.name, i + 1, run.variants.length);
  }
  waits.throwIfAny();
  return trees;
}

/** Reports each `pick` path that no variant has. */
export function checkPaths(
  session: Session,
  paths: readonly PlacedSetting<KeyPath>[],
  trees: readonly Node[],
): void {
  for (const { value: path, at } of paths) {
    if (trees.some((tree) => findNode(tree, path))) {
      continue;
    }
    const hint = suggestNearestKeys(path, (parent) => findNode(trees[0], parent));
    session.log.report(
      error('bad-option', `there is no key ${describePath(path)} to pick`, at, hint),
    );
  }
}

/** The model, with the overlay (uncommitted values, as from `.env.local`) in its active variant. */
function createOverlaidModel(
  run: TargetRun,
  resolvedTrees: ReadonlyMap<Params, Node>,
): TargetModel {
  // Gives each key that is read at start-up the same type in every variant.
  const withSharedTypes = createTypeSharer(resolvedTrees.values());
  const model = createModel(run, resolvedTrees, withSharedTypes);
  const overlaid = applyOverlay(model, run, withSharedTypes);
  // There is a separate overlay run only if uncommitted values were asked for. It has read the
  // build's variables, so a value that still waits for one of them is an error.
  if (run.overlay !== run) {
    findMissingBuildValues(overlaid.active.tree).forEach(run.reportFor(run.active));
  }
  return overlaid;
}

/**
 * Validates every variant of every target. Each model's `active` is the chosen variant, with its
 * uncommitted values (`only: local`, `only: build`).
 */
export function buildModels(runs: readonly TargetRun[], progress?: Progress): TargetModel[] {
  // Plan all targets before baking any: a variable that is secret in one target is secret in all.
  // `mapTogether` is a `map` that tries every item, and then throws all failures or downloads as
  // one.
  mapTogether(runs.length > 1 ? runs : [], (run) => tryStep(ignore, () => run.plan));
  // Targets that are not being built, but share a file with one that is. Their secrets count too.
  const related = openRelatedRuns(runs);
  const baked = mapTogether(runs, (run) => ({ run, resolvedTrees: bakeAll(run, progress) }));
  for (const { run, resolvedTrees } of baked) {
    if (!run.target.pick || resolvedTrees.size < run.variants.length) {
      continue;
    }
    const bases = Array.from(resolvedTrees.values(), (resolved) => run.baseOf(resolved));
    checkPaths(run.session, run.target.pick, bases);
  }
  runs[0]?.session.log.stopIfFailed();
  checkSecrets(baked, related);
  for (const run of runs) {
    warnOfUnsetParams(run);
    warnOfIgnoredFiles(run);
    checkEnvFiles(run);
  }
  mapTogether(baked, ({ run, resolvedTrees }) => checkVariants(run, resolvedTrees));
  const models = mapTogether(baked, ({ run, resolvedTrees }) =>
    createOverlaidModel(run, resolvedTrees),
  );
  warnOfUnreachedLayers(runs);
  runs[0]?.session.log.stopIfFailed();
  return models;
}

export function printTargetOutput(model: TargetModel): TargetOutput {
  return { target: model.target, files: emitTarget(model) };
}

/** Warns of stale JavaScript that an import would find before these outputs. */
export function warnOfShadows({ host, log }: Session, outputs: readonly TargetOutput[]): void {
  // Unobserved: the files that this looks at are not recorded as inputs of the build.
  runUnobserved(() => outputs.flatMap((output) => findShadowsOfIndex(host, output))).forEach(
    log.report,
  );
}

/** Validates every variant of every target, then prints their files. Nothing is written. */
export function buildOutputs(runs: readonly TargetRun[], progress?: Progress): TargetOutput[] {
  const outputs = mapAll(buildModels(runs, progress), printTargetOutput);
  if (runs[0]) {
    warnOfShadows(runs[0].session, outputs);
  }
  // Printing may report warnings, which the project may treat as errors.
  runs[0]?.session.log.stopIfFailed();
  return outputs;
}
