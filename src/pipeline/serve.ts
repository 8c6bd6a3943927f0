// A build for a bundler plugin. It prints each target twice: the committed variant for the disk,
// and the variant that this build chose for the bundler, which is "served" from memory. So parallel
// builds of different variants do not interfere, and none changes the checkout.
//
// A target is one configuration to generate, and a variant is one choice of its parameters, such as
// `env=prod`. `only` layers are the values of uncommitted sources, such as .env.local. The project
// file's `edition`, 1 or 2, selects older or newer behaviour.
import { tryStep, ignore, mapAll } from '../base/diagnostics/problem.js';
import type { Params } from '../base/tree/params.js';
import type { TargetModel, OutputFile } from '../stages/emit/model.js';
import type { TargetOutput } from '../stages/output/content.js';
import {
  type Choosing,
  chooseVariant,
  listHeededVariables,
} from '../stages/project/choose-variant.js';
import {
  choosesAtStartup,
  hasActiveVariant,
  type TargetParameter,
} from '../stages/project/project.js';
import type { Only } from '../stages/recipe/ingredient.js';
import { buildModels, buildOutputs, printTargetOutput, warnOfShadows } from './build.js';
import { type CommandOptions, openRuns } from './generate.js';
import {
  type EnvFiles,
  USUAL_MODES,
  warnOfBundlerChoice,
  warnOfUnheardMode,
} from './mistakes/bundler-choice.js';
import { warnOfConfigImports } from './mistakes/config-imports.js';
import { copyOverlayToVariants } from './overlay.js';
import { hidePrivateValues } from './private-names.js';
import type { Session } from './session.js';
import { TargetRun } from './target-run.js';

/**
 * What a bundler is doing. From `Choosing` it has the `mode`, which chooses for each parameter that
 * has that value; `isRelease`, with which an unchosen parameter takes its production value; and
 * `ignoredVariables`, which choose nothing, such as a NODE_ENV that the bundler set.
 */
export interface BuildContext extends Choosing {
  /**
   * The uncommitted layers to apply: `build` in a build, `local` under a dev server, and none in
   * tests.
   */
  readonly only: readonly Only[];
  /** In a build, the bundler's own config files. */
  readonly configFiles?: readonly string[];
  /** The .env files that the bundler reads. */
  readonly envFiles?: EnvFiles;
}

/** Who runs a bundle. */
export type Audience = 'server' | 'browser';

/** A target's files as a bundler must see them, with what they were printed from. */
interface ServedView {
  readonly model: TargetModel;
  readonly files: readonly OutputFile[];
}

/** One target: its `files` are for the disk, and its `views` for the bundler. */
export interface ServedOutput extends TargetOutput {
  readonly views: Readonly<Record<Audience, ServedView>>;
  readonly run: TargetRun;
}

/** The bundler that a run is for. */
export interface BundlerClient {
  readonly buildContext: BuildContext;
  /** Called after each run that succeeds, once the disk is written. */
  receive(outputs: readonly ServedOutput[]): void;
}

/**
 * Whether the mode replaces NODE_ENV in edition 1. Vite sets NODE_ENV=production for `--mode
 * staging` too, so obeying it would ship the wrong variant. It is not replaced if it has an unusual
 * value, which is the user's own choice. Also, the parameters that read NODE_ENV (in `from`) must
 * be exactly those that have the mode as a value.
 */
function replacesNodeEnv(
  { project, host }: Session,
  { mode = '', ignoredVariables }: BuildContext,
): boolean {
  const params = project.targets.flatMap((target) => target.params);
  return (
    ignoredVariables?.includes('NODE_ENV') === true &&
    USUAL_MODES.includes(host.env.NODE_ENV || 'production') &&
    params.every(({ from, values }) => from.includes('NODE_ENV') === values.includes(mode))
  );
}

/**
 * Opens the runs of the named targets. From edition 2, the bundler's mode helps to choose the
 * variant.
 */
export function openBundlerRuns(
  session: Session,
  options: CommandOptions,
  context: BuildContext,
): TargetRun[] {
  const { only, envFiles, mode, isRelease, ignoredVariables } = context;
  const hasSay = session.project.edition.bundlerChooses;
  const byMode = (hasSay || replacesNodeEnv(session, context)) && { mode, ignoredVariables };
  const runs = openRuns(session, {
    ...options,
    choosing: { ...byMode, ...(hasSay && { isRelease }), isPlugin: true },
    only,
    // In a release, warn of a parameter that takes its first value because nothing chose one.
    onFallback: isRelease ? 'warning' : undefined,
  });
  // Warn of a doubtful choice, but only where some generated file depends on it.
  for (const run of runs.filter(({ target }) => hasActiveVariant(target))) {
    if (hasSay) {
      warnOfBundlerChoice(run, envFiles);
    } else if (mode !== undefined && ignoredVariables) {
      warnOfUnheardMode(run, mode, envFiles);
    }
  }
  return runs;
}

