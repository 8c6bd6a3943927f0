// Skips a `gen` that has nothing to do, using the record that record-gen.ts stored. The launcher
// calls this before it loads the rest of prebake, so it must import little.
import { CacheEntry } from '../base/host/caches/cache.js';
import { type Fingerprint, isUnchanged } from '../base/host/inputs/input.js';
import { StandardStream, type Transcript } from './terminal.js';

/** What the last `gen` read and left, and what the same `gen` would print now. */
export interface GenRecord extends Fingerprint {
  readonly transcript: Transcript;
}

/**
 * The cache entry for this exact command line. Output to a terminal has colours, so it is kept
 * apart.
 */
export function genRecord(): CacheEntry<GenRecord> {
  const cwd = process.cwd();
  const terminals = [new StandardStream(1).isTerminal, new StandardStream(2).isTerminal];
  return new CacheEntry(cwd, 'gen', [cwd, process.argv.slice(2), terminals]);
}

/**
 * If nothing that the last `gen` read has changed, prints what `gen` would print and returns true.
 */
export function skipGen(): boolean {
  if (!process.argv.includes('gen', 2)) {
    return false;
  }
  const record = genRecord().read();
  if (!record || !isUnchanged(record, process.env)) {
    return false;
  }
  for (const [fd, text] of record.transcript) {
    new StandardStream(fd).write(text);
  }
  return true;
}
