// Builds one object from values that have key paths: `a__b=1` and `a__c=2` give `{ a: { b: 1, c: 2
// } }`.
import { fail, labelPlace } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import { getKeyPlace, mapping } from './build.js';
import { describePath } from './describe.js';
import { Flag, type Mapping, type Node } from './node.js';
import type { KeyPath } from './path.js';
import { listChildren } from './walk.js';

export type PathValuePair = readonly [path: KeyPath, value: Node];

function failClash(
  path: KeyPath,
  [, first]: PathValuePair,
  [, second]: PathValuePair,
  areValues: boolean,
): never {
  const message = `${describePath(path)} ${areValues ? 'is set twice' : 'has both a value and keys below it'}`;
  fail(
    'duplicate-key',
    message,
    [getKeyPlace(second), labelPlace(getKeyPlace(first), 'first set here')],
    'keep one of the two',
  );
}

/**
 * The value at one path, from all pairs whose paths share their first `length` keys. `a = { b: 1 }`
 * and `a.c = 2` join as `{ b: 1, c: 2 }`, but `a = 1` and `a.c = 2` clash.
 */
function joinGroup(group: readonly [PathValuePair, ...PathValuePair[]], length: number): Node {
  const [first, second] = group;
  const ends = ([path]: PathValuePair): boolean => path.length <= length;
  if (!second && ends(first)) {
    return first[1];
  }
  const path = first[0].slice(0, length);
  const value = group.find((pair) => ends(pair) && pair[1].kind !== 'mapping');
  if (second && value) {
    const other = value === first ? second : value;
    failClash(path, first, other, ends(first) && ends(other));
  }
  const below = group.flatMap((pair): PathValuePair[] =>
    ends(pair)
      ? Array.from(listChildren(pair[1]), ([key, child]) => [[...path, key], child])
      : [pair],
  );
  // An object that no pair gave whole is flagged, so that it always merges with earlier files'
  // values, and its numeric keys address an array's items.
  const own = group.find(ends)?.[1];
  return nestFrom(
    length,
    below,
    own ?? getKeyPlace(first[1]),
    own ? own.flags & Flag.FromNestedName : Flag.FromNestedName,
  );
}

function nestFrom(
  level: number,
  pairs: Iterable<PathValuePair>,
  at: Place,
  flags: number,
): Mapping {
  const groups = new Map<string, [PathValuePair, ...PathValuePair[]]>();
  for (const pair of pairs) {
    const key = pair[0][level] ?? '';
    const group = groups.get(key);
    if (group) {
      group.push(pair);
    } else {
      groups.set(key, [pair]);
    }
  }
  return mapping(
    new Map(Array.from(groups, ([key, group]) => [key, joinGroup(group, level + 1)])),
    at,
    flags,
  );
}

/**
 * Objects at the same path merge. Any other value is an error if another pair has its path, or a
 * path below it.
 */
export function nestPairs(pairs: Iterable<PathValuePair>, at: Place): Mapping {
  return nestFrom(0, pairs, at, 0);
}
