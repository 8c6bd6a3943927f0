// For the sources whose values come as flat names, such as variables and arguments: turns `db.port
// = 1` into `{ db: { port: 1 } }`. The objects are later merged in order ("mixed").
import type { Place } from '../../base/diagnostics/source.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { nestPairs, type PathValuePair } from '../../base/tree/nest.js';
import type { Mapping } from '../../base/tree/node.js';

/** An id for each prefix of a path: `[a, b]` gives `a` and `a\0b`. */
const listPrefixIds = (path: readonly string[]): string[] =>
  path.map((_, i) => path.slice(0, i + 1).join('\0'));

/**
 * Nests pairs of a path and a value into as few objects as possible, in order. `a` and `a.b` cannot
 * be in one object, so the later one starts a new object, and mixing settles the clash. Of two
 * equal paths the last wins. So `a=1, c=2, a.b=3` gives `{ a: 1, c: 2 }` and `{ a: { b: 3 } }`.
 */
export function nestApart(pairs: Iterable<PathValuePair>, at: Place): Mapping[] {
  const groups: Map<string | undefined, PathValuePair>[] = [];
  const isLeaf = new Map<string, boolean>();
  for (const pair of pairs) {
    const ids = listPrefixIds(pair[0]);
    const last = ids.length - 1;
    // A clash: this path needs an object where the group has a value, or the other way round.
    if (groups.length === 0 || ids.some((id, i) => isLeaf.get(id) === (i !== last))) {
      groups.push(new Map());
      isLeaf.clear();
    }
    ids.forEach((id, i) => isLeaf.set(id, i === last));
    groups.at(-1)?.set(ids[last], pair);
  }
  return groups.map((group) => nestPairs(group.values(), at));
}

/**
 * Respells keys that differ only in case as the first of them is spelt. `Db.host, DB.port` gives
 * `Db.host, Db.port`.
 */
export function unifySpelling(pairs: readonly PathValuePair[]): PathValuePair[] {
  const spellings = new Map<string, string>();
  return pairs.map(([path, value]) => [
    listPrefixIds(path).map((id, i) =>
      getOrCreate(spellings, id.toLowerCase(), () => path[i] ?? ''),
    ),
    value,
  ]);
}
