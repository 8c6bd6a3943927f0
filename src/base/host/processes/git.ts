import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { remember } from '../../tree/memo.js';
import type { Host, Variables } from '../host.js';
import { foldersUpFrom, isInside, relativePath } from '../locations.js';
import { unobserved, markUnrepeatable } from '../inputs/unobserved.js';
import type { SpawnSyncReturns } from 'node:child_process';
import { loadPackage } from '../modules/load-package.js';

/** A path as one repository knows it. */
interface Question {
  readonly repository: string;
  readonly path: string;
}

const isRepository = (folder: string): boolean => fs.existsSync(join(folder, '.git'));
const isLink = (path: string): boolean =>
  fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() === true;

/** Reads the `.gitignore` files that bear on some paths, so that `gen` is not skipped after one has changed. */
function observeRules(repository: string, paths: readonly string[]): void {
  const folders = [...new Set(paths.map((path) => dirname(path)))].flatMap(foldersUpFrom);
  for (const folder of new Set(folders)) {
    const rules = join(folder, '.gitignore');
    if (isInside(repository, folder) && fs.statSync(rules, { throwIfNoEntry: false })?.isFile()) {
      fs.readFileSync(rules);
    }
  }
}

/**
 * What to ask git about a path. It refuses one that lies in a submodule or beyond a link, so it is
 * asked about that folder, and then about the path where it really is.
 */
function listQuestions(repository: string, path: string, host: Host): Question[] {
  const border = foldersUpFrom(dirname(path))
    .filter((folder) => folder !== repository && isInside(repository, folder))
    .findLast((folder) => isLink(folder) || isRepository(folder));
  if (border === undefined) {
    return [{ repository, path }];
  }
  const first = { repository, path: border };
  if (!isLink(border)) {
    return [first, ...listQuestions(border, path, host)];
  }
  const top = host.realPath(repository);
  const real = join(host.realPath(border), relativePath(border, path));
  // Every checkout installs the same packages. A link that leads nowhere stays as it is.
  const isOwn =
    real !== path &&
    isInside(top, real) &&
    !relativePath(top, real).split('/').includes('node_modules');
  return isOwn ? [first, ...listQuestions(top, real, host)] : [first];
}

/** Those of a repository's paths that it ignores. */
function askGit(repository: string, paths: readonly string[], env: Variables): string[] {
  const options = {
    cwd: repository,
    env,
    input: paths.join('\0'),
    timeout: 30_000,
    readsInputs: true,
  };
  const { error, status, stdout } = runGit(['check-ignore', '-z', '--stdin'], options);
  if (error) {
    return [];
  }
  // 1 says that none is ignored.
  if (status === 0 || status === 1) {
    return stdout.toString().split('\0').filter(Boolean);
  }
  // git stops at the first path that it refuses, which must not silence it about other folders.
  const byFolder = new Map<string, string[]>();
  for (const path of paths) {
    remember(byFolder, dirname(path), () => []).push(path);
  }
  return byFolder.size > 1
    ? [...byFolder.values()].flatMap((some) => askGit(repository, some, env))
    : [];
}

/** Those of some absolute paths that git ignores and does not track. None, if there is no git or no repository. */
export function gitIgnored(host: Host, paths: readonly string[]): Set<string> {
  const top = foldersUpFrom(host.root).find(isRepository);
  if (top === undefined) {
    return new Set();
  }
  const questions = new Map(
    paths
      .filter((path) => isInside(top, path))
      .map((path) => [path, unobserved(() => listQuestions(top, path, host))]),
  );
  const byRepository = new Map<string, string[]>();
  for (const { repository, path } of [...questions.values()].flat()) {
    remember(byRepository, repository, () => []).push(path);
  }
  const ignored = new Set(
    [...byRepository].flatMap(([repository, asked]) => {
      observeRules(repository, asked);
      const env = repository === top ? host.env : withoutRepositoryVariables(host.env);
      return unobserved(() => askGit(repository, asked, env));
    }),
  );
  return new Set(
    paths.filter((path) => questions.get(path)?.some((each) => ignored.has(each.path))),
  );
}

/**
 * Runs git in a folder, with no shell. `timeout` is in milliseconds. A caller that `readsInputs` itself, so that a change
 * in git's answer shows in them, leaves the run repeatable.
 */
export function runGit(
  args: readonly string[],
  options: { cwd: string; env: Variables; input: string; timeout?: number; readsInputs?: boolean },
): SpawnSyncReturns<Buffer> {
  if (!options.readsInputs) {
    markUnrepeatable();
  }
  const { spawnSync } = loadPackage<typeof import('node:child_process')>('node:child_process');
  return spawnSync('git', args, { ...options, maxBuffer: Infinity, windowsHide: true });
}

/** The variables for another repository than a git hook's own, at which the hook's would still point. */
export function withoutRepositoryVariables(env: Variables): Variables {
  return Object.fromEntries(
    Object.entries(env).filter(([name]) => !/^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX)$/.test(name)),
  );
}
