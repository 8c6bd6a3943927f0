// A `gen` with nothing to do. The launcher asks here before it loads the engine, so this imports little.
import { CacheEntry } from '../base/host/caches/cache.js';
import { type Fingerprint, isUnchanged } from '../base/host/inputs/input.js';
import { Output, type Transcript } from './terminal.js';

/** What the last `gen` read and left, and what the same `gen` would print now. */
export interface GenRecord extends Fingerprint {
  readonly transcript: Transcript;
}

/** The record of this very command line. A terminal gets colours, so it has a record of its own. */
export function genRecord(): CacheEntry<GenRecord> {
  const cwd = process.cwd();
  const terminals = [new Output(1).isTerminal, new Output(2).isTerminal];
  return new CacheEntry(cwd, 'gen', [cwd, process.argv.slice(2), terminals]);
}

/** Prints what `gen` would, and gives true, if all that the last one read is as it was. */
export function skipGen(): boolean {
  if (!process.argv.includes('gen', 2)) {
    return false;
  }
  const record = genRecord().read();
  if (!record || !isUnchanged(record, process.env)) {
    return false;
  }
  for (const [fd, text] of record.transcript) {
    new Output(fd).write(text);
  }
  return true;
}
