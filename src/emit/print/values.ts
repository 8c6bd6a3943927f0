import { fail } from '../../diagnostics/problem.js';
import { Flag, type List, type Mapping, type Node, type Primitive } from '../../tree/node.js';
import type { SourceFile } from './source-file.js';
import { indent, member, objectKey, primitive, primitiveType } from './syntax.js';

/** A node as it was last printed in a list or mapping, from the line end before it to the comma after it. */
interface Line {
  readonly key: string | undefined;
  readonly depth: number;
  readonly text: string;
}

/** A tree is written as a value or as its literal type. The two differ only in this. */
export interface Notation {
  readonly primitive: (value: Primitive) => string;
  readonly key: (key: string) => string;
  readonly isType: boolean;
  /** It outlives a run, so that `--watch` gains too. */
  readonly lines: WeakMap<Node, Line>;
}

export const AS_VALUE: Notation = { primitive, key: objectKey, isType: false, lines: new WeakMap() };
export const AS_TYPE: Notation = {
  primitive: primitiveType,
  key: (key) => `readonly ${member(key)}`,
  isType: true,
  lines: new WeakMap(),
};

/** Whether `config` lacks this value. A list cannot have holes, so one that holds anything late is late as a whole. */
export function isLate(node: Node): boolean {
  return (node.flags & Flag.Late) !== 0 && node.kind !== 'mapping';
}

/** Lines between brackets. */
export function block(open: string, lines: readonly string[], close: string, depth: number): string {
  const start = `\n${indent(depth + 1)}`;
  return lines.length === 0 ? open + close : `${open}${start}${lines.join(start)}\n${indent(depth)}${close}`;
}

function lineOf(node: Node, key: string | undefined, notation: Notation, file: SourceFile, depth: number): string {
  const last = notation.lines.get(node);
  if (last && last.key === key && last.depth === depth) return last.text;
  const label = key === undefined ? '' : `${notation.key(key)}: `;
  const parts = [
    `\n${indent(depth)}${label}`,
    printTree(node, notation, file, depth),
    label && notation.isType ? ';' : ',',
  ];
  // `join` copies, which suits a short text. `+` only links, so a long one is copied once, when its file is written.
  const isLong = (node.kind === 'mapping' || node.kind === 'list') && node.size > 64;
  const text = isLong ? parts.reduce((all, part) => all + part) : parts.join('');
  // How an export is spelt depends on the file.
  if (!(node.flags & Flag.Export)) notation.lines.set(node, { key, depth, text });
  return text;
}

function printList(node: List, notation: Notation, file: SourceFile, depth: number): string {
  const open = notation.isType ? 'readonly [' : '[';
  if (node.depth === 1 && node.size * 4 + node.textSize <= 80) {
    return `${open}${node.items.map((item) => printTree(item, notation, file)).join(', ')}]`;
  }
  let body = '';
  for (const item of node.items) body += lineOf(item, undefined, notation, file, depth + 1);
  return `${open}${body}\n${indent(depth)}]`;
}

function printMapping(node: Mapping, notation: Notation, file: SourceFile, depth: number): string {
  let body = '';
  node.entries.forEach((child, key) => {
    if (!isLate(child)) body += lineOf(child, key, notation, file, depth + 1);
  });
  return body === '' ? '{}' : `{${body}\n${indent(depth)}}`;
}

/** A finished tree, less its late values. */
export function printTree(node: Node, notation: Notation, file: SourceFile, depth = 0): string {
  if (node.kind === 'mapping') return printMapping(node, notation, file, depth);
  if (node.kind === 'list') return printList(node, notation, file, depth);
  if (node.flags & Flag.Secret) {
    fail('start-up-key', 'a secret cannot be written to a generated file', node, 'make the key that holds it a secret');
  }
  if (node.kind === 'scalar') return notation.primitive(node.value);
  if (node.kind !== 'export') throw new Error(`A ${node.kind} value reached the printer`);
  return notation.isType ? file.typeOfExport(node) : file.importExport(node);
}
