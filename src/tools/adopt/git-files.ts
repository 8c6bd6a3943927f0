// What `init` needs of git: which files other checkouts will lack, and the lines to add to
// `.gitignore` and `.gitattributes`.
import { join } from 'node:path';
import { formatNameList } from '../../base/diagnostics/wording.js';
import type { Host } from '../../base/host/host.js';
import { runGit } from '../../base/host/processes/git.js';
import type { LayoutFile } from './layout.js';

/** The paths that git prints; nothing if there is no git, or no repository. */
function queryGit(
  { root, env }: Host,
  args: readonly string[],
  input = '',
): Set<string> | undefined {
  const { status, stdout } = runGit(args, { cwd: root, env, input, timeout: 30_000 });
  // `check-ignore` exits with 1 if nothing is ignored.
  return status === 0 || status === 1 ? new Set(stdout.toString().split('\0')) : undefined;
}

const WILDCARDS: Readonly<Record<string, string>> = {
  '**/': '.*',
  '**': '.*',
  '*': '[^/]*',
  '?': '[^/]',
};

/**
 * The paths that .gitignore matches, for a package with no repository yet. Knows the common
 * patterns.
 */
function matchGitignore(host: Host, paths: readonly string[]): Set<string> {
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

/**
 * The paths of the files that other checkouts will not have: those that git ignores, and `local`
 * ones that it does not track. A file is `local` if its name marks it as one machine's, as
 * `.env.local` does.
 */
export function findUncommittedPaths(host: Host, files: readonly LayoutFile[]): Set<string> {
  const paths = files.map(({ path }) => path);
  const tracked = queryGit(host, ['--literal-pathspecs', 'ls-files', '-z', '--', ...paths]);
  const ignored =
    queryGit(host, ['check-ignore', '-z', '--stdin'], paths.join('\0')) ??
    matchGitignore(host, paths);
  const found = files.filter(
    ({ path, local }) => ignored.has(path) || (local && !tracked?.has(path)),
  );
  return new Set(found.map(({ path }) => path));
}

function listIgnored(host: Host, paths: readonly string[]): string[] {
  const files = paths.map((path) => ({ path }));
  return [...findUncommittedPaths(host, files)];
}

/**
 * Gives `{ [name]: text }` with the line appended, or `{}` if the file needs or allows no change.
 */
function appendLine(host: Host, name: string, line: string): Record<string, string> {
  const text = Buffer.from(host.bytes(join(host.root, name)) ?? []).toString();
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  // Text that is not UTF-8 would not survive being written back.
  if (text.split(/\r?\n/).includes(line) || text.includes('\uFFFD')) {
    return {};
  }
  const gap = text === '' || text.endsWith('\n') ? '' : lineEnd;
  return { [name]: text + gap + line + lineEnd };
}

/** `.gitattributes` with the output marked, so that reviews fold it away. */
export function markOutputAsGenerated(host: Host, out: string): Record<string, string> {
  const pattern = /\s/.test(out) ? JSON.stringify(`${out}/**`) : `${out}/**`;
  return appendLine(host, '.gitattributes', `${pattern} linguist-generated=true`);
}

/** `.gitignore` with a developer's own file, unless git ignores that already. */
export function ignoreLocalFile(host: Host, path: string): Record<string, string> {
  return listIgnored(host, [path]).length > 0 ? {} : appendLine(host, '.gitignore', `/${path}`);
}

/**
 * Says which generated files would be missing from other checkouts, where `prebake check` would
 * then fail.
 */
export function listIgnoredOutputNotes(host: Host, out: string, extension: string): string[] {
  const index = `${out}/index.${extension}`;
  const others = ['.env.example', '.prebake.json', 'types.d.ts'].map((name) => `${out}/${name}`);
  const ignored = listIgnored(host, [index, ...others]);
  if (ignored.includes(index)) {
    return [
      `git would ignore ${index}. Commit the output, or run \`prebake gen\` in each checkout.`,
    ];
  }
  const lines = formatNameList(
    ignored.map((path) => `!${path}`),
    'and',
  );
  return ignored.length > 0
    ? [
        `git would ignore ${ignored.join(' and ')}, which \`gen\` may write. Add ${lines} to .gitignore.`,
      ]
    : [];
}
