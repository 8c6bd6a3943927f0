import { fail } from '../../base/diagnostics/problem.js';
import { packageName, secretsPath } from '../../base/host/files/secrets-file.js';
import { literal } from '../../base/tree/build.js';
import { textOf } from '../../base/options/fields.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { mapChildren } from '../../base/tree/walk.js';
import type { SourceKind } from './source.js';

/** `prebake secrets set` stores text, which must take its key's type as a variable's does. */
export function loosened(node: Node): Node {
  if (node.kind !== 'scalar') {
    return mapChildren(node, loosened);
  }
  return typeof node.value === 'string' ? literal(node.value, node, Flag.Untyped) : node;
}

/** `a:b` and `a:b.c` cannot nest in one layer, but may be the keys `b` and `b.c`. So the longer comes a layer later. */
function inTurns(tree: Node): Node[] {
  const names = new Set(tree.kind === 'mapping' ? tree.entries.keys() : []);
  const isLonger = (name: string): boolean =>
    [...name.matchAll(/\./g)].some(({ index }) => names.has(name.slice(0, index)));
  if (![...names].some(isLonger)) {
    return [tree];
  }
  const first = mapChildren(tree, (value, name) => (isLonger(name) ? undefined : value));
  return [
    first,
    ...inTurns(mapChildren(tree, (value, name) => (isLonger(name) ? value : undefined))),
  ];
}

/** The secrets in the user's configuration folder. */
export const userSecrets: SourceKind = {
  secret: true,
  read({ value: at }, context) {
    const { host } = context;
    const given = at.kind === 'scalar' ? at.value : undefined;
    if (given === false) {
      return [];
    }
    host.requireTrust(at, "read the user's secrets");
    const name =
      (given === true ? packageName(host, at) : textOf(at, '`userSecrets`')) ??
      fail(
        'bad-source',
        'no package.json gives a name for the secrets',
        at,
        'write `userSecrets: <name>`',
      );
    const documents = context.readFile(secretsPath(host, name, at), at, { secret: true }) ?? [];
    return documents
      .flatMap(({ tree }) => inTurns(tree))
      .map((tree) => ({
        tree: loosened(tree),
        defaults: { splitKeys: true },
        spelling: 'keep',
      }));
  },
};
