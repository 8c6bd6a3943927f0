// Makes installed packages available in a snapshot (a temporary checkout of an old commit), by
// symbolic links to the current `node_modules`.
import { join, relative, sep } from 'node:path';
import { listFolderNames, findRealPath } from '../../base/host/files/files.js';
import { isInside } from '../../base/host/locations.js';
import { linkQuietly } from '../../base/host/files/scratch.js';

/** Returns a package's real folder if it is a workspace package of this repository. */
function findWorkspaceFolder(path: string, top: string): string | undefined {
  const real = findRealPath(path);
  if (real === undefined || !isInside(top, real)) {
    return undefined;
  }
  return relative(top, real).split(sep).includes('node_modules') ? undefined : real;
}

/**
 * Links the `node_modules` folder `packages` into a snapshot, at `copy`. A workspace package of the
 * repository at `top` must be its old version, so it is linked to the folder that `pastOf` returns.
 */
export function linkPackages(
  packages: string,
  copy: string,
  top: string,
  pastOf: (name: string, real: string) => string,
): void {
  const entries = listFolderNames(packages)
    .flatMap((name) =>
      name.startsWith('@')
        ? listFolderNames(join(packages, name)).map((inner) => `${name}/${inner}`)
        : name,
    )
    .map((name) => ({ name, real: findWorkspaceFolder(join(packages, name), top) }));
  if (entries.every(({ real }) => real === undefined)) {
    return linkQuietly(packages, copy, 'junction');
  }
  for (const { name, real } of entries) {
    const target = real === undefined ? join(packages, name) : pastOf(name, real);
    linkQuietly(target, join(copy, name), 'junction');
  }
}
