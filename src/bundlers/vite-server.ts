import { extname, join, resolve, sep } from 'node:path';
import type { Connect, ErrorPayload, ResolvedConfig, ViteDevServer } from 'vite';
import { PrebakeError, renderDiagnostics } from '../base/diagnostics/diagnostic.js';
import { getErrorMessage } from '../base/diagnostics/problem.js';
import { peekFileText } from '../base/host/files/files.js';
import { isInside } from '../base/host/locations.js';
import { locateProject } from '../pipeline/open-project.js';
import type { ServedOutput } from '../pipeline/serve.js';
import type { GenerateResult } from '../pipeline/types.js';
import { hasMark } from '../stages/output/content.js';
import { watchProject } from '../tools/watch/watch.js';
import { isVitest, readViteContext } from './build-context.js';
import { Generated, type GeneratedFile } from './generated.js';
import { createPlainError, describeChosenVariants } from './messages.js';
import type { BundlerOptions } from './options.js';

// The dev server's side of the Vite plugin. It watches the project, keeps the generated files in
// memory, and shows errors in Vite's overlay. Vite sends from disk whatever it does not transform
// (the public folder, assets, a module opened as a page), so a middleware answers those requests
// first.
//
// A generated file `differs` if the disk has other values than this server chose. `forBrowser` is
// the files without private `.env` values, with a ban on those that a browser must not get at all.

/** The state that the dev server shares with the plugin's hooks. */
export interface ServerState {
  /** From the last run that succeeded. */
  generated: Generated;
  /** The error text, if the latest run failed. */
  failure?: string | undefined;
  /**
   * Whether an HTML page has placeholders. If so, a change needs a full reload: the page is no
   * module.
   */
  hasFilledPage?: boolean;
}

/** The content types that a browser needs in order to use a file. */
const CONTENT_TYPES: Readonly<Record<string, string>> = {
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.cjs': 'text/javascript',
  '.css': 'text/css',
  '.html': 'text/html',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
};