/** The variant that `gen` writes when nothing chooses. */
function chooseDefaultVariant({ target, variants, session }: TargetRun): Params {
  const ignoredVariables = target.params.flatMap(({ from }) => from);
  return chooseVariant(target, variants, { given: {}, ignoredVariables }, session.host).params;
}

/** The output of a target when it is given no parameters, or `undefined` if that build fails. */
function buildWithoutParams({ target, session }: TargetRun): TargetOutput | undefined {
  const run = TargetRun.build(session.quiet(), target, { given: {} });
  return tryStep(ignore, () => buildOutputs([run]))?.[0];
}

/**
 * The output for the disk. It never has an `only` layer, and from edition 2 holds the default
 * variant.
 */
function printCommittedOutput(
  model: TargetModel,
  run: TargetRun,
  served: TargetOutput,
): TargetOutput {
  const { edition, params } = run.target;
  // A target that declares no parameters takes any, and has just the one variant that was asked
  // for. So its default output needs a build of its own.
  const takesAnyParams = params.length === 0 && Object.keys(run.active).length > 0;
  const plain =
    edition.commitsDefaultVariant && takesAnyParams ? buildWithoutParams(run) : undefined;
  if (plain) {
    return plain;
  }
  const wanted =
    edition.commitsDefaultVariant && params.length > 0 ? chooseDefaultVariant(run) : run.active;
  const active = model.variants.find((variant) => variant.params === wanted) ?? model.active;
  return active === model.active && !choosesAtStartup(run.target)
    ? served
    : printTargetOutput({ ...model, active });
}

/**
 * Adjusts the model of a target that chooses its variant at start-up. The plugin's `params` fix a
 * value, whatever the variables say. Under a dev server, the mode gives the default for an unset
 * variable, and local layers apply to the chosen variant.
 */
function withChoiceAtStartup(model: TargetModel, { choice, settings }: TargetRun): TargetModel {
  const { target } = model;
  const isBuild = settings.only?.includes('build');
  const params = target.params.map((parameter): TargetParameter => {
    // What chose the value: `given` is the plugin's `params`, and `mode` the bundler's mode.
    const origin = choice.origins.get(parameter.name);
    const chosen = { ...parameter, default: choice.params[parameter.name] };
    if (origin === 'given') {
      // `from` lists the variables that may choose the value at start-up.
      return { ...chosen, from: [] };
    }
    const from = listHeededVariables(parameter, settings.choosing ?? {});
    return origin === 'mode' && !isBuild ? { ...chosen, from } : parameter;
  });
  return { ...(isBuild ? model : copyOverlayToVariants(model)), target: { ...target, params } };
}

function printViews(model: TargetModel, run: TargetRun): Record<Audience, ServedView> {
  const server = { model, files: printTargetOutput(model).files };
  // Drops the values of `.env` names that lack a public prefix, such as `VITE_`.
  const hidden = hidePrivateValues(model, run);
  if (hidden === model) {
    return { server, browser: server };
  }
  return {
    server,
    browser: { model: hidden, files: printTargetOutput({ ...hidden, report: ignore }).files },
  };
}

/** As `buildOutputs`, with each file once for the disk and once for the bundler. */
export function buildBundlerOutputs(
  runs: readonly TargetRun[],
  { configFiles = [] }: BuildContext,
): ServedOutput[] {
  const models = buildModels(runs);
  const outputs = mapAll(runs.entries(), ([i, run]) => {
    const model = models[i] as TargetModel;
    const views = printViews(
      choosesAtStartup(run.target) ? withChoiceAtStartup(model, run) : model,
      run,
    );
    return {
      ...printCommittedOutput(model, run, { target: run.target, files: views.server.files }),
      views,
      run,
    };
  });
  for (const { run, files, views } of outputs) {
    warnOfConfigImports(run, { files, served: views.server.files }, configFiles);
  }
  // Warn of stale JavaScript that an import would find before these files.
  if (runs[0]) {
    warnOfShadows(
      runs[0].session,
      outputs.map(({ target, views }) => ({ target, files: views.server.files })),
    );
  }
  // Printing may report warnings, which the project may treat as errors.
  runs[0]?.session.log.stopIfFailed();
  return outputs;
}
