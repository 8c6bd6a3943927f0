import { join } from 'node:path';
import type { Host } from '../../base/host/host.js';
import { runGit } from '../../base/host/processes/git.js';
import type { LayoutFile } from './layout.js';

/** The paths that git prints; nothing if there is no git, or no repository. */
function git({ root, env }: Host, args: readonly string[], input = ''): Set<string> | undefined {
  const { status, stdout } = runGit(args, { cwd: root, env, input, timeout: 30_000 });
  return status === 0 || status === 1 ? new Set(stdout.toString().split('\0')) : undefined;
}

const WILDCARDS: Readonly<Record<string, string>> = {
  '**/': '.*',
  '**': '.*',
  '*': '[^/]*',
  '?': '[^/]',
};

/** A package may have its .gitignore before it has a repository. Then the common patterns are understood. */
function ignoredByPatterns(host: Host, paths: readonly string[]): Set<string> {
  const lines = host.source(join(host.root, '.gitignore'))?.text.split('\n') ?? [];
  const rules = lines
    .map((line) => line.trim())
    .filter((line) => /^[^#]/.test(line))
    .map((line) => {
      const glob = line.replace(/^!|\/$/g, '');
      const body = glob
        .replace(/^\//, '')
        .replace(/\*\*\/?|[^\w/-]/g, (part) => WILDCARDS[part] ?? `\\${part}`);
      return {
        keeps: line.startsWith('!'),
        pattern: new RegExp(`${glob.includes('/') ? '^' : '(^|/)'}${body}(/|$)`),
      };
    });
  return new Set(
    paths.filter((path) => rules.findLast(({ pattern }) => pattern.test(path))?.keeps === false),
  );
}

/** The paths of the files that other checkouts will not have: those that git ignores, and `local` ones that it does not track. */
export function uncommitted(host: Host, files: readonly LayoutFile[]): Set<string> {
  const paths = files.map(({ path }) => path);
  const tracked = git(host, ['--literal-pathspecs', 'ls-files', '-z', '--', ...paths]);
  const ignored =
    git(host, ['check-ignore', '-z', '--stdin'], paths.join('\0')) ??
    ignoredByPatterns(host, paths);
  const found = files.filter(
    ({ path, local }) => ignored.has(path) || (local && !tracked?.has(path)),
  );
  return new Set(found.map(({ path }) => path));
}
