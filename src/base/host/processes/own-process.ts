// This process's own environment variables and standard streams. A project's configuration never
// reads variables from here: it asks `Host.variable`, which records the read.
import fs from 'node:fs';
import { getErrorCode } from '../files/files.js';
import { blockThread } from '../files/write-atomically.js';
import type { EnvVariables } from '../inputs/input.js';

/** The process's environment: the live object, not a copy. */
export function getProcessVariables(): EnvVariables {
  return process.env;
}

/** Sets a variable that child processes and later workers inherit. */
export function setProcessVariable(name: string, value: string): void {
  process.env[name] = value;
}

/** Runs synchronous `work` while `process.env` is `replacement`. */
export function withProcessVariables<T>(replacement: object, work: () => T): T {
  const original = process.env;
  process.env = replacement as NodeJS.ProcessEnv;
  try {
    return work();
  } finally {
    process.env = original;
  }
}

/** A quick test that rules out pipes, files and /dev/null without creating a Node stream. */
export function mayBeTerminal(fd: number): boolean {
  try {
    const stats = fs.fstatSync(fd);
    return (
      stats.isCharacterDevice() &&
      stats.rdev !== fs.statSync('/dev/null', { throwIfNoEntry: false })?.rdev
    );
  } catch {
    // Windows cannot describe every handle that a process inherits. Such a one is no terminal.
    return false;
  }
}

/** Writes all of `text`, blocking while a pipe is full. Gives 'closed' if the reader has gone. */
export function writeToDescriptor(fd: number, text: string): 'written' | 'closed' {
  const bytes = Buffer.from(text);
  for (let done = 0; done < bytes.length;) {
    try {
      done += fs.writeSync(fd, bytes, done);
    } catch (thrown) {
      if (['EPIPE', 'EOF', 'ECONNRESET'].includes(getErrorCode(thrown) ?? '')) {
        return 'closed';
      }
      if (getErrorCode(thrown) !== 'EAGAIN') {
        throw thrown;
      }
      blockThread(2);
    }
  }
  return 'written';
}
