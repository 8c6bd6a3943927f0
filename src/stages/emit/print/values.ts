// Prints values over several lines: a configuration's tree as an object literal or as its literal
// type (`printTree`), and plain JavaScript data (`printDataBlock`).
import { fail } from '../../../base/diagnostics/problem.js';
import { awaitsStartup } from '../../../base/tree/startup-value.js';
import {
  Flag,
  type List,
  type Mapping,
  type Node,
  type Primitive,
} from '../../../base/tree/node.js';
import type { SourceFile } from './source-file.js';
import {
  CallCode,
  RawCode,
  printInline,
  printIndent,
  printMemberName,
  printObjectKey,
  printPrimitive,
  printPrimitiveType,
} from './syntax.js';

/** What differs between printing a tree as a value and as its literal type. */
export interface Notation {
  readonly primitive: (value: Primitive) => string;
  readonly key: (key: string) => string;
  readonly isType: boolean;
  /** Caches the last text of each array and object, since variants share most of their nodes. */
  readonly printed: WeakMap<Node, { depth: number; text: string }>;
}

export const AS_VALUE: Notation = {
  primitive: printPrimitive,
  key: printObjectKey,
  isType: false,
  printed: new WeakMap(),
};
export const AS_TYPE: Notation = {
  primitive: printPrimitiveType,
  key: (key) => `readonly ${printMemberName(key)}`,
  isType: true,
  printed: new WeakMap(),
};

/** Indented lines between brackets. `depth` is the indentation of the closing bracket. */
export function printBracketed(
  open: string,
  lines: readonly string[],
  close: string,
  depth: number,
): string {
  const start = `\n${printIndent(depth + 1)}`;
  return lines.length === 0
    ? open + close
    : `${open}${start}${lines.join(start)}\n${printIndent(depth)}${close}`;
}

/** Whether each member gets its own line, so that git can merge two branches that each add one. */
export function isLongList(members: readonly string[]): boolean {
  return members.length > 4 || (members.length > 1 && members.join(', ').length > 80);
}

/** Whether plain data holds a long list of texts, such as the values of a parameter. */
function holdsLongList(value: unknown): boolean {
  // `RawCode` is source code inside the data, printed as it is. A `CallCode` is one that is a call.
  if (value instanceof RawCode) {
    return value instanceof CallCode && holdsLongList(value.args);
  }
  if (Array.isArray(value) && value.every((item) => typeof item === 'string')) {
    return isLongList(value);
  }
  return typeof value === 'object' && value !== null && Object.values(value).some(holdsLongList);
}

/** Like `printInline`, but an object, array or call that is too long gets a line for each child. */
export function printDataBlock(value: unknown, depth: number): string {
  const line = printInline(value);
  if (
    typeof value !== 'object' ||
    value === null ||
    (line.length <= 110 && !holdsLongList(value))
  ) {
    return line;
  }
  const printItems = (items: readonly unknown[]): string[] =>
    items.map((item) => `${printDataBlock(item, depth + 1)},`);
  if (value instanceof CallCode) {
    const { callee, args } = value;
    return args.length === 1
      ? `${callee}(${printDataBlock(args[0], depth)})`
      : printBracketed(`${callee}(`, printItems(args), ')', depth);
  }
  if (value instanceof RawCode) {
    return line;
  }
  if (Array.isArray(value)) {
    return printBracketed('[', printItems(value), ']', depth);
  }
  const lines = Object.entries(value)
    .filter(([, child]) => child !== undefined)
    .map(([key, child]) => `${printObjectKey(key)}: ${printDataBlock(child, depth + 1)},`);
  return printBracketed('{', lines, '}', depth);
}

function printContainer(
  node: List | Mapping,
  notation: Notation,
  file: SourceFile,
  depth: number,
): string {
  const list = notation.isType ? 'readonly [' : '[';
  // A short array of scalars stays on one line. `size` counts values, and `textSize` characters.
  if (node.kind === 'list' && node.depth === 1 && node.size * 4 + node.textSize <= 80) {
    return `${list}${node.items.map((item) => printTree(item, notation, file)).join(', ')}]`;
  }
  const end = node.kind === 'mapping' && notation.isType ? ';' : ',';
  const lines: string[] = [];
  (node.kind === 'list' ? node.items : node.entries).forEach(
    (child: Node, key: string | number) => {
      if (!awaitsStartup(child)) {
        const label = typeof key === 'string' ? `${notation.key(key)}: ` : '';
        lines.push(label + printTree(child, notation, file, depth + 1) + end);
      }
    },
  );
  return node.kind === 'list'
    ? printBracketed(list, lines, ']', depth)
    : printBracketed('{', lines, '}', depth);
}

/** A finished tree, less the values that are read from variables when the program starts. */
export function printTree(node: Node, notation: Notation, file: SourceFile, depth = 0): string {
  if (node.kind === 'mapping' || node.kind === 'list') {
    const last = notation.printed.get(node);
    if (last?.depth === depth) {
      return last.text;
    }
    const text = printContainer(node, notation, file, depth);
    // How an export or a placeholder is spelt depends on the file.
    if (!(node.flags & (Flag.Export | Flag.AwaitsBuild))) {
      notation.printed.set(node, { depth, text });
    }
    return text;
  }
  if (node.flags & Flag.Secret) {
    fail(
      'start-up-key',
      'a secret cannot be written to a generated file',
      node,
      'make the key that holds it a secret',
    );
  }
  // Only the environment of a real build gives this value, so committed code has a placeholder.
  if (node.flags & Flag.AwaitsBuild) {
    const placeholder = `/* set by the build */ undefined${file.dialect.typed ? '!' : ''}`;
    return notation.isType ? 'never' : placeholder;
  }
  if (node.kind === 'scalar') {
    return notation.primitive(node.value);
  }
  // An `export` node is a function or class of the user's, which the generated `file` imports.
  if (node.kind !== 'export') {
    throw new Error(`A ${node.kind} value reached the printer`);
  }
  return notation.isType ? file.typeOfExport(node) : file.importExport(node);
}
