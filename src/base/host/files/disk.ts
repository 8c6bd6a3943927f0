// A cached view of the output folders, for comparing generated files with what is on disk. Unlike
// the `Host`, it does not treat these files as the project's inputs.
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { failWithCause } from '../../diagnostics/problem.js';
import { getOrCreate } from '../../tree/memo.js';
import type { Host } from '../host.js';
import { getErrorCode, isNotFoundError, describeFileError } from './files.js';
import { resolveDestination, failToWrite } from './write-atomically.js';

type DiskEntry = Pick<fs.Dirent, 'isFile' | 'isSymbolicLink'>;
type FolderListing = ReadonlyMap<string, DiskEntry>;

/** File times come from a coarser clock than `Date.now()`. */
const CLOCK_TICK_MS = 20;

/** Each folder is listed once, so asking about a file in a missing folder costs no system call. */
export class OutputDisk {
  readonly host: Host;
  readonly #listings = new Map<string, FolderListing | null>();
  /** The answers for names that their folder's listing lacks. */
  readonly #unlisted = new Map<string, DiskEntry | null>();
  readonly #realFolders = new Map<string, string>();
  readonly #written: ReadonlyMap<string, string>;

  /** `written` has the text of files that this run has just written, so they are not read back. */
  constructor(host: Host, written: ReadonlyMap<string, string> = new Map()) {
    this.host = host;
    this.#written = written;
  }

  /** The entries of a folder; null if there is no such folder. */
  list(folder: string): FolderListing | null {
    return getOrCreate(this.#listings, folder, () => {
      try {
        return new Map(
          fs.readdirSync(folder, { withFileTypes: true }).map((entry) => [entry.name, entry]),
        );
      } catch (thrown) {
        // A folder that cannot be listed may still be passed through.
        return isNotFoundError(thrown) ? null : new Map();
      }
    });
  }

  /**
   * What is at a path, without following a link. The answer is cached on purpose: a file that a
   * concurrent run writes meanwhile would otherwise be mistaken for one of the user's.
   */
  entry(path: string): DiskEntry | undefined {
    const listing = this.list(dirname(path));
    if (!listing) {
      return undefined;
    }
    // On a disk that ignores case, an unlisted name may still exist.
    const lookUp = (): DiskEntry | null => this.#read(path, () => fs.lstatSync(path)) ?? null;
    return listing.get(basename(path)) ?? getOrCreate(this.#unlisted, path, lookUp) ?? undefined;
  }

  /** The text of a file, or of the file behind a link. */
  text(path: string): string | undefined {
    if (this.#written.has(path)) {
      return this.#written.get(path);
    }
    const entry = this.entry(path);
    const isFile = (
      entry?.isSymbolicLink() ? this.#read(path, () => fs.statSync(path)) : entry
    )?.isFile();
    // Asked for text, Node would read 8 KB at a time.
    return isFile ? this.#read(path, () => fs.readFileSync(path).toString()) : undefined;
  }

  /**
   * A string that changes whenever the file does. `undefined` for a missing file, and for one so
   * new that a further change might get the same time.
   */
  stamp(path: string): string | undefined {
    const stats = this.#read(path, () => fs.statSync(path));
    const isSettled = stats && Date.now() - stats.ctimeMs > CLOCK_TICK_MS;
    return isSettled ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : undefined;
  }

  /** A path with its links followed, whether or not it exists. */
  real(path: string): string {
    try {
      if (this.list(dirname(path))?.get(basename(path))?.isSymbolicLink()) {
        return resolveDestination(path);
      }
      return join(
        getOrCreate(this.#realFolders, dirname(path), () => resolveDestination(dirname(path))),
        basename(path),
      );
    } catch (thrown) {
      return failToWrite(thrown, this.host.nameOf(path));
    }
  }

  #read<T>(path: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (thrown) {
      if (isNotFoundError(thrown) || getErrorCode(thrown) === 'ENAMETOOLONG') {
        return undefined;
      }
      return failWithCause(
        describeFileError(thrown),
        'unreadable',
        `${this.host.nameOf(path)} cannot be read`,
      );
    }
  }
}
