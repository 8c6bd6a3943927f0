// Gives each start-up key one type across all variants. A key with no declared type takes the type
// of its fallback, and fallbacks differ: with `port: 80` in one variant and `port: null` in
// another, both must accept a number or null.
//
// A start-up key is one that the generated `load` reads from an environment variable when the
// program starts; its fallback (`baked`) is the value that the files give. A variant is the
// configuration for one choice of parameters, such as `env=prod`.
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, isNull, type Node, type StartupValue } from '../../base/tree/node.js';
import { givesText, listKeyUses, type KeyUse } from '../../base/tree/startup-value.js';
import { mapChildren } from '../../base/tree/walk.js';
import { inferTypeFromValues } from '../../base/types/type-like.js';
import { listUnionMembers, type StartupKey, type Type } from '../../base/types/type.js';
import { hasNode } from '../../base/tree/visit.js';

const toKeyId = ({ path }: StartupKey): string => JSON.stringify(path);

function holdsNull(node: Node): boolean {
  return hasNode(node, (child, path) => path.length > 0 && isNull(child));
}

/**
 * Whether any one variant's fallback gives the right type: all are scalars of one kind, or all are
 * the same value with no null inside.
 */
function areAlike(uses: readonly KeyUse[]): boolean {
  const looks = uses.map(({ key, baked }) => {
    const isKind = baked?.kind === 'scalar' && !isNull(baked);
    return key.type ?? (isKind ? typeof baked.value : baked);
  });
  const first = uses[0]?.baked;
  return new Set(looks).size === 1 && !(first && holdsNull(first));
}

/**
 * Computes a key's type from its uses in all variants. Returns undefined if `own`, or the key's own
 * fallback, already gives that type.
 */
export function findSharedType(own: Type | undefined, uses: readonly KeyUse[]): Type | undefined {
  if (areAlike(uses)) {
    return undefined;
  }
  const values = uses.flatMap(({ baked }) => (baked && !isNull(baked) ? [baked] : []));
  const type = own ?? uses.find(({ key }) => key.type)?.key.type ?? inferTypeFromValues(...values);
  const lacksNull =
    uses.some(({ baked }) => isNull(baked)) &&
    !listUnionMembers(type).some(({ kind }) => kind === 'null');
  const shared: Type = lacksNull ? { kind: 'union', options: [type, { kind: 'null' }] } : type;
  return shared === own ? undefined : shared;
}

/**
 * Takes the trees of all variants. Returns a function that copies a tree with each start-up key
 * given its shared type.
 */
export function createTypeSharer(trees: Iterable<Node>): <T extends Node>(tree: T) => T {
  const uses = new Map<string, KeyUse[]>();
  for (const use of listKeyUses(...trees)) {
    getOrCreate(uses, toKeyId(use.key), () => []).push(use);
  }
  const keys = new Map<StartupKey, StartupKey>();
  const retypeKey = (key: StartupKey): StartupKey =>
    getOrCreate(keys, key, () => {
      const all = uses.get(toKeyId(key));
      // A key with a `reading` was adopted from another tool, whose format decides its type.
      const type = all && !key.reading && findSharedType(key.type, all);
      return type ? { ...key, type } : key;
    });
  const retypeValue = (node: StartupValue): StartupValue => {
    const { formula } = node;
    // A value is a string built from keys, an optional object that holds keys, or a key itself.
    if (givesText(formula)) {
      const parts = formula.parts.map((part) => (typeof part === 'string' ? part : retype(part)));
      const isSame = parts.every((part, i) => part === formula.parts[i]);
      return isSame ? node : { ...node, formula: { ...formula, parts } };
    }
    if (formula.kind === 'section') {
      const baked = retype(formula.baked);
      return baked === formula.baked ? node : { ...node, formula: { ...formula, baked } };
    }
    const key = retypeKey(formula.key);
    const baked = formula.baked && retype(formula.baked);
    const isSame = key === formula.key && baked === formula.baked;
    return isSame ? node : { ...node, formula: { ...formula, key, baked } };
  };
  // Memoised, so that nodes shared between variants stay shared.
  const done = new Map<Node, Node>();
  const retype = <T extends Node>(node: T): T => {
    // An object has the flags of all that it holds, so this skips the subtrees with no start-up
    // key.
    if (!(node.flags & Flag.AwaitsStartup)) {
      return node;
    }
    const make = (): Node =>
      node.kind === 'startup' ? retypeValue(node) : mapChildren(node, retype);
    return getOrCreate(done, node, make) as T;
  };
  return retype;
}
