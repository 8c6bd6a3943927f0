import type { Diagnostic } from '../base/diagnostics/diagnostic.js';
import type { Report } from '../base/diagnostics/problem.js';
import type { Host, Variables } from '../base/host/host.js';
import type { Inputs } from '../base/host/inputs/inputs.js';
import { unobserved } from '../base/host/inputs/observer.js';
import { settle } from '../base/host/pending.js';
import type { TargetOutput } from '../stages/output/target-output.js';
import { writeOutput } from '../stages/output/write.js';
import type { Choosing } from '../stages/project/choose-variant.js';
import type { Only } from '../stages/recipe/ingredient.js';
import { buildOutputs, buildRuns, type Progress } from './build.js';
import { type Checked, checkRuns } from './check.js';
import { type FallbackRule, reportChoices } from './mistakes/choice-warnings.js';
import { Log } from '../base/diagnostics/log.js';
import { getProcessVariables } from '../base/host/processes/own-process.js';
import { locateProject, openProject, targetsNamed } from './open-project.js';
import { toParams } from './params.js';
import type { Session } from './session.js';
import type { TargetRun } from './target-run.js';
import type { CheckResult, GenerateResult, ProjectOptions } from './types.js';

/** What only the command and the bundler plugins ask for. */
export interface CommandOptions extends ProjectOptions {
  readonly args?: readonly string[] | undefined;
  readonly debug?: ((message: string) => void) | undefined;
  /** The record to add to, for a caller that keeps it. */
  readonly inputs?: Inputs | undefined;
  readonly choosing?: Choosing | undefined;
  /** The uncommitted layers that reach the active variant. */
  readonly only?: readonly Only[] | undefined;
  /** Set by a caller that writes or bundles the active variant. Without it, no doubtful choice is reported. */
  readonly onFallback?: FallbackRule | undefined;
  /** Told of the runs, and so of their active variants, each time that the project is opened. */
  readonly onRuns?: ((runs: readonly TargetRun[]) => void) | undefined;
  readonly progress?: Progress | undefined;
  /** Takes every `of`th target, from the `index`th, which counts from 1. */
  readonly shard?: { readonly index: number; readonly of: number } | undefined;
}

/** The runs of the targets that the options name. */
export function runsFor(session: Session, options: CommandOptions): TargetRun[] {
  const { args, choosing, only, onFallback } = options;
  const targets = targetsNamed(session.project, options.targets ?? []);
  const given = toParams(options.params);
  const runs = buildRuns(session, targets, { given, args, choosing, only });
  if (onFallback) {
    reportChoices(runs, onFallback);
  }
  options.onRuns?.(runs);
  return runs;
}

/** Opens the project, does some work on its runs, and turns what was reported into warnings or an error. */
async function withRuns<T>(
  options: CommandOptions,
  work: (session: Session, runs: TargetRun[]) => Promise<T>,
): Promise<T & { warnings: Diagnostic[] }> {
  const { shard } = options;
  const log = new Log();
  try {
    const session = openProject(locateProject(options), log);
    const own = runsFor(session, options).filter(
      (_, i) => !shard || i % shard.of === shard.index - 1,
    );
    return { ...(await work(session, own)), warnings: log.diagnostics() };
  } catch (thrown) {
    throw log.toError(thrown);
  }
}

/** What plain `gen` makes of a parameter that nothing chooses. */
export function usualFallback(env: Variables = getProcessVariables()): FallbackRule {
  return env.NODE_ENV === 'production' ? 'warning' : 'allow';
}

/** `onWritten` is told of the outputs once they are on disk. */
export function generateProject(
  options: CommandOptions = {},
  onWritten?: (host: Host, outputs: readonly TargetOutput[], names: readonly string[]) => void,
): Promise<GenerateResult> {
  const onFallback = options.onFallback ?? usualFallback(options.env);
  return withRuns({ ...options, onFallback }, async ({ host, log }, runs) => {
    const outputs = await settle(() => buildOutputs(runs, options.progress));
    // A warning about the old output is true of this run alone.
    const report: Report = (problem) => {
      host.inputs.markUnrepeatable('the earlier output');
      log.report(problem);
    };
    const written = unobserved(() => writeOutput(host, outputs, report));
    onWritten?.(host, outputs, written.written);
    return written;
  });
}

export function checkProject(options: CommandOptions = {}): Promise<Checked & CheckResult> {
  return withRuns(options, (session, runs) =>
    settle(() => checkRuns(session, runs, options.progress)),
  );
}
