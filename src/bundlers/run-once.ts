import { messageOf } from '../base/diagnostics/problem.js';
import { render } from '../base/diagnostics/render.js';
import { statOf } from '../base/host/files/files.js';
import { foldersBelow, type WatchedInput } from '../base/host/inputs/input-states.js';
import { Rebuilder } from '../tools/watch/rebuilder.js';
import type { Occasion, ServedOutput } from '../pipeline/serve.js';
import { Generated } from './generated.js';
import type { BundlerOptions } from './options.js';

/** One run, in the terms that every bundler has. */
export interface Run {
  /** All its errors as one text. If there are any, nothing was generated. */
  readonly error: string | undefined;
  readonly warnings: string[];
  readonly generated: Generated;
  /** The paths that it wrote or removed, from the project's root. */
  readonly changed: string[];
  readonly inputs: readonly WatchedInput[];
  /** What the bundler must watch. */
  readonly files: string[];
  readonly absent: string[];
  readonly folders: string[];
}

/** Validates every variant, writes the disk, and keeps the occasion's variant in memory. It never throws. */
export async function runOnce(options: BundlerOptions, occasion: Occasion): Promise<Run> {
  let generated = new Generated();
  const receive = (outputs: readonly ServedOutput[]): void => {
    generated = new Generated(outputs);
  };
  const builder = new Rebuilder({ ...options, bundler: { occasion, receive } });
  const outcome = await builder.build().then(
    ({ warnings, written, removed }) => ({
      error: undefined,
      warnings: warnings.map((warning) => render([warning])),
      changed: [...written, ...removed],
    }),
    (thrown: unknown) => ({ error: messageOf(thrown), warnings: [], changed: [] }),
  );
  const inputs = builder.listWatched();
  const listPaths = (...kinds: WatchedInput['kind'][]): string[] =>
    inputs.flatMap(({ kind, path }) => (kinds.includes(kind) ? path : []));
  const searched = inputs.flatMap((input) => (input.kind === 'glob' ? foldersBelow(input) : []));
  const asked = listPaths('file', 'absent', 'stat');
  return {
    ...outcome,
    generated,
    inputs,
    files: listPaths('file').filter((path) => statOf(path)),
    absent: [...new Set(asked)].filter((path) => !statOf(path)),
    folders: [...listPaths('listing'), ...searched],
  };
}
