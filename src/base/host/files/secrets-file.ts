// Locates the files of `prebake secrets`, which keep a developer's secrets outside the repository:
// `~/.config/prebake/<name>/secrets.json`. The name is by default the package's.
import { isAbsolute, join } from 'node:path';
import { fail } from '../../diagnostics/problem.js';
import type { Place } from '../../diagnostics/source.js';
import type { Host } from '../host.js';
import { listFoldersUpward } from '../locations.js';

export const SECRETS_FILE = 'secrets.json';

/** The folder that holds the user's secrets of every project. */
export function locateSecretsFolder(host: Host): string {
  const { XDG_CONFIG_HOME: chosen, APPDATA: windows } = host.env;
  const own = [chosen, process.platform === 'win32' ? windows : undefined].find(
    (path) => path && isAbsolute(path),
  );
  return join(own ?? host.locate('~/.config', host.root), 'prebake');
}

/** The path of the secrets file for a name, which may be scoped like a package's: `@shop/api`. */
export function locateSecretsFile(host: Host, name: string, at?: Place): string {
  if (!/^(@[\w.-]+\/)?(?!\.)[\w\x80-\uffff.~ -]+$/.test(name)) {
    fail(
      'bad-source',
      `\`${name}\` cannot name a secrets file`,
      at,
      'use a name that a package could have',
    );
  }
  return join(locateSecretsFolder(host), name, SECRETS_FILE);
}

function parsePackageName(text: string): unknown {
  try {
    return (JSON.parse(text) as { name?: unknown }).name;
  } catch {
    return undefined;
  }
}

/** The name in the nearest package.json that has one, from the project's root upwards. */
export function findPackageName(host: Host, at?: Place): string | undefined {
  for (const folder of listFoldersUpward(host.root)) {
    const name = parsePackageName(host.source(join(folder, 'package.json'), at)?.text ?? '{}');
    if (typeof name === 'string') {
      return name;
    }
  }
  return undefined;
}
