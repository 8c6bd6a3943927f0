// To load TypeScript and read a type takes many times as long as the rest of a `gen`. So the result is kept, and
// used again while every file that TypeScript read or looked for is as it was.
import type { Place } from '../../../base/diagnostics/source.js';
import { CacheEntry } from '../../../base/host/caches/cache.js';
import type { Host } from '../../../base/host/host.js';
import { type Fingerprint, isUnchanged } from '../../../base/host/inputs/input.js';
import type { Inputs } from '../../../base/host/inputs/inputs.js';
import { unobserved } from '../../../base/host/inputs/observer.js';
import { pack, unpack } from '../pack.js';

interface Stored {
  readonly fingerprint: Fingerprint;
  /** The user's own files, whose text is the key to `packed`. */
  readonly ownFiles: readonly string[];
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
    const { inputs, env } = this.#host;
    // First, so that a file which changes after the comparison is not recorded as it is then.
    stored?.fingerprint.inputs.forEach((input) => inputs.add(input, 'tool'));
    if (!stored || !unobserved(() => isUnchanged(stored.fingerprint, env))) {
      return undefined;
    }
    return unpack(stored.packed, this.#textOf(stored.ownFiles)) as T | undefined;
  }

  write(result: T, inputs: Inputs): void {
    const fingerprint = inputs.fingerprint();
    const ownFiles = inputs.listPaths('file');
    const packed = pack(result, this.#textOf(ownFiles));
    if (fingerprint && packed) {
      this.#entry.write({ fingerprint, ownFiles, packed });
    }
  }

  /** Reading them through the host also makes them inputs of this run. */
  #textOf(paths: readonly string[]): string {
    return paths.map((path) => this.#host.source(path, this.#at)?.text).join('\0');
  }
}
