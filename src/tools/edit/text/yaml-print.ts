// Prints a new value as YAML, for insertion in an existing file: in flow style (`{a: 1}`) or in
// block style, with the quotes and indentation of the text around it.
import { printYaml } from '../../../stages/emit/data/print-data.js';
import { readPlainScalar } from '../../../stages/formats/yaml/plain.js';
import { Flag, type Node, type Scalar } from '../../../base/tree/node.js';
import { listChildren } from '../../../base/tree/walk.js';

/** How the file is written near the change. */
export interface YamlStyle {
  /** The indentation of a nested mapping (`unit`), and of a list below a key (`listUnit`). */
  readonly unit: string;
  readonly listUnit: string;
  /** The quote or block indicator of the text that is replaced. */
  readonly quote: string;
  /** Avoids block scalars (`|`, `>`), whose meaning depends on the lines that follow them. */
  readonly isCautious: boolean;
}

/**
 * A printed value: `head` follows the colon or dash on the same line, and `body` is the lines
 * below.
 */
export interface PrintedYaml {
  readonly head: string;
  readonly body: readonly string[];
}

const PLAIN = /^(?:[\p{L}\p{N}_/$(]|[.~^](?![.\s]|$)|\.\.\/|--?\w)[\p{L}\p{M}\p{N} -~]*$/u;
const UNPRINTABLE = /[^\P{Cc}\n]|[\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/u;

/** Whether text needs no quotes: both YAML 1.1 and 1.2 must read it as that same string. */
function isPlain(text: string, at: Node, inFlow: boolean): boolean {
  if (!PLAIN.test(text) || /: | #|[: ]$/.test(text) || (inFlow && /[,[\]{}]/.test(text))) {
    return false;
  }
  return [true, false].every((isOld) => readPlainScalar(text, at, isOld, 0).value === text);
}

function printText(text: string, at: Node, quote: string, inFlow: boolean): string {
  if (quote !== '"' && quote !== "'" && isPlain(text, at, inFlow)) {
    return text;
  }
  const isOneLine = !UNPRINTABLE.test(text) && !text.includes('\n');
  if (isOneLine && (quote === "'" || (quote !== '"' && /["\\]/.test(text)))) {
    return `'${text.replaceAll("'", "''")}'`;
  }
  // A leading space forces `printYaml` to use double quotes. It is cut off again.
  return `"${printYaml(` ${text}`).slice(2, -1)}`;
}

/** The editor passes an alias as a plain scalar whose raw text is `*name`. */
const isAlias = (node: Node): boolean =>
  node.kind === 'scalar' && node.raw?.startsWith('*') === true;

function printScalar(node: Scalar, quote: string, inFlow: boolean): string {
  // `Flag.Plain` marks an unquoted scalar, and `raw` is its text, such as `2.0`.
  if (node.flags & Flag.Plain && node.raw) {
    return node.raw;
  }
  // Keep a simple word as it was written. A tag's argument is always a string here, and quoting it
  // would change the meaning of `!Replace 1`.
  const written = node.source.text.slice(node.start, node.end);
  if (written === node.value && /^[\w.+~-]*\w$/.test(written) && quote === '') {
    return written;
  }
  return typeof node.value === 'string'
    ? printText(node.value, node, quote, inFlow)
    : printYaml(node.value).trimEnd();
}

export function printKey(key: string, value: Node, inFlow: boolean): string {
  // Leave `y` and `n` unquoted: they are common keys, and only strict YAML 1.1 reads them as
  // booleans.
  const isBare = /^[yn]$/i.test(key) || (key === '<<' && isAlias(value));
  return isBare ? key : printText(key, value, '', inFlow);
}

/**
 * Prints a value on one line. `inFlow` is set inside brackets, where more characters need quotes.
 */
export function printFlow(node: Node, quote: string, inFlow: boolean): string {
  if (node.kind === 'scalar') {
    return printScalar(node, quote, inFlow);
  }
  if (node.kind === 'tagged') {
    return `${node.tag} ${printFlow(node.value, quote, inFlow)}`;
  }
  const parts = Array.from(listChildren(node), ([key, child]) => {
    const value = printFlow(child, '', true);
    return node.kind === 'list' ? value : `${printKey(key, child, true)}: ${value}`;
  });
  return node.kind === 'list' ? `[${parts.join(', ')}]` : `{${parts.join(', ')}}`;
}

/**
 * Prints text as a `|` or `>` block if it has several lines or replaces such a block. Returns
 * `undefined` if not, or if a block is unsafe, as for text that starts with a space.
 */
function blockScalar(
  text: string,
  indent: string,
  { quote, isCautious }: YamlStyle,
): PrintedYaml | undefined {
  const lines = text.replace(/\n$/, '').split('\n');
  const isWanted = quote === '|' || quote === '>' || (quote === '' && lines.length > 1);
  if (
    isCautious ||
    !isWanted ||
    UNPRINTABLE.test(text) ||
    !/^\S/.test(text) ||
    /\n\s*\n$|\n +$/.test(text)
  ) {
    return;
  }
  const head = `${quote === '>' && lines.length === 1 ? '>' : '|'}${text.endsWith('\n') ? '' : '-'}`;
  return { head, body: lines.map((line) => line && indent + line) };
}

/**
 * Prints the value of a key or dash that is at `indent`. With `isCompact`, a collection starts on
 * the dash's line.
 */
export function printBlock(
  node: Node,
  indent: string,
  style: YamlStyle,
  isCompact: boolean,
): PrintedYaml {
  if (node.kind === 'tagged') {
    const { head, body } = printBlock(node.value, indent, style, false);
    return { head: `${node.tag} ${head}`.trimEnd(), body };
  }
  const text = node.kind === 'scalar' && typeof node.value === 'string' ? node.value : undefined;
  const block = text === undefined ? undefined : blockScalar(text, indent + style.unit, style);
  if (block) {
    return block;
  }
  const unit = node.kind === 'list' ? style.listUnit : style.unit;
  const inner = indent + (isCompact ? '  ' : unit);
  const [first, ...rest] = [...listChildren(node)].flatMap(([key, child]) =>
    printSlot(node.kind === 'list' ? undefined : key, child, inner, style),
  );
  if (first === undefined) {
    return { head: printFlow(node, style.quote, false), body: [] };
  }
  return isCompact ? { head: first.trimStart(), body: rest } : { head: '', body: [first, ...rest] };
}

/** The lines of an entry or, with no `key`, of an item. */
export function printSlot(
  key: string | undefined,
  node: Node,
  indent: string,
  style: YamlStyle,
): string[] {
  const own = { ...style, quote: '' };
  const { head, body } = printBlock(node, indent, own, key === undefined);
  const lead = key === undefined ? '-' : `${printKey(key, node, false)}:`;
  return [`${indent}${lead} ${head}`.trimEnd(), ...body];
}
