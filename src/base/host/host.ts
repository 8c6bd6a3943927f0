// The `Host` is how a run reaches the outside: files, environment variables and asynchronous work.
// It turns the system's errors into problems with a place, and records each read in `inputs`, so
// that a watch knows what to follow and `prebake gen` can be skipped if nothing has changed.
import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fail, failWithCause } from '../diagnostics/problem.js';
import { toNamedPlace, type Place, Source } from '../diagnostics/source.js';
import { findNearestName } from '../diagnostics/wording.js';
import { defaultLimits, type Limits, failOverLimit } from '../tree/limits.js';
import { getOrCreate } from '../tree/memo.js';
import { decodeText } from './files/encoding.js';
import {
  isNotFoundError,
  listFolderNames,
  describeFileError,
  findSpellingOnDisk,
} from './files/files.js';
import type { EnvVariables } from './inputs/input.js';
import { Inputs } from './inputs/inputs.js';
import {
  isUrl,
  convertFileUrl,
  toRelativePath,
  withForwardSlashes,
  withoutCredentials,
} from './locations.js';
import { isPackagePath, locateInPackage } from './modules/packages.js';
import { type AsyncJob, AsyncResults } from './pending.js';

export type { EnvVariables };

export interface HostOptions {
  /** The project's root: names in messages are relative to it. */
  readonly root: string;
  readonly cwd?: string | undefined;
  readonly env?: EnvVariables | undefined;
  /** Where to record what is read. By default a new record. */
  readonly inputs?: Inputs | undefined;
  /** Another host's, so that this one does not fetch the same things again. */
  readonly asyncResults?: AsyncResults | undefined;
  /** Gets a line for each file that is read and each script that is run. */
  readonly debug?: ((message: string) => void) | undefined;
}

interface SourceReadOptions {
  readonly encoding?: string | undefined;
  readonly secret?: boolean | undefined;
}

/**
 * Most methods take `at`, the place in the user's files that asked for the read. Errors point
 * there, and the read is refused if that place is in a remote file that is not trusted.
 */
export class Host {
  readonly root: string;
  readonly cwd: string;
  readonly env: EnvVariables;
  readonly debug: (message: string) => void;
  /** The lines that the runtime would print at start-up, for a command to show. */
  readonly startupNotes = new Set<string>();
  limits: Limits = defaultLimits;
  readonly inputs: Inputs;
  /**
   * The variables of the secret keys known so far, in upper case. Whatever reads one is secret too.
   */
  readonly secretVariables = new Set<string>();
  readonly asyncResults: AsyncResults;
  /** What each `call` job returned, so that a repeated step does not call the user's code again. */
  readonly #calls = new Map<string, { readonly value: unknown }>();
  /** The `pureCall` jobs that returned a promise, by key. */
  readonly #promisedCalls = new Map<string, Promise<unknown>>();
  /** The name of the package, for each `package:` path whose package is not installed. */
  readonly #missingPackages = new Map<string, string>();

  constructor({
    root,
    cwd = process.cwd(),
    env = process.env,
    inputs = new Inputs({ env }),
    asyncResults = new AsyncResults(),
    debug = () => undefined,
  }: HostOptions) {
    this.root = root;
    this.cwd = cwd;
    this.env = env;
    this.inputs = inputs;
    this.asyncResults = asyncResults;
    this.debug = debug;
  }

  /** A path or URL as messages show it. */
  nameOf(location: string): string {
    return isUrl(location) ? withoutCredentials(location) : toRelativePath(this.root, location);
  }

  /**
   * Resolves a path or URL that the user wrote, relative to the file of the place `from`, or to the
   * folder `from`. `~` is the home folder, and `package:name/…` is a file of a package.
   */
  locate(written: string, from: Place | string): string {
    const [plain, real] = this.locations(written, from);
    return real !== undefined && !this.kindOf(plain) && this.kindOf(real) ? real : plain;
  }

