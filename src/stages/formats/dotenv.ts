// Reads a `.env` file into a tree of untyped strings, which later take the types of their keys.
// `A__B=1` nests as `A.B`, except in the `dotenv` dialect, which keeps names flat.
import { error, type Report, throwOnErrors, warning } from '../../base/diagnostics/problem.js';
import type { Place, Source } from '../../base/diagnostics/source.js';
import { literal, scalar } from '../../base/tree/build.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { buildFlatDocument, type Format, type FormatContext, splitNestedName } from './format.js';
import { scanLimitsIfLong } from './scan.js';
import {
  toCharacterPlace,
  describeRepeatedKey,
  checkTypographicQuotes,
} from './typing-mistakes.js';

/** Counts the `=` of each entry, for `scanLimitsIfLong`. */
const TOKENS = /#.*|(=)[ \t]*(?:"[^"]*|'[^']*|`[^`]*)?.*/g;
const BLANK = /\s*(#[^\r\n]*)?/y;
const NAME = /(export[^\S\r\n]+)?([\p{L}\p{M}\p{N}_.-]+)(?:[^\S\r\n]*=|:(?=\s|$))[^\S\r\n]*/uy;
const UNQUOTED = /[^#\r\n]*/y;
const REST_OF_LINE = /[^\r\n]*/y;
const LINE_END = /[^\S\r\n]*(?:[#\r\n]|$)/y;

function matchFrom(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

/**
 * The offset after a value's closing quote, or undefined if it has none. As in the dotenv package,
 * that is the last quote that ends a line, searching no further than the first unescaped quote.
 */
function findQuotedEnd(text: string, start: number): number | undefined {
  const quote = text.charAt(start);
  let end: number | undefined;
  for (let at = text.indexOf(quote, start + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    if (matchFrom(LINE_END, text, at + 1)) {
      end = at + 1;
    }
    if (text[at - 1] !== '\\') {
      break;
    }
  }
  return end;
}

/** The offset at which an unquoted value ends. Reports likely mistakes in the value. */
function findUnquotedEnd(source: Source, start: number, report: Report): number {
  const { text } = source;
  const written = matchFrom(UNQUOTED, text, start)?.[0].trimEnd() ?? '';
  const end = start + written.length;
  if (/^["'`]/.test(written) && !written.includes(written.charAt(0), 1)) {
    const hint = 'end the value with the same quote';
    report(error('syntax', 'this quote is not closed', toCharacterPlace(source, start), hint));
  }
  const mistake = checkTypographicQuotes(written, { source, start, end });
  if (mistake) {
    report(mistake);
  }
  // `KEY=# a remark` is an empty value with a comment, where `KEY=#fff` was meant for a value.
  const isRemark = written === '' && /[ \t]/.test(text.charAt(end + 1));
  if (text[end] === '#' && /\S/.test(text.charAt(end - 1)) && !isRemark) {
    // What follows may be the rest of a secret, which the value's own span does not cover. A range
    // in `hidden` is masked in error excerpts.
    source.hidden.set(end + 1, end + (matchFrom(REST_OF_LINE, text, end)?.[0].length ?? 1));
    const hint = 'put the value in quotes, or a space before the comment';
    report(
      warning(
        'syntax',
        '`#` starts a comment, so the value ends here',
        toCharacterPlace(source, end),
        hint,
      ),
    );
  }
  return end;
}

function readValue(key: Place, start: number, report: Report): Node {
  const { source, start: keyStart, end: keyEnd } = key;
  const { text } = source;
  const quote = /["'`]/.exec(text.charAt(start))?.[0];
  const end =
    (quote === undefined ? undefined : findQuotedEnd(text, start)) ??
    findUnquotedEnd(source, start, report);
  const at = { source, start, end, keyStart, keyEnd };
  if (quote === undefined || end === start + 1 || text[end - 1] !== quote) {
    return scalar(text.slice(start, end), at, Flag.Untyped);
  }
  const inner = text.slice(start + 1, end - 1).replace(/\r\n?/g, '\n');
  // Unlike a `scalar`, a `literal` is never scanned for references such as `${A}`.
  if (quote === "'") {
    return literal(inner, at, Flag.Untyped);
  }
  return scalar(
    quote === '"' ? inner.replaceAll('\\n', '\n').replaceAll('\\r', '\r') : inner,
    at,
    Flag.Untyped,
  );
}

/** The dotenv package goes on after any mistake, so in its dialect an error is only a warning. */
function createReporter({ dialect, report }: FormatContext): Report {
  return dialect === 'dotenv'
    ? (problem) => report({ ...problem, severity: 'warning' })
    : throwOnErrors(report);
}

/**
 * Follows the syntax of the dotenv package. We cannot use the package itself, since it gives no
 * offsets and silently skips a line that it cannot read.
 */
export const dotenv: Format = {
  name: 'env',
  // `${NAME}` is a reference, unless the user's options say otherwise.
  defaults: { references: 'dollar' },
  // `MAX_POOL` sets an existing key `maxPool`. A name that matches no key is kept as it is.
  spelling: 'keep',
  parse(source, context) {
    const { limits, dialect } = context;
    const report = createReporter(context);
    // Fails early if a huge text has too many entries.
    scanLimitsIfLong(source, TOKENS, limits);
    const { text } = source;
    const values = new Map<string, Node>();
    for (let offset = 0; offset < text.length;) {
      const blank = matchFrom(BLANK, text, offset)?.[0].length ?? 0;
      offset += blank;
      if (blank > 0) {
        continue;
      }
      const match = matchFrom(NAME, text, offset);
      if (!match) {
        const hint = 'a name has letters, digits, `_`, `.` and `-`; a comment starts with `#`';
        report(
          error('syntax', 'this line is not `NAME=value`', toCharacterPlace(source, offset), hint),
        );
        offset += matchFrom(REST_OF_LINE, text, offset)?.[0].length ?? 1;
        continue;
      }
      const [head, prefix = '', name = ''] = match;
      const keyStart = offset + prefix.length;
      const key = { source, start: keyStart, end: keyStart + name.length };
      const node = readValue(key, offset + head.length, report);
      const first = values.get(name);
      if (first) {
        report(describeRepeatedKey(name, node, first));
      }
      values.set(name, node);
      offset = node.end;
    }
    const pairs = Array.from(
      values,
      ([name, node]) =>
        [dialect === 'dotenv' ? [name] : splitNestedName(name, /__/, node, limits), node] as const,
    );
    return buildFlatDocument(source, pairs);
  },
};
