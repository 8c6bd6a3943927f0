import { fail, labelled, mapAll } from '../../base/diagnostics/problem.js';
import { type Place, Source, wholeOf } from '../../base/diagnostics/source.js';
import { isEmptyFile } from '../../base/host/files/files.js';
import { refuseLinkLoop } from '../../base/host/files/glob.js';
import { deferred, keyPlace, list, literal, mapping } from '../../base/tree/build.js';
import { describe } from '../../base/tree/describe.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { absentAt } from '../../base/tree/absent.js';
import { indexOf } from '../../base/tree/walk.js';
import { documentsOf, entriesOf, type Entry, folderOf } from './folders.js';
import { warnIfAllSkipped } from './skipped-files.js';
import type { SourceContext, SourceKind } from './source.js';

/** The stem of the file that fills its folder's own level. */
const OWN = '__config__';

interface Walk {
  readonly context: SourceContext;
  /** The ingredient. */
  readonly at: Place;
  /** The folders that lead to the entry. */
  readonly above: readonly string[];
}

function placeOf(path: string, { context }: Walk): Place {
  return wholeOf(new Source(context.host.nameOf(path), '', { location: path }));
}

/** An entry's value; nothing for an empty file. */
function read({ path, isFolder }: Entry, walk: Walk): Node | undefined {
  if (isFolder) {
    return readFolder(path, walk, true);
  }
  const [first, second] = documentsOf(path, walk.at, walk.context);
  if (second) {
    const message = 'a file of a `tree` is one value, but this one has a second document';
    fail('bad-source', message, second.tree, 'keep one document in each file');
  }
  return first?.tree;
}

/** An entry's value, or a stand-in that reads it. A key is promised before its file proves `empty`. */
function valueOf(entry: Entry, walk: Walk, empty: (at: Place) => Node): Node | undefined {
  if (!walk.context.lazy || (!entry.isFolder && isEmptyFile(entry.path))) {
    return read(entry, walk);
  }
  const at = placeOf(entry.path, walk);
  let value: Node | undefined;
  return deferred(
    at.source.name,
    () => (value ??= read(entry, walk) ?? empty(at)),
    at,
    'lazy',
    Flag.Rule,
  );
}

function listOf(entries: readonly Entry[], at: Place, walk: Walk): Node {
  const refuse = (entry: Entry, why: string): never =>
    fail(
      'bad-source',
      `${at.source.name} is an array, since it has an item 0, but ${why}`,
      placeOf(entry.path, walk),
      'number its items from 0, with no gap, and keep nothing else in it',
    );
  const items = mapAll(entries, (entry) => ({
    entry,
    index: indexOf(entry.stem) ?? refuse(entry, `\`${entry.stem}\` is no index`),
  })).sort((a, b) => a.index - b.index);
  items.forEach(
    ({ entry, index }, i) =>
      index === i || refuse(entry, `item ${i} is missing before item ${index}`),
  );
  const nothing = (place: Place): Node => literal(null, place);
  return list(
    mapAll(
      items,
      ({ entry }) => valueOf(entry, walk, nothing) ?? nothing(placeOf(entry.path, walk)),
    ),
    at,
  );
}

function refuseTwice(key: string, first: Place, second: Place): never {
  const message = `\`${key}\` is defined by both ${first.source.name} and ${second.source.name}`;
  fail(
    'duplicate-key',
    message,
    [second, labelled(first, 'first defined here')],
    'keep one of the two',
  );
}

function pairsOf(
  entry: Entry,
  siblings: ReadonlyMap<string, Entry>,
  walk: Walk,
): (readonly [string, Node])[] {
  if (entry.stem !== OWN) {
    const value = valueOf(entry, walk, absentAt);
    return value ? [[entry.stem, value]] : [];
  }
  const own = read(entry, walk);
  if (!own) {
    return [];
  }
  if (own.kind !== 'mapping') {
    fail('not-a-mapping', `\`${OWN}\` must be an object, but it is ${describe(own)}`, own);
  }
  mapAll(own.entries, ([key, value]) => {
    const sibling = siblings.get(key);
    if (sibling && sibling !== entry) {
      refuseTwice(key, keyPlace(value), placeOf(sibling.path, walk));
    }
  });
  return [...own.entries];
}

function readFolder(folder: string, outer: Walk, mayBeList: boolean): Node {
  refuseLinkLoop(outer.context.host, folder, outer.above, outer.at);
  const walk = { ...outer, above: [...outer.above, folder] };
  const at = placeOf(folder, walk);
  const entries = entriesOf(folder, walk.at, walk.context);
  const byStem = new Map<string, Entry>();
  mapAll(entries, (entry) => {
    const other = byStem.get(entry.stem);
    if (other) {
      refuseTwice(entry.stem, placeOf(other.path, walk), placeOf(entry.path, walk));
    }
    byStem.set(entry.stem, entry);
  });
  if (mayBeList && byStem.has('0')) {
    return listOf(entries, at, walk);
  }
  const ownFirst = entries.sort((a, b) => Number(b.stem === OWN) - Number(a.stem === OWN));
  return mapping(new Map(mapAll(ownFirst, (entry) => pairsOf(entry, byStem, walk)).flat()), at);
}

/** A folder as one value: the names of its files and sub-folders are keys. */
export const tree: SourceKind = {
  read(ingredient, context) {
    const folder = folderOf(ingredient, context.host);
    if (folder === undefined) {
      return [];
    }
    if (!context.lazy) {
      warnIfAllSkipped(folder, ingredient.value, context);
    }
    const isPlaced = ingredient.fields.get('at') !== undefined;
    return [{ tree: readFolder(folder, { context, at: ingredient.value, above: [] }, isPlaced) }];
  },
};
