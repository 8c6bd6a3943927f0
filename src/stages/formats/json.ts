// The JSON and JSON5 formats. A library judges the syntax, and its errors are reworded here;
// `scanJson` then builds the tree. JSON may have comments and trailing commas.
import { fail } from '../../base/diagnostics/problem.js';
import type { Source } from '../../base/diagnostics/source.js';
import { loadPackage } from '../../base/host/modules/load-package.js';
import type { Format } from './format.js';
import { isBlank, scanJson } from './json-scan.js';
import { buildQuotedLinePattern, scanLimits } from './scan.js';
import { toCharacterPlace } from './typing-mistakes.js';
import { refuseUnclosed, matchTokens } from './unclosed.js';

const BAD_ESCAPE = /(?<!\\)(?:\\\\)*\\(?:[1-9]|0\d|x(?![\da-fA-F]{2})|u(?![\da-fA-F]{4}))/;
const ESCAPE = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|\r\n?|[\n\u2028\u2029]|([^]))/g;
const CONTROLS: Readonly<Record<string, string>> = {
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  0: '\0',
};
const LONGEST_CHECKED_STRING = 1000;

/**
 * Rewrites a string token before the json5 package validates it, keeping its length. A long, valid
 * string is blanked, since the package takes 40 bytes a character. U+2028 and U+2029 become spaces,
 * since the package prints a warning for them.
 */
function prepareForJson5Check(token: string): string {
  const quote = token.charAt(0);
  if (quote !== '"' && quote !== "'") {
    return token;
  }
  const isClosed = (): boolean =>
    token.endsWith(quote) && /(?<!\\)(?:\\\\)*.$/.test(token.slice(1));
  if (token.length > LONGEST_CHECKED_STRING && isClosed() && !BAD_ESCAPE.test(token)) {
    return '""'.padEnd(token.length);
  }
  return token.replace(/[\u2028\u2029]/g, ' ');
}

/** The value of a valid JSON5 string. */
function unquoteJson5(token: string): string {
  const body = token.slice(1, -1);
  // Most texts have only JSON's escapes, which the engine reads ten times as fast.
  if (!/["\p{Cc}]|\\[^"\\/bfnrtu]/u.test(body)) {
    return JSON.parse(`"${body}"`) as string;
  }
  return body.replace(ESCAPE, (_, byte?: string, unit?: string, char: string = '') => {
    const hex = byte ?? unit;
    return hex === undefined ? (CONTROLS[char] ?? char) : String.fromCharCode(parseInt(hex, 16));
  });
}

/**
 * Matches strings and comments, and in group 2 brackets and commas. Group 1 is unused, but
 * `scanLimits` expects it.
 */
const TOKENS = new RegExp(
  String.raw`${buildQuotedLinePattern('"')}|${buildQuotedLinePattern("'")}|//.*|/\*[^]*?(?:\*/|$)|(\0)|([[\]{},])`,
  'g',
);

const ESCAPE_HINT = 'write a backslash as \\\\';
/** Our wording for each error code of jsonc-parser. */
const JSON_ERRORS: Readonly<Record<string, readonly [message: string, hint?: string]>> = {
  InvalidSymbol: [
    'this is not JSON',
    'put strings and keys in double quotes; for JSON5, use the extension .json5',
  ],
  InvalidNumberFormat: ['this number is not well formed'],
  PropertyNameExpected: ['a key in double quotes is expected here'],
  ValueExpected: ['a value is expected here'],
  ColonExpected: ['a colon is expected after the key'],
  CommaExpected: ['a comma is expected before this'],
  CloseBraceExpected: ['a closing brace is missing'],
  CloseBracketExpected: ['a closing bracket is missing'],
  EndOfFileExpected: ['there is more text after the top-level value'],
  UnexpectedEndOfComment: ['this comment is not closed'],
  UnexpectedEndOfString: [
    'this string has no closing quote on its line',
    'close it, or write a line break as \\n',
  ],
  UnexpectedEndOfNumber: ['this number is not well formed'],
  InvalidUnicode: ['\\u must be followed by four hexadecimal digits', ESCAPE_HINT],
  InvalidEscapeCharacter: ['this string holds an unknown escape', ESCAPE_HINT],
  InvalidCharacter: ['this string holds a tab or another control character', 'write a tab as \\t'],
};

function isStrictJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function checkJson(source: Source): void {
  const { visit, printParseErrorCode } = loadPackage<typeof import('jsonc-parser')>('jsonc-parser');
  const onError = (code: number, start: number, length: number): never => {
    const name = printParseErrorCode(code);
    // If an unclosed quote or bracket is the real cause, `refuseUnclosed` fails there instead.
    if (name.endsWith('Expected')) {
      refuseUnclosed(source, matchTokens(source.text, TOKENS), start);
    }
    const [message, hint] = JSON_ERRORS[name] ?? ['this is not JSON'];
    return fail(
      'syntax',
      message,
      { source, start, end: start + length },
      hint ?? 'check the commas and quotes here',
    );
  };
  visit(source.text, { onError }, { allowTrailingComma: true });
}

function checkJson5(source: Source): void {
  const text = source.text.replace(TOKENS, prepareForJson5Check);
  try {
    loadPackage<typeof import('json5')>('json5').parse(text);
  } catch (thrown) {
    if (!(thrown instanceof SyntaxError)) {
      throw thrown;
    }
    const { lineNumber, columnNumber } = thrown as SyntaxError & {
      lineNumber: number;
      columnNumber: number;
    };
    let lineStart = 0;
    for (let line = 1; line < lineNumber; line++) {
      lineStart = text.indexOf('\n', lineStart) + 1;
    }
    const at = toCharacterPlace(
      source,
      Math.max(0, Math.min(lineStart + columnNumber - 1, text.length)),
    );
    refuseUnclosed(source, matchTokens(source.text, TOKENS), at.start);
    if (thrown.message.includes('end of input')) {
      fail('syntax', 'the file ends too early', at, 'close every quote, bracket and comment');
    }
    fail(
      'syntax',
      'JSON5 does not allow this character here',
      at,
      'look for a missing comma, colon or quote',
    );
  }
}

const LONGEST_UNSCANNED = 2 ** 20;

function jsonFormat(
  name: string,
  check: (source: Source) => void,
  unquote: (token: string) => unknown,
): Format {
  return {
    name,
    parse(source, context) {
      // Short, strict JSON cannot exhaust memory or the stack, so it needs no `scanLimits`, which
      // refuses a text that is too large or too deep before a parser sees it.
      const isShort = source.text.length <= LONGEST_UNSCANNED;
      if (isShort && isStrictJson(source.text)) {
        return [scanJson(source, unquote, context)];
      }
      scanLimits(source, TOKENS, context.limits);
      if (isBlank(source.text)) {
        return [undefined];
      }
      // A short text has already failed the strict reading.
      if (isShort || !isStrictJson(source.text)) {
        check(source);
      }
      return [scanJson(source, unquote, context)];
    },
  };
}

export const json = jsonFormat('json', checkJson, JSON.parse);
export const json5 = jsonFormat('json5', checkJson5, unquoteJson5);
