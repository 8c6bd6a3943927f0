// The editor for JSON and JSON5: turns a change of one value into text edits (splices). The parsed
// tree gives the offsets, and new text copies the quotes and indentation of its neighbours.
import { fail } from '../../../base/diagnostics/problem.js';
import { describePath } from '../../../base/tree/describe.js';
import type { Node, Scalar } from '../../../base/tree/node.js';
import { collectFromNodes } from '../../../base/tree/visit.js';
import { getChild, listChildren } from '../../../base/tree/walk.js';
import { findWrittenNode } from '../with-value.js';
import { addItem, type Brackets, removeItem } from './brackets.js';
import {
  skipPattern,
  appendLines,
  type DocumentChange,
  type Editor,
  readIndent,
  lineEnd,
  replace,
  type TextRange,
  type Splice,
  startsLine,
} from './splice.js';

const GAP = /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y;
const SEPARATOR = /(?:[\s,]+|\/\/.*|\/\*[^]*?\*\/)*/y;

/** How the file is written near the change. */
interface JsonStyle {
  readonly change: DocumentChange;
  readonly isJson5: boolean;
  /** One level of indentation. */
  readonly unit: string;
  readonly quote: string;
  /** Empty if keys are unquoted. `space` is what follows a colon or a comma. */
  readonly keyQuote: string;
  readonly space: string;
}

function findNode(node: Node | undefined, test: (node: Node) => boolean): Node | undefined {
  return collectFromNodes(node, (each) => (test(each) ? [each] : []))[0];
}

function detectStyle(change: DocumentChange, near: Node | undefined, isJson5: boolean): JsonStyle {
  const { text, root } = change;
  const sample = (test: (node: Node) => boolean): Node | undefined =>
    findNode(near, test) ?? findNode(root, test);
  const entry =
    (near?.kind === 'mapping' ? [...near.entries.values()].at(-1) : undefined) ?? sample(hasKey);
  const string = sample((node) => node.kind === 'scalar' && typeof node.value === 'string');
  const nested = findNode(root, (node) => node !== root && startsLine(text, spanOf(node).start));
  const usualQuote = isJson5 ? '' : '"';
  const keyQuote = entry ? /["']?/.exec(text.charAt(entry.keyStart))?.[0] : usualQuote;
  return {
    change,
    isJson5,
    unit:
      nested && root
        ? readIndent(text, spanOf(nested).start).slice(readIndent(text, root.start).length)
        : '  ',
    quote: string ? text.charAt(string.start) : keyQuote || '"',
    keyQuote: keyQuote ?? '',
    space: entry && entry.start === entry.keyEnd + 1 ? '' : ' ',
  };
}

/** `keyStart` is the offset of the key that holds a node, and -1 for an item or the root. */
const hasKey = (node: Node): boolean => node.keyStart >= 0;
const spanOf = (node: Node): TextRange => ({
  start: hasKey(node) ? node.keyStart : node.start,
  end: node.end,
});

function quoteString(text: string, quote: string): string {
  const json = JSON.stringify(text).replace(
    /[\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16)}`,
  );
  if (quote === '"') {
    return json;
  }
  const requoted: Record<string, string> = { '\\"': '"', "'": "\\'" };
  return `'${json.slice(1, -1).replace(/\\.|'/g, (part) => requoted[part] ?? part)}'`;
}

function printScalar({ value, raw }: Scalar, { quote, isJson5, change }: JsonStyle): string {
  if (typeof value === 'string') {
    return quoteString(value, quote);
  }
  if (typeof value !== 'number') {
    return String(value);
  }
  if (raw !== undefined && /^-?(0|[1-9]\d*)\.\d+$/.test(raw)) {
    return raw;
  }
  if (!Number.isFinite(value) && !isJson5) {
    const message = `${describePath(change.path)} cannot be set: JSON has no ${value}`;
    fail('cannot-edit', message, undefined, 'use a JSON5 or YAML file');
  }
  // In digits alone, a number this large would read back as a bigint.
  if (Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    return value.toExponential();
  }
  return Object.is(value, -0) ? '-0.0' : String(value);
}

function printEntry(key: string, node: Node, indent: string | undefined, style: JsonStyle): string {
  const isBare = style.keyQuote === '' && /^[A-Za-z_$][\w$]*$/.test(key);
  return `${isBare ? key : quoteString(key, style.keyQuote || style.quote)}:${style.space}${print(node, indent, style)}`;
}

