// A fast reader for the simple YAML that most files keep to: one `key: value` or `- item` a line. A
// command ends before the JIT has warmed up, and until then one regular expression a line is
// several times quicker than a full parser. Anything else, including every mistake, makes this
// reader give up, and js-yaml takes over. `keyStart` and `keyEnd` are the offsets of a value's key,
// or -1. `depth` is the nesting left.
import type { Source } from '../../../base/diagnostics/source.js';
import { type EntryPlace, list, mapping, scalar } from '../../../base/tree/build.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import type { FormatContext } from '../format.js';
import { hasLookalikes } from './lookalikes.js';
import { readPlainScalar } from './plain.js';

/** The non-ASCII characters that need no special care. */
const WIDE = '\\u00a1-\\ud7ff';
/** A string on one line, with no escapes. */
const QUOTED = `"[ !#-[\\]-~${WIDE}]*"|'[ -&(-~${WIDE}]*'`;
/** The first character of an unquoted string. */
const FIRST = `(?:[\\w$()+./;<=\\\\^~${WIDE}]|-(?=[\\w.]))`;
/** An unquoted string, which holds no `: ` and no ` #`. */
const PLAIN = `${FIRST}(?:[!-9;-~${WIDE}]|:(?=[!-~])| +(?=[!"$-9;-~${WIDE}]))*`;
/** An item of a one-line array, `[a, b]`. */
const ITEM = `${QUOTED}|${FIRST}[\\w./+-]*`;
const VALUE = `${QUOTED}|${PLAIN}|\\{\\}|\\[(?:(?:${ITEM})(?:, (?:${ITEM}))*)?\\]`;
/** An optional comment, and the line break. */
const END = `(?: *(?<![^ \\n])#[ -~${WIDE}]*| *)(?:\\r?\\n|$)`;
/**
 * The indentation, a list's dash, a key, the spaces after its colon, and a value: each may be
 * absent.
 */
const LINE = new RegExp(
  `( *)(?! )(- +)?(?:(\\w[\\w./-]{0,200}):( +|(?=[\\r\\n]|$)))?(${VALUE})?${END}`,
  'y',
);
const ITEMS = new RegExp(ITEM, 'g');

// A longer text could exhaust the stack of a regular expression.
const LONGEST = 2 ** 21;

/** Thrown to give up. It never leaves this file, so it needs no stack trace. */
const NOT_SIMPLE = Symbol('not simple');

class SimpleReader {
  readonly #source: Source;
  readonly #isYaml11: boolean;
  #offset = 0;
  // The parts of the line that is next. Its column is -1 at the end of the text.
  #column = 0;
  #start = 0;
  /** The width of the line's `- `, or 0 if it is no array item. */
  #dash = 0;
  #key: string | undefined;
  #value: string | undefined;
  #valueStart = 0;

  constructor(source: Source, isYaml11: boolean) {
    this.#source = source;
    this.#isYaml11 = isYaml11;
  }

  document(depth: number): Node {
    this.#advance();
    const node = this.#block(-1, -1, depth);
    if (this.#column >= 0) {
      throw NOT_SIMPLE;
    }
    return node;
  }

  /** Moves to the next line that has a key or a dash, and splits it into the fields above. */
  #advance(): void {
    const { text } = this.#source;
    while (this.#offset < text.length) {
      LINE.lastIndex = this.#offset;
      const match = LINE.exec(text);
      if (!match) {
        throw NOT_SIMPLE;
      }
      this.#column = match[1]?.length ?? 0;
      this.#start = this.#offset + this.#column;
      this.#offset = LINE.lastIndex;
      this.#dash = match[2]?.length ?? 0;
      const key = (this.#key = match[3]);
      this.#value = match[5];
      this.#valueStart =
        this.#start +
        this.#dash +
        (key === undefined ? 0 : key.length + 1 + (match[4]?.length ?? 0));
      if (key !== undefined || this.#dash > 0) {
        return;
      }
      if (this.#value !== undefined) {
        throw NOT_SIMPLE;
      }
    }
    this.#column = -1;
  }

