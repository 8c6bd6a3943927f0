import type { Diagnostic } from '../base/diagnostics/diagnostic.js';
import { Log } from '../base/diagnostics/log.js';
import type { Report } from '../base/diagnostics/problem.js';
import type { Host, EnvVariables } from '../base/host/host.js';
import type { Inputs } from '../base/host/inputs/inputs.js';
import { runUnobserved } from '../base/host/inputs/observer.js';
import { runUntilSettled } from '../base/host/pending.js';
import { getProcessVariables } from '../base/host/processes/own-process.js';
import type { TargetOutput } from '../stages/output/content.js';
import { writeOutput } from '../stages/output/write.js';
import type { Choosing } from '../stages/project/choose-variant.js';
import type { Only } from '../stages/recipe/ingredient.js';
import { buildOutputs, buildRuns, type Progress } from './build.js';
import { type DriftCheck, checkRuns } from './check.js';
import { type FallbackRule, reportChoices } from './mistakes/choice-warnings.js';
import { locateProject, openProject, selectTargets } from './open-project.js';
import { toParams } from './run-settings.js';
import type { Session } from './session.js';
import type { TargetRun } from './target-run.js';
import type { CheckResult, GenerateResult, ProjectOptions } from './types.js';

// `generate` and `check` from start to end, for the command, the library and the bundler plugins:
// options go in, and a result with warnings comes out, or a `PrebakeError` is thrown.
//
// A target is one configuration to generate, and a `TargetRun` works on one. Its active variant is
// the choice of parameters, such as `env=prod`, that the generated `index` holds.

/** The library's options, and those that only the command and the bundler plugins use. */
export interface CommandOptions extends ProjectOptions {
  /** The arguments after `--`, which a project may read as configuration. */
  readonly args?: readonly string[] | undefined;
  readonly debug?: ((message: string) => void) | undefined;
  /** Where to record the files and variables that are read, if the caller needs them. */
  readonly inputs?: Inputs | undefined;
  /** What else may choose the variant, such as a bundler's mode. */
  readonly choosing?: Choosing | undefined;
  /** Which uncommitted sources (`only: local`, `only: build`) apply to the active variant. */
  readonly only?: readonly Only[] | undefined;
  /**
   * How to report a parameter that falls back to its first value. Set by callers that write or
   * bundle the active variant; without it, the choice of variant is not checked.
   */
  readonly onFallback?: FallbackRule | undefined;
  /**
   * Called with the runs each time the project is opened, so that the caller learns the active
   * variants.
   */
  readonly onRuns?: ((runs: readonly TargetRun[]) => void) | undefined;
  readonly progress?: Progress | undefined;
  /** Selects a share of the targets: `{ index: 2, of: 3 }` takes the 2nd, the 5th, and so on. */
  readonly shard?: { readonly index: number; readonly of: number } | undefined;
}

/** The runs of the targets that the options name. */
export function openRuns(session: Session, options: CommandOptions): TargetRun[] {
  const { args, choosing, only, onFallback } = options;
  const targets = selectTargets(session.project, options.targets ?? []);
  const given = toParams(options.params);
  const runs = buildRuns(session, targets, { given, args, choosing, only });
  if (onFallback) {
    reportChoices(runs, onFallback);
  }
  options.onRuns?.(runs);
  return runs;
}

/**
 * Opens the project, does some work on its runs, and turns what was reported into warnings or an
 * error.
 */
async function withRuns<T>(
  options: CommandOptions,
  work: (session: Session, runs: TargetRun[]) => Promise<T>,
): Promise<T & { warnings: Diagnostic[] }> {
  const { shard } = options;
  const log = new Log();
  try {
    const session = openProject(locateProject(options), log);
    const own = openRuns(session, options).filter(
      (_, i) => !shard || i % shard.of === shard.index - 1,
    );
    return { ...(await work(session, own)), warnings: log.diagnostics() };
  } catch (thrown) {
    throw log.toError(thrown);
  }
}

/** Plain `gen` warns of a parameter that nothing chooses only if NODE_ENV is `production`. */
export function chooseFallbackRule(env: EnvVariables = getProcessVariables()): FallbackRule {
  return env.NODE_ENV === 'production' ? 'warning' : 'allow';
}

/** `onWritten` is told of the outputs once they are on disk. */
export function generateProject(
  options: CommandOptions = {},
  onWritten?: (host: Host, outputs: readonly TargetOutput[], names: readonly string[]) => void,
): Promise<GenerateResult> {
  const onFallback = options.onFallback ?? chooseFallbackRule(options.env);
  return withRuns({ ...options, onFallback }, async ({ host, log }, runs) => {
    // The build is synchronous. When it needs a download, it is stopped, and run again afterwards.
    const outputs = await runUntilSettled(() => buildOutputs(runs, options.progress));
    // A warning about the previous output would not recur, so a later `gen` must not replay this
    // run.
    const report: Report = (problem) => {
      host.inputs.markUnrepeatable('the earlier output');
      log.report(problem);
    };
    // Unobserved: what writing reads from the disk is not recorded as an input.
    const written = runUnobserved(() => writeOutput(host, outputs, report));
    onWritten?.(host, outputs, written.written);
    return written;
  });
}

export function checkProject(options: CommandOptions = {}): Promise<DriftCheck & CheckResult> {
  return withRuns(options, (session, runs) =>
    runUntilSettled(() => checkRuns(session, runs, options.progress)),
  );
}
