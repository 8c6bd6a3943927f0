import { getErrorMessage } from '../base/diagnostics/problem.js';
import { renderDiagnostics } from '../base/diagnostics/diagnostic.js';
import { tryStat } from '../base/host/files/files.js';
import {
  listGlobFolders,
  InputStates,
  type WatchedInput,
} from '../base/host/inputs/input-states.js';
import type { BuildContext, ServedOutput } from '../pipeline/serve.js';
import { Rebuilder } from '../tools/watch/rebuilder.js';
import { Generated } from './generated.js';
import type { BundlerOptions } from './options.js';

// Runs prebake once for a bundler plugin, and returns the outcome in a form that suits every
// bundler: messages as strings, the generated files, and the paths to watch.
//
// A variant is one combination of parameters, such as `env=prod`. The `BuildContext` (the bundler's
// mode, and whether this is a release) helps to choose this build's.

/** The outcome of one run. */
export interface PluginRun {
  /** All errors as one string. If it is set, nothing was generated. */
  readonly error: string | undefined;
  readonly warnings: string[];
  readonly generated: Generated;
  /** The paths that the run wrote or removed, relative to the project's root. */
  readonly changed: string[];
  readonly inputs: readonly WatchedInput[];
  /** The files that were read. The bundler must watch these, and `absent` and `folders` too. */
  readonly files: string[];
  /** The paths that were looked for and do not exist. Creating one may change the result. */
  readonly absent: string[];
  /** The folders that were listed, or searched by a glob. */
  readonly folders: string[];
}

/**
 * Validates every variant, updates the files on disk, and keeps this build's variant in memory.
 * Errors are returned, never thrown.
 */
export async function runOnce(
  options: BundlerOptions,
  buildContext: BuildContext,
): Promise<PluginRun> {
  let generated = new Generated();
  // `build` calls this only if it succeeds, once the disk is written.
  const receive = (outputs: readonly ServedOutput[]): void => {
    generated = new Generated(outputs);
  };
  const builder = new Rebuilder({ ...options, bundler: { buildContext, receive } });
  const outcome = await builder.build().then(
    ({ warnings, written, removed }) => ({
      error: undefined,
      warnings: warnings.map((warning) => renderDiagnostics([warning])),
      changed: [...written, ...removed],
    }),
    (thrown: unknown) => ({ error: getErrorMessage(thrown), warnings: [], changed: [] }),
  );
  const inputs = builder.listWatched();
  const listPaths = (...kinds: WatchedInput['kind'][]): string[] =>
    inputs.flatMap(({ kind, path }) => (kinds.includes(kind) ? path : []));
  const searched = inputs.flatMap((input) => (input.kind === 'glob' ? listGlobFolders(input) : []));
  // An input's kind is what was learnt of its path: its bytes (`file`), that nothing is there
  // (`absent`), what is there (`stat`), or a folder's entries (`listing`).
  const asked = listPaths('file', 'absent', 'stat');
  return {
    ...outcome,
    generated,
    inputs,
    files: listPaths('file').filter((path) => tryStat(path)),
    absent: [...new Set(asked)].filter((path) => !tryStat(path)),
    folders: [...listPaths('listing'), ...searched],
  };
}

/** File modification times come from a coarser clock than `Date.now`. */
const CLOCK_SLACK_MS = 20;

let last: { key: string; run: PluginRun; states: InputStates } | undefined;

/**
 * Returns the previous run if none of its inputs has changed, and otherwise runs again. It is for
 * the Turbopack loader, which is called once for each module, and gets its options as JSON.
 */
export async function reuseOrRun(options: string, buildContext: string): Promise<PluginRun> {
  const key = options + buildContext;
  if (last?.key === key && last.states.changes().length === 0) {
    return last.run;
  }
  last = undefined;
  const since = Date.now() - CLOCK_SLACK_MS;
  const run = await runOnce(
    JSON.parse(options) as BundlerOptions,
    JSON.parse(buildContext) as BuildContext,
  );
  const states = new InputStates();
  // A file that was modified after `since`, perhaps during the run, counts as changed.
  states.add(run.inputs, since);
  last = { key, run, states };
  return run;
}
