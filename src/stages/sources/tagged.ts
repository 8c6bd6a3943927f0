import { dirname, join } from 'node:path';
import { fail, mapAll } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import { readSettingText } from '../../base/options/fields.js';
import type { SelectedIngredient } from '../recipe/ingredient.js';
import { MAY_BE_ABSENT } from './file.js';
import {
  readListedFile,
  listFolderEntries,
  findFolderAbove,
  readRoots,
  findStartFolder,
} from './folders.js';
import type { SourceContext, SourceKind } from './source.js';

// The `tagged` source. It looks for a folder of the given name in `start` and in each folder above,
// and reads the outermost first. A file's tags are in its name: `app.prod.mac.yml` is read only if
// `prod` and `mac` are both active.

const SYSTEMS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'mac',
  win32: 'win',
  sunos: 'sun',
  freebsd: 'bsd',
  netbsd: 'bsd',
  openbsd: 'bsd',
};

/** The option `tags` and, with `platform: true`, this machine's own, such as `mac` and `64`. */
function listActiveTags({ fields }: SelectedIngredient, host: Host): Set<string> {
  const tags = fields.texts('tags') ?? [];
  if (!fields.bool('platform')) {
    return new Set(tags);
  }
  const own = [SYSTEMS[process.platform] ?? 'lnx', /64|s390x/.test(process.arch) ? '64' : '32'];
  // The result depends on the machine, so a later run must not be skipped as unchanged.
  host.inputs.add({ kind: 'unrepeatable', what: `the platform's tags (${own.join(', ')})` });
  return new Set([...tags, ...own]);
}

/** The files of one folder whose tags are all active: fewer tags first, then by name. */
function listActiveFiles(
  folder: string,
  active: ReadonlySet<string>,
  at: Place,
  context: SourceContext,
): string[] {
  return listFolderEntries(folder, at, context)
    .map((entry) => ({ ...entry, tags: entry.stem.split('.').slice(1) }))
    .filter(({ isFolder, tags }) => !isFolder && tags.every((tag) => active.has(tag)))
    .sort((a, b) => a.tags.length - b.tags.length)
    .map(({ path }) => path);
}

/**
 * Reads a recipe's item such as `{ tagged: conf, tags: [prod] }`. Later files override earlier
 * ones.
 */
export const tagged: SourceKind = {
  options: ['start', 'roots', 'tags', 'platform'],
  read(ingredient, context) {
    const { value: at, optional } = ingredient;
    const { host } = context;
    const name = readSettingText(at, '`tagged`');
    const start = findStartFolder(ingredient, host);
    if (start === undefined) {
      return [];
    }
    const roots = readRoots(ingredient, host) ?? [];
    const folders: string[] = [];
    for (
      let level: string | undefined = start;
      level !== undefined;
      level = findFolderAbove(host, level, roots, at)
    ) {
      // Skip the file system's root unless it is in `roots`: `tagged: etc` must not read `/etc`.
      if (dirname(level) === level && !roots.includes(level)) {
        break;
      }
      if (host.kindOf(join(level, name), at) === 'folder') {
        folders.unshift(join(level, name));
      }
    }
    if (folders.length === 0 && !optional) {
      fail(
        'missing-file',
        `there is no folder \`${name}\` in ${host.nameOf(start)} or above it`,
        at,
        MAY_BE_ABSENT,
      );
    }
    const active = listActiveTags(ingredient, host);
    const paths = folders.flatMap((folder) => listActiveFiles(folder, active, at, context));
    return mapAll(paths, (path) => readListedFile(path, at, context)).flat();
  },
};
