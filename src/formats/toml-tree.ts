import type { AST } from 'toml-eslint-parser';
import type { Source } from '../diagnostics/source.js';
import { list, literal, mapping, scalar, type Spot } from '../tree/build.js';
import type { Node } from '../tree/node.js';
import { numberNode } from './numbers.js';
import type { TomlSyntax } from './toml-syntax.js';

/** A table, or a list of tables, that later lines may still add to. */
class Draft {
  readonly children = new Map<string | number, Draft | Node>();
  readonly at: Spot;

  constructor(at: Spot) {
    this.at = at;
  }

  child(key: string | number, at: Spot): Draft {
    const known = this.children.get(key);
    const draft = known instanceof Draft ? known : new Draft(at);
    this.children.set(key, draft);
    return draft;
  }

  finish(): Node {
    const entries = new Map<string, Node>();
    this.children.forEach((child, key) => entries.set(String(key), child instanceof Draft ? child.finish() : child));
    return this.children.has(0) ? list([...entries.values()], this.at) : mapping(entries, this.at);
  }
}

type Key = AST.TOMLBare | AST.TOMLQuoted;

const nameOf = (key: Key): string => (key.type === 'TOMLBare' ? key.name : key.value);

/** The values of a parsed TOML file. */
export function tomlTree(source: Source, { program, long }: TomlSyntax): Node {
  function spot({ range: [start, end] }: AST.TOMLNode, key?: Key): Spot {
    return { source, start, end, keyStart: key?.range[0] ?? -1, keyEnd: key?.range[1] ?? -1 };
  }

  function value(node: AST.TOMLContentNode, key?: Key): Node {
    const at = spot(node, key);
    if (node.type === 'TOMLInlineTable') return fill(new Draft(at), node.body).finish();
    if (node.type === 'TOMLArray') {
      const items = node.elements.map((element) => value(element));
      return list(items, at);
    }
    const apart = long.get(at.start);
    if (apart) return scalar(apart.value, { ...at, end: apart.end });
    if (node.kind === 'string') return scalar(node.value, at);
    const raw = source.text.slice(at.start, at.end);
    if (node.kind === 'boolean') return literal(node.value, at, 0, raw);
    if (node.kind !== 'integer' && node.kind !== 'float') return literal(raw, at);
    if (/inf|nan/.test(raw)) return literal(node.value, at, 0, raw);
    return numberNode(raw === '-0' ? '0' : raw.replaceAll('_', ''), at, 0, raw);
  }

  function tableOf(root: Draft, { key, resolvedKey }: AST.TOMLTable): Draft {
    let part = -1;
    return resolvedKey.reduce<Draft>((table, step) => {
      const isItem = typeof step === 'number';
      return table.child(step, spot(key, isItem ? undefined : key.keys[++part]));
    }, root);
  }

  function fill(root: Draft, body: readonly (AST.TOMLKeyValue | AST.TOMLTable)[]): Draft {
    for (const entry of body) {
      if (entry.type === 'TOMLTable') {
        fill(tableOf(root, entry), entry.body);
        continue;
      }
      let table = root;
      entry.key.keys.forEach((part, i, parts) => {
        if (i < parts.length - 1) table = table.child(nameOf(part), spot(part, part));
        else table.children.set(nameOf(part), value(entry.value, part));
      });
    }
    return root;
  }

  const [top] = program.body;
  return fill(new Draft(spot(top)), top.body).finish();
}
