import type { Place } from '../../base/diagnostics/source.js';
import { Host } from '../../base/host/host.js';

/** What a load takes over from an earlier one. */
export interface Inheritance {
  readonly from: SettingsHost;
  /** Its files too, and not only what was fetched. */
  readonly files: boolean;
}

/** A host that keeps each file as it was read: a writer must know whether it has changed since. */
export class SettingsHost extends Host {
  readonly #files: Map<string, Uint8Array | undefined>;

  constructor(base: Host, inheritance: Inheritance | undefined) {
    const { asyncResults } = inheritance?.from ?? base;
    super({ root: base.root, cwd: base.cwd, env: base.env, asyncResults });
    this.#files = new Map(inheritance?.files ? inheritance.from.#files : []);
  }

  override bytes(path: string, at?: Place): Uint8Array | undefined {
    this.requireTrust(at, 'read local files');
    if (!this.#files.has(path)) {
      this.#files.set(path, super.bytes(path, at));
    }
    return this.#files.get(path);
  }
}
