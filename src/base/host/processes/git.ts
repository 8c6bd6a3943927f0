// Asks git which files it ignores, with `git check-ignore`, and records the files that the answer
// depends on as inputs. `findGitIgnored` is the entry point.
//
// `prebake gen` is skipped if no input has changed. `runUnobserved` keeps our own reads out of that
// record, so that only what `inputs.add` names counts. Its `'tool'` says that git read the input,
// so `prebake inputs` does not list it.
import type { SpawnSyncReturns } from 'node:child_process';
import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { getOrCreate } from '../../tree/memo.js';
import { peekFileText, tryStat } from '../files/files.js';
import type { Host, EnvVariables } from '../host.js';
import { runUnobserved } from '../inputs/observer.js';
import { listFoldersUpward, isInside, toRelativePath } from '../locations.js';
import { loadPackage } from '../modules/load-package.js';

/** A path to ask git about, and the repository to ask in. */
interface IgnoreQuery {
  readonly repository: string;
  readonly path: string;
}

const isRepository = (folder: string): boolean => fs.existsSync(join(folder, '.git'));
const isLink = (path: string): boolean =>
  fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() === true;

const TIMEOUT = 30_000;

/** The files outside the work tree that hold ignore rules, or say where such a file is. */
function listSettingFiles(repository: string, env: EnvVariables): string[] {
  const askPath = (...args: string[]): string[] => {
    const { status, stdout } = runGit(args, { cwd: repository, env, input: '', timeout: TIMEOUT });
    return status === 0 ? [resolve(repository, stdout.toString().trimEnd())] : [];
  };
  const own = join(repository, '.git');
  // In a linked work tree or a submodule, `.git` is a file.
  const [folder = own] = tryStat(own)?.isFile() ? askPath('rev-parse', '--git-common-dir') : [];
  const home = env.HOME ?? env.USERPROFILE ?? repository;
  const user = resolve(env.XDG_CONFIG_HOME || join(home, '.config'), 'git');
  const configs = [join(folder, 'config'), resolve(home, '.gitconfig'), join(user, 'config')];
  // Starting git costs more than reading these files, and most of them name no excludes file.
  const mayNameRules = configs.some((path) => /excludesFile|\[include/i.test(peekFileText(path)));
  const named = mayNameRules ? askPath('config', '--path', 'core.excludesFile') : [];
  return [...configs, join(folder, 'info', 'exclude'), join(user, 'ignore'), ...named];
}

/** The files whose rules decide whether a repository ignores some paths. */
function listRuleFiles(repository: string, paths: readonly string[], env: EnvVariables): string[] {
  const folders = new Set(
    [...new Set(paths.map((path) => dirname(path)))].flatMap(listFoldersUpward),
  );
  const inside = [...folders].filter((folder) => isInside(repository, folder));
  const rules = inside.map((folder) => join(folder, '.gitignore'));
  return [...rules, ...listSettingFiles(repository, env)];
}

/**
 * The queries that decide whether a path is ignored. git refuses a path inside a submodule or
 * beyond a symbolic link. So it is asked about that folder first, and then about the path in the
 * submodule, or at its real location.
 */
function listQueries(repository: string, path: string, host: Host): IgnoreQuery[] {
  const border = listFoldersUpward(dirname(path))
    .filter((folder) => folder !== repository && isInside(repository, folder))
    .findLast((folder) => isLink(folder) || isRepository(folder));
  if (border === undefined) {
    return [{ repository, path }];
  }
  const first = { repository, path: border };
  if (!isLink(border)) {
    return [first, ...listQueries(border, path, host)];
  }
  const top = host.realPath(repository);
  const real = join(host.realPath(border), toRelativePath(border, path));
  // Follow only a link to the repository's own files: not one into node_modules, or a broken one.
  const isOwn =
    real !== path &&
    isInside(top, real) &&
    !toRelativePath(top, real).split('/').includes('node_modules');
  return isOwn ? [first, ...listQueries(top, real, host)] : [first];
}

/** Those of a repository's paths that it ignores. With `--no-index`, tracked ones count too. */
function askGit(
  repository: string,
  paths: readonly string[],
  env: EnvVariables,
  flags: readonly string[] = [],
): string[] {
  const options = { cwd: repository, env, input: paths.join('\0'), timeout: TIMEOUT };
  const { error, status, stdout } = runGit(['check-ignore', '-z', '--stdin', ...flags], options);
  if (error) {
    return [];
  }
  // 1 says that none is ignored.
  if (status === 0 || status === 1) {
    return stdout.toString().split('\0').filter(Boolean);
  }
  // git stops at the first path that it refuses. Ask folder by folder, to still get the other
  // answers.
  const byFolder = new Map<string, string[]>();
  for (const path of paths) {
    getOrCreate(byFolder, dirname(path), () => []).push(path);
  }
  return byFolder.size > 1
    ? [...byFolder.values()].flatMap((some) => askGit(repository, some, env, flags))
    : [];
}

/**
 * Asks git, and records what the answer depends on. For a path that no rule matches, that is only
 * the rule files. For the others it also matters whether they are tracked, so only then must a
 * skipped `gen` start git.
 */
function findIgnored(
  repository: string,
  paths: readonly string[],
  env: EnvVariables,
  { inputs }: Host,
): string[] {
  for (const path of runUnobserved(() => listRuleFiles(repository, paths, env))) {
    inputs.add({ kind: 'file', path }, 'tool');
  }
  const matched = runUnobserved(() => askGit(repository, paths, env, ['--no-index']));
  if (matched.length === 0) {
    return [];
  }
  inputs.add({ kind: 'git', path: repository, files: matched }, 'tool');
  return runUnobserved(() => askGit(repository, matched, env));
}

/**
 * Those of some absolute paths that git ignores and does not track. None, if there is no git or no
 * repository.
 */
export function findGitIgnored(host: Host, paths: readonly string[]): Set<string> {
  const top = listFoldersUpward(host.root).find(isRepository);
  if (top === undefined) {
    return new Set();
  }
  const queries = new Map(
    paths
      .filter((path) => isInside(top, path))
      .map((path) => [path, runUnobserved(() => listQueries(top, path, host))]),
  );
  const byRepository = new Map<string, string[]>();
  for (const { repository, path } of [...queries.values()].flat()) {
    getOrCreate(byRepository, repository, () => []).push(path);
  }
  const ignored = new Set(
    [...byRepository].flatMap(([repository, asked]) => {
      const env = repository === top ? host.env : withoutRepositoryVariables(host.env);
      return findIgnored(repository, asked, env, host);
    }),
  );
  return new Set(paths.filter((path) => queries.get(path)?.some((each) => ignored.has(each.path))));
}

/** Runs git in a folder, with no shell. `timeout` is in milliseconds. */
export function runGit(
  args: readonly string[],
  options: { cwd: string; env: EnvVariables; input: string; timeout?: number },
): SpawnSyncReturns<Buffer> {
  const { spawnSync } = loadPackage<typeof import('node:child_process')>('node:child_process');
  return spawnSync('git', args, { ...options, maxBuffer: Infinity, windowsHide: true });
}

/** Drops the variables that a git hook sets, which would point git at the hook's own repository. */
export function withoutRepositoryVariables(env: EnvVariables): EnvVariables {
  return Object.fromEntries(
    Object.entries(env).filter(([name]) => !/^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX)$/.test(name)),
  );
}
