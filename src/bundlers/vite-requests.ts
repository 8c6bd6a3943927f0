// The dev server sends from the disk whatever it does not transform: the public folder, assets, and
// a module that is opened as a page. Generated files are answered here first, from memory.
import { extname, join, resolve, sep } from 'node:path';
import type { Connect, ResolvedConfig } from 'vite';
import { peekAt } from '../base/host/files/files.js';
import { isInside } from '../base/host/locations.js';
import { hasMark } from '../stages/output/content.js';
import type { Generated } from './generated.js';

/** What a server gives its modules. */
export interface Serving {
  /** From the last run that succeeded. */
  generated: Generated;
  /** The errors of a later run. */
  failure?: string | undefined;
  /** Whether a page has taken values, or failed to. No module's change would reload it. */
  hasFilledPage?: boolean;
}

/** Those that a browser insists on. */
const CONTENT_TYPES: Readonly<Record<string, string>> = {
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.cjs': 'text/javascript',
  '.css': 'text/css',
  '.html': 'text/html',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
};

/** The path of a request, from the server's `base`. */
function readPathname({ url = '/' }: Connect.IncomingMessage, base: string): string {
  const path = url.replace(/[?#].*/, '');
  const fromBase = path.startsWith(base) ? path.slice(base.length - 1) : path;
  try {
    return decodeURIComponent(fromBase).replaceAll('\\', '/');
  } catch {
    return fromBase;
  }
}

/** Whether Vite will transform what is asked for, and so get it from our `load` hook. */
function isModuleRequest({ method, headers, url = '' }: Connect.IncomingMessage): boolean {
  return (
    method === 'GET' &&
    !/^document$|frame$/.test(String(headers['sec-fetch-dest'])) &&
    /^[^?#]*\.([jt]s|css|s[ac]ss|less)(\?|$)|[?&]import=?(&|$)/.test(url)
  );
}

/** The path that Vite would send as it is, if the public folder has no such file. */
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

/** Whether a file may be sent from memory. It must be one that Vite's `server.fs` would let out too. */
function isSendable(path: string, config: ResolvedConfig): boolean {
  const { root, publicDir, fsDenyGlob } = config as ResolvedConfig & {
    fsDenyGlob?: (path: string) => boolean;
  };
  const isAsset =
    isInside(root, path) &&
    extname(path) in CONTENT_TYPES &&
    fsDenyGlob?.(path.replaceAll(sep, '/')) === false;
  return isAsset || (publicDir !== '' && isInside(publicDir, path));
}

/** Until a run succeeds, nothing is known of the files that an earlier one wrote, so none is sent. */
export function refuseLeftover(id: string, { generated, failure }: Serving): string | undefined {
  const isLeftover = generated.outputs.length === 0 && hasMark(peekAt(id.replace(/\?.*/, '')));
  return isLeftover ? failure : undefined;
}

function findRefusal(path: string, state: Serving): string | undefined {
  const { forBrowser } = state.generated;
  const isPrivate = forBrowser.find(path)?.hidesPrivateValues;
  return (
    refuseLeftover(path, state) ??
    forBrowser.findBan(path)?.describe([]) ??
    (isPrivate ? 'This file holds private `.env` values.' : undefined)
  );
}

export function answerFromMemory(
  config: ResolvedConfig,
  state: Serving,
): Connect.NextHandleFunction {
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
