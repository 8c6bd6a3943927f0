// Turns js-yaml's reason and offset for a syntax error into a message that names the likely slip,
// at the line that needs mending.
import { fail, labelPlace } from '../../../base/diagnostics/problem.js';
import type { Place, Source } from '../../../base/diagnostics/source.js';
import { type Limits, failOverLimit } from '../../../base/tree/limits.js';
import { isCloser, isOpener, buildQuotedTextPattern } from '../scan.js';
import { toCharacterPlace, readLineAround } from '../typing-mistakes.js';
import { refuseUnclosed, type Token } from '../unclosed.js';

// The tokens outside brackets (`IN_BLOCK`) and inside them (`IN_FLOW`). The last alternative of
// each takes an unquoted string whole, so that the quote in `it's` opens nothing.
const COMMON = String.raw`\s+|#.*|${buildQuotedTextPattern('"')}|'[^]*?(?<!')(?:'')*'(?!')|'[^]*|[[\]{}]`;
const BLOCK_SCALAR = String.raw`[|>].*(?:\s*[\r\n]( +)[^]*?(?:^(?!\1|$)|(?![^])))?`;
const IN_BLOCK = String.raw`''(?!')|${COMMON}|[-?:](?!\S)|[&!*]\S*|${BLOCK_SCALAR}|[^].*?(?=:(?!\S)|\s#|$)`;
const IN_FLOW = String.raw`''(?!')|${COMMON}|[,:]|[&!*][^\s,[\]{}]*|[^].*?(?=[,[\]{}]|:(?!\S)|\s#|$)`;

/**
 * Roughly tokenizes YAML that may be broken: just well enough to tell real quotes and brackets from
 * those inside unquoted strings.
 */
function* tokenizeYaml(text: string): Generator<Token> {
  const [inBlock, inFlow] = [new RegExp(IN_BLOCK, 'my'), new RegExp(IN_FLOW, 'my')];
  for (let [start, depth] = [0, 0]; start < text.length;) {
    const pattern = depth > 0 ? inFlow : inBlock;
    pattern.lastIndex = start;
    const token = pattern.exec(text)?.[0] ?? text.slice(start);
    if (isOpener(token)) {
      depth++;
    } else if (isCloser(token)) {
      depth--;
    }
    // An unquoted `/*` is text in YAML, but `refuseUnclosed` would take it for a comment.
    if (!token.startsWith('/*')) {
      yield [token, start];
    }
    start += token.length;
  }
}

const QUOTE_IT = 'if this is a string, put it in quotes';
const NO_COLON = ['a key is not followed by a colon and a space', 'write `key: value`'] as const;
const BAD_START = [
  'an unquoted string cannot start with this character',
  'put the string in quotes',
] as const;
const MISALIGNED = [
  'the indentation of this line matches no line above it',
  'line up the keys of an object, and the dashes of an array; one level cannot hold both',
] as const;

type ErrorWording = readonly [pattern: RegExp, message: string, hint: string];

/**
 * Our wording for the parser's commonest reasons. It covers every reason that quotes the input,
 * which may be secret.
 */
const BY_REASON: readonly ErrorWording[] = [
  [
    /^(?:named )?tag |^undeclared tag/,
    'a string that starts with `!` is a tag, and this one is not valid',
    QUOTE_IT,
  ],
  [
    /^unknown escape|^expected hex/,
    'this string holds an unknown escape',
    'write a backslash as \\\\, or use single quotes',
  ],
  [/^name of an a/, 'an unquoted string cannot start with `*` or `&`', BAD_START[1]],
  [
    /^a line break is expected/,
    'an unquoted string cannot start with `|` or `>`',
    `${QUOTE_IT}; a block starts on the next line`,
  ],
  [
    /^deficient/,
    'this line continues a quote or bracket, but is not indented',
    'close that, or indent this line more',
  ],
  [/^expected ':'|multiline key/, ...NO_COLON],
  [
    /non-printable|JSON character|null byte/,
    'there is a control character here',
    'remove it, or write it as an escape',
  ],
];

