// `package:@shop/base/recipe.yml`: a file of an installed package.
import Module, { createRequire } from 'node:module';
import { join, resolve, sep } from 'node:path';
import { fail } from '../../diagnostics/problem.js';
import type { Place } from '../../diagnostics/source.js';
import type { Inputs } from '../inputs/inputs.js';
import { foldersUpFrom } from '../locations.js';

/** What finding a package needs of the `Host`, which records each look. */
interface Disk {
  readonly inputs: Inputs;
  kindOf(path: string): 'file' | 'folder' | undefined;
  realPath(path: string): string;
  source(path: string): { readonly text: string } | undefined;
}

interface PlugAndPlay {
  resolveToUnqualified(request: string, issuer: string): string | null;
}

const PACKAGE_PATH = /^package:((?:@[^/\\]+\/)?[^/\\@.#][^/\\#]*)(\/[^]*?)?(#[\w$]+)?$/;
const CODE = /\.[cm]?[jt]sx?$/;

export function isPackagePath(written: string): boolean {
  return /^package:(?!\/\/)/.test(written);
}

/** Under Yarn's Plug'n'Play, a table that Yarn has loaded says where each package is. */
function fromPlugAndPlay(name: string, from: string, disk: Disk): string | undefined {
  const { findPnpApi } = Module as { findPnpApi?: (path: string) => PlugAndPlay | null };
  const api = findPnpApi?.(from + sep);
  if (!api) {
    return undefined;
  }
  // The table is an input like any other.
  const tables = foldersUpFrom(from).map((folder) => join(folder, '.pnp.cjs'));
  const table = tables.find((path) => disk.kindOf(path));
  if (table !== undefined) {
    disk.inputs.add({ kind: 'file', path: table });
  }
  try {
    return api.resolveToUnqualified(name, from + sep) ?? undefined;
  } catch {
    // It is no dependency of the package that asks.
    return undefined;
  }
}

/** The nearest package.json, if it is the named package's own. */
function selfOf(name: string, from: string, disk: Disk): string | undefined {
  const folder = foldersUpFrom(from).find((each) => disk.kindOf(join(each, 'package.json')));
  try {
    const text = folder && disk.source(join(folder, 'package.json'))?.text;
    return text && (JSON.parse(text) as { name?: unknown }).name === name ? folder : undefined;
  } catch {
    return undefined;
  }
}

function folderOf(name: string, from: string, disk: Disk): string | undefined {
  const found =
    fromPlugAndPlay(name, from, disk) ??
    foldersUpFrom(from)
      .map((folder) => join(folder, 'node_modules', name))
      .find((folder) => disk.kindOf(folder) === 'folder') ??
    selfOf(name, from, disk);
  return found && disk.realPath(resolve(found));
}

/** Where the package's `exports` or `main` send a request; nothing if they have no such file. */
function entryOf(request: string, from: string): string | undefined {
  try {
    return createRequire(join(from, 'package.json')).resolve(request);
  } catch {
    return undefined;
  }
}

/**
 * The path that a `package:` path names from a folder. If the package is not installed, that is a path where nothing
 * is, and `missing` is the package's name.
 */
export function locateInPackage(
  written: string,
  folder: string,
  disk: Disk,
  at: Place | undefined,
): { path: string; missing?: string } {
  // A schema's path may end in the name of a type.
  const [, name, inner = '', type = ''] = PACKAGE_PATH.exec(written) ?? [];
  if (name === undefined) {
    const hint = 'write it as in `package:@shop/base/recipe.yml`';
    fail('bad-source', `\`${written}\` names no package`, at, hint);
  }
  // Under pnpm, a package's dependencies lie beside its real folder.
  const from = disk.realPath(folder);
  const root = folderOf(name, from, disk);
  if (root === undefined) {
    return { path: resolve(from, 'node_modules', name + inner) + type, missing: name };
  }
  // Node reads it below, and so it is an input.
  disk.source(join(root, 'package.json'));
  const plain = resolve(root + inner);
  const entry = inner.endsWith('/') ? undefined : entryOf(name + inner, from);
  // For a folder, Node answers with its index.js.
  const isFolderMeant = CODE.test(entry ?? '') && disk.kindOf(plain) === 'folder';
  return { path: (entry === undefined || isFolderMeant ? plain : entry) + type };
}
