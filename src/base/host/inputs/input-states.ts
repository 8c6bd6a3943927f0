// Tells a watch which inputs have changed. An input is a file, folder listing or glob that a run
// read. Each gets a short state string from its size, time or entries, to compare later.
import { join } from 'node:path';
import { listFolderNames, tryStat } from '../files/files.js';
import { loadPackage } from '../modules/load-package.js';
import { answerInput, type RecordedInput } from './input.js';

/**
 * An input on disk. `listing` is a folder's entries, `absent` a path that was sought in vain, and
 * `git` which of some files git ignores. `file`, `stat` and the rest are about one path.
 */
export type WatchedInput = Extract<RecordedInput, { path: string }>;
type Glob = Extract<RecordedInput, { kind: 'glob' }>;

/** Whether a glob's pattern reaches below its own folder. */
export function isDeepPattern(pattern: string): boolean {
  return /\/|\*\*/.test(pattern);
}

function findMatches({ path, pattern }: Glob): string[] {
  const { sync } = loadPackage<typeof import('fast-glob')>('fast-glob');
  return sync(pattern, { cwd: path, suppressErrors: true, deep: 32 }).sort();
}

// An editor's swap and backup files come and go with every save, and are never configuration.
const isScratch = (name: string): boolean => /^\..*\.sw.$|~$|^\.#|^4913$|\.tmp$/.test(name);

/**
 * A string that changes when the input does. A watch asks at each event, so no contents are read.
 */
function takeState(input: WatchedInput): string {
  if (input.kind === 'glob') {
    return `/${findMatches(input).join('\0')}`;
  }
  if (input.kind === 'listing') {
    const names = listFolderNames(input.path).filter((name) => !isScratch(name));
    return `/${names.sort().join('/')}`;
  }
  if (input.kind === 'git') {
    // Asks git again which of the input's files it ignores.
    return `/${String(answerInput(input, process.env))}`;
  }
  const stats = tryStat(input.path);
  return stats?.isFile()
    ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`
    : String(stats?.isDirectory());
}

function hasChangedSince(input: WatchedInput, since: number): boolean {
  const isRecent = (path: string): boolean => (tryStat(path)?.ctimeMs ?? 0) >= since;
  if (input.kind === 'glob') {
    const matches = findMatches(input).map((name) => join(input.path, name));
    return [input.path, ...matches].some(isRecent);
  }
  // A folder's time changes with its entries, which do not matter if it was never listed.
  const isPassedThrough =
    input.kind !== 'listing' && input.kind !== 'absent' && tryStat(input.path)?.isDirectory();
  return !isPassedThrough && isRecent(input.path);
}

/** The key of an input's state. All kinds of input about one file share a key: its path. */
function makeStateKey(input: WatchedInput): string {
  const isOfFolder = input.kind === 'glob' || input.kind === 'listing' || input.kind === 'git';
  return isOfFolder ? JSON.stringify(input) : input.path;
}

/**
 * The last seen state of every input. File events only say when to look, and this says what has
 * changed. So a save counts once, however an editor does it, and a dropped event loses nothing.
 */
export class InputStates {
  #states = new Map<string, { readonly input: WatchedInput; state: string }>();

  /**
   * Starts following these inputs too. `since` is when the run that read them began. An input that
   * was modified after that may have been read too early, so the next `changes` names it.
   */
  add(inputs: readonly WatchedInput[], since: number): void {
    // A glob's own folder is listed too, but only the glob's matches count.
    const searched = new Set(inputs.flatMap((input) => (input.kind === 'glob' ? input.path : [])));
    for (const input of inputs) {
      const key = makeStateKey(input);
      if (!this.#states.has(key) && !(input.kind === 'listing' && searched.has(input.path))) {
        // Take the state first. In the other order, a change between the two calls would be missed.
        const state = takeState(input);
        this.#states.set(key, { input, state: hasChangedSince(input, since) ? '' : state });
      }
    }
  }

  /** Stops following all but these inputs. */
  keepOnly(inputs: readonly WatchedInput[]): void {
    const wanted = new Set(inputs.map(makeStateKey));
    this.#states = new Map([...this.#states].filter(([key]) => wanted.has(key)));
  }

  /** What has changed since the last call. A file is named by its path. */
  changes(): string[] {
    return [...this.#states].flatMap(([key, followed]) => {
      const before = followed.state;
      followed.state = takeState(followed.input);
      return followed.state === before ? [] : [key];
    });
  }
}

/** The folders below a glob's own in which a new match could appear. */
export function listGlobFolders({ path, pattern }: Glob): string[] {
  if (!isDeepPattern(pattern)) {
    return [];
  }
  const { sync } = loadPackage<typeof import('fast-glob')>('fast-glob');
  const options = {
    cwd: path,
    onlyDirectories: true,
    suppressErrors: true,
    deep: 32,
    ignore: ['**/node_modules'],
  };
  return sync('**', options).map((name) => join(path, name));
}
