// A parser notices an unclosed quote, comment or bracket only much later in the file. Given the
// offset at which it gave up, this finds the opening character, and reports the error there.
import { fail, labelPlace } from '../../base/diagnostics/problem.js';
import type { Source } from '../../base/diagnostics/source.js';
import { isCloser, isOpener } from './scan.js';
import { toCharacterPlace, readLineAround } from './typing-mistakes.js';

/** A token with its offset. Only brackets, quoted strings and comments matter here. */
export type Token = readonly [text: string, start: number];

const CLOSERS: Readonly<Record<string, string>> = { '[': ']', '{': '}' };
const OPENER = /^(?:"""|'''|["']|\/\*)/;

export function* matchTokens(text: string, pattern: RegExp): Generator<Token> {
  pattern.lastIndex = 0;
  for (const match of text.matchAll(pattern)) {
    yield [match[0], match.index];
  }
}

function measureIndent({ text }: Source, lineStart: number): number {
  return text.slice(lineStart, lineStart + 1000).search(/[^ \t]|$/);
}

/**
 * Whether a closing bracket starts its line, and is indented less than the line of its opener. It
 * was then probably meant for an outer bracket.
 */
function isOutdented(source: Source, opener: number, closer: number): boolean {
  const { start } = source.lineAt(closer);
  const indent = measureIndent(source, start);
  return start + indent === closer && indent < measureIndent(source, source.lineAt(opener).start);
}

/** The offset of the unclosed quote, comment or bracket that made a parser give up at `offset`. */
function findUnclosedOpener(
  source: Source,
  tokens: Iterable<Token>,
  offset: number,
): number | undefined {
  const open: number[] = [];
  // The first bracket that was closed by an outdented closer, which may belong to an outer one.
  let suspect: number | undefined;
  for (const [token, start] of tokens) {
    const quote = OPENER.exec(token)?.[0];
    if (quote !== undefined) {
      const isClosed = isClosedQuote(token, quote);
      if (spansOffset([token, start], offset) && (!isClosed || spansLines(token, quote))) {
        return start;
      }
      // After a stray quote, syntax cannot be told from the contents of strings.
      if (!isClosed) {
        return undefined;
      }
    } else if (isOpener(token)) {
      open.push(start);
    } else if (isCloser(token)) {
      const opener = open.pop();
      if (opener === undefined) {
        return undefined;
      }
      if (isOutdented(source, opener, start)) {
        suspect ??= opener;
      }
      if (CLOSERS[source.text.charAt(opener)] !== token) {
        return opener < offset ? opener : undefined;
      }
    }
  }
  return chooseBracket(source, open, suspect, offset);
}

/** Whether an offset lies in a token, or just after it. */
function spansOffset([token, start]: Token, offset: number): boolean {
  return start <= offset && offset <= start + token.length + 1;
}

function isClosedQuote(token: string, quote: string): boolean {
  return token.length >= quote.length * 2 && token.endsWith(quote === '/*' ? '*/' : quote);
}

/** Whether a one-line kind of string spans lines. Its closing quote then probably opens another. */
function spansLines(token: string, quote: string): boolean {
  return quote.length === 1 && /[^\\][\r\n]/.test(token);
}

/** The bracket to blame: the last open one, or a `suspect` inside it whose closer is outdented. */
function chooseBracket(
  source: Source,
  open: readonly number[],
  suspect: number | undefined,
  offset: number,
): number | undefined {
  const opener = open.findLast((start) => start < offset);
  if (opener === undefined) {
    return undefined;
  }
  const inner = suspect !== undefined && suspect > opener && suspect < offset ? suspect : opener;
  if (source.text.slice(offset).trim() === '') {
    return inner;
  }
  // An error on the bracket's own line probably has another cause.
  return readLineAround(source, inner).end < offset ? inner : undefined;
}

/**
 * If an unclosed quote, comment or bracket made a parser give up at `offset`, fails at its start.
 */
export function refuseUnclosed(source: Source, tokens: Iterable<Token>, offset: number): void {
  const start = findUnclosedOpener(source, tokens, offset);
  if (start === undefined) {
    return;
  }
  const opener = OPENER.exec(source.text.slice(start, start + 3))?.[0] ?? source.text.charAt(start);
  const closer = opener === '/*' ? '*/' : CLOSERS[opener];
  const enclosure = closer === '*/' ? 'comment' : 'bracket';
  const noun = closer === undefined ? 'quote' : enclosure;
  const isLater =
    readLineAround(source, start).end < offset && source.text.slice(offset).trim() !== '';
  const places = [
    toCharacterPlace(source, start),
    isLater ? labelPlace(toCharacterPlace(source, offset), 'still open here') : undefined,
  ];
  const otherwise =
    isLater && opener.length === 1 && !closer
      ? '; if the string goes on, indent its other lines'
      : '';
  fail(
    'syntax',
    `this ${noun} is not closed`,
    places,
    `end it with \`${closer ?? opener}\`${otherwise}`,
  );
}
