import { relative } from 'node:path';
import { isInside } from '../../base/host/locations.js';
import type { Audience } from '../../pipeline/serve.js';
import { createPlainError } from '../messages.js';

// The loader that Turbopack runs, in a worker process, for the files that prebake generates. It
// replaces their text on disk, which may be for other parameters (`env=dev`) than this build's, or
// fails for a file that the bundle must not import.

/**
 * What a rule asks of this loader. Its glob may match other files too, which pass unchanged.
 * - `text`: replace the file at `path`. For a build.
 * - `refuse`: fail for any file in `folder`.
 * - `live`: run prebake here, and serve the result. For the dev server.
 */
export type TurbopackOptions =
  | { readonly kind: 'text'; readonly path: string; readonly text: string }
  | { readonly kind: 'refuse'; readonly folder: string; readonly message: string }
  | {
      readonly kind: 'live';
      /** The plugin's options, as JSON. */
      readonly project: string;
      /** The build context, as JSON. */
      readonly buildContext: string;
      /** Never read. It changes with each server, so that Turbopack drops its cached results. */
      readonly started: number;
      /** A `browser` gets no private `.env` values, and may not import server-only files. */
      readonly audience: Audience;
    };

interface LoaderContext {
  readonly resourcePath: string;
  getOptions(): TurbopackOptions;
  addDependency(path: string): void;
  addContextDependency(path: string): void;
  emitWarning(warning: Error): void;
}

/** Gives Turbopack the text that a generated file has in this build or server. */
export default async function loadGeneratedFile(
  this: LoaderContext,
  source: string,
): Promise<string> {
  const options = this.getOptions();
  const path = this.resourcePath;
  if (options.kind === 'text') {
    return relative(options.path, path) === '' ? options.text : source;
  }
  if (options.kind === 'refuse') {
    if (isInside(options.folder, path)) {
      throw createPlainError(options.message);
    }
    return source;
  }
  const { reuseOrRun } = await import('../run-once.js');
  // Generates again only if an input has changed since the last call in this worker.
  const run = await reuseOrRun(options.project, options.buildContext);
  // Watch the files that were read, those that were looked for in vain, and the listed folders.
  for (const file of [...run.files, ...run.absent]) {
    this.addDependency(file);
  }
  for (const folder of run.folders) {
    this.addContextDependency(folder);
  }
  // `splice` empties the cached run's warnings, so each is shown once and not for every module.
  for (const warning of run.warnings.splice(0)) {
    this.emitWarning(createPlainError(warning));
  }
  if (run.error !== undefined) {
    throw createPlainError(run.error);
  }
  const generated = options.audience === 'browser' ? run.generated.forBrowser : run.generated;
  // A ban forbids importing a file. Its message may name the importers, which are not known here.
  const ban = generated.findBan(path);
  if (ban) {
    throw createPlainError(ban.describe([]));
  }
  return generated.find(path)?.text ?? source;
}
