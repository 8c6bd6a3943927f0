import fs from 'node:fs';
import { join } from 'node:path';
import { codeOf } from './files.js';
import { sleep, discard, failToWrite, patiently } from './write-atomically.js';

/** A lock is held for one comparison and one write, so one that is this old was left by a killed process. */
const ABANDONED_MS = 10_000;

function take(lock: string): void {
  for (;;) {
    try {
      return patiently(() => fs.writeFileSync(lock, '', { flag: 'wx' }));
    } catch (thrown) {
      if (codeOf(thrown) !== 'EEXIST') {
        throw thrown;
      }
    }
    const taken = fs.lstatSync(lock, { throwIfNoEntry: false })?.mtimeMs;
    if (taken !== undefined && Math.abs(Date.now() - taken) > ABANDONED_MS) {
      fs.rmSync(lock, { force: true });
    } else {
      sleep(2 + Math.random() * 10);
    }
  }
}

/** Runs `work` while no other writer of ours works in a folder. `name` is what errors of the file system are about. */
export function withLock<T>(folder: string, name: string, work: () => T): T {
  const lock = join(folder, '.prebake-lock');
  try {
    fs.mkdirSync(folder, { recursive: true });
    take(lock);
    try {
      return work();
    } finally {
      discard(lock);
    }
  } catch (thrown) {
    if (codeOf(thrown) === undefined) {
      throw thrown;
    }
    return failToWrite(thrown, name);
  }
}