/**
 * Prints a value. It takes one line if there is no `indent`, or if it is a short array of scalars.
 */
function print(node: Node, indent: string | undefined, style: JsonStyle): string {
  if (node.kind === 'scalar') {
    return printScalar(node, style);
  }
  if (node.kind !== 'list' && node.kind !== 'mapping') {
    const message = `${describePath(style.change.path)} cannot be set: JSON has no tags`;
    return fail('cannot-edit', message, undefined, 'use a YAML file');
  }
  // `depth` 1 means no nesting. `textSize` counts its characters, and `size` its values.
  const isShort = node.kind === 'list' && node.depth === 1 && node.textSize + 4 * node.size < 60;
  const inner = indent === undefined || isShort ? undefined : indent + style.unit;
  const parts = Array.from(listChildren(node), ([key, child]) =>
    node.kind === 'list' ? print(child, inner, style) : printEntry(key, child, inner, style),
  );
  const [open, close] = node.kind === 'list' ? '[]' : '{}';
  if (inner === undefined || parts.length === 0) {
    return `${open}${parts.join(`,${style.space}`)}${close}`;
  }
  return `${open}\n${inner}${parts.join(`,\n${inner}`)}\n${indent}${close}`;
}

const TOKEN = /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|\/\/.*|\/\*[^]*?\*\/|([[{])|([\]}])|(,)/g;

/**
 * Scans the text of an array or object for its items. The tree cannot tell, since it keeps only the
 * last of a repeated key.
 */
function scanBrackets(text: string, { start, end }: TextRange): Brackets {
  const items: TextRange[] = [];
  let [from, depth] = [skipPattern(SEPARATOR, text, start + 1), 0];
  // Ends the item that starts at `from`, without the spaces and comments before `to`.
  const close = (to: number): void => {
    let last = from;
    for (let at = from; at < to; at = skipPattern(GAP, text, last)) {
      last = skipPattern(/"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|[^]/y, text, at);
    }
    if (last > from) {
      items.push({ start: from, end: last });
    }
    from = skipPattern(SEPARATOR, text, to);
  };
  for (const { 1: opens, 2: closes, 3: comma, index } of text.slice(start, end).matchAll(TOKEN)) {
    if (opens) {
      depth++;
    } else if (closes ? --depth === 0 : comma && depth === 1) {
      close(start + index);
    }
  }
  return { text, start, end, items, gap: GAP };
}

/**
 * `root` is the tree before the change, and `wanted` the tree after it. With no `value`, the key is
 * removed. `findWrittenNode` gives the node at exactly a path.
 */
function listSplices(change: DocumentChange, isJson5: boolean): Splice[] {
  const { text, root, wanted, path, value } = change;
  if (!root) {
    return [appendLines(text, print(wanted, '', detectStyle(change, root, isJson5)))];
  }
  // Follow the path as far as the file has it. `level` counts the keys that were found.
  let [parent, node, level] = [root, root, 0];
  for (let child; level < path.length && (child = getChild(node, path[level] ?? '')); level++) {
    [parent, node] = [node, child];
  }
  if (!value) {
    const brackets = scanBrackets(text, parent);
    return brackets.items
      .filter(({ end }) => end === node.end)
      .flatMap((item) => removeItem(brackets, item));
  }
  const style = detectStyle(change, node, isJson5);
  const key = path[level];
  // The key exists, or a null is in its way: replace that node. Otherwise add to `node`, below.
  if (key === undefined || node.kind === 'scalar') {
    const wasOneLine =
      node.kind !== 'scalar' && node.end - node.start > 2 && lineEnd(text, node.start) >= node.end;
    const indent =
      startsLine(text, spanOf(node).start) && !wasOneLine
        ? readIndent(text, node.start)
        : undefined;
    return [
      replace(node, print(findWrittenNode(wanted, path.slice(0, level)) ?? value, indent, style)),
    ];
  }
  const child = findWrittenNode(wanted, path.slice(0, level + 1)) ?? value;
  const item = (indent: string | undefined): string =>
    node.kind === 'list' ? print(child, indent, style) : printEntry(key, child, indent, style);
  // With `expands`, an empty `{}` is spread over several lines.
  const expands = node.kind === 'mapping' && startsLine(text, spanOf(node).start);
  return addItem(scanBrackets(text, node), item, style.unit, expands);
}

export const jsonEditor: Editor = (change) => [listSplices(change, false)];
export const json5Editor: Editor = (change) => [listSplices(change, true)];
