import { fail, labelPlace, mapAll, type Report, warning } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { refuseLinkLoop } from '../../base/host/files/glob.js';
import { getKeyPlace, mapping } from '../../base/tree/build.js';
import { SettingFields, readSettingText } from '../../base/options/fields.js';
import { toLiteralTree } from '../../base/tree/walk.js';
import type { List, Mapping, Node } from '../../base/tree/node.js';
import { readListedFile, listFolderEntries, locateFolder } from './folders.js';
import type { SourceContext, SourceKind } from './source.js';

// The `folder` source: each data file below a folder is a layer (a tree of values that is mixed
// over the earlier ones), in which `${db.host}` refers to another key. A file is an object, or an
// array of `{ key, value }` items. In both, `_enabled: false` drops a value, and `_substitute:
// false` keeps its references as plain text.

/**
 * The data files below a folder: those of its sub-folders, then its own. `above` lists the folders
 * on the way, to detect a link that leads back to one.
 */
function listDataFiles(
  folder: string,
  above: readonly string[],
  at: Place,
  context: SourceContext,
): string[] {
  refuseLinkLoop(context.host, folder, above, at);
  const entries = listFolderEntries(folder, at, context);
  return [
    ...entries.flatMap(({ path, isFolder }) =>
      isFolder ? listDataFiles(path, [...above, folder], at, context) : [],
    ),
    ...entries.flatMap(({ path, isFolder }) => (isFolder ? [] : [path])),
  ];
}

const ITEM_KEYS = ['key', 'value', 'substitute', '_substitute', '_enabled'];

function readItem(item: Node): (readonly [string, Node])[] {
  // Any other name that starts with `_` is the author's own note.
  const notes =
    item.kind === 'mapping' ? [...item.entries.keys()].filter((name) => name.startsWith('_')) : [];
  const fields = new SettingFields(item, 'an item of a `folder` file', [
    ...new Set([...ITEM_KEYS, ...notes]),
  ]);
  if (fields.bool('_enabled') === false) {
    return [];
  }
  const [key, value] = [fields.get('key'), fields.node.entries.get('value')];
  if (!key || !value) {
    fail('bad-source', `the item has no \`${key ? 'value' : 'key'}\``, item, 'write {key, value}');
  }
  // A kept value goes through `toLiteralTree`, whose strings are never scanned for references.
  const isKept = fields.bool('substitute') === false || fields.bool('_substitute') === false;
  return [
    [
      readSettingText(key, '`key`'),
      { ...(isKept ? toLiteralTree(value) : value), keyStart: key.start, keyEnd: key.end },
    ],
  ];
}

function readItems(items: List, report: Report): Mapping {
  const entries = new Map<string, Node>();
  for (const [key, value] of mapAll(items.items, readItem).flat()) {
    const first = entries.get(key);
    if (first) {
      const places = [getKeyPlace(value), labelPlace(getKeyPlace(first), 'first defined here')];
      report(warning('duplicate-key', `\`${key}\` is listed twice, and the last wins`, places));
    }
    entries.set(key, value);
  }
  return mapping(entries, items);
}

/**
 * Applies the switches `<key>._substitute` and `<key>._enabled`, and leaves them out. `{ a: 1,
 * "a._enabled": false, b: 2 }` gives `{ b: 2 }`.
 */
function applySwitches(node: Mapping, report: Report): Mapping {
  const fields = new SettingFields(node, 'the file');
  const entries = new Map(node.entries);
  for (const [name, flag] of node.entries) {
    const [, key, what] = /^(.+)\._(substitute|enabled)$/s.exec(name) ?? [];
    if (key === undefined) {
      continue;
    }
    entries.delete(name);
    if (!node.entries.has(key)) {
      report(
        warning(
          'bad-source',
          `\`${name}\` does nothing, since this file has no \`${key}\``,
          getKeyPlace(flag),
        ),
      );
    }
    const value = entries.get(key);
    if (fields.bool(name) !== false || !value) {
      continue;
    }
    if (what === 'enabled') {
      entries.delete(key);
    } else {
      entries.set(key, toLiteralTree(value));
    }
  }
  return entries.size === node.entries.size ? node : mapping(entries, node);
}

function readFolderDocument(tree: Node, report: Report): Node {
  if (tree.kind === 'list') {
    return readItems(tree, report);
  }
  return tree.kind === 'mapping' ? applySwitches(tree, report) : tree;
}

export const folder: SourceKind = {
  // The ingredient is the user's entry, such as `{ folder: conf }`. `root` is undefined if that
  // folder is optional and absent. `defaults` and `spelling` are the file format's own options.
  read(ingredient, context) {
    const { host, report } = context;
    const root = locateFolder(ingredient, host);
    const paths = root === undefined ? [] : listDataFiles(root, [], ingredient.value, context);
    return mapAll(paths, (path) =>
      readListedFile(path, ingredient.value, context).map(({ tree, defaults, spelling }) => ({
        tree: readFolderDocument(tree, report),
        defaults: { ...defaults, references: 'dollar' as const },
        spelling,
      })),
    ).flat();
  },
};
