import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { failFrom } from '../../diagnostics/problem.js';
import { codeOf, isAbsence, reasonOf } from './files.js';
import type { Host } from '../host.js';
import { destinationOf, failToWrite } from './write-atomically.js';
import { remember } from '../../tree/memo.js';

type Entry = Pick<fs.Dirent, 'isFile' | 'isSymbolicLink'>;
type Listing = ReadonlyMap<string, Entry>;

/** A file's time comes from a coarser clock than ours. */
const CLOCK_TICK_MS = 20;

/** One look at the output folders. Each is listed once, so a file in a new folder costs no system call. */
export class Disk {
  readonly host: Host;
  readonly #listings = new Map<string, Listing | null>();
  readonly #unlisted = new Map<string, Entry | null>();
  readonly #realFolders = new Map<string, string>();
  readonly #written: ReadonlyMap<string, string>;

  /** `written` has the text of files that this run has just written, so they are not read back. */
  constructor(host: Host, written: ReadonlyMap<string, string> = new Map()) {
    this.host = host;
    this.#written = written;
  }

  /** The entries of a folder; null if there is no such folder. */
  list(folder: string): Listing | null {
    return remember(this.#listings, folder, () => {
      try {
        return new Map(
          fs.readdirSync(folder, { withFileTypes: true }).map((entry) => [entry.name, entry]),
        );
      } catch (thrown) {
        // A folder that cannot be listed may still be passed through.
        return isAbsence(thrown) ? null : new Map();
      }
    });
  }

  /**
   * What is at a path. A link is not followed. The answer stays the same when another run writes
   * the file meanwhile, or that file would be taken for the user's.
   */
  entry(path: string): Entry | undefined {
    const listing = this.list(dirname(path));
    if (!listing) {
      return undefined;
    }
    // A name that is not listed may be there in another case.
    const lookUp = (): Entry | null => this.#read(path, () => fs.lstatSync(path)) ?? null;
    return listing.get(basename(path)) ?? remember(this.#unlisted, path, lookUp) ?? undefined;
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

  /** A text that changes whenever the file does. Nothing for a file so new that a further change might not show. */
  stamp(path: string): string | undefined {
    const stats = this.#read(path, () => fs.statSync(path));
    const isSettled = stats && Date.now() - stats.ctimeMs > CLOCK_TICK_MS;
    return isSettled ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : undefined;
  }

  /** A path with its links followed, whether or not it exists. */
  real(path: string): string {
    try {
      if (this.list(dirname(path))?.get(basename(path))?.isSymbolicLink()) {
        return destinationOf(path);
      }
      return join(
        remember(this.#realFolders, dirname(path), () => destinationOf(dirname(path))),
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
      if (isAbsence(thrown) || codeOf(thrown) === 'ENAMETOOLONG') {
        return undefined;
      }
      return failFrom(reasonOf(thrown), 'unreadable', `${this.host.nameOf(path)} cannot be read`);
    }
  }
}
