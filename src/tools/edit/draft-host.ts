import { dirname } from 'node:path';
import type { Place } from '../../base/diagnostics/source.js';
import { Host } from '../../base/host/host.js';

/** A file that is not yet written. */
export interface Draft {
  readonly path: string;
  readonly bytes: Uint8Array;
  /** The names that its folder seems to hold, if not those on the disk. */
  readonly listing?: readonly string[] | undefined;
}

/** A host that sees a draft in place of its file, and does not fetch again what another host has. */
export class DraftHost extends Host {
  readonly #draft: Draft;

  constructor(base: Host, draft: Draft) {
    super({ root: base.root, cwd: base.cwd, env: base.env, asyncResults: base.asyncResults });
    this.#draft = draft;
  }

  override kindOf(path: string, at?: Place): 'file' | 'folder' | undefined {
    return super.kindOf(path, at) ?? (path === this.#draft.path ? 'file' : undefined);
  }

  override list(folder: string, at?: Place): string[] | undefined {
    const { path, listing } = this.#draft;
    return listing && this.#same(folder, dirname(path)) ? [...listing] : super.list(folder, at);
  }

  override bytes(path: string, at?: Place): Uint8Array | undefined {
    this.requireTrust(at, 'read local files');
    return this.#same(path, this.#draft.path) ? this.#draft.bytes : super.bytes(path, at);
  }

  #same(a: string, b: string): boolean {
    return a === b || this.#real(a) === this.#real(b);
  }

  /** Links are followed as far as the path exists. */
  #real(path: string): string {
    const folder = dirname(path);
    const exists = folder === path || super.kindOf(path) !== undefined;
    return exists ? this.realPath(path) : this.#real(folder) + path.slice(folder.length);
  }
}
