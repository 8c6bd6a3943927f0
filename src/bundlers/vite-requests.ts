// The dev server sends from the disk whatever it does not transform: the public folder, assets, and
// a module that is opened as a page. Generated files are answered here first, from memory.
import type { IncomingMessage } from 'node:http';
import { extname, join, resolve } from 'node:path';
import type { Connect, ResolvedConfig } from 'vite';
import type { Generated } from './generated.js';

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
function readPathname({ url = '/' }: IncomingMessage, base: string): string {
  const path = url.replace(/[?#].*/, '');
  const fromBase = path.startsWith(base) ? path.slice(base.length - 1) : path;
  try {
    return decodeURIComponent(fromBase).replaceAll('\\', '/');
  } catch {
    return fromBase;
  }
}

/** Whether Vite will transform what is asked for, and so get it from our `load` hook. */
function isModuleRequest({ method, headers, url = '' }: IncomingMessage): boolean {
  return (
    method === 'GET' &&
    !/^document$|frame$/.test(String(headers['sec-fetch-dest'])) &&
    /^[^?#]*\.([jt]s|css|s[ac]ss|less)(\?|$)|[?&]import=?(&|$)/.test(url)
  );
}

/** The paths on the disk that Vite would send as they are. */
function listStaticPaths(request: IncomingMessage, config: ResolvedConfig): string[] {
  const path = readPathname(request, config.base);
  const inPublic = config.publicDir ? [join(config.publicDir, path)] : [];
  if (isModuleRequest(request)) {
    return inPublic;
  }
  // On Windows the path after `/@fs/` starts with a drive.
  const outside = /^\/@fs\/(.*)/s.exec(path)?.[1];
  return [...inPublic, outside === undefined ? join(config.root, path) : resolve('/', outside)];
}

/** A middleware. `getGenerated` gives the browser's files of the last good run. */
export function answerFromMemory(
  config: ResolvedConfig,
  getGenerated: () => Generated,
): Connect.NextHandleFunction {
  return (request, response, next) => {
    const generated = getGenerated();
    for (const path of listStaticPaths(request, config)) {
      const [ban, file] = [generated.findBan(path), generated.find(path)];
      if (ban) {
        response.writeHead(403, { 'Content-Type': 'text/plain' }).end(ban.describe([]));
        return;
      }
      if (file?.differs) {
        response.setHeader('Content-Type', CONTENT_TYPES[extname(path)] ?? 'text/plain');
        response.end(file.text);
        return;
      }
    }
    next();
  };
}
