// Watches the file system, with chokidar, for events that may concern a build's inputs. It only
// signals that something happened; the caller works out what has changed.
//
// An input is something that the build read: a file, a folder's listing, a glob, or git's state.
import { dirname, join, resolve } from 'node:path';
import type { FSWatcher } from 'chokidar';
import { tryStat } from '../../base/host/files/files.js';
import { isDeepPattern, type WatchedInput } from '../../base/host/inputs/input-states.js';
import { listFoldersUpward, isInside } from '../../base/host/locations.js';

/** The nearest folder above a path that exists. */
function folderAbove(path: string): string {
  const folder = dirname(path);
  return folder === path || tryStat(folder) ? folder : folderAbove(folder);
}

/** Returns the paths to watch for an input. */
function listWatchedPaths({ kind, path }: WatchedInput): string[] {
  if (kind === 'git') {
    return [join(path, '.git', 'index')];
  }
  // External tools report the folders on the way to a file, even the project's root. Do not watch
  // those.
  return kind !== 'listing' && tryStat(path)?.isDirectory() ? [] : [path];
}

/** Calls back whenever something happens that may concern an input. */
export class Signals {
  readonly #onEvent: () => void;
  readonly #onError: (error: unknown) => void;
  readonly #persistent: boolean;
  /**
   * The inputs and their ancestors. `#listed` has folders whose direct children matter, and `#deep`
   * those in which everything does.
   */
  readonly #paths = new Set<string>();
  readonly #listed = new Set<string>();
  readonly #deep = new Set<string>();
  #roots = '';
  #watcher: FSWatcher | undefined;

  constructor(
    onEvent: () => void,
    onError: (error: unknown) => void,
    { persistent = true }: { persistent?: boolean },
  ) {
    this.#persistent = persistent;
    this.#onEvent = onEvent;
    this.#onError = onError;
  }

  /**
   * Starts watching these inputs too. Folders are watched, not files, since many editors save by
   * renaming.
   */
  async follow(inputs: readonly WatchedInput[]): Promise<void> {
    const size = (): number => this.#paths.size + this.#listed.size + this.#deep.size;
    const before = size();
    for (const input of inputs) {
      // A deep pattern reaches into subfolders.
      if (input.kind === 'glob' && isDeepPattern(input.pattern)) {
        this.#deep.add(input.path);
      } else if (input.kind === 'listing') {
        this.#listed.add(input.path);
      }
    }
    const leaves = inputs.flatMap(listWatchedPaths);
    for (const path of leaves.flatMap(listFoldersUpward)) {
      this.#paths.add(path);
    }
    const above = [...new Set(leaves.map(folderAbove))].sort();
    const roots = above.filter(
      (folder) => !above.some((other) => other !== folder && isInside(other, folder)),
    );
    if (this.#watcher && size() === before && roots.join() === this.#roots) {
      return;
    }
    this.#roots = roots.join();
    await this.close();
    const { watch } = await import('chokidar');
    const watcher = watch(roots, {
      persistent: this.#persistent,
      ignoreInitial: true,
      ignorePermissionErrors: true,
      ignored: (path) => !this.#matters(path),
    });
    this.#watcher = watcher
      .on('all', this.#onEvent)
      .on('raw', this.#onEvent)
      .on('error', this.#onError);
    await new Promise<void>((done) => watcher.once('ready', done));
  }

  async close(): Promise<void> {
    await this.#watcher?.close();
    this.#watcher = undefined;
  }

  #matters(given: string): boolean {
    const path = resolve(given);
    if (this.#paths.has(path) || this.#listed.has(dirname(path))) {
      return true;
    }
    return [...this.#deep].some(
      (folder) => isInside(folder, path) && !/[\\/](node_modules|\.git)$/.test(path),
    );
  }
}
