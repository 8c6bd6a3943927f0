// Writes an old commit to a temporary folder, so that the project's values can be worked out as
// they were then. `host.inputs` is the record of the files that the current project has read.
import { tmpdir } from 'node:os';
import { basename, dirname, isAbsolute, join, parse, relative, resolve, sep } from 'node:path';
import { tryStep, fail, ignore } from '../../base/diagnostics/problem.js';
import { excludeFromCache } from '../../base/host/caches/cache.js';
import type { Host } from '../../base/host/host.js';
import { listFoldersUpward, isInside } from '../../base/host/locations.js';
import {
  resolveDestination,
  discardTemporary,
  failToWrite,
} from '../../base/host/files/write-atomically.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { isPresent, peekFileText, readUnrecorded } from '../../base/host/files/files.js';
import {
  createIfAbsent,
  createTemporaryFolder,
  ensureFolder,
  linkQuietly,
  overwriteFile,
} from '../../base/host/files/scratch.js';
import { Git, type GitEntry } from './git.js';
import { linkPackages } from './package-links.js';

/** Git's file modes for a symbolic link and a submodule. */
const [LINK, SUBMODULE] = ['120000', '160000'];

// Code and media make up most of a repository and are seldom read, so they are written only on
// demand.
const RARELY_READ =
  /\.([cm]?[jt]sx?|vue|svelte|map|s?css|mdx?|html|snap|py|go|rs|java|cs|svg|png|jpe?g|gif|webp|ico|woff2?|ttf|mp[34]|pdf|zip|t?gz)$/i;

function readPackageName(packageJson: string): unknown {
  try {
    return (JSON.parse(peekFileText(packageJson)) as { name?: unknown }).name;
  } catch {
    return undefined;
  }
}

/**
 * A repository as it was at a commit. Its absolute path is mirrored below the temporary folder, so
 * that `../` leads to the same places. Whatever git does not track (installed packages, ignored
 * files, files outside the repository) is taken as it is now.
 */
export class Snapshot {
  readonly commit: string;
  readonly #host: Host;
  readonly #git: Git;
  readonly #folder: string;
  readonly #postponed: { git: Git; entries: GitEntry[] }[] = [];
  /**
   * The files still waiting for git's filters (git-crypt, LFS), each with a function that returns
   * its filtered bytes.
   */
  readonly #unfiltered = new Map<string, () => Buffer>();
  /** The folders that have a package.json in the commit, as paths outside the snapshot. */
  readonly #packages: string[] = [];

  /** `host` has read the current project, and so knows which files it needs. */
  constructor(host: Host, ref: string) {
    // `at` opens git in another folder. `ask` runs `git rev-parse`, and gives `undefined` if it
    // fails.
    const inRoot = new Git(host.root, host.env).at(host.realPath(host.root));
    const up =
      inRoot.ask('--is-inside-work-tree') === 'true' ? inRoot.ask('--show-cdup') : undefined;
    if (up === undefined) {
      fail(
        'git',
        '`--since` needs a git repository, and git finds none here',
        undefined,
        '`git status` tells why',
      );
    }
    this.#host = host;
    this.#git = inRoot.at(resolve(inRoot.folder, up));
    this.commit = this.#git.commitOf(ref);
    this.#folder = this.#writing(() => createTemporaryFolder('prebake-since-'));
    excludeFromCache(this.#folder);
  }

  /** Translates a path of the current project to its place in the snapshot. */
  pathOf(path: string): string {
    return this.#mirror(this.#toRealPath(path));
  }

  /** Writes the files that a project is likely to read. */
  fill(): void {
    this.#writing(() => {
      this.#extract(this.#git, this.commit);
      const ignored = this.#git.ignored().map((path) => resolve(this.#git.folder, path));
      this.#linkPackages(ignored);
      this.#addUntracked(ignored);
      this.#addGitFolder();
      this.applyFilters(this.#host.inputs.listPaths('file').map((path) => this.pathOf(path)));
    });
  }

