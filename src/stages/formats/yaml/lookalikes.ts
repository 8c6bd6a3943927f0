// Finds YAML that is valid but not what it looks like: curly quotes and odd spaces, which pass for
// syntax, and `{host}`, which passes for a reference.
import { Failure, type Report } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import type { Mapping } from '../../../base/tree/node.js';
import {
  readLineAround,
  ODD_SPACE,
  describeOddSpace,
  TYPOGRAPHIC_QUOTE,
  checkTypographicQuotes,
  describeUnquotedReference,
} from '../typing-mistakes.js';

/**
 * Whether `checkPlain` could find anything in a text. Most have no such character, and are spared
 * the checks.
 */
export function hasLookalikes(text: string): boolean {
  return ODD_SPACE.test(text) || TYPOGRAPHIC_QUOTE.test(text);
}

// An odd space where YAML wants a real one: at the start of a line, or after a list's dash or a
// key's colon.
const AS_SYNTAX = new RegExp(`(?:^(?:-|[\\w.-]+:)|[\\r\\n][ \\t]*)(?=${ODD_SPACE.source})`);

/** Reports characters in an unquoted scalar that look like syntax, but that YAML reads as text. */
export function checkPlain(at: Place, report: Report): void {
  const { source, start, end } = at;
  const text = source.text.slice(start, end);
  if (!hasLookalikes(text)) {
    return;
  }
  const mistake = checkTypographicQuotes(text, at);
  if (mistake) {
    report(mistake);
  }
  const inner = AS_SYNTAX.exec(text);
  const isFirst = ODD_SPACE.test(text.charAt(0));
  const later = inner ? start + inner.index + inner[0].length : end - 1;
  const offset = isFirst ? start : later;
  if (!ODD_SPACE.test(source.text.charAt(offset))) {
    return;
  }
  const problem = describeOddSpace(source, offset);
  const startsLine = (): boolean =>
    /^[ \t]*$/.test(source.text.slice(readLineAround(source, start).start, start));
  // At the start of a line, an odd space changes the nesting, which is an error. Elsewhere it only
  // adds a character to a string.
  if ((isFirst || inner) && startsLine()) {
    throw new Failure([problem]);
  }
  report({ ...problem, severity: 'warning' });
}

/** Warns of `url: {host}`, which YAML reads as an object with the one key `host`. */
export function checkBraces(node: Mapping, report: Report): void {
  if (!/^\{[\p{L}_][^\s,{}]*(?<!:)\}$/u.test(node.source.text.slice(node.start, node.end))) {
    return;
  }
  report({ ...describeUnquotedReference(node), severity: 'warning' });
}