/** The decoded path of a request, without the server's `base`. */
function readPathname({ url = '/' }: Connect.IncomingMessage, base: string): string {
  const path = url.replace(/[?#].*/, '');
  const fromBase = path.startsWith(base) ? path.slice(base.length - 1) : path;
  try {
    return decodeURIComponent(fromBase).replaceAll('\\', '/');
  } catch {
    return fromBase;
  }
}

/** Whether Vite will transform the requested file, and so get it from our `load` hook. */
function isModuleRequest({ method, headers, url = '' }: Connect.IncomingMessage): boolean {
  return (
    method === 'GET' &&
    !/^document$|frame$/.test(String(headers['sec-fetch-dest'])) &&
    /^[^?#]*\.([jt]s|css|s[ac]ss|less)(\?|$)|[?&]import=?(&|$)/.test(url)
  );
}

/** The file that Vite would send unchanged for a request, unless the public folder has a match. */
function findStaticPath(
  request: Connect.IncomingMessage,
  { base, root }: ResolvedConfig,
): string | undefined {
  if (isModuleRequest(request)) {
    return undefined;
  }
  const path = readPathname(request, base);
  // On Windows the path after `/@fs/` starts with a drive.
  const outside = /^\/@fs\/(.*)/s.exec(path)?.[1];
  return outside === undefined ? join(root, path) : resolve('/', outside);
}

/**
 * Whether a file may be sent from memory. It must be one that Vite's `server.fs` would let out too.
 */
function isSendable(path: string, config: ResolvedConfig): boolean {
  const { root, publicDir, fsDenyGlob } = config as ResolvedConfig & {
    fsDenyGlob?: (path: string) => boolean;
  };
  // `fsDenyGlob` is Vite's internal matcher for `server.fs.deny`. Without it, no asset is sent.
  const isAsset =
    isInside(root, path) &&
    extname(path) in CONTENT_TYPES &&
    fsDenyGlob?.(path.replaceAll(sep, '/')) === false;
  return isAsset || (publicDir !== '' && isInside(publicDir, path));
}

/**
 * The error for a generated file on disk while no run has succeeded: it may be stale or
 * server-only.
 */
export function refuseLeftover(
  id: string,
  { generated, failure }: ServerState,
): string | undefined {
  // `hasMark` tests whether the first line says that prebake generated the file.
  const isLeftover =
    generated.outputs.length === 0 && hasMark(peekFileText(id.replace(/\?.*/, '')));
  return isLeftover ? failure : undefined;
}

function findRefusal(path: string, state: ServerState): string | undefined {
  const { forBrowser } = state.generated;
  const isPrivate = forBrowser.find(path)?.hidesPrivateValues;
  return (
    refuseLeftover(path, state) ??
    forBrowser.findBan(path)?.describe([]) ??
    (isPrivate ? 'This file holds private `.env` values.' : undefined)
  );
}

function answerFromMemory(config: ResolvedConfig, state: ServerState): Connect.NextHandleFunction {
  return (request, response, next) => {
    const inPublic = config.publicDir && join(config.publicDir, readPathname(request, config.base));
    for (const path of [inPublic || [], findStaticPath(request, config) ?? []].flat()) {
      const { forBrowser } = state.generated;
      const file = forBrowser.findBan(path) ? undefined : forBrowser.find(path);
      if (file?.differs && isSendable(path, config)) {
        response.setHeader('Content-Type', CONTENT_TYPES[extname(path)] ?? 'text/plain');
        response.end(file.text);
        return;
      }
      const refusal = findRefusal(path, state);
      if (refusal !== undefined) {
        response.writeHead(403, { 'Content-Type': 'text/plain' }).end(refusal);
        return;
      }
    }
    next();
  };
}

function toErrorOverlay(thrown: unknown, root: string): ErrorPayload {
  const place = thrown instanceof PrebakeError ? thrown.diagnostics[0]?.places[0] : undefined;
  const { line, column = 1 } = place ?? {};
  const file = place && resolve(root, place.file);
  const at = file !== undefined && line !== undefined && { id: file, loc: { file, line, column } };
  return {
    type: 'error',
    err: { plugin: 'prebake', message: getErrorMessage(thrown), stack: '', ...at },
  };
}

/** Tells Vite that files changed in memory. Its watcher sees only changes on disk. */
function announceChanges(server: ViteDevServer, files: readonly GeneratedFile[]): void {
  for (const { path } of files) {
    server.watcher.emit('change', path);
  }
}

/**
 * Keeps `state` and the disk fresh until the server closes. Under Vitest, a mistake at the start
 * ends the run.
 */
export async function attachToDevServer(
  server: ViteDevServer,
  options: BundlerOptions,
  state: ServerState,
): Promise<void> {
  const { root } = locateProject(options).host;
  const { config } = server;
  let overlay: ErrorPayload | undefined;
  // Show the current error in any page that is opened or reloaded later.
  server.ws.on('connection', () => overlay && server.ws.send(overlay));
  let isStarted = false;

  // The watch calls `receive` and then `built` after a run that succeeds, and otherwise `failed`.
  const receive = (outputs: readonly ServedOutput[]): void => {
    const before = state.generated;
    const hadFailed = state.failure !== undefined;
    state.generated = new Generated(outputs);
    state.failure = undefined;
    const isStale = ({ path, text }: GeneratedFile): boolean =>
      before.find(path)?.text !== text || (hadFailed && isVitest(config));
    const stale = isStarted ? state.generated.files.filter(isStale) : [];
    announceChanges(server, stale);
    if (stale.length > 0 && state.hasFilledPage) {
      server.ws.send({ type: 'full-reload' });
    }
  };
  const built = ({ warnings }: GenerateResult): void => {
    if (warnings.length > 0) {
      config.logger.warn(renderDiagnostics(warnings));
    }
    // Reload to clear the overlay: a fix may restore the earlier output, so that no module changes.
    if (overlay) {
      server.ws.send({ type: 'full-reload' });
    }
    overlay = undefined;
  };
  const failed = (thrown: unknown): void => {
    state.failure = getErrorMessage(thrown);
    if (isVitest(config)) {
      // The tests that import the configuration run again, and fail.
      return announceChanges(server, state.generated.files);
    }
    config.logger.error(state.failure);
    server.ws.send((overlay = toErrorOverlay(thrown, root)));
  };

  const bundler = { buildContext: readViteContext(config), receive };
  const stop = await watchProject({ ...options, bundler }, { built, failed });
  isStarted = true;
  if (state.failure !== undefined && isVitest(config)) {
    await stop();
    throw createPlainError(state.failure);
  }
  describeChosenVariants(state.generated.runs).forEach((line) => config.logger.info(line));
  server.middlewares.use(answerFromMemory(config, state));
  // Stop watching when this server's watcher closes. Plugin hooks do not say which server is
  // closing, and a restart opens the new one first.
  const { watcher } = server;
  const close = watcher.close.bind(watcher);
  watcher.close = async () => {
    await Promise.all([stop(), close()]);
  };
}
