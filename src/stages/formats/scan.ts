// A rough scan of a text with regular expressions, before it is parsed: the patterns that the
// formats share for skipping strings, and a check of the limits on size and depth.
import type { Source } from '../../base/diagnostics/source.js';
import { type Limits, failOverLimit } from '../../base/tree/limits.js';
import { toCharacterPlace } from './typing-mistakes.js';

/**
 * A pattern for text with backslash escapes, up to a point that no backslash escapes. Follow it
 * with the terminator. The usual `(?:\\.|[^"])*` would overflow the stack on millions of escapes.
 */
export const UNTIL = String.raw`[^]*?(?<!\\)(?:\\\\)*`;

/** Before the end of a line, or at the end of the text. */
export const LINE_END = String.raw`(?=\r|(?<!\r)\n)|\\?(?![^])`;

/** A pattern for a quoted string, which ends with its line if it is not closed. */
export const buildQuotedLinePattern = (quote: string): string =>
  `${quote}${UNTIL}(?:${quote}|${LINE_END})`;

/** A pattern for a quoted string that may span lines. */
export const buildQuotedTextPattern = (quote: string): string =>
  String.raw`${quote}${UNTIL}(?:${quote}|\\?(?![^]))`;

export const isOpener = (token: string | undefined): boolean => token === '[' || token === '{';
export const isCloser = (token: string | undefined): boolean => token === ']' || token === '}';

/** Commas count all items but the last. Returns 1 if an item ends right at this closing bracket. */
function countLastItem(text: string, closer: number): number {
  return ' \t\r\n,[{'.includes(text.charAt(closer - 1)) ? 0 : 1;
}

/**
 * Fails if a text has too many values or levels, before a parser spends gigabytes on it. The count
 * is a low estimate. `tokens` is a global pattern with two groups:
 * 1. What announces a value outside brackets, such as `=`.
 * 2. A bracket, a comma, or a dot that nests a key.
 * Any other match, such as a string or a comment, is skipped.
 */
export function scanLimits(
  source: Source,
  tokens: RegExp,
  limits: Limits,
  deepest = limits.depth,
): void {
  const { text } = source;
  let [values, depth, dots] = [0, 0, 0];
  tokens.lastIndex = 0;
  for (let match; (match = tokens.exec(text));) {
    const mark = match[2];
    if ((mark ?? match[1]) === undefined) {
      continue;
    }
    dots = mark === '.' ? dots + 1 : 0;
    if (isOpener(mark)) {
      depth++;
    } else if (depth > 0 && isCloser(mark)) {
      depth--;
      values += countLastItem(text, match.index);
    } else if (depth > 0 ? mark === ',' : mark === undefined) {
      values++;
    }
    if (Math.max(depth, dots) > deepest) {
      failOverLimit('depth', limits, toCharacterPlace(source, match.index));
    }
    if (values > limits.values) {
      failOverLimit('values', limits, toCharacterPlace(source, match.index));
    }
  }
}

// An unquoted string may hold brackets that are never closed, so this many extra are tolerated.
const STRAY_BRACKETS = 1_000_000;

/**
 * `scanLimits` for a format whose reader checks the depth itself. It skips a text that is too short
 * to hold too many values.
 */
export function scanLimitsIfLong(source: Source, tokens: RegExp, limits: Limits): void {
  if (source.text.length > limits.values * 2) {
    scanLimits(source, tokens, limits, limits.depth + STRAY_BRACKETS);
  }
}
