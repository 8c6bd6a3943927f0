import { dirname, extname, join, relative, resolve } from 'node:path';
import { fail } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import { isUrl } from '../../base/host/locations.js';
import { listSettingItems, readSettingText } from '../../base/options/fields.js';
import type { SelectedIngredient } from '../recipe/ingredient.js';
import { MAY_BE_ABSENT } from './file.js';
import type { Document, SourceContext } from './source.js';

// Helpers for the sources that read folders (`folder`, `tree`, `tagged`, `versioned`): locating a
// folder, listing its data files, and walking up through its parents. An ingredient is the item of
// the user's recipe file that asks for the source, such as `{ tree: conf, optional: true }`. `at`
// is the place in that file that errors point at.

/** Resolves a path that is written at `at`. Fails for a URL. */
export function resolveLocalPath(host: Host, written: string, at: Place): string {
  // Fails if the path is written in a remote file that is not marked `trusted`.
  host.requireTrust(at, 'read local files');
  const path = host.locate(written, at);
  if (isUrl(path)) {
    fail('bad-source', `${host.nameOf(path)} is a URL, and this source reads only from disk`, at);
  }
  return resolve(path);
}

/**
 * Returns `path` if it is a folder, and `undefined` if it is optional and absent. Otherwise it
 * fails.
 */
export function requireFolder(
  host: Host,
  path: string,
  at: Place,
  optional: boolean,
): string | undefined {
  const kind = host.findWrittenPath(path, at);
  if (kind === 'file') {
    fail('bad-source', `${host.nameOf(path)} is a file, not a folder`, at);
  }
  if (kind) {
    return path;
  }
  return optional ? undefined : host.missing(path, at, MAY_BE_ABSENT);
}

/** The folder that an ingredient names. */
export function locateFolder(
  { kind, value, optional }: SelectedIngredient,
  host: Host,
): string | undefined {
  return requireFolder(
    host,
    resolveLocalPath(host, readSettingText(value, `\`${kind}\``), value),
    value,
    optional,
  );
}

export interface FolderEntry {
  /** A folder's name, or a file's without its extension. */
  readonly stem: string;
  readonly path: string;
  readonly isFolder: boolean;
}

/**
 * A folder's sub-folders and data files, in code-unit order. Hidden names and `a.yml.example` are
 * passed over.
 */
export function listFolderEntries(
  folder: string,
  at: Place,
  context: SourceContext,
): FolderEntry[] {
  const { host } = context;
  return (host.list(folder, at) ?? []).flatMap((name): FolderEntry[] => {
    if (name.startsWith('.')) {
      return [];
    }
    const [path, extension] = [join(folder, name), extname(name)];
    if (host.kindOf(path, at) === 'folder') {
      return [{ stem: name, path, isFolder: true }];
    }
    const isData = context.formatOf(`file${extension}`) !== undefined;
    return isData ? [{ stem: name.slice(0, -extension.length), path, isFolder: false }] : [];
  });
}

/** Reads a file from a folder listing. It can still be missing, if it is a broken link. */
export function readListedFile(
  path: string,
  at: Place,
  context: SourceContext,
): readonly Document[] {
  return context.readFile(path, at) ?? context.host.missing(path, at);
}

/**
 * The folder that a walk starts in: `start`, else the recipe's own. Nothing if it is optional and
 * absent.
 */
export function findStartFolder(
  { value, fields, optional }: SelectedIngredient,
  host: Host,
): string | undefined {
  const at = fields.get('start') ?? value;
  return requireFolder(host, resolveLocalPath(host, fields.text('start') ?? '.', at), at, optional);
}

/** The ingredient's `roots`, if it has any. They are the folders at which a walk upwards stops. */
export function readRoots({ fields }: SelectedIngredient, host: Host): string[] | undefined {
  const roots = fields.get('roots');
  return (
    roots &&
    listSettingItems(roots).map((root) =>
      resolveLocalPath(host, readSettingText(root, 'each of `roots`'), root),
    )
  );
}

/**
 * The next folder of a walk upwards; nothing after one of the `roots`, or at the top of the disk.
 */
export function findFolderAbove(
  host: Host,
  folder: string,
  roots: readonly string[],
  at: Place,
): string | undefined {
  const real = host.realPath(folder, at);
  // Unlike `===`, `relative` knows that `c:\Site` is `C:\site` on Windows.
  const isLast =
    dirname(folder) === folder ||
    roots.some((root) => relative(host.realPath(root, at), real) === '');
  return isLast ? undefined : dirname(folder);
}
