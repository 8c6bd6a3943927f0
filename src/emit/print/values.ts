import { fail } from '../../diagnostics/problem.js';
import { Flag, type List, type Mapping, type Node, type Primitive } from '../../tree/node.js';
import type { SourceFile } from './source-file.js';
import { indent, member, objectKey, primitive, primitiveType } from './syntax.js';

/** A tree is written as a value or as its literal type. The two differ only in this. */
export interface Notation {
  readonly primitive: (value: Primitive) => string;
  readonly key: (key: string) => string;
  readonly isType: boolean;
  /** For each depth of indentation, what is already printed. It outlives a run, so that `--watch` gains too. */
  readonly printed: WeakMap<Node, string>[];
}

export const AS_VALUE: Notation = { primitive, key: objectKey, isType: false, printed: [] };
export const AS_TYPE: Notation = {
  primitive: primitiveType,
  key: (key) => `readonly ${member(key)}`,
  isType: true,
  printed: [],
};

/** Whether `config` lacks this value. A list cannot have holes, so one that holds anything late is late as a whole. */
export function isLate(node: Node): boolean {
  return (node.flags & Flag.Late) !== 0 && node.kind !== 'mapping';
}

/** One entry a line. Large parts are only linked to each other, so that their text is copied once, when it is written. */
export function block(open: string, lines: readonly string[], close: string, depth: number, isLarge = false): string {
  if (lines.length === 0) return open + close;
  const start = `\n${indent(depth + 1)}`;
  const body = isLarge ? lines.reduce((text, line) => text + start + line, '') : start + lines.join(start);
  return `${open}${body}\n${indent(depth)}${close}`;
}

function printContainer(node: List | Mapping, notation: Notation, file: SourceFile, depth: number): string {
  const print = (child: Node): string => printTree(child, notation, file, depth + 1);
  const isLarge = node.depth > 2;
  if (node.kind === 'list') {
    const open = notation.isType ? 'readonly [' : '[';
    const items = node.items.map(print);
    if (node.depth === 1 && node.size * 4 + node.textSize <= 80) return `${open}${items.join(', ')}]`;
    return block(
      open,
      items.map((item) => `${item},`),
      ']',
      depth,
      isLarge,
    );
  }
  const end = notation.isType ? ';' : ',';
  const lines: string[] = [];
  node.entries.forEach((child, key) => {
    if (!isLate(child)) lines.push(`${notation.key(key)}: ${print(child)}${end}`);
  });
  return block('{', lines, '}', depth, isLarge);
}

/** A finished tree, less its late values. */
export function printTree(node: Node, notation: Notation, file: SourceFile, depth = 0): string {
  if (node.kind === 'mapping' || node.kind === 'list') {
    // How an export is spelt depends on the file.
    if (node.flags & Flag.Export) return printContainer(node, notation, file, depth);
    const printed = (notation.printed[depth] ??= new WeakMap());
    let text = printed.get(node);
    if (text === undefined) printed.set(node, (text = printContainer(node, notation, file, depth)));
    return text;
  }
  if (node.flags & Flag.Secret) {
    fail('start-up-key', 'a secret cannot be written to a generated file', node, 'make the key that holds it a secret');
  }
  if (node.kind === 'scalar') return notation.primitive(node.value);
  if (node.kind !== 'export') throw new Error(`A ${node.kind} value reached the printer`);
  return notation.isType ? file.typeOfExport(node) : file.importExport(node);
}
