// What one run keeps for the next. Nothing here is needed: a missing or damaged entry only costs time.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { unobserved } from '../inputs/observer.js';
import { loadPackage } from '../modules/load-package.js';

/** Our folder in the user's own cache. */
export function findUserCache(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const chosen = process.platform === 'win32' ? LOCALAPPDATA : XDG_CACHE_HOME;
  return join(chosen || join(process.getBuiltinModule('node:os').homedir(), '.cache'), 'prebake');
}

/** In the nearest `node_modules`, which no one commits; with none, in the user's own cache. */
export function findCacheFolder(from: string): string {
  const modules = join(from, 'node_modules');
  if (fs.existsSync(modules)) {
    return join(modules, '.cache', 'prebake');
  }
  return dirname(from) === from ? findUserCache() : findCacheFolder(dirname(from));
}

/** Copies of a project that last for one command. What is stored for one would never be read. */
const temporaryFolders: string[] = [];

export function keepNothingFor(folder: string): void {
  temporaryFolders.push(folder);
}

/** One stored value. It is read back only whole, and only by the build and the Node that wrote it. */
export class CacheEntry<T> {
  readonly #path: string;
  readonly #isTemporary: boolean;

  /** `key` tells entries of one `kind` apart. Only its hash is stored. */
  constructor(from: string, kind: string, key: unknown) {
    this.#isTemporary = temporaryFolders.some((folder) => from.startsWith(folder));
    this.#path = join(
      unobserved(() => findCacheFolder(from)),
      `${kind}-${shortHash(JSON.stringify(key))}`,
    );
  }

  read(): T | undefined {
    try {
      const text = unobserved(() => fs.readFileSync(this.#path, 'utf8'));
      const cut = text.indexOf('\n');
      const json = text.slice(cut + 1);
      return text.slice(0, cut) === seal(json) ? (JSON.parse(json) as T) : undefined;
    } catch {
      return undefined;
    }
  }

  /** Two writers at once may garble the entry. Its seal then fails, as that of any damaged one. */
  write(value: T): void {
    if (this.#isTemporary) {
      return;
    }
    try {
      const json = JSON.stringify(value);
      unobserved(() => {
        fs.mkdirSync(dirname(this.#path), { recursive: true });
        fs.writeFileSync(this.#path, `${seal(json)}\n${json}`, { mode: 0o600 });
      });
    } catch {
      // A read-only disk is no error.
    }
  }
}

function seal(json: string): string {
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
