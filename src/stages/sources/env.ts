import { toVariablePlace, toNamedPlace } from '../../base/diagnostics/source.js';
import { literal } from '../../base/tree/build.js';
import { failWrongSetting } from '../../base/options/fields.js';
import type { PathValuePair } from '../../base/tree/nest.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { splitKey } from '../../base/tree/path.js';
import { unifySpelling, nestApart } from './nest-apart.js';
import type { SourceKind } from './source.js';

/** `env: true` gives the empty prefix, and `env: false` gives `undefined`: nothing is read. */
function readPrefix(node: Node): string | undefined {
  const value = node.kind === 'scalar' ? node.value : undefined;
  if (typeof value === 'boolean') {
    return value ? '' : undefined;
  }
  return typeof value === 'string'
    ? value
    : failWrongSetting(node, '`env`', 'a prefix such as `APP_`, or `true`');
}

/**
 * A variable's name without the prefix, or `''` if it lacks the prefix. Both `APP` and `APP_` turn
 * `APP_X` into `X`.
 */
function stripPrefix(name: string, prefix: string): string {
  if (name.slice(0, prefix.length).toLowerCase() !== prefix.toLowerCase()) {
    return '';
  }
  const rest = name.slice(prefix.length);
  return /[^_:]$/.test(prefix) ? rest.replace(/^(__?|:)/, '') : rest;
}

/**
 * The `env` source: the variables with a prefix, as a layer (a tree of values that is mixed over
 * the earlier ones). With `APP_`, `APP_DB__PORT` sets `db.port`.
 */
export const env: SourceKind = {
  options: ['all'],
  read({ value, fields, options }, { host }) {
    const prefix = readPrefix(value);
    if (prefix === undefined) {
      return [];
    }
    // Fails if this setting stands in a remote file that is not trusted.
    host.requireTrust(value, 'read environment variables');
    // Record the read, so that a change to these variables counts as a changed input.
    host.inputs.add({ kind: 'variables', prefix });
    // Sorted, since an environment has no order that could be relied on.
    const pairs = Object.keys(host.env)
      .sort()
      .flatMap((name): PathValuePair[] => {
        const rest = stripPrefix(name, prefix);
        const text = rest === '' ? undefined : host.env[name];
        if (text === undefined) {
          return [];
        }
        const path = options.splitKeys === false ? [rest] : splitKey(rest, /:|__/);
        // `Untyped`: the string is later converted to its key's type.
        return [[path, literal(text, toVariablePlace(name), Flag.Untyped)]];
      });
    // Put longer paths last, so that `DB__PORT` wins over `DB`.
    pairs.sort(([a], [b]) => a.length - b.length);
    // What becomes of a name that matches no known key: it is made lower case or, with no prefix,
    // dropped, so that `PATH` and the like stay out.
    const spelling = prefix === '' && !fields.bool('all') ? 'drop' : 'lower';
    // Names that clash, as `DB` and `DB__PORT` do, go into separate trees.
    return nestApart(unifySpelling(pairs), toNamedPlace('the environment')).map((tree) => ({
      tree,
      spelling,
    }));
  },
};
