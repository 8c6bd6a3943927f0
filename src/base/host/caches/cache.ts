// The cache on disk, in which one run keeps results for the next. A missing or damaged entry is
// never an error: it only costs time. The command loads this file before all else, so keep it
// light. Its reads are wrapped in `runUnobserved`, so that the cache is not recorded as an input of
// the run.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { runUnobserved } from '../inputs/observer.js';
import { loadPackage } from '../modules/load-package.js';

/** Our folder in the user's own cache. */
export function findUserCache(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const chosen = process.platform === 'win32' ? LOCALAPPDATA : XDG_CACHE_HOME;
  return join(chosen || join(process.getBuiltinModule('node:os').homedir(), '.cache'), 'prebake');
}

/**
 * The cache folder: in the nearest `node_modules`, which nobody commits, or else the user's cache.
 */
export function findCacheFolder(from: string): string {
  const modules = join(from, 'node_modules');
  if (fs.existsSync(modules)) {
    return join(modules, '.cache', 'prebake');
  }
  return dirname(from) === from ? findUserCache() : findCacheFolder(dirname(from));
}

/**
 * Folders with a temporary copy of a project, as for `diff --since`. Their entries would never be
 * read.
 */
const temporaryFolders: string[] = [];

export function excludeFromCache(folder: string): void {
  temporaryFolders.push(folder);
}

/**
 * One cached JSON value. Its file starts with a checksum that also covers the version of prebake
 * and of Node, so a damaged entry, or one from another version, reads as missing.
 */
export class CacheEntry<T> {
  readonly #path: string;
  readonly #isTemporary: boolean;

  /**
   * `from` is a folder of the project. `key` identifies the entry within its `kind`; only its hash
   * is stored.
   */
  constructor(from: string, kind: string, key: unknown) {
    this.#isTemporary = temporaryFolders.some((folder) => from.startsWith(folder));
    this.#path = join(
      runUnobserved(() => findCacheFolder(from)),
      `${kind}-${shortHash(JSON.stringify(key))}`,
    );
  }

  read(): T | undefined {
    try {
      const text = runUnobserved(() => fs.readFileSync(this.#path, 'utf8'));
      const cut = text.indexOf('\n');
      const json = text.slice(cut + 1);
      return text.slice(0, cut) === computeChecksum(json) ? (JSON.parse(json) as T) : undefined;
    } catch {
      return undefined;
    }
  }

  /** Two writers at once may garble the entry. Its checksum then fails, which is harmless. */
  write(value: T): void {
    if (this.#isTemporary) {
      return;
    }
    try {
      const json = JSON.stringify(value);
      runUnobserved(() => {
        fs.mkdirSync(dirname(this.#path), { recursive: true });
        fs.writeFileSync(this.#path, `${computeChecksum(json)}\n${json}`, { mode: 0o600 });
      });
    } catch {
      // A read-only disk is no error.
    }
  }
}

function computeChecksum(json: string): string {
  // `PREBAKE_BUILD` is a constant that identifies this build of prebake.
  return shortHash(PREBAKE_BUILD, process.version, process.platform, json);
}

/** The first 24 hexadecimal digits of the SHA-256 of these texts, one after another. */
export function shortHash(...texts: readonly string[]): string {
  const hash = loadPackage<typeof import('node:crypto')>('node:crypto').createHash('sha256');
  for (const text of texts) {
    hash.update(text);
  }
  return hash.digest('hex').slice(0, 24);
}
