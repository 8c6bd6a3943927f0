import { fail } from '../../../base/diagnostics/problem.js';
import { getKeyPlace, list } from '../../../base/tree/build.js';
import { describePath } from '../../../base/tree/describe.js';
import { nestPairs, type PathValuePair } from '../../../base/tree/nest.js';
import type { Mapping, Node } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { iterateLeaves, mapChildren } from '../../../base/tree/walk.js';
import { readAsFile } from '../file.js';
import type { SourceKind } from '../source.js';

// The `spring` source: a YAML or `.properties` file, read as Spring Boot reads it. `a.b[0]: 1` and
// `a: { b: [1] }` mean the same, so every name is split at its dots and brackets, and nested again.

/**
 * The prefix of an array index in a path, until the items are gathered. No real name has a zero
 * byte.
 */
const ITEM = '\0';

/**
 * The steps of a property's name: `depots[0].city`, or `paths[/a.b]`, where the brackets keep the
 * dots.
 */
function splitPropertyName(name: string): string[] {
  const steps = Array.from(name.matchAll(/\[(\d+)\]|\[([^\]]*)\]|[^.[]+/g), ([all, index, key]) =>
    index === undefined ? (key ?? all) : ITEM + Number(index),
  );
  return steps.length > 0 ? steps : [name];
}

/**
 * If `a` has a value of its own, `a.b` cannot nest under it, and stays one key with a dot. `valued`
 * has the dotted names that have values: with `x.a`, the path `[x, a, b]` gives `[x, 'a.b']`.
 */
function stopNestingAtValue(path: KeyPath, valued: ReadonlySet<string>): KeyPath {
  const end = path.findIndex((_, i) => valued.has(path.slice(0, i + 1).join('.')));
  if (end < 0) {
    return path;
  }
  const rest = path.slice(end).join('.');
  return [...path.slice(0, end), rest.replace(new RegExp(`\\.${ITEM}(\\d+)`, 'g'), '[$1]')];
}

/** Turns each object whose keys are `ITEM` indexes into an array, at any depth. */
function gatherArrays(node: Node, path: KeyPath): Node {
  const inner = mapChildren(node, (child, key) =>
    gatherArrays(child, [...path, key.replace(ITEM, '')]),
  );
  if (inner.kind !== 'mapping' || ![...inner.entries.keys()].some((key) => key.startsWith(ITEM))) {
    return inner;
  }
  const items = Array.from(inner.entries.keys(), (_, i) => {
    const message = `${describePath(path)} is an array, but has no item ${i}`;
    const hint = 'number its items from 0, with no gap and no other key';
    return inner.entries.get(ITEM + i) ?? fail('bad-index', message, getKeyPlace(inner), hint);
  });
  return list(items, inner);
}

/**
 * Nests every dotted name. Of two spellings of one name, the last wins. `leaves` are further names
 * not to nest under.
 */
function nestProperties(node: Node, leaves: readonly string[] = []): Node {
  if (node.kind !== 'mapping' || node.entries.size === 0) {
    return mapChildren(node, (item) => nestProperties(item));
  }
  const pairs = new Map<string, PathValuePair>();
  for (const [keys, value] of iterateLeaves(node)) {
    const path = keys.flatMap(splitPropertyName);
    pairs.set(path.join('.'), [path, nestProperties(value)]);
  }
  const valued = new Set([...leaves, ...pairs.keys()]);
  const tree: Mapping = nestPairs(
    Array.from(pairs.values(), ([path, value]) => [stopNestingAtValue(path, valued), value]),
    node,
  );
  return gatherArrays(tree, []);
}

export const spring: SourceKind = {
  options: ['leaves'],
  read(ingredient, context) {
    const leaves = ingredient.fields.texts('leaves');
    // Spring's YAML is 1.1, and `#---` starts a new document in its `.properties` files.
    const documents = readAsFile(ingredient, context, { dialect: 'spring', yaml: '1.1' });
    return documents.map(({ tree, defaults }) => ({
      tree: nestProperties(tree, leaves),
      defaults,
    }));
  },
};
