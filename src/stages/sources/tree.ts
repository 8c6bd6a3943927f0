import { join } from 'node:path';
import { fail, labelPlace, mapAll, warning } from '../../base/diagnostics/problem.js';
import { type Place, Source, toWholePlace } from '../../base/diagnostics/source.js';
import { formatNameList } from '../../base/diagnostics/wording.js';
import { isEmptyFile } from '../../base/host/files/files.js';
import { refuseLinkLoop } from '../../base/host/files/glob.js';
import {
  createAbsentNode,
  deferredNode,
  getKeyPlace,
  list,
  literal,
  mapping,
} from '../../base/tree/build.js';
import { describeNode } from '../../base/tree/describe.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { parseArrayIndex } from '../../base/tree/walk.js';
import { readListedFile, listFolderEntries, type FolderEntry, locateFolder } from './folders.js';
import type { SourceContext, SourceKind } from './source.js';

// The `tree` source: a folder as one value, in which the names of files and sub-folders are keys.
// `db/main.yml` gives `db.main`. A folder whose entries are named `0`, `1`, … is an array.

/** A file with this name sets keys of its folder's own object, and is not a key itself. */
const OWN = '__config__';

interface TreeWalk {
  readonly context: SourceContext;
  /** Where the user's recipe names the folder, for errors. */
  readonly at: Place;
  /** The folders that lead to the entry. */
  readonly above: readonly string[];
}

function locateEntry(path: string, { context }: TreeWalk): Place {
  return toWholePlace(new Source(context.host.nameOf(path), '', { location: path }));
}

/** An entry's value; nothing for an empty file. */
function readEntry({ path, isFolder }: FolderEntry, walk: TreeWalk): Node | undefined {
  if (isFolder) {
    return readFolder(path, walk, true);
  }
  const [first, second] = readListedFile(path, walk.at, walk.context);
  if (second) {
    const message = 'a file of a `tree` is one value, but this one has a second document';
    fail('bad-source', message, second.tree, 'keep one document in each file');
  }
  return first?.tree;
}

/**
 * Reads an entry or, in a lazy run, returns a deferred node that reads it when its key is first
 * asked for. `empty` gives the value if the file then proves empty.
 */
function readOrDefer(
  entry: FolderEntry,
  walk: TreeWalk,
  empty: (at: Place) => Node,
): Node | undefined {
  if (!walk.context.lazy || (!entry.isFolder && isEmptyFile(entry.path))) {
    return readEntry(entry, walk);
  }
  const at = locateEntry(entry.path, walk);
  // The arguments are its name in messages, its evaluation, its place, its role (`lazy`: it merges
  // as its result would), and `Flag.Rule`: the file may hold a rule for merging, so the merge must
  // not skip this node.
  let value: Node | undefined;
  return deferredNode(
    at.source.name,
    () => (value ??= readEntry(entry, walk) ?? empty(at)),
    at,
    'lazy',
    Flag.Rule,
  );
}

function readArray(entries: readonly FolderEntry[], at: Place, walk: TreeWalk): Node {
  const failItem = (entry: FolderEntry, why: string): never =>
    fail(
      'bad-source',
      `${at.source.name} is an array, since it has an item 0, but ${why}`,
      locateEntry(entry.path, walk),
      'number its items from 0, with no gap, and keep nothing else in it',
    );
  const items = mapAll(entries, (entry) => ({
    entry,
    index: parseArrayIndex(entry.stem) ?? failItem(entry, `\`${entry.stem}\` is no index`),
  })).sort((a, b) => a.index - b.index);
  items.forEach(
    ({ entry, index }, i) =>
      index === i || failItem(entry, `item ${i} is missing before item ${index}`),
  );
  const nothing = (place: Place): Node => literal(null, place);
  return list(
    mapAll(
      items,
      ({ entry }) => readOrDefer(entry, walk, nothing) ?? nothing(locateEntry(entry.path, walk)),
    ),
    at,
  );
}

function failDuplicateKey(key: string, first: Place, second: Place): never {
  const message = `\`${key}\` is defined by both ${first.source.name} and ${second.source.name}`;
  fail(
    'duplicate-key',
    message,
    [second, labelPlace(first, 'first defined here')],
    'keep one of the two',
  );
}

