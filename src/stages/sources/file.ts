import { delimiter } from 'node:path';
import { fail, mapAll, warning } from '../../base/diagnostics/problem.js';
import { toVariablePlace, showPlace, Source } from '../../base/diagnostics/source.js';
import { findFiles } from '../../base/host/files/glob.js';
import { isUrl } from '../../base/host/locations.js';
import { mapTogether } from '../../base/host/pending.js';
import { readSettingText } from '../../base/options/fields.js';
import { literal } from '../../base/tree/build.js';
import type { SelectedIngredient } from '../recipe/ingredient.js';
import { readRemote, REMOTE_OPTIONS } from './remote.js';
import type { Document, ParseOptions, SourceContext, SourceKind } from './source.js';

// The basic sources, which turn a recipe's ingredient into layers: `file`, `locations`, and the two
// whose content is written in the recipe, `values` and `text`.
//
// A recipe is the user's list of where values come from, and an ingredient is one item of it, such
// as `{ file: base.yml }`. A layer is the tree of values that it gives. `host.missing` throws a
// "does not exist" error.

export const MAY_BE_ABSENT = 'if it may be absent, give the ingredient `optional: true`';

/**
 * Fails for a URL that does not exist, unless it is optional. A `*` may be part of a real name, so
 * only now do we warn that URLs take no wildcards.
 */
function reportAbsentUrl(
  url: string,
  { value: at, optional }: SelectedIngredient,
  context: SourceContext,
): [] {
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

/** The `file` source: a local file, a glob or a URL. */
export const file: SourceKind = {
  options: REMOTE_OPTIONS,
  read(ingredient, context) {
    // `value` is the node of the path, and so also its place in errors. `glob` is set if it has a
    // wildcard. `readRemote` and `readFile` give `undefined` if there is no such file.
    const { value: at, glob, optional } = ingredient;
    const { host } = context;
    const written = readSettingText(at, 'a path');
    const location = host.locate(written, at);
    if (isUrl(location)) {
      return (
        readRemote(location, ingredient, context) ?? reportAbsentUrl(location, ingredient, context)
      );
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

/**
 * Reads an ingredient as `file` would, with extra parse options. It is for sources that build on
 * `file`.
 */
export function readAsFile(
  ingredient: SelectedIngredient,
  context: SourceContext,
  options: ParseOptions,
): Document[] {
  const layers = file.read(ingredient, {
    ...context,
    readFile: (path, at) => context.readFile(path, at, options),
    parse: (source, at, own) => context.parse(source, at, { ...own, ...options }),
  });
  // Only narrows the type: a computed layer has a function as its `tree`, but a file's never does.
  return layers.filter((layer): layer is Document => typeof layer.tree !== 'function');
}

/**
 * Matches one item of the list. Items end at a comma or the system's path delimiter, but the `:` of
 * a URL or of `package:` ends nothing.
 */
const LOCATION = new RegExp(
  String.raw`\s*[a-z][a-z\d+.-]+://[^,]*|(?:\s*package:)?[^,${delimiter}]+`,
  'gi',
);

/** The `locations` source: the paths and URLs that an environment variable lists. */
export const locations: SourceKind = {
  options: ['as', ...REMOTE_OPTIONS],
  read(ingredient, context) {
    const { host } = context;
    const name = readSettingText(ingredient.value, '`locations`');
    const kind = ingredient.fields.choice('as', ['file', 'tree', 'folder', 'module']) ?? 'file';
    const listed = (host.variable(name, ingredient.value)?.match(LOCATION) ?? []).map((text) =>
      text.trim(),
    );
    const at = toVariablePlace(name);
    // Like `map`, but URLs are fetched in parallel, and all failures are reported together.
    return mapTogether(listed.filter(Boolean), (written) =>
      context.read({
        ...ingredient,
        kind,
        value: literal(host.locate(written, host.cwd), at),
        glob: undefined,
      }),
    ).flat();
  },
};

/** The `values` source: an object that is written in the recipe. */
export const values: SourceKind = {
  // The recipe does not fill in `{name}` here, since the value is data.
  verbatim: true,
  // `splitKeys`: a top-level key such as `db.port` nests.
  read: ({ value }) => [{ tree: value, defaults: { splitKeys: true } }],
};

/**
 * The `text` source: a string in the recipe, parsed like a file. It takes the recipe's folder, for
 * relative paths, and its trust, without which a remote file may not load modules, say.
 */
export const text: SourceKind = {
  verbatim: true,
  read({ value }, context) {
    const { location, trusted } = value.source;
    const options = { trusted, ...(location !== undefined && { location }) };
    const source = new Source(
      `(the text at ${showPlace(value)})`,
      readSettingText(value, '`text`'),
      options,
    );
    return context.parse(source, value, { format: context.parseOptions.format ?? 'yaml' });
  },
};
