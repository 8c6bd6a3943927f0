// A key with no declared type takes that of its fallback. Variants have different fallbacks, but share one type.
import { remember } from '../../base/tree/memo.js';
import { Flag, isNull, type Node, type StartupValue } from '../../base/tree/node.js';
import { givesText, keysIn, type KeyUse } from '../../base/tree/startup-value.js';
import { mapChildren } from '../../base/tree/walk.js';
import { typeLike } from '../../base/types/type-like.js';
import { optionsOf, type StartupKey, type Type } from '../../base/types/type.js';
import { hasNode } from '../../base/tree/visit.js';

const idOf = ({ path }: StartupKey): string => JSON.stringify(path);

function holdsNull(node: Node): boolean {
  return hasNode(node, (child, path) => path.length > 0 && isNull(child));
}

/** Whether one variant's fallback tells all: they are scalars of one kind, or one value with no null inside. */
function areAlike(uses: readonly KeyUse[]): boolean {
  const looks = uses.map(({ key, baked }) => {
    const isKind = baked?.kind === 'scalar' && !isNull(baked);
    return key.type ?? (isKind ? typeof baked.value : baked);
  });
  const first = uses[0]?.baked;
  return new Set(looks).size === 1 && !(first && holdsNull(first));
}

/** The type of a key, from how every variant has it. Nothing where `own` and its own fallback already give it. */
export function sharedType(own: Type | undefined, uses: readonly KeyUse[]): Type | undefined {
  if (areAlike(uses)) {
    return undefined;
  }
  const values = uses.flatMap(({ baked }) => (baked && !isNull(baked) ? [baked] : []));
  const type = own ?? uses.find(({ key }) => key.type)?.key.type ?? typeLike(...values);
  const lacksNull =
    uses.some(({ baked }) => isNull(baked)) && !optionsOf(type).some(({ kind }) => kind === 'null');
  const shared: Type = lacksNull ? { kind: 'union', options: [type, { kind: 'null' }] } : type;
  return shared === own ? undefined : shared;
}

/** From all of a target's variants, makes the function that gives the start-up keys of a tree their shared types. */
export function typeSharer(trees: Iterable<Node>): <T extends Node>(tree: T) => T {
  const uses = new Map<string, KeyUse[]>();
  for (const use of keysIn(...trees)) {
    remember(uses, idOf(use.key), () => []).push(use);
  }
  const keys = new Map<StartupKey, StartupKey>();
  const typedKey = (key: StartupKey): StartupKey =>
    remember(keys, key, () => {
      const all = uses.get(idOf(key));
      const type = all && !key.reading && sharedType(key.type, all);
      return type ? { ...key, type } : key;
    });
  const typedValue = (node: StartupValue): StartupValue => {
    const { formula } = node;
    if (givesText(formula)) {
      const parts = formula.parts.map((part) => (typeof part === 'string' ? part : typed(part)));
      const isSame = parts.every((part, i) => part === formula.parts[i]);
      return isSame ? node : { ...node, formula: { ...formula, parts } };
    }
    if (formula.kind === 'section') {
      const baked = typed(formula.baked);
      return baked === formula.baked ? node : { ...node, formula: { ...formula, baked } };
    }
    const key = typedKey(formula.key);
    const baked = formula.baked && typed(formula.baked);
    const isSame = key === formula.key && baked === formula.baked;
    return isSame ? node : { ...node, formula: { ...formula, key, baked } };
  };
  // Variants go on sharing the nodes that they shared.
  const done = new Map<Node, Node>();
  const typed = <T extends Node>(node: T): T => {
    if (!(node.flags & Flag.AwaitsStartup)) {
      return node;
    }
    const make = (): Node =>
      node.kind === 'startup' ? typedValue(node) : mapChildren(node, typed);
    return remember(done, node, make) as T;
  };
  return typed;
}
