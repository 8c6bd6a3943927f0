// To load TypeScript and read a type takes many times as long as the rest of a `gen`. So the result is kept, and
// used again while every file that TypeScript read or looked for is as it was.
import type { Place } from '../../../base/diagnostics/source.js';
import { CacheEntry } from '../../../base/host/caches/cache.js';
import type { Host } from '../../../base/host/host.js';
import { isUnchanged, type Observation } from '../../../base/host/inputs/probes.js';
import { pack, unpack } from '../pack.js';
import type { Readings } from './readings.js';

interface Stored {
  readonly observation: Observation;
  readonly inputs: readonly string[];
  readonly packed: string;
}

/** What was worked out from TypeScript's files: plain data, with places in them. */
export class ModelCache<T> {
  readonly #host: Host;
  readonly #at: Place;
  readonly #entry: CacheEntry<Stored>;

  /** `key` has all else that the result depends on. */
  constructor(host: Host, at: Place, key: unknown) {
    this.#host = host;
    this.#at = at;
    this.#entry = new CacheEntry(host.root, 'schema', [host.root, key]);
  }

  read(): T | undefined {
    const stored = this.#entry.read();
    if (!stored || !isUnchanged(stored.observation)) {
      return undefined;
    }
    return unpack(stored.packed, this.#textOf(stored.inputs)) as T | undefined;
  }

  write(result: T, readings: Readings): void {
    const observation = readings.result();
    const inputs = [...readings.inputs];
    const packed = pack(result, this.#textOf(inputs));
    if (observation && packed) {
      this.#entry.write({ observation, inputs, packed });
    }
  }

  /** Reading them through the host also makes them inputs of this run. */
  #textOf(paths: readonly string[]): string {
    return paths.map((path) => this.#host.source(path, this.#at)?.text).join('\0');
  }
}
