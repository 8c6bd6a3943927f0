// Builds one object from values that have key paths: `a__b=1` and `a__c=2` give `{ a: { b: 1, c: 2
// } }`.
import { fail, labelled } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import { keyPlace, mapping } from './build.js';
import { describePath } from './describe.js';
import { Flag, type Mapping, type Node } from './node.js';
import type { KeyPath } from './path.js';
import { childrenOf } from './walk.js';

export type Pair = readonly [path: KeyPath, value: Node];

function failClash(path: KeyPath, [, first]: Pair, [, second]: Pair, areValues: boolean): never {
  const message = `${describePath(path)} ${areValues ? 'is set twice' : 'has both a value and keys below it'}`;
  fail(
    'duplicate-key',
    message,
    [keyPlace(second), labelled(keyPlace(first), 'first set here')],
    'keep one of the two',
  );
}

/** The value at one path, from all pairs whose paths share their first `length` keys. */
function joinGroup(group: readonly [Pair, ...Pair[]], length: number): Node {
  const [first, second] = group;
  const ends = ([path]: Pair): boolean => path.length <= length;
  if (!second && ends(first)) {
    return first[1];
  }
  const path = first[0].slice(0, length);
  const value = group.find((pair) => ends(pair) && pair[1].kind !== 'mapping');
  if (second && value) {
    const other = value === first ? second : value;
    failClash(path, first, other, ends(first) && ends(other));
  }
  const below = group.flatMap((pair): Pair[] =>
    ends(pair)
      ? Array.from(childrenOf(pair[1]), ([key, child]) => [[...path, key], child])
      : [pair],
  );
  const own = group.find(ends)?.[1];
  return nestFrom(
    length,
    below,
    own ?? keyPlace(first[1]),
    own ? own.flags & Flag.FromNestedName : Flag.FromNestedName,
  );
}

function nestFrom(level: number, pairs: Iterable<Pair>, at: Place, flags: number): Mapping {
  const groups = new Map<string, [Pair, ...Pair[]]>();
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
export function nest(pairs: Iterable<Pair>, at: Place): Mapping {
  return nestFrom(0, pairs, at, 0);
}
