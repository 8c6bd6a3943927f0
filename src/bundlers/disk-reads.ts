import { basename } from 'node:path';
import type { Plugin, ResolvedConfig } from 'vite';
import { error } from '../base/diagnostics/problem.js';
import { peekFileText } from '../base/host/files/files.js';
import { showParams } from '../base/tree/params.js';
import type { Generated, GeneratedFile } from './generated.js';
import { renderProblem } from './messages.js';

// Detects generated files that a bundler has read straight from disk, without asking our plugin:
// those that a style sheet imports, and assets. That is an error if the file is banned, or if its
// text on disk is not what this build needs (`GeneratedFile.differs`).
//
// The plugin serves generated files from memory, since the disk may hold another variant (`env=dev`
// in a build of `env=prod`). A banned file is one that this bundle must not have at all, such as a
// server's configuration in a browser bundle.

/** A file that Rollup or Vite is about to write. */
type BundleItem =
  | { readonly type: 'chunk'; readonly code: string }
  | {
      readonly type: 'asset';
      readonly source: string | Uint8Array;
      readonly names?: readonly string[];
      /** Rollup before 4.23 has this in place of `names`. */
      readonly name?: string | undefined;
    };

/** Tailwind watches every module for class names, so only a watched style sheet counts as read. */
const STYLE_SHEET = /\.(css|pcss|postcss|sass|scss|less|styl|stylus)$/;

const BASE64_URL = /data:[\w/+.;=-]+;base64,([\w+/=]+)/g;

/** The error for a file that the build took from disk. `how` continues "index.ts …". */
export function describeUnservedFile(file: GeneratedFile, how: string, hint: string): string {
  const { path, run } = file;
  const wanted = showParams(run.active) || 'the values of this build';
  const fault = file.hidesPrivateValues ? 'holds private `.env` values' : `does not hold ${wanted}`;
  const message = `${run.session.host.nameOf(path)} ${how}, and the file on disk ${fault}`;
  return renderProblem(error('not-served', message, run.target.at, hint));
}

/**
 * The error for a path that was read from disk, if the file is banned or has the wrong text there.
 */
export function describeDiskRead(
  generated: Generated,
  path: string,
  how: string,
  hint: string,
): string | undefined {
  const file = generated.find(path);
  const banned = generated.findBan(path)?.describe([]);
  return banned ?? (file?.differs ? describeUnservedFile(file, how, hint) : undefined);
}

/**
 * The error for the first generated style sheet among the files that CSS tools have read by
 * themselves.
 */
export function findImportedSheet(
  paths: Iterable<string>,
  generated: Generated,
): string | undefined {
  const hint = 'import it from a module instead';
  return [...paths]
    .filter((path) => STYLE_SHEET.test(path))
    .map((path) => describeDiskRead(generated, path, 'is imported by a style sheet', hint))
    .find((text) => text !== undefined);
}

/** Normalizes an SVG so that its text still matches once it is URL-encoded and minified. */
function squashSvg(text: string): string {
  const decoded = text.replace(/%([2-7][\da-f])/gi, (_, code: string) =>
    String.fromCharCode(parseInt(code, 16)),
  );
  return decoded.replace(/[\s"'\\]/g, '');
}

/** Returns a test of whether a file on disk is in the bundle, as an asset or as a `data:` URL. */
function indexAssets(items: readonly BundleItem[]): (path: string) => boolean {
  const decode = (source: string | Uint8Array): string => Buffer.from(source).toString();
  const texts = items.map((item) => (item.type === 'chunk' ? item.code : decode(item.source)));
  const inlined = new Set(
    texts.flatMap((text) => Array.from(text.matchAll(BASE64_URL), ([, data]) => data)),
  );
  const emitted = items.flatMap((item, i) =>
    item.type === 'asset' ? [{ names: item.names ?? [item.name], text: texts[i] }] : [],
  );
  return (path) => {
    const onDisk = peekFileText(path);
    const isSvgUrl = (text: string): boolean =>
      text.includes('data:image/svg+xml,') && squashSvg(text).includes(squashSvg(onDisk));
    return (
      emitted.some(({ names, text }) => names.includes(basename(path)) && text === onDisk) ||
      inlined.has(Buffer.from(onDisk).toString('base64')) ||
      (path.endsWith('.svg') && onDisk.trim() !== '' && texts.some(isSvgUrl))
    );
  };
}

/**
 * The error for the first generated file that `new URL()`, `url()` or a tag has copied from the
 * disk.
 */
export function findCopiedAsset(
  items: readonly BundleItem[],
  generated: Generated,
): string | undefined {
  const suspects = [...generated.bans, ...generated.files.filter(({ differs }) => differs)];
  if (suspects.length === 0) {
    return undefined;
  }
  const isInBundle = indexAssets(items);
  const copied = suspects.find(({ path }) => isInBundle(path));
  const hint = 'import it as a module or with `?raw`, or write it to the public folder';
  return copied && describeDiskRead(generated, copied.path, 'is copied as an asset', hint);
}

// Vite's and Tailwind's CSS plugins read `@import` and `@use` files straight from disk. The only
// trace is their call of `addWatchFile`, and Rolldown lets no plugin list watched files. So the
// functions below wrap those plugins, to intercept the call.

interface WatchingContext {
  addWatchFile(path: string): void;
}

type Handler = (this: WatchingContext, ...args: unknown[]) => unknown;

function reportWatchedFiles(handler: Handler, onWatch: (path: string) => void): Handler {
  return function (...args) {
    const context = new Proxy(this, {
      get(real, name) {
        if (name === 'addWatchFile') {
          return (path: string) => {
            onWatch(path);
            real.addWatchFile(path);
          };
        }
        // Bind methods to the real context: they use private fields, which the proxy lacks.
        const value: unknown = Reflect.get(real, name);
        return typeof value === 'function' ? value.bind(real) : value;
      },
    });
    return handler.apply(context, args);
  };
}

/** Calls `onRead` with each file that a style sheet of this build depends on. */
export function observeStyleSheets(config: ResolvedConfig, onRead: (path: string) => void): void {
  const plugins = config.plugins as Plugin[];
  for (const [i, plugin] of plugins.entries()) {
    const { name, transform } = plugin;
    if (!transform || !/^vite:css$|tailwindcss/.test(name)) {
      continue;
    }
    const hook = typeof transform === 'function' ? { handler: transform } : transform;
    const handler = reportWatchedFiles(hook.handler as Handler, onRead);
    // Replace the plugin with a copy, since other builds may use the same object.
    plugins[i] = { ...plugin, transform: { ...hook, handler } } as Plugin;
  }
}
