// Keeps two of our processes from overwriting each other's edits, by a lock file in the folder.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { fail } from '../../diagnostics/problem.js';
import type { Host } from '../host.js';
import { getErrorCode } from './files.js';
import {
  resolveDestination,
  discardTemporary,
  failToWrite,
  retryWhileLocked,
  blockThread,
  writeAtomically,
} from './write-atomically.js';

/**
 * A lock is held for one comparison and one write, so one that is this old was left by a killed
 * process.
 */
const ABANDONED_MS = 10_000;

function acquireLock(lock: string): void {
  for (;;) {
    try {
      return retryWhileLocked(() => fs.writeFileSync(lock, '', { flag: 'wx' }));
    } catch (thrown) {
      if (getErrorCode(thrown) !== 'EEXIST') {
        throw thrown;
      }
    }
    const taken = fs.lstatSync(lock, { throwIfNoEntry: false })?.mtimeMs;
    if (taken !== undefined && Math.abs(Date.now() - taken) > ABANDONED_MS) {
      fs.rmSync(lock, { force: true });
    } else {
      blockThread(2 + Math.random() * 10);
    }
  }
}

/**
 * Runs `work` while holding a folder's lock. File system errors are reported as being about `name`.
 */
export function withLock<T>(folder: string, name: string, work: () => T): T {
  const lock = join(folder, '.prebake-lock');
  try {
    fs.mkdirSync(folder, { recursive: true });
    acquireLock(lock);
    try {
      return work();
    } finally {
      discardTemporary(lock);
    }
  } catch (thrown) {
    if (getErrorCode(thrown) === undefined) {
      throw thrown;
    }
    return failToWrite(thrown, name);
  }
}

/**
 * Replaces a file with `bytes`. Fails, with `hint`, if the file no longer holds the bytes that were
 * `read` from it (`undefined` if it did not exist).
 */
export function saveFile(
  host: Host,
  path: string,
  { read, bytes }: { read: Uint8Array | undefined; bytes: Uint8Array },
  hint: string,
): void {
  const name = host.nameOf(path);
  withLock(dirname(host.realPath(path)), name, () => {
    const now = fs.existsSync(path) ? fs.readFileSync(path) : undefined;
    if (now && read ? Buffer.compare(now, read) !== 0 : now !== read) {
      fail(
        'changed-on-disk',
        `${name} has changed since it was read, so nothing was written`,
        undefined,
        hint,
      );
    }
    // A rename would replace even a file that is read-only.
    if (now) {
      fs.accessSync(path, fs.constants.W_OK);
    }
    writeAtomically(resolveDestination(path), bytes);
  });
}
