import { join } from 'node:path';
import { namesIn, statOf } from '../files/files.js';
import { type Inputs, isDeep } from './inputs.js';
import { loadPackage } from '../modules/load-package.js';

function fileState(path: string): string {
  const stats = statOf(path);
  return stats?.isFile()
    ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`
    : String(stats?.isDirectory());
}

function matchesOf(folder: string, pattern: string): string[] {
  const { sync } = loadPackage<typeof import('fast-glob')>('fast-glob');
  return sync(pattern, { cwd: folder, suppressErrors: true, deep: 32 }).sort();
}

// An editor's swap and backup files come and go with every save, and are never ingredients.
const isScratch = (name: string): boolean => /^\..*\.sw.$|~$|^\.#|^4913$|\.tmp$/.test(name);

function folderState(folder: string): string {
  const names = namesIn(folder).filter((name) => !isScratch(name));
  return `/${names.sort().join('/')}`;
}

/**
 * The state of every input. Events only say when to look, and this says what has changed: so a save counts once,
 * however an editor does it, and an event that a system drops or merges loses nothing.
 */
export class InputStates {
  readonly #probes = new Map<string, { state: string; readonly look: () => string }>();

  /**
   * Follows these inputs in place of the earlier ones, or beside them with `keep`. A new one may have changed between
   * its reading, which was after `since`, and now: then the next `changes` names it.
   */
  follow({ files, absent, folders, globs }: Inputs, since: number, keep: boolean): void {
    const wanted = new Set<string>();
    const isRecent = (path: string): boolean => (statOf(path)?.ctimeMs ?? 0) >= since;
    const isNew = (key: string): boolean => {
      wanted.add(key);
      return !this.#probes.has(key);
    };
    const add = (key: string, look: () => string, isStale: () => boolean): void => {
      // In this order: a change between the two would otherwise be in the state, and never be built.
      const state = look();
      this.#probes.set(key, { look, state: isStale() ? '' : state });
    };
    for (const path of [...files, ...absent]) {
      if (isNew(path)) {
        add(
          path,
          () => fileState(path),
          () => isRecent(path),
        );
      }
    }
    for (const folder of folders) {
      const key = join(folder, '*');
      if (globs.some((glob) => glob.folder === folder) || !isNew(key)) {
        continue;
      }
      add(
        key,
        () => folderState(folder),
        () => isRecent(folder),
      );
    }
    for (const { folder, pattern } of globs) {
      const key = `${folder}\0${pattern}`;
      if (!isNew(key)) {
        continue;
      }
      const isStale = (): boolean =>
        isRecent(folder) || matchesOf(folder, pattern).some((name) => isRecent(join(folder, name)));
      add(key, () => `/${matchesOf(folder, pattern).join('\0')}`, isStale);
    }
    for (const key of this.#probes.keys()) {
      if (!keep && !wanted.has(key)) {
        this.#probes.delete(key);
      }
    }
  }

  /** What has changed since the last call. A file is named by its path. */
  changes(): string[] {
    return [...this.#probes].flatMap(([key, probe]) => {
      const before = probe.state;
      probe.state = probe.look();
      return probe.state === before ? [] : [key];
    });
  }
}

/** The folders below a glob's own in which a new match could appear. */
export function foldersBelow({ folder, pattern }: Inputs['globs'][number]): string[] {
  if (!isDeep(pattern)) {
    return [];
  }
  const { sync } = loadPackage<typeof import('fast-glob')>('fast-glob');
  const options = {
    cwd: folder,
    onlyDirectories: true,
    suppressErrors: true,
    deep: 32,
    ignore: ['**/node_modules'],
  };
  return sync('**', options).map((name) => join(folder, name));
}
