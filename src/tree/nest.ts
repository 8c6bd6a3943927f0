import { fail, labelled } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import { keyPlace, mapping } from './build.js';
import { describePath } from './describe.js';
import { Flag, type Mapping, type Node } from './node.js';
import type { KeyPath } from './path.js';

export type Pair = readonly [path: KeyPath, value: Node];

/**
 * Builds a mapping from nested names, such as `a__b` and `a__c`. Of two equal names the last wins.
 * A name that is both a value and the parent of another name is an error.
 */
export function nest(pairs: Iterable<Pair>, at: Place, level = 0): Mapping {
  const groups = new Map<string, { own?: Node; below: Pair[] }>();
  for (const pair of pairs) {
    const [path, value] = pair;
    const key = path[level] ?? '';
    const group = groups.get(key) ?? { below: [] };
    groups.set(key, group);
    if (path.length > level + 1) group.below.push(pair);
    else group.own = value;
  }
  const entries = new Map<string, Node>();
  for (const [key, { own, below }] of groups) {
    const [first] = below;
    if (!first) {
      if (own) entries.set(key, own);
      continue;
    }
    const parent = first[0].slice(0, level + 1);
    if (own && own.kind !== 'mapping') {
      const places = [keyPlace(first[1]), labelled(keyPlace(own), 'given a value here')];
      fail(
        'duplicate-key',
        `${describePath(parent)} has both a value and keys below it`,
        places,
        'keep one of the two',
      );
    }
    const inherited = [...(own?.entries ?? [])].map(([name, value]): Pair => [[...parent, name], value]);
    entries.set(key, nest([...inherited, ...below], own ?? keyPlace(first[1]), level + 1));
  }
  return mapping(entries, at, level > 0 ? Flag.Split : 0);
}