  #block(keyStart: number, keyEnd: number, depth: number): Node {
    if (depth === 0 || this.#column < 0) {
      throw NOT_SIMPLE;
    }
    const column = this.#column;
    const at = { source: this.#source, start: this.#start, end: 0, keyStart, keyEnd };
    return this.#dash > 0 ? this.#list(column, at, depth) : this.#mapping(column, at, depth);
  }

  #list(column: number, at: EntryPlace & { end: number }, depth: number): Node {
    const items: Node[] = [];
    while (this.#column === column && this.#dash > 0) {
      // What follows the dash is read as a line of its own.
      this.#column += this.#dash;
      this.#start += this.#dash;
      this.#dash = 0;
      const item =
        this.#key === undefined ? this.#inlineValue(-1, -1) : this.#block(-1, -1, depth - 1);
      items.push(item);
      at.end = item.end;
    }
    return list(items, at);
  }

  #mapping(column: number, at: EntryPlace & { end: number }, depth: number): Node {
    const entries = new Map<string, Node>();
    while (this.#column === column) {
      const key = this.#key;
      if (key === undefined || this.#dash > 0 || entries.has(key)) {
        throw NOT_SIMPLE;
      }
      const keyStart = this.#start;
      const keyEnd = keyStart + key.length;
      const value =
        this.#value === undefined
          ? this.#nestedValue(column, keyStart, keyEnd, depth)
          : this.#inlineValue(keyStart, keyEnd);
      entries.set(key, value);
      at.end = value.end;
    }
    return mapping(entries, at);
  }

  /** The value of a key that has none on its own line. */
  #nestedValue(column: number, keyStart: number, keyEnd: number, depth: number): Node {
    this.#advance();
    const isNested = this.#column > column || (this.#column === column && this.#dash > 0);
    return isNested
      ? this.#block(keyStart, keyEnd, depth - 1)
      : this.#scalar('', keyEnd, keyStart, keyEnd);
  }

  #inlineValue(keyStart: number, keyEnd: number): Node {
    const text = this.#value;
    const start = this.#valueStart;
    if (text === undefined) {
      throw NOT_SIMPLE;
    }
    this.#advance();
    if (text !== '{}' && text[0] !== '[') {
      return this.#scalar(text, start, keyStart, keyEnd);
    }
    const at = { source: this.#source, start, end: start + text.length, keyStart, keyEnd };
    if (text === '{}') {
      return mapping(new Map(), at);
    }
    return list(
      Array.from(text.matchAll(ITEMS), (item) => this.#scalar(item[0], start + item.index, -1, -1)),
      at,
    );
  }

  #scalar(text: string, start: number, keyStart: number, keyEnd: number): Node {
    const at = { source: this.#source, start, end: start + text.length, keyStart, keyEnd };
    const isQuoted = text[0] === '"' || text[0] === "'";
    return isQuoted
      ? scalar(text.slice(1, -1), at)
      : readPlainScalar(text, at, this.#isYaml11, Flag.Plain);
  }
}

/** Returns exactly the tree that the full parser would, or undefined if the text is not simple. */
export function readSimpleYaml(source: Source, { yaml, limits }: FormatContext): Node | undefined {
  // Lookalikes are curly quotes and odd spaces, of which only the full reader warns.
  if (source.text.length > LONGEST || hasLookalikes(source.text)) {
    return undefined;
  }
  try {
    const node = new SimpleReader(source, yaml === '1.1').document(limits.depth - 1);
    const fits = 'size' in node && node.size <= limits.values && node.textSize <= limits.textSize;
    return fits ? node : undefined;
  } catch (thrown) {
    if (thrown === NOT_SIMPLE) {
      return undefined;
    }
    throw thrown;
  }
}
