// Helpers for paths and URLs that behave alike on every operating system.
import fs from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fail } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';

/** Whether a location starts with `scheme://`. One letter is a Windows drive, not a scheme. */
export function isUrl(location: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(location);
}

/** A URL without its user, password, query and fragment, any of which may be a credential. */
export function withoutCredentials(url: string): string {
  return url.replace(/(?<=:\/\/)[^/]*@/, '').replace(/[?#].*$/s, '');
}

export function convertFileUrl(url: string, at: Place | undefined): string {
  try {
    return fileURLToPath(url);
  } catch {
    const hint = 'write file:/// and an absolute path, or the path alone';
    return fail('bad-source', `${withoutCredentials(url)} names no local file`, at, hint);
  }
}

/**
 * A path that a user wrote, with a backslash read as `/` on every system, so that one project gives
 * one result. A file whose name really holds a backslash is still found.
 */
export function withForwardSlashes(written: string, folder: string): string {
  const isLiteral = !written.includes('\\') || fs.existsSync(resolve(folder, written));
  return isLiteral ? written : written.replaceAll('\\', '/');
}

/** The path from a folder, with `/` on every system. */
export function toRelativePath(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, '/') || '.';
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** A folder and each one above it, the nearest first. */
export function listFoldersUpward(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...listFoldersUpward(parent)];
}
