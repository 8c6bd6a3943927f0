import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '../../diagnostics/problem.js';
import { isInside } from '../locations.js';

export function codeOf(thrown: unknown): string | undefined {
  return (thrown as NodeJS.ErrnoException | undefined)?.code;
}

export function isAbsence(thrown: unknown): boolean {
  return codeOf(thrown) === 'ENOENT' || codeOf(thrown) === 'ENOTDIR';
}

/** The names in a folder; none if it cannot be listed. */
export function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch {
    return [];
  }
}

/** Whether a file has no bytes, which is known without reading it. */
export function isEmptyFile(path: string): boolean {
  try {
    return fs.statSync(path).size === 0;
  } catch {
    return false;
  }
}

/** A path as the disk spells it, if it is there in any case. The folders that lead to `root` are spelt as the shell had them. */
export function spellingOnDisk(path: string, root: string): string | undefined {
  if (isInside(path, root) || dirname(path) === path) {
    return path;
  }
  const folder = spellingOnDisk(dirname(path), root);
  if (folder === undefined) {
    return undefined;
  }
  const [wanted, names] = [basename(path).normalize(), namesIn(folder)];
  if (names.some((name) => name.normalize() === wanted)) {
    return join(folder, basename(path));
  }
  const other = names.find((name) => name.normalize().toLowerCase() === wanted.toLowerCase());
  if (other !== undefined) {
    return join(folder, other);
  }
  // A folder that cannot be listed, or a short name on Windows.
  return fs.existsSync(join(folder, wanted)) ? join(folder, wanted) : undefined;
}

/** What the file system said, less the call and the absolute path that its message ends with. */
export function reasonOf(thrown: unknown): string {
  return messageOf(thrown).replace(/, \w+ '.*$/s, '');
}

/** What is at a path, with links followed; nothing if that cannot be told. */
export function statOf(path: string): fs.Stats | undefined {
  try {
    return fs.statSync(path);
  } catch {
    return undefined;
  }
}

/** The text of another tool's file, which is no input of ours. It is empty if that is no readable, plain file. */
export function peekAt(path: string): string {
  try {
    // A password manager may put a pipe in the place of a .env file, and reading that waits.
    return statOf(path)?.isFile() ? fs.readFileSync(path, 'utf8') : '';
  } catch {
    return '';
  }
}

/** A path with its links followed, which makes it no input. It stays as it is if nothing is there. */
export function followLinks(path: string): string {
  try {
    return fs.realpathSync(path);
  } catch {
    return path;
  }
}

/** Whether anything is at a path, with links followed. */
export function isPresent(path: string): boolean {
  return fs.existsSync(path);
}

/** A file's bytes, which are not recorded as an input. It throws the file system's own error. */
export function readUnrecorded(path: string): Buffer {
  return fs.readFileSync(path);
}

/** A path as the operating system resolves it, or `undefined` if nothing is there. */
export function findRealPath(path: string): string | undefined {
  try {
    return fs.realpathSync.native(path);
  } catch {
    return undefined;
  }
}
