import { dirname, join } from 'node:path';
import { fail, mapAll } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import type { Ingredient } from '../recipe/ingredient.js';
import { textOf } from '../../base/options/fields.js';
import { MAY_BE_ABSENT } from './file.js';
import { documentsOf, entriesOf } from './folders.js';
import type { SourceContext, SourceKind } from './source.js';
import { folderAbove, rootsOf, startOf } from './walk-up.js';

const SYSTEMS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'mac',
  win32: 'win',
  sunos: 'sun',
  freebsd: 'bsd',
  netbsd: 'bsd',
  openbsd: 'bsd',
};

function activeTags({ fields }: Ingredient, host: Host): Set<string> {
  const tags = fields.texts('tags') ?? [];
  if (!fields.bool('platform')) {
    return new Set(tags);
  }
  const own = [SYSTEMS[process.platform] ?? 'lnx', /64|s390x/.test(process.arch) ? '64' : '32'];
  host.inputs.add({ kind: 'unrepeatable', what: `the platform's tags (${own.join(', ')})` });
  return new Set([...tags, ...own]);
}

/** The files of one folder whose tags are all active: fewer tags first, then by name. */
function activeFiles(
  folder: string,
  active: ReadonlySet<string>,
  at: Place,
  context: SourceContext,
): string[] {
  return entriesOf(folder, at, context)
    .map((entry) => ({ ...entry, tags: entry.stem.split('.').slice(1) }))
    .filter(({ isFolder, tags }) => !isFolder && tags.every((tag) => active.has(tag)))
    .sort((a, b) => a.tags.length - b.tags.length)
    .map(({ path }) => path);
}

/** The files with active tags, in each folder of one name from the root down to `start`. */
export const tagged: SourceKind = {
  options: ['start', 'roots', 'tags', 'platform'],
  read(ingredient, context) {
    const { value: at, optional } = ingredient;
    const { host } = context;
    const name = textOf(at, '`tagged`');
    const start = startOf(ingredient, host);
    if (start === undefined) {
      return [];
    }
    const roots = rootsOf(ingredient, host) ?? [];
    const folders: string[] = [];
    for (
      let level: string | undefined = start;
      level !== undefined;
      level = folderAbove(host, level, roots, at)
    ) {
      // `/etc` is the system's own, so the top of the disk counts only if it is asked for.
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
    const active = activeTags(ingredient, host);
    const paths = folders.flatMap((folder) => activeFiles(folder, active, at, context));
    return mapAll(paths, (path) => documentsOf(path, at, context)).flat();
  },
};
