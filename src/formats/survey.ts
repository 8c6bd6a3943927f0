import type { Source } from '../diagnostics/source.js';
import { type Limits, overLimit } from '../tree/limits.js';
import { charAt } from './slips.js';

/**
 * Refuses a text with too many values or brackets before a parser spends gigabytes on it. It never counts too many.
 * `tokens` is global. Its first group matches what announces a value outside brackets, and its second a bracket or a
 * comma. Whatever else it matches, such as strings and comments, is passed over.
 */
export function survey(source: Source, tokens: RegExp, limits: Limits): void {
  let [values, depth] = [0, 0];
  tokens.lastIndex = 0;
  for (let match; (match = tokens.exec(source.text));) {
    const mark = match[2];
    if (mark === '[' || mark === '{') depth++;
    else if (mark === ']' || mark === '}') depth = Math.max(0, depth - 1);
    else if (depth > 0 ? mark === ',' : match[1] !== undefined) values++;
    if (depth > limits.depth) overLimit('depth', limits, charAt(source, match.index));
    if (values > limits.values) overLimit('values', limits, charAt(source, match.index));
  }
}

/** The same, for a format whose parser checks the depth. A text too short to pass the limit costs nothing. */
export function surveyIfLong(source: Source, tokens: RegExp, limits: Limits): void {
  if (source.text.length > limits.values * 2) survey(source, tokens, { ...limits, depth: Infinity });
}