  /** Whether a file of the commit is not written yet. */
  lacks(path: string): boolean {
    if (!RARELY_READ.test(path)) {
      return false;
    }
    const real = resolveDestination(path);
    return this.#postponed.some(({ git, entries }) => {
      const top = this.pathOf(git.folder);
      return entries.some((entry) => join(top, entry.path) === real);
    });
  }

  /** Writes the files that `fill` left out. */
  complete(): void {
    this.#writing(() =>
      this.#postponed.splice(0).forEach(({ git, entries }) => this.#write(git, entries)),
    );
  }

  /**
   * Puts some of the snapshot's files through git's filters, and tells whether any had one. It is
   * done only for files that are read, since LFS would download all that the repository holds.
   */
  applyFilters(paths: Iterable<string>): boolean {
    const count = this.#unfiltered.size;
    for (const path of count > 0 ? Array.from(paths, resolveDestination) : []) {
      const read = this.#unfiltered.get(path);
      if (read) {
        this.#writing(() => overwriteFile(path, read()));
        this.#unfiltered.delete(path);
      }
    }
    return this.#unfiltered.size < count;
  }

  /**
   * Filters every file, for projects with scripts, which may read any. A failed filter is ignored.
   */
  applyAllFilters(): void {
    for (const path of [...this.#unfiltered.keys()]) {
      tryStep(ignore, () => this.applyFilters([path]));
    }
  }

  remove(): void {
    discardTemporary(this.#folder);
  }

  /** Resolves a symbolic link in the project's root, since git knows only the real path. */
  #toRealPath(path: string): string {
    const { root } = this.#host;
    return isInside(this.#git.folder, path)
      ? path
      : resolve(this.#host.realPath(root), relative(root, path));
  }

  #writing<T>(work: () => T): T {
    try {
      return work();
    } catch (thrown) {
      if (thrown instanceof Error && 'syscall' in thrown) {
        failToWrite(thrown, `a folder in ${tmpdir()}`);
      }
      throw thrown;
    }
  }

  /** Writes a commit's files, links and checked-out submodules, but postpones `RARELY_READ`. */
  #extract(git: Git, commit: string): void {
    const entries = git
      .entriesOf(commit)
      .filter(({ path }) => isInside(git.folder, join(git.folder, path)));
    const files = entries.filter(({ mode }) => mode !== LINK && mode !== SUBMODULE);
    const links = entries.filter(({ mode }) => mode === LINK);
    this.#write(
      git,
      files.filter(({ path }) => !RARELY_READ.test(path)),
    );
    this.#postponed.push({ git, entries: files.filter(({ path }) => RARELY_READ.test(path)) });
    // Every folder is made before any link, so that nothing is ever written through one.
    for (const folder of new Set(entries.map(({ path }) => dirname(join(git.folder, path))))) {
      ensureFolder(this.#mirror(folder));
    }
    this.#noteFilters(git, files);
    for (const { mode, path, hash } of entries) {
      const real = join(git.folder, path);
      if (mode !== SUBMODULE || !isPresent(join(real, '.git'))) {
        continue;
      }
      tryStep(ignore, () => this.#extract(git.at(real), hash));
    }
    for (const [{ path }, target] of git.contentsOf(links)) {
      const written = target.toString();
      const isOwn = isAbsolute(written) && isInside(this.#git.folder, written);
      linkQuietly(isOwn ? this.#mirror(written) : written, this.pathOf(join(git.folder, path)));
    }
    const packages = files.filter(({ path }) => basename(path) === 'package.json');
    for (const { path } of packages) {
      this.#packages.push(dirname(join(git.folder, path)));
    }
  }

  /** The commit's own `.gitattributes` say which files have a filter. */
  #noteFilters(git: Git, files: readonly GitEntry[]): void {
    const top = this.pathOf(git.folder);
    ensureFolder(top);
    // Git with the snapshot as its work tree. `findFilters` maps each filtered path to its
    // attributes.
    const past = git.withWorkTree(top);
    const filters = past.findFilters(files);
    const filtered = files.filter(({ path }) => filters.has(path));
    const today =
      filtered.length > 0 ? git.withWorkTree(git.folder).findFilters(filtered) : filters;
    for (const entry of filtered) {
      // Run the filter in the real work tree if its attributes are unchanged, since it may need a
      // key file that git ignores.
      const reader = today.get(entry.path) === filters.get(entry.path) ? git : past;
      this.#unfiltered.set(join(top, entry.path), () => reader.readFiltered(entry));
    }
  }

  #write(git: Git, entries: readonly GitEntry[]): void {
    const top = this.pathOf(git.folder);
    for (const [{ path, mode }, bytes] of git.contentsOf(entries)) {
      // On a disk that ignores case, the first of two names wins.
      createIfAbsent(join(top, path), bytes, mode === '100755' ? 0o755 : 0o644);
    }
  }

  /** Links each `node_modules`. A workspace package in it points to its old version. */
  #linkPackages(ignored: readonly string[]): void {
    const byName = new Map(
      this.#packages.map((folder) => [
        readPackageName(join(this.#mirror(folder), 'package.json')),
        folder,
      ]),
    );
    const pasts = new Map<string, string>();
    // Gives the folder to link a workspace package to, from its name and its real folder today: its
    // copy in the snapshot, or the real folder if the commit lacks it.
    const pastOf = (name: string, real: string): string =>
      getOrCreate(pasts, real, () => {
        // The package may have moved since the commit, or may not exist in it.
        const then = this.#mirror(
          isPresent(this.#mirror(real)) ? real : (byName.get(name) ?? real),
        );
        if (!isPresent(then)) {
          return real;
        }
        // Its ignored build output, such as a plugin's dist/, is linked as it is now.
        const built = ignored.filter(
          (path) => isInside(real, path) && basename(path) !== 'node_modules',
        );
        for (const path of real === this.#git.folder ? [] : built) {
          linkQuietly(path, join(then, relative(real, path)), 'junction');
        }
        return then;
      });
    const above = listFoldersUpward(this.#host.realPath(this.#host.root));
    for (const folder of new Set([...this.#packages, ...above])) {
      const packages = join(folder, 'node_modules');
      const copy = this.#mirror(packages);
      if (isPresent(packages) && !isPresent(copy)) {
        linkPackages(packages, copy, this.#git.folder, pastOf);
      }
    }
  }

  /** `/home/me/app` gives `<temporary folder>/home/me/app`. */
  #mirror(real: string): string {
    return join(this.#folder, relative(parse(real).root, real));
  }

  /**
   * Copies in the files that the project reads but git does not track, such as a local override, so
   * that they do not show up as changes.
   */
  #addUntracked(ignored: readonly string[]): void {
    const top = this.#git.folder;
    const isOfRepository = (path: string): boolean =>
      isInside(top, path) && !ignored.some((each) => isInside(each, path));
    // A new file in a workspace package is a real change, although it is read through
    // `node_modules`.
    const isOfLinkedPackage = (path: string): boolean =>
      path.split(sep).includes('node_modules') && isOfRepository(this.#host.realPath(path));
    const read = this.#host.inputs
      .listPaths('file')
      .filter((path) => this.#host.kindOf(path) === 'file' && !isOfLinkedPackage(path));
    for (const path of read.flatMap((each) => [
      this.#host.realPath(each),
      this.#toRealPath(each),
    ])) {
      if (isOfRepository(path)) {
        continue;
      }
      // Do not write through a link that leads out of the snapshot.
      const copy = resolveDestination(this.#mirror(path));
      if (isInside(this.#folder, copy) && isPresent(path)) {
        createIfAbsent(copy, readUnrecorded(path));
      }
    }
  }

  /**
   * Adds a minimal `.git` folder, so that scripts that run git get the current repository's
   * answers.
   */
  #addGitFolder(): void {
    const top = this.#git.folder;
    const [head, common] = [this.#git.ask('--git-path', 'HEAD'), this.#git.ask('--git-common-dir')];
    if (head === undefined || common === undefined) {
      return;
    }
    createIfAbsent(this.pathOf(join(top, '.git', 'HEAD')), readUnrecorded(resolve(top, head)));
    createIfAbsent(this.pathOf(join(top, '.git', 'commondir')), resolve(top, common));
  }
}
