import fs from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { Failure, failFrom } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import type { Host } from './host.js';
import { refuseLinkLoop } from './link-loop.js';
import { loadPackage } from './load-package.js';

/** A glob in runs of text. Only a `typed` run's `*` and `?` are wildcards. */
type Runs = readonly { readonly text: string; readonly typed: boolean }[];

/** The plain folder that a glob starts in, as written, and the rest in fast-glob's notation. */
function divide(runs: Runs): { folder: string; pattern: string } {
  const chars = runs.flatMap(({ text, typed }) =>
    Array.from(text.replaceAll(sep, '/'), (char) => ({ char, wild: typed && '*?'.includes(char) })),
  );
  const plain = chars.slice(
    0,
    chars.findIndex(({ wild }) => wild),
  );
  const cut = plain.map(({ char }) => char).lastIndexOf('/') + 1;
  const escaped = chars.slice(cut).map(({ char, wild }) => (wild ? char : char.replace(/[^\w./\P{ASCII}-]/u, '\\$&')));
  return { folder: plain.reduce((text, { char }, i) => (i < cut ? text + char : text), ''), pattern: escaped.join('') };
}

/** The files that a glob matches, as absolute paths in code-unit order. */
export function findFiles(host: Host, runs: Runs, at: Place): string[] {
  const { folder: written, pattern } = divide(runs);
  const folder = resolve(host.locate(written || '.', at));
  if (!host.list(folder, at)) return [];
  host.inputs.globs.push({ folder, pattern });
  // fast-glob would follow a link to a parent until the system stops it.
  const readdirSync = (path: string, options: { withFileTypes: true }): fs.Dirent[] => {
    const above: string[] = [];
    for (let up = resolve(path); up.length > folder.length;) above.push((up = dirname(up)));
    if (pattern.includes('**')) refuseLinkLoop(host, path, above, at);
    return fs.readdirSync(path, options);
  };
  const { sync } = loadPackage<typeof import('fast-glob')>('fast-glob');
  try {
    // The leading group stops fast-glob from taking a folder's name with `?` or an escape for a plain path.
    const matches = sync(`@()${pattern}`.replace(/^@\(\)(?=\*)/, ''), {
      cwd: folder,
      braceExpansion: false,
      fs: { readdirSync: readdirSync as typeof fs.readdirSync },
    });
    return matches.sort().map((match) => join(folder, match));
  } catch (thrown) {
    if (thrown instanceof Failure) throw thrown;
    return failFrom(thrown, 'unreadable', `${host.nameOf(folder)} cannot be searched`, at);
  }
}
