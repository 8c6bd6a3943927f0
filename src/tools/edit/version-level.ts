// Chooses the folder ("level") on which `set` and `versions` work. A versioned source is read from
// a `start` folder upwards, and each folder on the way may hold versions of it.
//
// Such a source keeps its values in numbered files: `v1.fr_config`, `v2.fr_config`. It is named by
// an ingredient (one source of values) of a recipe (the file that lists which of those apply for
// which parameters).
import { tryStep, fail, ignore } from '../../base/diagnostics/problem.js';
import { formatNameList } from '../../base/diagnostics/wording.js';
import type { Host } from '../../base/host/host.js';
import { readSettingText } from '../../base/options/fields.js';
import { getParam, type Params } from '../../base/tree/params.js';
import { buildRuns } from '../../pipeline/build.js';
import type { Session } from '../../pipeline/session.js';
import { locateVariantFolder, listVersions } from '../../stages/sources/versioned/layout.js';
import { findStartFolder } from '../../stages/sources/folders.js';

/** The versioned source that a command names. */
export interface VersionedSourceQuery {
  readonly name: string;
  /** The source's own variant, such as `default`. It is not a combination of parameters. */
  readonly variant: string;
  /** The parameters that narrow down the recipe's variants. */
  readonly params: Params;
}

export function hasVersions(
  host: Host,
  level: string,
  { name, variant }: VersionedSourceQuery,
): boolean {
  return listVersions(host, locateVariantFolder(level, name, variant)).length > 0;
}

/** Lists the source's `start` folders, across all variants that match the parameters. */
function listStartFolders(session: Session, wanted: VersionedSourceQuery): Set<string> {
  const { name, params: given } = wanted;
  const fits = (params: Params): boolean =>
    Object.entries(given).every(([key, value]) => (getParam(params, key) ?? value) === value);
  const starts = buildRuns(session, session.project.targets, { given })
    .flatMap((run) =>
      run.variants
        .filter(fits)
        .flatMap((params) => tryStep(ignore, () => run.ingredients(params, ignore)) ?? []),
    )
    .filter(
      ({ kind, value }) => kind === 'versioned' && readSettingText(value, '`versioned`') === name,
    )
    .flatMap((ingredient) => {
      const start = findStartFolder(ingredient, session.host);
      // With no `start`, the recipe's folder is the default. Count it only if it has versions
      // already, since the first one seldom belongs there.
      return start && (ingredient.fields.get('start') || hasVersions(session.host, start, wanted))
        ? [start]
        : [];
    });
  return new Set(starts);
}

/**
 * Returns the working folder if it has versions and no parameter is given, and otherwise the
 * recipes' `start`, if they have one. With `mayCreate`, a working folder other than the project's
 * root is chosen even if it has no versions yet.
 */
export function chooseVersionFolder(
  session: Session,
  wanted: VersionedSourceQuery,
  { mayCreate = false } = {},
): string {
  const { host } = session;
  const hasParams = Object.keys(wanted.params).length > 0;
  const isMeant = hasVersions(host, host.cwd, wanted) || (mayCreate && host.cwd !== host.root);
  if (isMeant && !hasParams) {
    return host.cwd;
  }
  const starts = listStartFolders(session, wanted);
  if (starts.size > 1) {
    const folders = formatNameList(
      Array.from(starts, (start) => host.nameOf(start)),
      'and',
    );
    const hint = 'choose one with parameters, as name=value, or run the command in that folder';
    fail('usage', `\`${wanted.name}\` starts in several folders: ${folders}`, undefined, hint);
  }
  const [start] = starts;
  if (start === undefined && hasParams) {
    fail('usage', `with these parameters, no recipe gives \`${wanted.name}\` a \`start\``);
  }
  return start ?? host.cwd;
}
