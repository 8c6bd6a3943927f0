// `appSettings`: `openSettings` with the file names and order that ASP.NET uses.
import { basename, dirname, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { listFolderNames } from '../../base/host/files/files.js';
import { isUrl } from '../../base/host/locations.js';
import { doubleBraces } from '../../stages/recipe/format-text.js';
import { openSettings } from './settings.js';
import type { AppSettingsOptions, Settings } from './types.js';

const FORMATS = ['json', 'json5', 'toml', 'ini', 'properties', 'yaml'];

/**
 * Respells file names in the case that they have on disk, so that `appsettings.Development.json` is
 * found for `development` on case-sensitive systems too.
 */
function matchCaseOnDisk(names: readonly string[], home: string): string[] {
  const present = listFolderNames(dirname(resolve(home, names[0] ?? ''))).sort();
  return names.map((name) => {
    const own = basename(name);
    const onDisk = present.includes(own)
      ? own
      : present.find((each) => each.toLowerCase() === own.toLowerCase());
    return name.slice(0, -own.length) + (onDisk ?? own);
  });
}

/**
 * Escapes a file name so that a recipe takes it literally. Braces are doubled, and a name with `*`
 * or `?` becomes a `file:` URL, which is never a glob.
 */
function escapeFileName(name: string, home: string): string {
  const looksLikeGlob = /[*?]/.test(name) && !isUrl(name);
  return doubleBraces(looksLikeGlob ? pathToFileURL(resolve(home, name)).href : name);
}

/**
 * The ASP.NET order: `appsettings.*`, each environment's file, `appsettings.local.*`, variables,
 * then arguments.
 */
export function appSettings<T = Record<string, unknown>>(
  options?: AppSettingsOptions,
): Settings<T> {
  const {
    name = 'appsettings',
    environment,
    formats = FORMATS,
    env = true,
    all = false,
    args = true,
    ...rest
  } = options ?? {};
  const environments = [environment ?? []]
    .flat()
    .filter((each) => each !== '' && !/^local$/i.test(each));
  const stems = [name, ...[...environments, 'local'].map((part) => `${name}.${part}`)];
  const given = [formats].flat().map((format) => String(format).replace(/^\./, ''));
  const extensions = [
    ...new Set(given.flatMap((each) => (/^ya?ml$/.test(each) ? ['yml', 'yaml'] : each))),
  ];
  const wanted = stems.flatMap((stem) => extensions.map((extension) => `${stem}.${extension}`));
  const written = String(rest.home ?? '.');
  const home = written.startsWith('file:') ? fileURLToPath(written) : written;
  const names = matchCaseOnDisk(wanted, home);
  const files = names.map((file) => ({ file: escapeFileName(file, home), optional: true }));
  // The sources, of which later ones win: the files, environment variables, and the command line.
  return openSettings<T>([...files, { env, all }, { args }], { keyCase: 'ignore', ...rest });
}
