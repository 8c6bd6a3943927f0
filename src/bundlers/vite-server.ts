import { resolve } from 'node:path';
import type { ErrorPayload, ViteDevServer } from 'vite';
import { PrebakeError } from '../base/diagnostics/prebake-error.js';
import { messageOf } from '../base/diagnostics/problem.js';
import { render } from '../base/diagnostics/render.js';
import { locateProject } from '../pipeline/open-project.js';
import type { ServedOutput } from '../pipeline/serve.js';
import type { GenerateResult } from '../pipeline/types.js';
import { watchProject } from '../tools/watch/watch.js';
import { Generated, type GeneratedFile } from './generated.js';
import { plainError, variantLines } from './messages.js';
import type { BundlerOptions } from './options.js';
import { isVitest, readOccasion } from './vite-occasion.js';
import { answerFromMemory, type Serving } from './vite-requests.js';

function overlayFor(thrown: unknown, root: string): ErrorPayload {
  const place = thrown instanceof PrebakeError ? thrown.diagnostics[0]?.places[0] : undefined;
  const { line, column = 1 } = place ?? {};
  const file = place && resolve(root, place.file);
  const at = file !== undefined && line !== undefined && { id: file, loc: { file, line, column } };
  return {
    type: 'error',
    err: { plugin: 'prebake', message: messageOf(thrown), stack: '', ...at },
  };
}

/** Vite hears of changes on the disk by itself. This tells it of one in memory. */
function announce(server: ViteDevServer, files: readonly GeneratedFile[]): void {
  for (const { path } of files) {
    server.watcher.emit('change', path);
  }
}

/** Keeps `state` and the disk fresh until the server closes. Under Vitest, a mistake at the start ends the run. */
export async function serve(
  server: ViteDevServer,
  options: BundlerOptions,
  state: Serving,
): Promise<void> {
  const { root } = locateProject(options).host;
  const { config } = server;
  let overlay: ErrorPayload | undefined;
  // A page that is opened or reloaded while the mistake stands must show it too.
  server.ws.on('connection', () => overlay && server.ws.send(overlay));
  let isStarted = false;

  const receive = (outputs: readonly ServedOutput[]): void => {
    const before = state.generated;
    const hadFailed = state.failure !== undefined;
    state.generated = new Generated(outputs);
    state.failure = undefined;
    const isStale = ({ path, text }: GeneratedFile): boolean =>
      before.find(path)?.text !== text || (hadFailed && isVitest(config));
    const stale = isStarted ? state.generated.files.filter(isStale) : [];
    announce(server, stale);
    if (stale.length > 0 && state.hasFilledPage) {
      server.ws.send({ type: 'full-reload' });
    }
  };
  const built = ({ warnings }: GenerateResult): void => {
    if (warnings.length > 0) {
      config.logger.warn(render(warnings));
    }
    // The mended input may give the same output as before, and then nothing else would take the overlay away.
    if (overlay) {
      server.ws.send({ type: 'full-reload' });
    }
    overlay = undefined;
  };
  const failed = (thrown: unknown): void => {
    state.failure = messageOf(thrown);
    if (isVitest(config)) {
      // The tests that import the configuration run again, and fail.
      return announce(server, state.generated.files);
    }
    config.logger.error(state.failure);
    server.ws.send((overlay = overlayFor(thrown, root)));
  };

  const bundler = { occasion: readOccasion(config), receive };
  const stop = await watchProject({ ...options, bundler }, { built, failed });
  isStarted = true;
  if (state.failure !== undefined && isVitest(config)) {
    await stop();
    throw plainError(state.failure);
  }
  variantLines(state.generated.runs).forEach((line) => config.logger.info(line));
  server.middlewares.use(answerFromMemory(config, state));
  // Hooks do not say which server closes, and a restart opens the new one first. But each closes its own watcher.
  const { watcher } = server;
  const close = watcher.close.bind(watcher);
  watcher.close = async () => {
    await Promise.all([stop(), close()]);
  };
}
