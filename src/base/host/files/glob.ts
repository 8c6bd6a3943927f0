import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Failure, failFrom, fail } from '../../diagnostics/problem.js';
import type { Place } from '../../diagnostics/source.js';
import type { Host } from '../host.js';
import { loadPackage } from '../modules/load-package.js';

/** A glob in runs of text. Only a `typed` run's `*` and `?` are wildcards. */
type Runs = readonly { readonly text: string; readonly typed: boolean }[];

// No path holds a NUL, so one marks each wildcard.
const [STAR, MARK] = ['\0*', '\0?'];

/** The plain folder that a glob starts in, as written, and the steps below it. */
function divide(runs: Runs): { written: string; steps: string[] } {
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
 * fast-glob gives a meaning to brackets, braces and more, and misreads both their escapes and `?` in a folder's name.
 * So it is given a wider pattern, with `*` for all of those, and `exactly` sifts what it finds.
 */
function roughly(steps: readonly string[]): string {
  return steps
    .map((step) => (step === STAR + STAR ? '**' : step.replace(/[^\w\x80-\uffff. -]+/g, '*')))
    .join('/');
}

/** Matches a path that has a `/` at its end. */
function exactly(steps: readonly string[]): RegExp {
  const translate = (token: string): string => {
    if (token === MARK) {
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

function filesBelow(host: Host, folder: string, steps: readonly string[], at: Place): string[] {
  const [pattern, exact] = [roughly(steps), exactly(steps)];
  if (!host.list(folder, at)) {
    return [];
  }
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
    return failFrom(thrown, 'unreadable', `${host.nameOf(folder)} cannot be searched`, at);
  }
}

/** The files that a glob matches, as absolute paths in code-unit order. */
export function findFiles(host: Host, runs: Runs, at: Place): string[] {
  const { written, steps } = divide(runs);
  const [plain, real] = host.locations(written, at);
  const found = filesBelow(host, resolve(plain), steps, at);
  return found.length === 0 && real !== undefined ? filesBelow(host, real, steps, at) : found;
}

/** Fails if a folder is really one of those `above` it in a walk, which would then never end. */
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
