// Adds and removes the items of `[…]` and `{…}`, which JSON, JSON5 and YAML's flow style share.
import { findLineStart } from '../../../base/diagnostics/source.js';
import {
  skipPattern,
  skipBackward,
  readIndent,
  insert,
  lineEnd,
  remove,
  removeLines,
  type TextRange,
  type Splice,
  startsLine,
} from './splice.js';

/**
 * A collection, from its opening bracket to its closing one. An item of a mapping starts at its
 * key.
 */
export interface Brackets extends TextRange {
  readonly text: string;
  readonly items: readonly TextRange[];
  /** A sticky pattern that matches white space and comments. */
  readonly gap: RegExp;
}

function commaAfter({ text, gap }: Brackets, item: TextRange | undefined): number | undefined {
  const at = item && skipPattern(gap, text, item.end);
  return at !== undefined && text[at] === ',' ? at : undefined;
}

/**
 * The offset at which to append: after the last item, comma or comment, and at the end of that line
 * unless the closing bracket is on it.
 */
function lastLineEnd({ text, end }: Brackets): number {
  const last = skipBackward(' \t\r\n', text, end - 1);
  return lineEnd(text, last) < end ? lineEnd(text, last) : last;
}

/**
 * Prints the new item: across lines with this indentation, or on one line if that is `undefined`.
 */
type ItemPrinter = (indent: string | undefined) => string;

/**
 * Appends an item, in the layout of the others. `unit` is one level of indentation. With `expands`,
 * an empty `{}` is spread over several lines.
 */
export function addItem(
  brackets: Brackets,
  print: ItemPrinter,
  unit: string,
  expands: boolean,
): Splice[] {
  const { text, start, end, items } = brackets;
  const [last, isOneLine] = [items.at(-1), lineEnd(text, start) >= end];
  if (!last) {
    if (isOneLine && !expands) {
      return [insert(start + 1, print(undefined))];
    }
    const [outer, at] = [readIndent(text, start), lastLineEnd(brackets)];
    const item = insert(at, `\n${outer}${unit}${print(outer + unit)}`);
    return startsLine(text, end - 1)
      ? [item]
      : [item, { start: at, end: end - 1, text: `\n${outer}` }];
  }
  const comma = commaAfter(brackets, last);
  if (!startsLine(text, last.start)) {
    // Follow a compact style, as in `[1,2]` or `{"a":1}`. `[1]` shows no style.
    const isTight =
      !/[,:]\s/.test(text.slice(start, end)) && (items.length > 1 || text[start] === '{');
    return [insert(last.end, `${isTight ? ',' : ', '}${print(undefined)}`)];
  }
  const indent = readIndent(text, last.start);
  const item = `\n${indent}${print(indent)}`;
  return comma === undefined
    ? [insert(last.end, ','), insert(lastLineEnd(brackets), item)]
    : [insert(lastLineEnd(brackets), `${item},`)];
}

/**
 * Removes an item and one comma. If it has lines to itself, they go too, with the comment that ends
 * them.
 */
export function removeItem(brackets: Brackets, item: TextRange): Splice[] {
  const { text, items, gap } = brackets;
  // The comma to remove is the item's own or, if it has none, that of the item before.
  const own = commaAfter(brackets, item);
  const comma = own ?? commaAfter(brackets, items[items.indexOf(item) - 1]);
  const isBeside = own !== undefined && own < lineEnd(text, item.end);
  const end = isBeside ? own + 1 : item.end;
  const commas = comma === undefined || isBeside ? [] : [remove(comma, comma + 1)];
  const rest = text.slice(end, lineEnd(text, end));
  if (startsLine(text, item.start) && skipPattern(gap, rest, 0) === rest.length) {
    return [...commas, removeLines(text, { start: item.start, end })];
  }
  if (isBeside && item !== items.at(-1) && rest.trim() !== '') {
    return [remove(item.start, skipPattern(/[ \t]*/y, text, end))];
  }
  const start = skipBackward(' \t', text, item.start);
  return [...commas, remove(start === findLineStart(text, start) ? item.start : start, end)];
}
