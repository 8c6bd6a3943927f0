import { error, type Report, throwingErrors, warning } from '../../base/diagnostics/problem.js';
import type { Source } from '../../base/diagnostics/source.js';
import { literal, scalar } from '../../base/tree/build.js';
import { Flag, type Node } from '../../base/tree/node.js';
import type { Format, FormatContext } from './format.js';
import { documentOf, pathOf } from './names.js';
import { charAt, repeatedKey, typographicallyQuoted } from './typing-mistakes.js';
import { scanLimitsIfLong } from './scan-limits.js';

const TOKENS = /#.*|(=)[ \t]*(?:"[^"]*|'[^']*|`[^`]*)?.*/g;
const BLANK = /\s*(#[^\r\n]*)?/y;
const NAME = /(export[^\S\r\n]+)?([\p{L}\p{M}\p{N}_.-]+)(?:[^\S\r\n]*=|:(?=\s|$))[^\S\r\n]*/uy;
const UNQUOTED = /[^#\r\n]*/y;
const REST_OF_LINE = /[^\r\n]*/y;
const LINE_END = /[^\S\r\n]*(?:[#\r\n]|$)/y;

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

/** The end of a quoted value: the last quote that ends a line, up to the first one that has no backslash before it. */
function quotedEnd(text: string, start: number): number | undefined {
  const quote = text.charAt(start);
  let end: number | undefined;
  for (let at = text.indexOf(quote, start + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    if (matchAt(LINE_END, text, at + 1)) {
      end = at + 1;
    }
    if (text[at - 1] !== '\\') {
      break;
    }
  }
  return end;
}

function unquotedEnd(source: Source, start: number, report: Report): number {
  const { text } = source;
  const typed = matchAt(UNQUOTED, text, start)?.[0].trimEnd() ?? '';
  const end = start + typed.length;
  if (/^["'`]/.test(typed) && !typed.includes(typed.charAt(0), 1)) {
    const hint = 'end the value with the same quote';
    report(error('syntax', 'this quote is not closed', charAt(source, start), hint));
  }
  const mistake = typographicallyQuoted(typed, { source, start, end });
  if (mistake) {
    report(mistake);
  }
  // `KEY=# a remark` is an empty value with a comment, where `KEY=#fff` was meant for a value.
  const isRemark = typed === '' && /[ \t]/.test(text.charAt(end + 1));
  if (text[end] === '#' && /\S/.test(text.charAt(end - 1)) && !isRemark) {
    // What follows may be the rest of a secret, which the value's own span does not cover.
    source.hidden.set(end + 1, end + (matchAt(REST_OF_LINE, text, end)?.[0].length ?? 1));
    const hint = 'put the value in quotes, or a space before the comment';
    report(
      warning('syntax', '`#` starts a comment, so the value ends here', charAt(source, end), hint),
    );
  }
  return end;
}

function readValue(
  source: Source,
  start: number,
  keyStart: number,
  keyEnd: number,
  report: Report,
): Node {
  const { text } = source;
  const quote = /["'`]/.exec(text.charAt(start))?.[0];
  const end =
    (quote === undefined ? undefined : quotedEnd(text, start)) ??
    unquotedEnd(source, start, report);
  const at = { source, start, end, keyStart, keyEnd };
  if (quote === undefined || end === start + 1 || text[end - 1] !== quote) {
    return scalar(text.slice(start, end), at, Flag.Untyped);
  }
  const inner = text.slice(start + 1, end - 1).replace(/\r\n?/g, '\n');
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
function reporter({ dialect, report }: FormatContext): Report {
  return dialect === 'dotenv'
    ? (problem) => report({ ...problem, severity: 'warning' })
    : throwingErrors(report);
}

/** The syntax of the dotenv package, which gives no places and skips a line that it cannot read. */
export const dotenv: Format = {
  name: 'env',
  defaults: { references: 'dollar' },
  spelling: 'keep',
  parse(source, context) {
    const { limits, dialect } = context;
    const report = reporter(context);
    scanLimitsIfLong(source, TOKENS, limits);
    const { text } = source;
    const values = new Map<string, Node>();
    for (let offset = 0; offset < text.length;) {
      const blank = matchAt(BLANK, text, offset)?.[0].length ?? 0;
      offset += blank;
      if (blank > 0) {
        continue;
      }
      const match = matchAt(NAME, text, offset);
      if (!match) {
        const hint = 'a name has letters, digits, `_`, `.` and `-`; a comment starts with `#`';
        report(error('syntax', 'this line is not `NAME=value`', charAt(source, offset), hint));
        offset += matchAt(REST_OF_LINE, text, offset)?.[0].length ?? 1;
        continue;
      }
      const [head, prefix = '', name = ''] = match;
      const keyStart = offset + prefix.length;
      const node = readValue(
        source,
        offset + head.length,
        keyStart,
        keyStart + name.length,
        report,
      );
      const first = values.get(name);
      if (first) {
        report(repeatedKey(name, node, first));
      }
      values.set(name, node);
      offset = node.end;
    }
    const pairs = Array.from(
      values,
      ([name, node]) =>
        [dialect === 'dotenv' ? [name] : pathOf(name, /__/, node, limits), node] as const,
    );
    return documentOf(source, pairs);
  },
};
