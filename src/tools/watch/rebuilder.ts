import { join } from 'node:path';
import { Failure } from '../../base/diagnostics/problem.js';
import { Inputs } from '../../base/host/inputs/inputs.js';
import { settle } from '../../base/host/pending.js';
import type { TargetOutput } from '../../stages/output/target-output.js';
import { writeOutput } from '../../stages/output/write.js';
import { buildOutputs } from '../../pipeline/build.js';
import { type CommandOptions, runsFor } from '../../pipeline/generate.js';
import { Log } from '../../base/diagnostics/log.js';
import { locateProject, openProject, PROJECT_FILES } from '../../pipeline/open-project.js';
import { type Bundler, bundlerRuns, servedOutputs } from '../../pipeline/serve.js';
import type { Session } from '../../pipeline/session.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import type { GenerateResult } from '../../pipeline/types.js';

export interface RebuildOptions extends CommandOptions {
  readonly bundler?: Bundler | undefined;
}

/** What a build that succeeded leaves for the next. */
interface GoodBuild {
  readonly session: Session;
  readonly runs: readonly TargetRun[];
  readonly outputs: readonly TargetOutput[];
}

/** Files whose text has not changed stay the same objects, by which the output stage remembers that it has read them. */
function reusing(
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
  /** What the last build read, whether it failed or not. */
  inputs = new Inputs();
  readonly #options: RebuildOptions;
  #good: GoodBuild | undefined;

  constructor(options: RebuildOptions) {
    this.#options = options;
  }

  /** As `generate`. Given the paths that have `changed`, it may keep its work on all others. */
  async build(changed?: readonly string[]): Promise<GenerateResult> {
    const good = this.#good;
    this.#good = undefined;
    return (good && changed && (await this.#update(good, changed))) ?? this.#fromScratch();
  }

  /** The fast path, for edited ingredient files. At any doubt or error it gives nothing, and the plain path decides. */
  async #update(good: GoodBuild, changed: readonly string[]): Promise<GenerateResult | undefined> {
    const { host, documents, log } = good.session;
    try {
      // A URL or a script may give something else by now.
      if (host.inputs.others.size > 0 || !changed.every((path) => documents.reread(path))) {
        return undefined;
      }
      log.clearVariants();
      for (const run of good.runs) {
        run.reader.refresh();
      }
      return await this.#write(good);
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
      this.inputs = inputs;
      // A project file that appears later must start a build.
      if (located.file === undefined && this.#options.config === undefined) {
        for (const name of PROJECT_FILES) {
          inputs.absent.add(join(root, name));
        }
      }
      const session = openProject(located, log);
      const { bundler } = this.#options;
      const runs = bundler
        ? bundlerRuns(session, this.#options, bundler.occasion)
        : runsFor(session, this.#options);
      return await this.#write({ session, runs, outputs: [] });
    } catch (thrown) {
      throw log.toError(thrown);
    }
  }

  async #write(good: GoodBuild): Promise<GenerateResult> {
    const { host, log } = good.session;
    const { bundler, progress } = this.#options;
    const served = bundler && (await settle(() => servedOutputs(good.runs, bundler.occasion)));
    const built = served ?? (await settle(() => buildOutputs(good.runs, progress)));
    const outputs = reusing(built, good.outputs);
    const previous = good.outputs.length > 0 ? good.outputs : undefined;
    const written = writeOutput(host, outputs, log.report, previous);
    this.#good = { ...good, outputs };
    bundler?.receive(served ?? []);
    return { ...written, warnings: log.diagnostics() };
  }
}
