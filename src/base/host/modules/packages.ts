// Resolves a path such as `package:@shop/base/recipe.yml` to a file of an installed package. It
// works with node_modules, pnpm's links and Yarn's Plug'n'Play, and follows the package's
// `exports`.
import Module, { createRequire } from 'node:module';
import { join, resolve, sep } from 'node:path';
import { fail } from '../../diagnostics/problem.js';
import type { Place } from '../../diagnostics/source.js';
import type { Inputs } from '../inputs/inputs.js';
import { listFoldersUpward } from '../locations.js';

/** What finding a package needs of the `Host`, which records each look. */
interface PackageFileSystem {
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
function fromPlugAndPlay(name: string, from: string, disk: PackageFileSystem): string | undefined {
  const { findPnpApi } = Module as { findPnpApi?: (path: string) => PlugAndPlay | null };
  const api = findPnpApi?.(from + sep);
  if (!api) {
    return undefined;
  }
  // Record the table as an input, so that a change to it makes the next build run again.
  const tables = listFoldersUpward(from).map((folder) => join(folder, '.pnp.cjs'));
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

/**
 * The folder of the nearest package.json, if that is the named package: a package may name itself.
 */
function findOwnPackage(name: string, from: string, disk: PackageFileSystem): string | undefined {
  const folder = listFoldersUpward(from).find((each) => disk.kindOf(join(each, 'package.json')));
  try {
    const text = folder && disk.source(join(folder, 'package.json'))?.text;
    return text && (JSON.parse(text) as { name?: unknown }).name === name ? folder : undefined;
  } catch {
    return undefined;
  }
}

function findPackageFolder(
  name: string,
  from: string,
  disk: PackageFileSystem,
): string | undefined {
  const found =
    fromPlugAndPlay(name, from, disk) ??
    listFoldersUpward(from)
      .map((folder) => join(folder, 'node_modules', name))
      .find((folder) => disk.kindOf(folder) === 'folder') ??
    findOwnPackage(name, from, disk);
  return found && disk.realPath(resolve(found));
}

/** The file that the package's `exports` or `main` give for a request, if there is one. */
function resolveEntry(request: string, from: string): string | undefined {
  try {
    return createRequire(join(from, 'package.json')).resolve(request);
  } catch {
    return undefined;
  }
}

/**
 * Resolves a `package:` path from a folder. If the package is not installed, `missing` is its name,
 * and `path` is where the file would be.
 */
export function locateInPackage(
  written: string,
  folder: string,
  disk: PackageFileSystem,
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
  const root = findPackageFolder(name, from, disk);
  if (root === undefined) {
    return { path: resolve(from, 'node_modules', name + inner) + type, missing: name };
  }
  // Node reads this file in `resolveEntry`, so record it as an input.
  disk.source(join(root, 'package.json'));
  const plain = resolve(root + inner);
  const entry = inner.endsWith('/') ? undefined : resolveEntry(name + inner, from);
  // For a folder, Node answers with its index.js.
  const isFolderMeant = CODE.test(entry ?? '') && disk.kindOf(plain) === 'folder';
  return { path: (entry === undefined || isFolderMeant ? plain : entry) + type };
}