/** The keys that an entry gives its folder: its own name or, for `__config__`, all those in it. */
function readPairs(
  entry: FolderEntry,
  siblings: ReadonlyMap<string, FolderEntry>,
  walk: TreeWalk,
): (readonly [string, Node])[] {
  if (entry.stem !== OWN) {
    // An absent node says that the key turned out not to exist.
    const value = readOrDefer(entry, walk, createAbsentNode);
    return value ? [[entry.stem, value]] : [];
  }
  const own = readEntry(entry, walk);
  if (!own) {
    return [];
  }
  if (own.kind !== 'mapping') {
    fail('not-a-mapping', `\`${OWN}\` must be an object, but it is ${describeNode(own)}`, own);
  }
  mapAll(own.entries, ([key, value]) => {
    const sibling = siblings.get(key);
    if (sibling && sibling !== entry) {
      failDuplicateKey(key, getKeyPlace(value), locateEntry(sibling.path, walk));
    }
  });
  return [...own.entries];
}

function readFolder(folder: string, outer: TreeWalk, mayBeList: boolean): Node {
  refuseLinkLoop(outer.context.host, folder, outer.above, outer.at);
  const walk = { ...outer, above: [...outer.above, folder] };
  const at = locateEntry(folder, walk);
  const entries = listFolderEntries(folder, walk.at, walk.context);
  const byStem = new Map<string, FolderEntry>();
  mapAll(entries, (entry) => {
    const other = byStem.get(entry.stem);
    if (other) {
      failDuplicateKey(entry.stem, locateEntry(other.path, walk), locateEntry(entry.path, walk));
    }
    byStem.set(entry.stem, entry);
  });
  if (mayBeList && byStem.has('0')) {
    return readArray(entries, at, walk);
  }
  const ownFirst = entries.sort((a, b) => Number(b.stem === OWN) - Number(a.stem === OWN));
  return mapping(new Map(mapAll(ownFirst, (entry) => readPairs(entry, byStem, walk)).flat()), at);
}

export const tree: SourceKind = {
  read(ingredient, context) {
    const folder = locateFolder(ingredient, context.host);
    if (folder === undefined) {
      return [];
    }
    if (!context.lazy) {
      warnIfAllSkipped(folder, ingredient.value, context);
    }
    // The root may be an array only if `at` puts it under a key: a configuration is an object.
    const isPlaced = ingredient.fields.get('at') !== undefined;
    return [{ tree: readFolder(folder, { context, at: ingredient.value, above: [] }, isPlaced) }];
  },
};

/** Hidden files, samples and notes, which nobody expects to be read. */
const NOT_CONFIGURATION = /^\.|^(readme|licen[cs]e)\b|\.(md|example|sample|dist)$/i;
/** The search stops at this depth, in case of a loop of links, which reading the tree reports. */
const DEEPEST = 5;

/**
 * Lists the files under a folder if none is in a known format, and otherwise returns `undefined`.
 */
function listIfAllSkipped(
  folder: string,
  at: Place,
  context: SourceContext,
  depth = 0,
): string[] | undefined {
  const entries = listFolderEntries(folder, at, context);
  if (depth > DEEPEST || entries.some(({ isFolder }) => !isFolder)) {
    return undefined;
  }
  const folders = new Set(entries.map(({ stem }) => stem));
  const names = context.host.list(folder, at) ?? [];
  const skipped = names.filter((name) => !folders.has(name) && !NOT_CONFIGURATION.test(name));
  for (const name of folders) {
    const inner = listIfAllSkipped(join(folder, name), at, context, depth + 1);
    if (!inner) {
      return undefined;
    }
    skipped.push(...inner.map((file) => `${name}/${file}`));
  }
  return skipped;
}

/**
 * Warns of a `tree` that has files and reads none, such as a mounted ConfigMap, whose files have no
 * extension.
 */
function warnIfAllSkipped(folder: string, at: Place, context: SourceContext): void {
  const skipped = listIfAllSkipped(folder, at, context) ?? [];
  if (skipped.length === 0) {
    return;
  }
  const message = `no file of ${context.host.nameOf(folder)} is read, since none has the extension of a known format: ${formatNameList(skipped, 'and', 3)}`;
  const hint =
    'give each an extension, such as `.yml`, or name it as `{ file: …, format: yaml, at: <key> }`';
  context.report(warning('bad-source', message, at, hint));
}
