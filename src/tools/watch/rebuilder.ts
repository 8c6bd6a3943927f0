// Runs `gen` repeatedly for a watcher or a bundler. When only ingredient files were edited, it
// reuses the previous build and reads just those again. Otherwise it builds from scratch.
//
// An ingredient file holds configuration values, unlike a schema or the project file. A run is the
// build of one target (one generated configuration), with its caches.
import { join } from 'node:path';
import { Failure } from '../../base/diagnostics/problem.js';
import type { Host } from '../../base/host/host.js';
import type { WatchedInput } from '../../base/host/inputs/input-states.js';
import { runUntilSettled } from '../../base/host/pending.js';
import type { TargetOutput } from '../../stages/output/content.js';
import { writeOutput } from '../../stages/output/write.js';
import { buildOutputs } from '../../pipeline/build.js';
import { type CommandOptions, openRuns } from '../../pipeline/generate.js';
import { Log } from '../../base/diagnostics/log.js';
import { locateProject, openProject, PROJECT_FILES } from '../../pipeline/open-project.js';
import { confirmPlan } from '../../pipeline/plan.js';
import { type BundlerClient, openBundlerRuns, buildBundlerOutputs } from '../../pipeline/serve.js';
import type { Session } from '../../pipeline/session.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import type { GenerateResult } from '../../pipeline/types.js';

export interface RebuildOptions extends CommandOptions {
  readonly bundler?: BundlerClient | undefined;
}

/** What a build that succeeded leaves for the next. */
interface GoodBuild {
  readonly session: Session;
  readonly runs: readonly TargetRun[];
  readonly outputs: readonly TargetOutput[];
}

/**
 * Swaps in the previous object for each file whose text is unchanged. The output stage recognises
 * it by identity, and need not read that file from disk again.
 */
function reuseUnchangedFiles(
  outputs: readonly TargetOutput[],
  previous: readonly TargetOutput[],
): TargetOutput[] {
  const known = new Map(previous.flatMap(({ files }) => files.map((file) => [file.path, file])));
  return outputs.map(({ target, files }) => ({
    target,
    files: files.map((file) => {
      const old = known.get(file.path);
      return old?.text === file.text ? old : file;
    }),
  }));
}

/** Generates a project again and again. */
export class Rebuilder {
  readonly #options: RebuildOptions;
  /** The host of the last build, whether it failed or not. */
  #host: Host | undefined;
  #good: GoodBuild | undefined;

  constructor(options: RebuildOptions) {
    this.#options = options;
  }

  /** Lists the files and folders that the last build read. */
  listWatched(): WatchedInput[] {
    return this.#host?.inputs.listWatched(this.#host.root) ?? [];
  }

  /** Generates the project. Pass the paths that have `changed` to allow an incremental build. */
  async build(changed?: readonly string[]): Promise<GenerateResult> {
    const good = this.#good;
    this.#good = undefined;
    return (good && changed && (await this.#update(good, changed))) ?? this.#fromScratch();
  }

  /**
   * The incremental build. Returns `undefined` on any doubt or error, so that a full build decides.
   */
  async #update(good: GoodBuild, changed: readonly string[]): Promise<GenerateResult | undefined> {
    const { host, documents, log } = good.session;
    try {
      // A file that the user's code or an external tool has read cannot be refreshed in place.
      const isShared = (path: string): boolean =>
        host.inputs.hasFile(path, 'code') || host.inputs.hasFile(path, 'tool');
      const canUpdate = host.inputs.isRepeatable && !changed.some(isShared);
      // `reread` reloads a file, and is false unless it still exists and was only read for values.
      if (!canUpdate || !changed.every((path) => documents.reread(path))) {
        return undefined;
      }
      // Forget the problems and the layers that the rebuild will find again.
      log.clearVariants();
      for (const run of good.runs) {
        run.reader.refresh();
      }
      // A plan is what all variants share, such as which keys are secret. An edit may change it.
      const holds = good.runs.every((run) => confirmPlan(run, run.plan));
      return holds ? await this.#write(good) : undefined;
    } catch (thrown) {
      if (thrown instanceof Failure) {
        return undefined;
      }
      throw thrown;
    }
  }

  async #fromScratch(): Promise<GenerateResult> {
    const log = new Log();
    try {
      const located = locateProject(this.#options);
      const { inputs, root } = located.host;
      this.#host = located.host;
      // A project file that appears later must start a build.
      if (located.file === undefined && this.#options.config === undefined) {
        for (const name of PROJECT_FILES) {
          inputs.add({ kind: 'absent', path: join(root, name) });
        }
      }
      const session = openProject(located, log);
      const { bundler } = this.#options;
      const runs = bundler
        ? openBundlerRuns(session, this.#options, bundler.buildContext)
        : openRuns(session, this.#options);
      return await this.#write({ session, runs, outputs: [] });
    } catch (thrown) {
      throw log.toError(thrown);
    }
  }

  async #write(good: GoodBuild): Promise<GenerateResult> {
    const { host, log } = good.session;
    const { bundler, progress } = this.#options;
    // `runUntilSettled` runs the callback again after each wait, as for a remote file.
    const served =
      bundler &&
      (await runUntilSettled(() => buildBundlerOutputs(good.runs, bundler.buildContext)));
    const built = served ?? (await runUntilSettled(() => buildOutputs(good.runs, progress)));
    const outputs = reuseUnchangedFiles(built, good.outputs);
    const previous = good.outputs.length > 0 ? good.outputs : undefined;
    const written = writeOutput(host, outputs, log.report, previous);
    this.#good = { ...good, outputs };
    bundler?.receive(served ?? []);
    return { ...written, warnings: log.diagnostics() };
  }
}
