import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { settle } from '../host/pending.js';
import { type Drift, findDrift } from '../output/drift.js';
import type { TargetOutput } from '../output/target-output.js';
import { writeOutput } from '../output/write.js';
import { buildOutputs, buildRuns, outsideInputs, type Progress } from './build.js';
import { Log } from './log.js';
import { locateProject, openProject, targetsNamed } from './open-project.js';
import { type ParamValues, toParams } from './params.js';
import type { Session } from './session.js';

export interface ProjectOptions {
  /** Where the search for the project file starts. By default the working folder. */
  readonly cwd?: string | undefined;
  /** The project file, in place of that search. */
  readonly config?: string | undefined;
  /** By default all. */
  readonly targets?: readonly string[] | undefined;
  /** Chooses the active variant. */
  readonly params?: ParamValues | undefined;
  /** By default `process.env`. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
}

/** What only the command asks for. */
export interface CommandOptions extends ProjectOptions {
  readonly args?: readonly string[] | undefined;
  readonly debug?: ((message: string) => void) | undefined;
  readonly progress?: Progress | undefined;
  /** Takes every `of`th target, from the `index`th, which counts from 1. */
  readonly shard?: { readonly index: number; readonly of: number } | undefined;
}

export interface GenerateResult {
  /** Paths from the project's root. */
  readonly written: readonly string[];
  readonly removed: readonly string[];
  /** How many files were right already. */
  readonly unchanged: number;
  readonly warnings: readonly Diagnostic[];
}

export interface CheckResult {
  /** Whether `generate` would change nothing. */
  readonly ok: boolean;
  readonly drift: readonly Drift[];
  /** The variables, URLs, scripts and files outside the project that were read, in words. */
  readonly outsideInputs: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

async function build<T>(
  options: CommandOptions,
  finish: (session: Session, outputs: TargetOutput[]) => T,
): Promise<T & { warnings: Diagnostic[] }> {
  const { targets: names = [], params, args, shard, progress } = options;
  const log = new Log();
  try {
    const session = openProject(locateProject(options), log);
    const runs = buildRuns(session, targetsNamed(session.project, names), toParams(params), args);
    const own = runs.filter((_, i) => !shard || i % shard.of === shard.index - 1);
    const outputs = await settle(() => buildOutputs(own, progress));
    return { ...finish(session, outputs), warnings: log.diagnostics() };
  } catch (thrown) {
    throw log.toError(thrown);
  }
}

export function generateProject(options: CommandOptions = {}): Promise<GenerateResult> {
  return build(options, ({ host }, outputs) => writeOutput(host, outputs));
}

export function checkProject(options: CommandOptions = {}): Promise<CheckResult> {
  return build(options, (session, outputs) => {
    const drift = findDrift(session.host, outputs, session.log.isSecret);
    return { ok: drift.length === 0, drift, outsideInputs: outsideInputs(session) };
  });
}

/** Validates every variant and writes the output, as `prebake gen` does. After an error, no file has changed. */
export const generate: (options?: ProjectOptions) => Promise<GenerateResult> = generateProject;

/** Tells whether `generate` would change anything, as `prebake check` does. Drift is a result, not an error. */
export const check: (options?: ProjectOptions) => Promise<CheckResult> = checkProject;
