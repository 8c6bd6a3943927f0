import fs from 'node:fs';
import { dirname } from 'node:path';
import { fail } from '../../diagnostics/problem.js';
import type { Host } from '../host.js';
import { withLock } from './lock.js';
import { destinationOf, writeAtomically } from './write-atomically.js';

/** Replaces a file, unless it no longer holds what was `read` (nothing, for one that was absent). */
export function saveFile(
  host: Host,
  path: string,
  read: Uint8Array | undefined,
  bytes: Uint8Array,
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
    writeAtomically(destinationOf(path), bytes);
  });
}
