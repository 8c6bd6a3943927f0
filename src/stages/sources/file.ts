import { fail, mapAll, warning } from '../../base/diagnostics/problem.js';
import { findFiles } from '../../base/host/files/glob.js';
import { isUrl } from '../../base/host/locations.js';
import { textOf } from '../../base/options/fields.js';
import type { Ingredient } from '../recipe/ingredient.js';
import { readRemote, REMOTE_OPTIONS } from './remote.js';
import type { Document, ParseOptions, SourceContext, SourceKind } from './source.js';

export const MAY_BE_ABSENT = 'if it may be absent, give the ingredient `optional: true`';

/** A URL is never a glob. A `*` may be part of a name, so it is suspected only if there is no such file. */
function absentUrl(url: string, { value: at, optional }: Ingredient, context: SourceContext): [] {
  const { host } = context;
  const name = host.nameOf(url);
  const hint = name.includes('*')
    ? 'a URL takes no wildcard: list its files one by one'
    : undefined;
  if (!optional) {
    host.missing(url, at, hint ?? MAY_BE_ABSENT);
  }
  if (hint) {
    context.report(
      warning(
        'bad-source',
        `${name} was looked for under that very name, and does not exist`,
        at,
        hint,
      ),
    );
  }
  return [];
}

/** A local file, a glob or a URL. */
export const file: SourceKind = {
  options: REMOTE_OPTIONS,
  read(ingredient, context) {
    const { value: at, glob, optional } = ingredient;
    const { host } = context;
    const written = textOf(at, 'a path');
    const location = host.locate(written, at);
    if (isUrl(location)) {
      return readRemote(location, ingredient, context) ?? absentUrl(location, ingredient, context);
    }
    if (!glob) {
      const layers = context.readFile(location, at);
      return layers ?? (optional ? [] : host.missing(location, at, MAY_BE_ABSENT));
    }
    const paths = findFiles(host, glob, at);
    if (paths.length === 0 && !optional) {
      fail('missing-file', `no file matches \`${written}\``, at, MAY_BE_ABSENT);
    }
    return mapAll(paths, (path) => context.readFile(path, at) ?? []).flat();
  },
};

/** The documents that an ingredient would give as a `file`, if it had these options too. */
export function readAsFile(
  ingredient: Ingredient,
  context: SourceContext,
  options: ParseOptions,
): Document[] {
  const layers = file.read(ingredient, {
    ...context,
    readFile: (path, at) => context.readFile(path, at, options),
    parse: (source, at, own) => context.parse(source, at, { ...own, ...options }),
  });
  return layers.filter((layer): layer is Document => typeof layer.tree !== 'function');
}
