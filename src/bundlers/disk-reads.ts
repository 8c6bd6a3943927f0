// A bundler reads some files from the disk without asking a plugin: what a style sheet imports, and
// assets. The disk may hold another variant, or what a browser must not have.
import { basename } from 'node:path';
import { error } from '../base/diagnostics/problem.js';
import { peekAt } from '../base/host/files/files.js';
import { showParams } from '../base/tree/params.js';
import type { Generated, GeneratedFile } from './generated.js';
import { renderProblem } from './messages.js';

/** A file that Rollup or Vite is about to write. */
export type BundleItem =
  | { readonly type: 'chunk'; readonly code: string }
  | {
      readonly type: 'asset';
      readonly source: string | Uint8Array;
      readonly names?: readonly string[];
      /** Before Rollup 4.23. */
      readonly name?: string | undefined;
    };

/** Tailwind watches every module for class names, so only a watched style sheet counts as read. */
const STYLE_SHEET = /\.(css|pcss|postcss|sass|scss|less|styl|stylus)$/;

const BASE64_URL = /data:[\w/+.;=-]+;base64,([\w+/=]+)/g;

/** For a file that the build takes from the disk. `how` completes "index.ts …". */
export function notServedMessage(file: GeneratedFile, how: string, hint: string): string {
  const { path, run } = file;
  const wanted = showParams(run.active) || 'the values of this build';
  const fault = file.hidesPrivateValues ? 'holds private `.env` values' : `does not hold ${wanted}`;
  const message = `${run.session.host.nameOf(path)} ${how}, and the file on disk ${fault}`;
  return renderProblem(error('not-served', message, run.target.at, hint));
}

/** The error for a path that was read from the disk, if that gives the bundle what it must not have. */
export function describeDiskRead(
  generated: Generated,
  path: string,
  how: string,
  hint: string,
): string | undefined {
  const file = generated.find(path);
  const banned = generated.findBan(path)?.describe([]);
  return banned ?? (file?.differs ? notServedMessage(file, how, hint) : undefined);
}

/** The error for the first generated style sheet among the files that CSS tools have read by themselves. */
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

/** An SVG image less all that changes when it is made a `data:` URL, and then minified. */
function squashSvg(text: string): string {
  const decoded = text.replace(/%([2-7][\da-f])/gi, (_, code: string) =>
    String.fromCharCode(parseInt(code, 16)),
  );
  return decoded.replace(/[\s"'\\]/g, '');
}

/** Gives the test of whether a file on the disk is in the bundle, as an asset or in a `data:` URL. */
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
    const onDisk = peekAt(path);
    const isSvgUrl = (text: string): boolean =>
      text.includes('data:image/svg+xml,') && squashSvg(text).includes(squashSvg(onDisk));
    return (
      emitted.some(({ names, text }) => names.includes(basename(path)) && text === onDisk) ||
      inlined.has(Buffer.from(onDisk).toString('base64')) ||
      (path.endsWith('.svg') && onDisk.trim() !== '' && texts.some(isSvgUrl))
    );
  };
}

/** The error for the first generated file that `new URL()`, `url()` or a tag has copied from the disk. */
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
