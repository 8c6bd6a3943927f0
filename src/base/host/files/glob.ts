// Finds the files that a glob matches. Our globs know only `*`, `**` and `?`; any other character
// is literal. fast-glob does the walk with a wider pattern, and a regular expression filters its
// results.
import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fail, failWithCause, Failure } from '../../diagnostics/problem.js';
import type { Place } from '../../diagnostics/source.js';
import type { Host } from '../host.js';
import { loadPackage } from '../modules/load-package.js';

/**
 * A glob in pieces. `*` and `?` are wildcards only in the pieces that the user wrote, not in those
 * that came from a parameter's or variable's value.
 */
type GlobPieces = readonly { readonly text: string; readonly typed: boolean }[];

// No path contains a NUL, so a NUL is put before each real wildcard to tell it from a literal one.
const [STAR, QUESTION_MARK] = ['\0*', '\0?'];

/**
 * Splits `conf/app-?/a.yml` into the folder before the first wildcard, and the segments after it.
 */
function splitGlob(runs: GlobPieces): { written: string; steps: string[] } {
  const marked = runs
    .map(({ text, typed }) => (typed ? text.replace(/[*?]/g, '\0$&') : text))
    .join('');
  const whole = marked.replaceAll('\\', '/');
  const cut = whole.lastIndexOf('/', whole.indexOf('\0')) + 1;
  const steps = whole.slice(cut).split('/');
  return {
    written: whole.slice(0, cut) || '.',
    steps: steps.filter((step) => step !== '' && step !== '.'),
  };
}

/**
 * The wider pattern for fast-glob. That gives a meaning to brackets, braces and more, and misreads
 * their escapes, and `?` in a folder's name. So all such characters become `*`.
 */
function toWidePattern(steps: readonly string[]): string {
  return steps
    .map((step) => (step === STAR + STAR ? '**' : step.replace(/[^\w\x80-\uffff. -]+/g, '*')))
    .join('/');
}

/** The exact test for what fast-glob found. Append `/` to a path before testing it. */
function toExactPattern(steps: readonly string[]): RegExp {
  const translate = (token: string): string => {
    if (token === QUESTION_MARK) {
      return '[^/]';
    }
    return token.startsWith(STAR) ? '[^/]*' : `\\${token}`;
  };
  const parts = steps.map((step) =>
    step === STAR + STAR
      ? '(?:[^/]+/)*'
      : `${step.replace(/(?:\0\*)+|\0\?|[\\^$.*+?()[\]{}|]/g, translate)}/`,
  );
  return new RegExp(`^${parts.join('')}$`, 'u');
}

function findBelow(host: Host, folder: string, steps: readonly string[], at: Place): string[] {
  const [pattern, exact] = [toWidePattern(steps), toExactPattern(steps)];
  if (!host.list(folder, at)) {
    return [];
  }
  // Recorded so that a watch notices a new match.
  host.inputs.add({ kind: 'glob', path: folder, pattern });
  // fast-glob would follow a link to a parent until the system stops it.
  const readdirSync = (path: string, options: { withFileTypes: true }): fs.Dirent[] => {
    const above: string[] = [];
    for (let up = resolve(path); up.length > folder.length;) {
      above.push((up = dirname(up)));
    }
    if (pattern.includes('**')) {
      refuseLinkLoop(host, path, above, at);
    }
    return fs.readdirSync(path, options);
  };
  const { sync } = loadPackage<typeof import('fast-glob')>('fast-glob');
  try {
    const found = sync(pattern, {
      cwd: folder,
      fs: { readdirSync: readdirSync as typeof fs.readdirSync },
    });
    return found
      .filter((path) => exact.test(`${path}/`))
      .sort()
      .map((path) => join(folder, path));
  } catch (thrown) {
    if (thrown instanceof Failure) {
      throw thrown;
    }
    return failWithCause(thrown, 'unreadable', `${host.nameOf(folder)} cannot be searched`, at);
  }
}

/** The files that a glob matches, as absolute paths in code-unit order. */
export function findFiles(host: Host, runs: GlobPieces, at: Place): string[] {
  const { written, steps } = splitGlob(runs);
  // `real` is a second folder to try, for a `../` that is written in a symlinked package.
  const [plain, real] = host.locations(written, at);
  const found = findBelow(host, resolve(plain), steps, at);
  return found.length === 0 && real !== undefined ? findBelow(host, real, steps, at) : found;
}

/** Fails if a folder is a link to one of the folders `above` it, since the walk would never end. */
export function refuseLinkLoop(
  host: Host,
  folder: string,
  above: readonly string[],
  at: Place,
): void {
  const real = host.realPath(folder, at);
  const same = above.find((other) => host.realPath(other, at) === real);
  if (same === undefined) {
    return;
  }
  const message = `the links make a loop: ${host.nameOf(folder)} leads back to ${host.nameOf(same)}`;
  fail('bad-source', message, at, 'remove the link, or point it at a folder that does not hold it');
}
