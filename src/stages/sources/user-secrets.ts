import { fail } from '../../base/diagnostics/problem.js';
import { findPackageName, locateSecretsFile } from '../../base/host/files/secrets-file.js';
import { literal } from '../../base/tree/build.js';
import { readSettingText } from '../../base/options/fields.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { mapChildren } from '../../base/tree/walk.js';
import type { SourceKind } from './source.js';

/**
 * Flags all strings `Untyped`, so that they take their key's type, as variables do. Secrets are
 * stored as text.
 */
export function markStringsUntyped(node: Node): Node {
  if (node.kind !== 'scalar') {
    return mapChildren(node, markStringsUntyped);
  }
  return typeof node.value === 'string' ? literal(node.value, node, Flag.Untyped) : node;
}

/**
 * Splits a file into layers so that no name is a dotted prefix of another in its layer. `a:b` and
 * `a:b.c` cannot nest together, but may mean the keys `b` and `b.c`. A layer is one tree of values,
 * and later ones are merged over earlier ones.
 */
function splitClashingNames(tree: Node): Node[] {
  const names = new Set(tree.kind === 'mapping' ? tree.entries.keys() : []);
  const isLonger = (name: string): boolean =>
    [...name.matchAll(/\./g)].some(({ index }) => names.has(name.slice(0, index)));
  if (![...names].some(isLonger)) {
    return [tree];
  }
  const first = mapChildren(tree, (value, name) => (isLonger(name) ? undefined : value));
  return [
    first,
    ...splitClashingNames(mapChildren(tree, (value, name) => (isLonger(name) ? value : undefined))),
  ];
}

/**
 * The `userSecrets` source: the file that `prebake secrets set` writes in the user's configuration
 * folder.
 */
export const userSecrets: SourceKind = {
  // A build never reads this source, and its values are hidden in messages.
  secret: true,
  read({ value: at }, context) {
    const { host } = context;
    const given = at.kind === 'scalar' ? at.value : undefined;
    if (given === false) {
      return [];
    }
    // Fails if this source is named by an untrusted remote file.
    host.requireTrust(at, "read the user's secrets");
    const name =
      (given === true ? findPackageName(host, at) : readSettingText(at, '`userSecrets`')) ??
      fail(
        'bad-source',
        'no package.json gives a name for the secrets',
        at,
        'write `userSecrets: <name>`',
      );
    const documents =
      context.readFile(locateSecretsFile(host, name, at), at, { secret: true }) ?? [];
    return documents
      .flatMap(({ tree }) => splitClashingNames(tree))
      .map((tree) => ({
        tree: markStringsUntyped(tree),
        // `db:password` nests. Names match known keys in any case, and are otherwise kept.
        defaults: { splitKeys: true },
        spelling: 'keep',
      }));
  },
};
