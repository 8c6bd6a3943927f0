// A bundler gets its variant from memory, so that builds at once cannot meet and none changes the checkout.
import { attempt, ignore, mapAll } from '../base/diagnostics/problem.js';
import type { Params } from '../base/tree/params.js';
import type { Model, OutputFile } from '../stages/emit/model.js';
import type { TargetOutput } from '../stages/output/target-output.js';
import { type Choosing, chooseVariant, heededVariables } from '../stages/project/choose-variant.js';
import { choosesAtStartup, hasActiveVariant, type Parameter } from '../stages/project/project.js';
import type { Only } from '../stages/recipe/ingredient.js';
import { buildModels, buildOutputs, outputOf, warnOfShadows } from './build.js';
import { type CommandOptions, runsFor } from './generate.js';
import { type EnvFiles, warnOfBundlerChoice } from './mistakes/bundler-choice.js';
import { warnOfConfigImports } from './mistakes/config-imports.js';
import { overlaidEverywhere } from './overlay.js';
import { hidePrivateValues } from './private-names.js';
import type { Session } from './session.js';
import { TargetRun } from './target-run.js';

/** What a bundler is doing. */
export interface Occasion extends Choosing {
  /** `build` in a build, `local` under a dev server, and none under a test runner. */
  readonly only: readonly Only[];
  /** In a build, the bundler's own config files. */
  readonly configFiles?: readonly string[];
  /** The .env files that the bundler reads. */
  readonly envFiles?: EnvFiles;
}

/** Who runs a bundle. */
export type Audience = 'server' | 'browser';

/** A target's files as a bundler must see them, with what they were printed from. */
interface View {
  readonly model: Model;
  readonly files: readonly OutputFile[];
}

/** One target: its `files` are for the disk, and its `views` for the bundler. */
export interface ServedOutput extends TargetOutput {
  readonly views: Readonly<Record<Audience, View>>;
  readonly run: TargetRun;
}

/** The bundler that a run is for. */
export interface Bundler {
  readonly occasion: Occasion;
  /** Called after each run that succeeds, once the disk is written. */
  receive(outputs: readonly ServedOutput[]): void;
}

/** The runs of the targets that the options name. The bundler has a say in the variant from edition 2. */
export function bundlerRuns(
  session: Session,
  options: CommandOptions,
  { only, envFiles, mode, isRelease, ignoredVariables }: Occasion,
): TargetRun[] {
  const hasSay = session.project.edition.bundlerChooses;
  const runs = runsFor(session, {
    ...options,
    choosing: { ...(hasSay && { mode, isRelease, ignoredVariables }), isPlugin: true },
    only,
    onFallback: isRelease ? 'warning' : undefined,
  });
  for (const run of runs) {
    if (hasSay && hasActiveVariant(run.target)) {
      warnOfBundlerChoice(run, envFiles);
    }
  }
  return runs;
}

/** The variant that `gen` writes when nothing chooses. */
function defaultVariant({ target, variants, session }: TargetRun): Params {
  const ignoredVariables = target.params.flatMap(({ from }) => from);
  return chooseVariant(target, variants, { given: {}, ignoredVariables }, session.host).params;
}

/** A target that declares no parameters takes any that are given. This is its output with none, if it has one. */
function withoutParams({ target, session }: TargetRun): TargetOutput | undefined {
  const run = TargetRun.build(session.quiet(), target, { given: {} });
  return attempt(ignore, () => buildOutputs([run]))?.[0];
}

/** What goes to the disk: never an `only` layer, and from edition 2 the default variant. */
function committed(model: Model, run: TargetRun, served: TargetOutput): TargetOutput {
  const { edition, params } = run.target;
  const takesAnyParams = params.length === 0 && Object.keys(run.active).length > 0;
  const plain = edition.commitsDefaultVariant && takesAnyParams ? withoutParams(run) : undefined;
  if (plain) {
    return plain;
  }
  const wanted =
    edition.commitsDefaultVariant && params.length > 0 ? defaultVariant(run) : run.active;
  const active = model.variants.find((variant) => variant.params === wanted) ?? model.active;
  return active === model.active && !choosesAtStartup(run.target)
    ? served
    : outputOf({ ...model, active });
}

/**
 * A target that chooses at start-up still does. But the plugin's `params` hold whatever the variables say, a dev
 * server's mode stands in for an unset variable, and a local layer reaches the variant that was chosen.
 */
function withChoiceAtStartup(model: Model, { choice, settings }: TargetRun): Model {
  const { target } = model;
  const isBuild = settings.only?.includes('build');
  const params = target.params.map((parameter): Parameter => {
    const origin = choice.origins.get(parameter.name);
    const chosen = { ...parameter, default: choice.params[parameter.name] };
    if (origin === 'given') {
      return { ...chosen, from: [] };
    }
    const from = heededVariables(parameter, settings.choosing ?? {});
    return origin === 'mode' && !isBuild ? { ...chosen, from } : parameter;
  });
  return { ...(isBuild ? model : overlaidEverywhere(model)), target: { ...target, params } };
}

function printViews(model: Model, run: TargetRun): Record<Audience, View> {
  const server = { model, files: outputOf(model).files };
  const hidden = hidePrivateValues(model, run);
  if (hidden === model) {
    return { server, browser: server };
  }
  return {
    server,
    browser: { model: hidden, files: outputOf({ ...hidden, report: ignore }).files },
  };
}

/** As `buildOutputs`, with each file once for the disk and once for the bundler. */
export function servedOutputs(
  runs: readonly TargetRun[],
  { configFiles = [] }: Occasion,
): ServedOutput[] {
  const models = buildModels(runs);
  const outputs = mapAll(runs.entries(), ([i, run]) => {
    const model = models[i] as Model;
    const views = printViews(
      choosesAtStartup(run.target) ? withChoiceAtStartup(model, run) : model,
      run,
    );
    return {
      ...committed(model, run, { target: run.target, files: views.server.files }),
      views,
      run,
    };
  });
  for (const { run, files, views } of outputs) {
    warnOfConfigImports(run, { files, served: views.server.files }, configFiles);
  }
  if (runs[0]) {
    warnOfShadows(
      runs[0].session,
      outputs.map(({ target, views }) => ({ target, files: views.server.files })),
    );
  }
  // Printing may warn, and the project may make errors of warnings.
  runs[0]?.session.log.stopIfFailed();
  return outputs;
}