  /**
   * The candidates for `locate`. In a symlinked package, `../a.yml` may mean the file beside the
   * link (`plain`) or the one beside the package's real folder (`real`).
   */
  locations(written: string, from: Place | string): readonly [plain: string, real?: string] {
    if (typeof from === 'string') {
      return [this.#fromFolder(written, from)];
    }
    const file = from.source.location;
    if (file !== undefined && isUrl(file) && !isUrl(written) && !isPackagePath(written)) {
      if (!URL.canParse(written, file)) {
        fail('bad-source', 'this path makes no valid URL', from);
      }
      return [new URL(written, file).href];
    }
    const folder = file === undefined || isUrl(file) ? this.root : dirname(file);
    const plain = this.#fromFolder(written, folder, from);
    if (!/^(\.[/\\])?\.\.([/\\]|$)/.test(written)) {
      return [plain];
    }
    const real = resolve(this.realPath(folder), withForwardSlashes(written, folder));
    return real === plain ? [plain] : [plain, real];
  }

  /** Fails if `at` is in an untrusted remote file. `what` completes "a remote file cannot …". */
  requireTrust(at: Place | undefined, what: string): void {
    if (at?.source.trusted !== false) {
      return;
    }
    fail(
      'untrusted',
      `a remote file cannot ${what}`,
      at,
      'if you control that file, give its ingredient `trusted: true`',
    );
  }

  variable(name: string, at?: Place): string | undefined {
    this.requireTrust(at, 'read an environment variable');
    this.inputs.add({ kind: 'variable', name });
    const value: unknown = this.env[name];
    return typeof value === 'string' ? value : undefined;
  }

  /** What is at a path, with links followed. */
  kindOf(path: string, at?: Place): 'file' | 'folder' | undefined {
    this.requireTrust(at, 'read local files');
    const stats = this.#access(path, at, () => fs.statSync(path, { throwIfNoEntry: false }));
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  }

  /** The names in a folder, in code-unit order, or `undefined` if there is no such folder. */
  list(folder: string, at?: Place): string[] | undefined {
    this.requireTrust(at, 'read local files');
    const names = this.#access(folder, at, () => fs.readdirSync(folder).sort());
    if (names) {
      this.requireExactCase(folder, at);
      this.inputs.add({ kind: 'listing', path: folder });
    }
    return names;
  }

  /** A path with its links followed. */
  realPath(path: string, at?: Place): string {
    return this.#access(path, at, () => fs.realpathSync(path)) ?? path;
  }

  /** A file's bytes, or `undefined` if there is no such file. */
  bytes(path: string, at?: Place): Uint8Array | undefined {
    const kind = this.kindOf(path, at);
    const name = this.nameOf(path);
    if (kind === 'folder') {
      const hint = 'name a file in it, or use a glob, `folder:` or `tree:`';
      fail('not-a-file', `${name} is a folder, not a file`, at, hint);
    }
    if (!kind) {
      this.#checkCase(path, at);
      return undefined;
    }
    this.requireExactCase(path, at);
    this.debug(`read ${name}`);
    this.inputs.add({ kind: 'file', path });
    const size = this.#access(path, at, () => fs.statSync(path).size) ?? 0;
    if (size > this.limits.fileSize) {
      failOverLimit('fileSize', this.limits, toNamedPlace(name));
    }
    return this.#access(path, at, () => fs.readFileSync(path));
  }

  /**
   * Like `kindOf`, for a path that a user wrote. It fails for one that is absent only because this
   * system minds case, so that an optional ingredient is not passed over in silence.
   */
  findWrittenPath(path: string, at: Place): 'file' | 'folder' | undefined {
    const kind = this.kindOf(path, at);
    if (!kind) {
      this.#checkCase(path, at);
    }
    return kind;
  }

  /** Fails for a file or folder that was found only because this system ignores case. */
  requireExactCase(path: string, at: Place | undefined): void {
    if (process.platform !== 'linux') {
      this.#checkCase(path, at);
    }
  }

  /** A file's decoded text, or `undefined` if there is no such file. */
  source(
    path: string,
    at?: Place,
    { encoding, secret = false }: SourceReadOptions = {},
  ): Source | undefined {
    const bytes = this.bytes(path, at);
    const name = this.nameOf(path);
    return bytes && new Source(name, decodeText(bytes, name, encoding), { location: path, secret });
  }

  /** Fails for a missing file or folder. The hint is a similar name nearby, or else `otherwise`. */
  missing(path: string, at?: Place, otherwise?: string): never {
    const name = this.#missingPackages.get(path);
    if (name !== undefined) {
      const hint = 'add it to the dependencies of the package that names it, and install';
      fail('missing-package', `the package ${name} is not installed`, at, hint);
    }
    const meant = isUrl(path)
      ? undefined
      : findNearestName(basename(path), listFolderNames(dirname(path)));
    const hint =
      meant === undefined ? otherwise : `did you mean ${this.nameOf(join(dirname(path), meant))}?`;
    fail('missing-file', `${this.nameOf(path)} does not exist`, at, hint);
  }

  /**
   * The result of work that may be asynchronous. If the result is not there yet, this throws
   * `Pending`, and the same call in the next run of the pipeline returns it. Jobs with the same
   * `key` share one result. The kinds are:
   * - `request`: our own work, such as a download. It starts only if the caller can wait.
   * - `call`: the user's code, which is called at once, and only once.
   * - `pureCall`: user's code that is safe to call again. Its key is costly, so it is computed only
   *   once some such job has returned a promise.
   */
  wait<T>(job: AsyncJob, work: () => T | Promise<T>): T {
    const { asyncResults } = this;
    if (job.kind === 'request') {
      return asyncResults.take(job.key, job, work);
    }
    if (job.kind === 'pureCall') {
      const known = this.#promisedCalls.size > 0 ? job.key() : undefined;
      const earlier = known === undefined ? undefined : this.#promisedCalls.get(known);
      const value = (earlier as Promise<T> | undefined) ?? this.#callUserCode(work);
      if (!(value instanceof Promise)) {
        return value;
      }
      const key = known ?? job.key();
      this.#promisedCalls.set(key, value);
      return asyncResults.take(key, job, () => value);
    }
    const call = getOrCreate(this.#calls, job.key, () => ({ value: this.#callUserCode(work) }));
    const value = call.value as T | Promise<T>;
    return value instanceof Promise ? asyncResults.take(job.key, job, () => value) : value;
  }

  #callUserCode<T>(work: () => T | Promise<T>): T | Promise<T> {
    // `runUserCode` records what the user's code reads.
    const value = this.inputs.runUserCode(work);
    if (value instanceof Promise) {
      // A synchronous caller never awaits it, so a rejection must not count as unhandled.
      value.catch(() => undefined);
    }
    return value;
  }

  #fromFolder(written: string, folder: string, at?: Place): string {
    if (/^file:\/\//i.test(written)) {
      return convertFileUrl(written, at);
    }
    if (isUrl(written)) {
      return written;
    }
    const local = withForwardSlashes(written, folder);
    if (isPackagePath(local)) {
      this.requireTrust(at, 'read local files');
      const { path, missing } = locateInPackage(local, folder, this, at);
      if (missing !== undefined) {
        this.#missingPackages.set(path, missing);
      }
      return path;
    }
    if (/^~([/\\]|$)/.test(local)) {
      // Some shells set HOME on Windows, and others do not.
      const home = this.env[process.platform === 'win32' ? 'USERPROFILE' : 'HOME'];
      return join(home ?? process.getBuiltinModule('node:os').homedir(), local.slice(1));
    }
    return resolve(folder, local);
  }

  #checkCase(path: string, at: Place | undefined): void {
    const onDisk = findSpellingOnDisk(path, this.root);
    if (onDisk === undefined || onDisk === path) {
      return;
    }
    const message = `${this.nameOf(path)} matches ${this.nameOf(onDisk)} only when case is ignored`;
    fail(
      'path-case',
      message,
      at,
      'spell it as the disk does: it would be found on macOS and Windows, but not on Linux',
    );
  }

  /**
   * Runs a file system call. A missing path gives `undefined` and is recorded; other errors fail.
   */
  #access<T>(path: string, at: Place | undefined, read: () => T | undefined): T | undefined {
    let result: T | undefined;
    try {
      result = read();
    } catch (thrown) {
      if (!isNotFoundError(thrown)) {
        this.inputs.add({ kind: 'file', path });
        failWithCause(
          describeFileError(thrown),
          'unreadable',
          `${this.nameOf(path)} cannot be read`,
          at,
        );
      }
    }
    if (result === undefined) {
      this.inputs.add({ kind: 'absent', path });
    }
    return result;
  }
}
