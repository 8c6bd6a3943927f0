import { join, relative, sep } from 'node:path';
import { namesIn, findRealPath } from '../../base/host/files/files.js';
import { isInside } from '../../base/host/locations.js';
import { linkQuietly } from '../../base/host/files/scratch.js';

/** Where a package really is, if that is among the repository's own files. */
function workspaceOf(path: string, top: string): string | undefined {
  const real = findRealPath(path);
  if (real === undefined || !isInside(top, real)) {
    return undefined;
  }
  return relative(top, real).split(sep).includes('node_modules') ? undefined : real;
}

/**
 * Gives a snapshot today's `node_modules`, at `copy`. A package that is linked from the repository at `top` is a part
 * of its history, so that link leads to the folder that `pastOf` gives for the package's name and real folder.
 */
export function linkPackages(
  packages: string,
  copy: string,
  top: string,
  pastOf: (name: string, real: string) => string,
): void {
  const entries = namesIn(packages)
    .flatMap((name) =>
      name.startsWith('@')
        ? namesIn(join(packages, name)).map((inner) => `${name}/${inner}`)
        : name,
    )
    .map((name) => ({ name, real: workspaceOf(join(packages, name), top) }));
  if (entries.every(({ real }) => real === undefined)) {
    return linkQuietly(packages, copy, 'junction');
  }
  for (const { name, real } of entries) {
    const target = real === undefined ? join(packages, name) : pastOf(name, real);
    linkQuietly(target, join(copy, name), 'junction');
  }
}