/** For vague reasons, these patterns are tried on the line, with `\0` inserted at the error. */
const BY_LINE: readonly ErrorWording[] = [
  [/^\s*\0/, ...MISALIGNED],
  [
    /['"]\s*\0/,
    'there is more text after the closing quote',
    "put quotes around all of it; within single quotes, write ' as ''",
  ],
  [/[\]}]\s*\0/, 'there is more text after the closing bracket', QUOTE_IT],
  [
    /:\s.*\0:/,
    'an unquoted string cannot hold `: `, nor end with `:`',
    'put the string in quotes, or give each key its own line',
  ],
  [
    /\0:/,
    'this key is indented under a line that already has a value',
    'line it up with the key above, or remove that value',
  ],
];

/**
 * After `port:80`, the parser reads on and stumbles only at the next key's colon. This finds the
 * line to blame.
 */
function lineWithoutColon(source: Source, offset: number): Place | undefined {
  const line = readLineAround(source, offset);
  if (source.text[offset] !== ':' || line.start === 0) {
    return undefined;
  }
  const above = readLineAround(
    source,
    Math.max(0, source.text.slice(0, line.start).trimEnd().length - 1),
  );
  const indent = above.text.search(/[^ ]/);
  const isSuspect =
    indent === line.text.search(/[^ ]/) && !/^ *(?:#|---|- )|:(?:[ \t]|$)/.test(above.text);
  return isSuspect ? { source, start: above.start + indent, end: above.end } : undefined;
}

/**
 * For a misaligned line at `offset`, the earlier line that it should line up with. Either of the
 * two may be the wrong one.
 */
function lineSettingLevel(source: Source, offset: number): Place | undefined {
  const own = readLineAround(source, offset);
  const least = own.text.search(/[^ ]/);
  let found: { start: number; indent: number } | undefined;
  for (let line = own; line.start > 0;) {
    line = readLineAround(source, line.start - 1);
    const indent = line.text.search(/[^ ]/);
    if (/^\s*(#|$)/.test(line.text)) {
      continue;
    }
    if (indent < least || line.text.startsWith('---')) {
      found ??= { start: line.start, indent };
      break;
    }
    if (!found || indent < found.indent || (indent === found.indent && indent > least)) {
      found = { start: line.start, indent };
    }
  }
  return found && toCharacterPlace(source, found.start + found.indent);
}

/**
 * Fails for a text that the parser gave up on at `offset`, in words that name the typing mistake.
 */
export function failYamlSyntax(
  source: Source,
  reason: string,
  offset: number,
  limits: Limits,
): never {
  const at = toCharacterPlace(source, offset);
  if (reason.startsWith('nesting exceeded')) {
    failOverLimit('depth', limits, at);
  }
  const line = readLineAround(source, offset);
  const tab = /^[ -]*\t/.exec(line.text)?.[0].length;
  if (tab !== undefined) {
    const place = toCharacterPlace(source, line.start + tab - 1);
    fail('tab', 'YAML does not allow a tab in the indentation', place, 'indent with spaces');
  }
  // If an unclosed quote or bracket is the real cause, `refuseUnclosed` fails there instead.
  if (!/escape|hex|printable/.test(reason)) {
    refuseUnclosed(source, tokenizeYaml(source.text), offset);
  }
  const culprit = lineWithoutColon(source, offset);
  if (culprit) {
    fail('syntax', NO_COLON[0], culprit, NO_COLON[1]);
  }
  const known = BY_REASON.find(([pattern]) => pattern.test(reason));
  if (known) {
    fail('syntax', known[1], at, known[2]);
  }
  const marked = `${source.text.slice(Math.max(line.start, offset - 500), offset)}\0${source.text.slice(offset, offset + 2)}`;
  if (/(?:^|[\s[,])\0[@`%]|:\s+\0(?:,|[-?](?!\S))/.test(marked)) {
    fail('syntax', BAD_START[0], at, BAD_START[1]);
  }
  const shown =
    /^bad indentation|^end of the stream/.test(reason) &&
    BY_LINE.find(([pattern]) => pattern.test(marked));
  if (shown) {
    const other = shown[1].includes('indent') ? lineSettingLevel(source, offset) : undefined;
    fail('syntax', shown[1], [at, labelPlace(other, 'compare this line')], shown[2]);
  }
  if (reason.startsWith('missed comma')) {
    fail('syntax', 'a comma or a closing bracket is expected here', at, QUOTE_IT);
  }
  const hint =
    'line up the keys of an object, write `key: value`, and put quotes around a string that holds `: `';
  return fail('syntax', `this is not valid YAML: ${reason}`, at, hint);
}
