// Writes a file so that no reader ever sees half of it: the data goes to a temporary file in the
// same folder, which is then renamed. The output transaction uses the same steps.
import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { failWithCause, getErrorMessage } from '../../diagnostics/problem.js';
import { getErrorCode, isNotFoundError } from './files.js';

const TEMPORARY = /^\.prebake-(\d+)-\w+\.tmp$/;
const LONGEST_WRITE_MS = 10 * 60_000;

/**
 * A new temporary path in the folder of `path`, from where a rename is atomic. It holds our process
 * id.
 */
export function makeTemporaryPath(path: string): string {
  return join(dirname(path), `.prebake-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
}

export function isTemporary(path: string): boolean {
  return TEMPORARY.test(basename(path));
}

/** Whether this is a temporary file that a killed process left behind. */
export function isAbandoned(folder: string, name: string): boolean {
  const pid = TEMPORARY.exec(name)?.[1];
  if (pid === undefined) {
    return false;
  }
  try {
    process.kill(Number(pid), 0);
  } catch (thrown) {
    if (getErrorCode(thrown) === 'ESRCH') {
      return true;
    }
  }
  // A process with that id exists, but ids are reused, above all in containers. So go by age.
  const stats = fs.lstatSync(join(folder, name), { throwIfNoEntry: false });
  return stats !== undefined && Date.now() - stats.mtimeMs > LONGEST_WRITE_MS;
}

/** Removes a temporary file or folder if it can. One that stays is found by a later run. */
export function discardTemporary(temporary: string): void {
  try {
    fs.rmSync(temporary, { recursive: true, force: true });
  } catch {
    // Tidying must not hide the error that led here.
  }
}

/**
 * Gives a file the owner and group in the stats. Only root may set the owner, so the second try
 * sets the group alone.
 */
function keepOwner(path: string, { uid, gid }: fs.Stats): void {
  for (const owner of [uid, -1]) {
    try {
      return fs.chownSync(path, owner, gid);
    } catch {
      // Some file systems have no owners at all.
    }
  }
}

/**
 * Makes a file that does not exist yet, with the owner of the one that it `replaces`. `mode` is
 * exact, whatever the umask.
 */
export function createFile(
  path: string,
  data: string | Uint8Array,
  replaces?: fs.Stats,
  mode = replaces?.mode,
): void {
  fs.writeFileSync(path, data, { encoding: 'utf8', flag: 'wx', mode });
  if (replaces) {
    keepOwner(path, replaces);
  }
  if (mode !== undefined) {
    fs.chmodSync(path, mode & 0o7777);
  }
}

const RETRIES = 8;

/**
 * Runs a file operation, and retries it for about a second if Windows says that the file is busy: a
 * virus scanner or an indexer may have it open, or it may be being deleted.
 */
export function retryWhileLocked(change: () => void): void {
  for (let tries = 0; ; tries++) {
    try {
      return change();
    } catch (thrown) {
      const isBusy =
        process.platform === 'win32' &&
        ['EPERM', 'EACCES', 'EBUSY'].includes(getErrorCode(thrown) ?? '');
      if (!isBusy || tries === RETRIES) {
        throw thrown;
      }
      blockThread(5 * 2 ** tries);
    }
  }
}

export function replaceFile(from: string, to: string): void {
  retryWhileLocked(() => fs.renameSync(from, to));
}

/** Removes a file. One that is already gone is no error. */
export function removeFile(path: string): void {
  try {
    retryWhileLocked(() => fs.unlinkSync(path));
  } catch (thrown) {
    if (!isNotFoundError(thrown)) {
      throw thrown;
    }
  }
}

/**
 * Where a write to `path` lands: every link is followed, even one to something that does not exist
 * yet.
 */
export function resolveDestination(path: string): string {
  try {
    return fs.realpathSync.native(path);
  } catch (thrown) {
    if (!isNotFoundError(thrown) || dirname(path) === path) {
      throw thrown;
    }
    const folder = resolveDestination(dirname(path));
    const own = join(folder, basename(path));
    const isLink =
      getErrorCode(thrown) === 'ENOENT' &&
      fs.lstatSync(own, { throwIfNoEntry: false })?.isSymbolicLink();
    return isLink ? resolveDestination(resolve(folder, fs.readlinkSync(own))) : own;
  }
}

const HINTS: Readonly<Record<string, string>> = {
  EACCES: 'check the owner and the permissions of its folder',
  EPERM: 'check its permissions, and that no other program holds it open',
  EISDIR: 'a folder has that name',
  ENOTDIR: 'a file stands where one of its folders should be',
  EEXIST: 'a file stands where one of its folders should be',
  ENOSPC: 'free some space on the disk',
};

/**
 * Throws an `unwritable` error about `name`. The system's own message would name a temporary file.
 */
export function failToWrite(thrown: unknown, name: string): never {
  const reason = getErrorMessage(thrown).replace(/, \w+( '.*)?$/s, '');
  failWithCause(
    reason,
    'unwritable',
    `${name} cannot be written`,
    undefined,
    HINTS[getErrorCode(thrown) ?? ''],
  );
}

/**
 * Writes a file whole or not at all. It makes folders, follows links, and keeps the file's owner,
 * and its mode unless given one.
 */
export function writeAtomically(path: string, data: string | Uint8Array, mode?: number): void {
  let temporary: string | undefined;
  try {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    // A rename would replace a device or a pipe, such as /dev/stdout, with a file.
    if (stats && !stats.isFile()) {
      return fs.writeFileSync(path, data);
    }
    const destination = resolveDestination(resolve(path));
    fs.mkdirSync(dirname(destination), { recursive: true });
    temporary = makeTemporaryPath(destination);
    createFile(temporary, data, stats, mode);
    replaceFile(temporary, destination);
  } catch (thrown) {
    if (temporary !== undefined) {
      discardTemporary(temporary);
    }
    failToWrite(thrown, path);
  }
}

/** Blocks the thread: for synchronous code that must wait for another process. */
export function blockThread(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
