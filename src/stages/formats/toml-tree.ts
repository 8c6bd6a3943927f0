// Builds nodes from the syntax trees of a TOML file. The file is parsed in pieces of whole
// statements, to save memory, so keys that are repeated across pieces must be caught here.
import type { AST } from 'toml-eslint-parser';
import { Failure } from '../../base/diagnostics/problem.js';
import type { Source } from '../../base/diagnostics/source.js';
import { type EntryPlace, list, literal, mapping, scalar } from '../../base/tree/build.js';
import type { Node } from '../../base/tree/node.js';
import { createNumberNode } from './format.js';
import type { TomlSyntax } from './toml-syntax.js';
import { describeDuplicateKey } from './typing-mistakes.js';

/**
 * What created a table: its own `[a]`, a deeper `[a.b]`, a dotted key `a.b = 1`, or `[[a]]`, which
 * makes an array of tables.
 */
type TableOrigin = 'header' | 'parent' | 'dotted' | 'list';

/** A table, or an array of tables, that later lines may still add to. */
class OpenTable {
  readonly children = new Map<string, OpenTable | Node>();
  readonly at: EntryPlace;
  origin: TableOrigin;

  constructor(at: EntryPlace, origin: TableOrigin) {
    this.at = at;
    this.origin = origin;
  }

  /**
   * Returns the child table, creating it with `origin` if it is new. An existing one may be
   * reopened only if its origin is `allowed`; otherwise the key is a duplicate.
   */
  child(
    key: string,
    at: EntryPlace,
    origin: TableOrigin,
    allowed: readonly TableOrigin[],
  ): OpenTable {
    const known = this.children.get(key);
    if (known instanceof OpenTable && allowed.includes(known.origin)) {
      return known;
    }
    return this.add(key, new OpenTable(at, origin));
  }

  add<T extends OpenTable | Node>(key: string, child: T): T {
    const known = this.children.get(key);
    if (known) {
      throw new Failure([describeDuplicateKey(key, locateKey(child), locateKey(known))]);
    }
    this.children.set(key, child);
    return child;
  }

  finish(): Node {
    const entries = new Map<string, Node>();
    this.children.forEach((child, key) =>
      entries.set(key, child instanceof OpenTable ? child.finish() : child),
    );
    return this.origin === 'list'
      ? list([...entries.values()], this.at)
      : mapping(entries, this.at);
  }
}

function locateKey(child: OpenTable | Node): EntryPlace {
  const { source, keyStart = -1, keyEnd = -1 } = child instanceof OpenTable ? child.at : child;
  return { source, start: keyStart, end: keyEnd };
}

type TomlKey = AST.TOMLBare | AST.TOMLQuoted;

const readKeyName = (key: TomlKey): string => (key.type === 'TOMLBare' ? key.name : key.value);

/**
 * Builds the tree of a file from its pieces, or returns undefined if it is empty. `parseParts`
 * parses a long array or inline table, which its piece holds only as `[]` or `{}`.
 */
export function buildTomlTree(
  source: Source,
  pieces: Iterable<TomlSyntax>,
  parseParts: (cuts: readonly number[]) => Iterable<TomlSyntax>,
): Node | undefined {
  // The piece that is being read. Offsets in its syntax tree are relative to it.
  let piece: TomlSyntax;

  function locate({ range: [start, end] }: AST.TOMLNode, key?: TomlKey): EntryPlace {
    const { offset } = piece;
    const [keyStart, keyEnd] = key ? [key.range[0] + offset, key.range[1] + offset] : [-1, -1];
    return { source, start: start + offset, end: end + offset, keyStart, keyEnd };
  }

  function joinParts(cuts: readonly number[], at: EntryPlace): Node {
    const outer = piece;
    const items: Node[] = [];
    const table = new OpenTable(at, 'header');
    for (piece of parseParts(cuts)) {
      const [entry] = piece.program.body[0].body;
      const part = entry?.type === 'TOMLKeyValue' ? entry.value : undefined;
      if (part?.type === 'TOMLArray') {
        part.elements.forEach((element) => items.push(value(element)));
      } else if (part?.type === 'TOMLInlineTable') {
        fill(table, part.body);
      }
    }
    piece = outer;
    return source.text[at.start] === '[' ? list(items, at) : table.finish();
  }

  function value(node: AST.TOMLContentNode, key?: TomlKey): Node {
    const at = locate(node, key);
    // A long array or inline table was blanked before parsing. `cuts` divide its text into parts.
    const cuts = piece.divided.get(node.range[0]);
    if (cuts) {
      return joinParts(cuts, { ...at, end: cuts.at(-1) ?? at.end });
    }
    if (node.type === 'TOMLInlineTable') {
      return fill(new OpenTable(at, 'header'), node.body).finish();
    }
    if (node.type === 'TOMLArray') {
      const items = node.elements.map((element) => value(element));
      return list(items, at);
    }
    // A long string was blanked too, and decoded apart.
    const longString = piece.long.get(node.range[0]);
    if (longString) {
      return scalar(longString.value, { ...at, end: at.start + longString.length });
    }
    if (node.kind === 'string') {
      return scalar(node.value, at);
    }
    const raw = source.text.slice(at.start, at.end);
    if (node.kind === 'boolean') {
      // No flags (0). Unlike `scalar`, `literal` makes a node that is never scanned for references.
      return literal(node.value, at, 0, raw);
    }
    // Dates and times stay strings.
    if (node.kind !== 'integer' && node.kind !== 'float') {
      return literal(raw, at);
    }
    if (/inf|nan/.test(raw)) {
      return literal(node.value, at, 0, raw);
    }
    return createNumberNode(raw === '-0' ? '0' : raw.replaceAll('_', ''), at, 0, raw);
  }

  /** The table that a header such as `[a.b]` or `[[a.b]]` starts. */
  function openTable(root: OpenTable, { key, kind }: AST.TOMLTable): OpenTable {
    return key.keys.reduce((table, part, i) => {
      const [name, at] = [readKeyName(part), locate(key, part)];
      if (i < key.keys.length - 1) {
        const parent = table.child(name, at, 'parent', ['header', 'parent', 'dotted', 'list']);
        // After `[[a]]`, the header `[a.b]` belongs to the last table of that array.
        return parent.origin === 'list'
          ? parent.child(String(parent.children.size - 1), at, 'header', ['header'])
          : parent;
      }
      if (kind === 'standard') {
        return Object.assign(table.child(name, at, 'header', ['parent']), { origin: 'header' });
      }
      const items = table.child(name, at, 'list', ['list']);
      return items.add(String(items.children.size), new OpenTable(locate(key), 'header'));
    }, root);
  }

  function fill(root: OpenTable, body: readonly AST.TOMLKeyValue[]): OpenTable {
    for (const entry of body) {
      let table = root;
      entry.key.keys.forEach((part, i, parts) => {
        if (i < parts.length - 1) {
          table = table.child(readKeyName(part), locate(part, part), 'dotted', [
            'dotted',
            'parent',
          ]);
        } else {
          table.add(readKeyName(part), value(entry.value, part));
        }
      });
    }
    return root;
  }

  let root: OpenTable | undefined;
  let table: OpenTable | undefined;
  for (piece of pieces) {
    for (const entry of piece.program.body[0].body) {
      root ??= new OpenTable({ ...locate(entry), end: source.text.trimEnd().length }, 'header');
      table =
        entry.type === 'TOMLTable'
          ? fill(openTable(root, entry), entry.body)
          : fill(table ?? root, [entry]);
    }
  }
  return root?.finish();
}
