// The git commands that `--since` needs in order to read the files of an old commit.
import { join } from 'node:path';
import { fail, getErrorMessage } from '../../base/diagnostics/problem.js';
import { getErrorCode } from '../../base/host/files/files.js';
import type { EnvVariables } from '../../base/host/host.js';
import { runGit, withoutRepositoryVariables } from '../../base/host/processes/git.js';

/** A file, link or submodule of a commit. */
export interface GitEntry {
  readonly mode: string;
  readonly hash: string;
  readonly size: number;
  /** Relative to the repository's root, with forward slashes. */
  readonly path: string;
}

const BATCH_BYTES = 64 * 2 ** 20;
/** The git attributes that make a checked-out file differ from its stored bytes. */
const CONVERTING = ['filter', 'working-tree-encoding', 'ident'];

/** Reads a repository through git's plumbing, with no shell. Nothing here writes to it. */
export class Git {
  readonly folder: string;
  readonly #env: EnvVariables;

  constructor(folder: string, env: EnvVariables) {
    this.folder = folder;
    this.#env = env;
  }

  /** Opens the repository that contains another folder. */
  at(folder: string): Git {
    return new Git(folder, withoutRepositoryVariables(this.#env));
  }

  /**
   * Opens this repository with `folder` as its work tree and an empty index, so that only the
   * `.gitattributes` in that folder apply.
   */
  withWorkTree(folder: string): Git {
    return new Git(folder, {
      ...this.#env,
      GIT_DIR: this.ask('--absolute-git-dir'),
      GIT_WORK_TREE: folder,
      // A file that does not exist is an empty index.
      GIT_INDEX_FILE: join(folder, '.prebake-no-index'),
    });
  }

  /** Runs `git rev-parse` and returns its line of output, or `undefined` if it fails. */
  ask(...args: readonly string[]): string | undefined {
    const { status, stdout } = this.#run(['rev-parse', ...args]);
    return status === 0 ? stdout.toString().replace(/\r?\n$/, '') : undefined;
  }

  /** The commit that a ref names. */
  commitOf(ref: string): string {
    // Resolve the ref first: in a ref such as `:/text`, `^{commit}` would be read as part of the
    // text.
    const named = /^-|^$/.test(ref) ? undefined : this.ask('--verify', '--quiet', ref);
    const commit =
      named !== undefined &&
      /^[\da-f]+$/.test(named) &&
      this.ask('--verify', '--quiet', `${named}^{commit}`);
    if (commit) {
      return commit;
    }
    const hint =
      this.ask('--is-shallow-repository') === 'true'
        ? 'this clone is shallow: fetch the ref first, or on GitHub Actions check out with `fetch-depth: 0`'
        : 'name one branch, tag or commit, such as `origin/main` or `HEAD~1`';
    return fail('git', `git has no commit \`${ref}\``, undefined, hint);
  }

  entriesOf(commit: string): GitEntry[] {
    const lines = this.#output(['ls-tree', '-r', '-z', '-l', '--full-tree', commit])
      .toString()
      .split('\0');
    return lines.filter(Boolean).map((line) => {
      const tab = line.indexOf('\t');
      const [mode = '', , hash = '', size] = line.slice(0, tab).split(/ +/);
      return { mode, hash, size: Number(size) || 0, path: line.slice(tab + 1) };
    });
  }

  /** Each entry with its bytes. They are fetched in batches, which bounds the memory. */
  *contentsOf(entries: readonly GitEntry[]): Generator<readonly [GitEntry, Buffer]> {
    for (let [start, end] = [0, 0]; start < entries.length; start = end) {
      for (let bytes = 0; end < entries.length && bytes < BATCH_BYTES; end++) {
        bytes += entries[end]?.size ?? 0;
      }
      const batch = entries.slice(start, end);
      const output = this.#output(
        ['cat-file', '--batch'],
        batch.map(({ hash }) => `${hash}\n`).join(''),
      );
      // For each entry, git prints `<hash> blob <size>\n`, the bytes, and `\n`.
      let offset = 0;
      for (const entry of batch) {
        const first = output.indexOf('\n', offset) + 1;
        const size = / blob (\d+)\n$/.exec(output.toString('latin1', offset, first))?.[1];
        if (size === undefined) {
          fail('git', `git has lost the content of ${entry.path}`, undefined, 'run `git fetch`');
        }
        yield [entry, output.subarray(first, first + Number(size))];
        offset = first + Number(size) + 1;
      }
    }
  }

  /** Maps the path of each entry that a checkout would convert to its attributes, as one string. */
  findFilters(entries: readonly GitEntry[]): Map<string, string> {
    const input = entries.map(({ path }) => `${path}\0`).join('');
    const output = this.#output(['check-attr', '-z', '--stdin', ...CONVERTING], input).toString();
    const filters = new Map<string, string>();
    for (const [, path = '', name, value = ''] of output.matchAll(/(.*?)\0(.*?)\0(.*?)\0/gs)) {
      if (value !== 'unspecified' && value !== 'unset') {
        filters.set(path, `${filters.get(path) ?? ''} ${name}=${value}`);
      }
    }
    return filters;
  }

  /** An entry's bytes as a checkout would write them: decrypted by git-crypt, or fetched by LFS. */
  readFiltered({ path, hash }: GitEntry): Buffer {
    const { status, stdout, stderr } = this.#run(['cat-file', '--filters', `--path=${path}`, hash]);
    // git goes on with the stored bytes after a filter fails, unless that is `required`.
    if (status !== 0 || /^error: /m.test(stderr.toString())) {
      const hint =
        'unlock the repository, or fetch the file, so that `git checkout` could write it';
      fail('git', `git's filter failed on ${path}: ${stderr.toString().trim()}`, undefined, hint);
    }
    return stdout;
  }

  /**
   * Lists the ignored paths, relative to the root. A wholly ignored folder is one entry, ending in
   * `/`.
   */
  ignored(): string[] {
    const args = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'];
    return this.#output(args).toString().split('\0').filter(Boolean);
  }

  #output(args: readonly string[], input?: string): Buffer {
    const { status, stdout, stderr } = this.#run(args, input);
    return status === 0
      ? stdout
      : fail('git', `\`git ${args[0]}\` failed: ${stderr.toString().trim()}`);
  }

  #run(
    args: readonly string[],
    input = '',
  ): { status: number | null; stdout: Buffer; stderr: Buffer } {
    const result = runGit(args, { cwd: this.folder, env: this.#env, input });
    if (!result.error || getErrorCode(result.error) === 'EPIPE') {
      return result;
    }
    const reason =
      getErrorCode(result.error) === 'ENOENT'
        ? 'it is not on the PATH'
        : getErrorMessage(result.error);
    return fail('git', `\`--since\` needs git, but ${reason}`);
  }
}
