// Plain writes, for files that need no atomic replacement: those in a temporary folder, and empty
// marker files. Unless a function says otherwise, it throws the file system's own error.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** Creates a new folder in the system's temporary folder, and returns its real path. */
export function createTemporaryFolder(prefix: string): string {
  return fs.realpathSync.native(fs.mkdtempSync(join(tmpdir(), prefix)));
}

/** Creates a folder and any missing parents. */
export function ensureFolder(path: string, mode?: number): void {
  fs.mkdirSync(path, { recursive: true, mode });
}

export function overwriteFile(path: string, data: Uint8Array | string): void {
  fs.writeFileSync(path, data);
}

/** Creates a file and its folders, unless something is at that path already, even a broken link. */
export function createIfAbsent(path: string, data: Uint8Array | string, mode?: number): void {
  if (fs.lstatSync(path, { throwIfNoEntry: false })) {
    return;
  }
  ensureFolder(dirname(path));
  fs.writeFileSync(path, data, { flag: 'wx', mode });
}

/** Creates a symbolic link at `path` if it can. */
export function linkQuietly(target: string, path: string, type?: 'junction'): void {
  try {
    ensureFolder(dirname(path));
    fs.symlinkSync(target, path, type);
  } catch {
    // The path is taken, or Windows allows no links. Whoever needs the file reports it as missing.
  }
}
