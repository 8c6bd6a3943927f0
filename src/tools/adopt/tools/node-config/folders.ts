import { isAbsolute, posix } from 'node:path';
import type { Host } from '../../../../base/host/host.js';
import { Folder } from '../../layout.js';
import type { PackageFacts } from '../../package-facts.js';

function foldersIn(host: Host, value: string): Folder[] {
  return value
    .split(/[:;]/)
    .map((path) => path.replace(/^(\$\{?PWD\}?|\$\(pwd\)|%cd%)[\\/]/i, ''))
    .filter((path) => path !== '' && !isAbsolute(path) && !path.includes('$'))
    .map((path) => new Folder(host, posix.join(path, '/').replace(/^\.\/$/, '')))
    .filter(({ files }) => files.length > 0);
}

/** The folders that `NODE_CONFIG_DIR` names where the package is started. One that only tests use does not count. */
export function namedFolders(host: Host, facts: PackageFacts): Folder[] {
  const found = facts
    .launchers()
    .filter(({ name }) => !/test/.test(name))
    .map(({ variables }) => foldersIn(host, variables.get('NODE_CONFIG_DIR') ?? ''));
  return found.find((folders) => folders.length > 0) ?? [];
}

/** What the launchers set that the recipe does not follow. */
export function launcherLosses(folders: readonly Folder[], facts: PackageFacts): string[] {
  const adopted = folders.map(({ prefix }) => prefix).join();
  return facts.launchers().flatMap(({ name, variables }) => {
    const dir = variables.get('NODE_CONFIG_DIR');
    const own = dir && folders[0] ? foldersIn(folders[0].host, dir) : [];
    const isOther = dir !== undefined && own.map(({ prefix }) => prefix).join() !== adopted;
    const unread = ['NODE_CONFIG_PARSER'].filter((each) => variables.has(each));
    return [
      ...(isOther
        ? [
            `NODE_CONFIG_DIR in ${name} names other files, which are left out. Add them to the recipe.`,
          ]
        : []),
      ...unread.map(
        (each) =>
          `${each} in ${name} is not read. Move what it sets into a file, or into custom-environment-variables.`,
      ),
    ];
  });
}
