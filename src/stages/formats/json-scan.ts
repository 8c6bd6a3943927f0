// Builds nodes from JSON or JSON5 that has already been validated. Unlike `JSON.parse`, it keeps
// each value's offsets and exact digits, and sees repeated keys.
import type { Source } from '../../base/diagnostics/source.js';
import { list, literal, mapping, scalar } from '../../base/tree/build.js';
import { failOverLimit } from '../../base/tree/limits.js';
import type { Node } from '../../base/tree/node.js';
import { type FormatContext, createNumberNode } from './format.js';
import { buildQuotedTextPattern } from './scan.js';
import { toCharacterPlace, describeRepeatedKey } from './typing-mistakes.js';

const COMMENT = /\/\/.*|\/\*[^]*?\*\//y;
const SPACE = /\s*/y;
const GAP = /[\s,:]*/y;
const WORD = /[^\s,:\]}/]+/y;
const DOUBLE_QUOTED = new RegExp(`"[^"\\\\]*"|${buildQuotedTextPattern('"')}`, 'y');
const SINGLE_QUOTED = new RegExp(buildQuotedTextPattern("'"), 'y');

/** The end of a sticky pattern's match at `from`, or `from` itself if there is none. */
function findMatchEnd(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : from;
}

/** The first offset past any comments and whatever `gap` matches. */
function skip(gap: RegExp, text: string, from: number): number {
  for (;;) {
    const at = findMatchEnd(gap, text, from);
    from = text[at] === '/' ? findMatchEnd(COMMENT, text, at) : at;
    if (from === at) {
      return at;
    }
  }
}

/** Whether a text holds nothing but comments. */
export function isBlank(text: string): boolean {
  return skip(SPACE, text, 0) === text.length;
}

/** Builds the tree of a valid text. `unquote` decodes a string token that has escapes. */
export function scanJson(
  source: Source,
  unquote: (token: string) => unknown,
  { limits, report }: FormatContext,
): Node {
  const { text } = source;
  // The cursor: the offset up to which the text has been read.
  let end = 0;

  /** Moves to the next token, and gives its first character. */
  const peek = (): string | undefined => text[(end = skip(GAP, text, end))];
  const take = (pattern: RegExp): string =>
    text.slice(end, (end = findMatchEnd(pattern, text, end)));
  const unescaped = (token: string): string =>
    token.includes('\\') ? String(unquote(token)) : token.slice(1, -1);
  const quoted = (): string => unescaped(take(text[end] === '"' ? DOUBLE_QUOTED : SINGLE_QUOTED));
  const isQuote = (char: string | undefined): boolean => char === '"' || char === "'";
  const isOpen = (closer: string): boolean => (peek() ?? closer) !== closer;

  function entries(depth: number): Map<string, Node> {
    const found = new Map<string, Node>();
    while (isOpen('}')) {
      const keyStart = end;
      const key = isQuote(text[end]) ? quoted() : unescaped(`"${take(WORD)}"`);
      const node = value(keyStart, end, depth);
      const first = found.get(key);
      if (first) {
        report(describeRepeatedKey(key, node, first));
      }
      found.set(key, node);
    }
    return found;
  }

  /** Reads the next value. Its key's offsets are -1 if it has none, and `above` is its depth. */
  function value(keyStart: number, keyEnd: number, above: number): Node {
    const first = peek();
    const start = end;
    if (isQuote(first)) {
      return scalar(quoted(), { source, start, end, keyStart, keyEnd });
    }
    if ((first === '{' || first === '[') && above >= limits.depth) {
      failOverLimit('depth', limits, toCharacterPlace(source, start));
    }
    if (first === '{') {
      end++;
      return mapping(entries(above + 1), { source, start, end: ++end, keyStart, keyEnd });
    }
    if (first === '[') {
      const items: Node[] = [];
      for (end++; isOpen(']');) {
        items.push(value(-1, -1, above + 1));
      }
      return list(items, { source, start, end: ++end, keyStart, keyEnd });
    }
    const raw = take(WORD);
    const at = { source, start, end, keyStart, keyEnd };
    if (raw === 'true' || raw === 'false') {
      // The node has no flags (0), and keeps its text as written.
      return literal(raw === 'true', at, 0, raw);
    }
    return raw === 'null' ? literal(null, at, 0, raw) : createNumberNode(raw, at);
  }

  return value(-1, -1, 0);
}
