// Runs toml-eslint-parser on TOML text, and returns its syntax tree. That parser needs much memory
// and stack, so a large file is fed to it in three ways that keep all offsets:
// - The file is cut into pieces of whole statements, which are parsed one at a time.
// - A long array or inline table is blanked, and later parsed in parts.
// - A long string is blanked, and decoded here.
import type { AST } from 'toml-eslint-parser';
import { loadPackage } from '../../base/host/modules/load-package.js';
import { isCloser, isOpener, buildQuotedLinePattern, UNTIL } from './scan.js';
import { matchTokens } from './unclosed.js';

/**
 * Strings and comments; in the first group, `=`; in the second, brackets, commas and dots. `UNTIL`
 * matches any text up to a point that no backslash escapes.
 */
export const TOKENS = new RegExp(
  String.raw`"""${UNTIL}(?:"{3,5}|\\?$)|'''[^]*?(?:'{3,5}|$)|${buildQuotedLinePattern('"')}|'[^'\r\n]*'?|#[^\r\n]*|(=)|([[\]{},.])`,
  'g',
);

/** `index` is an offset in the file. */
export type ParseError = SyntaxError & { readonly index: number };

// The parser passes a string's characters as arguments of one call, so a longer one would overflow
// the stack.
const LONGEST = 30_000;

function parse(text: string): AST.TOMLProgram {
  return loadPackage<typeof import('toml-eslint-parser')>('toml-eslint-parser').parseTOML(text, {
    tomlVersion: '1.1',
  });
}

/** Decodes a string that is too long for the parser. Only its escapes are passed to the parser. */
function decodeLongString(token: string, offset: number): string {
  const quote = /^(?:"""|'''|.)/.exec(token)?.[0] ?? '';
  const throwSyntaxError = (message: string): never => {
    throw Object.assign(new SyntaxError(message), { index: offset });
  };
  if (!token.endsWith(quote)) {
    throwSyntaxError('Unterminated string constant');
  }
  const body = token.slice(quote.length, -quote.length).replaceAll('\r\n', '\n').replace(/^\n/, '');
  if (quote.startsWith("'")) {
    return body;
  }
  const known = new Map<string, string>();
  const unescape = (escape: string): string => {
    try {
      const [token] = parse(`a = """${escape}"""`).tokens.slice(-1);
      return token && 'string' in token ? token.string : '';
    } catch {
      return throwSyntaxError('Invalid character in escape sequence');
    }
  };
  return body.replace(/\\(?:[ \t]*\n[ \t\n]*|x\w{2}|u\w{4}|U\w{8}|[^])/g, (escape) => {
    if (!known.has(escape)) {
      known.set(escape, unescape(escape));
    }
    return known.get(escape) ?? '';
  });
}

/** One parsed piece of a file. */
export interface TomlSyntax {
  readonly program: AST.TOMLProgram;
  /** Where the piece starts in its file. All other offsets count from there. */
  readonly offset: number;
  /** The long strings, by their offsets. In the program each is an empty string. */
  readonly long: ReadonlyMap<number, { readonly value: string; readonly length: number }>;
  /**
   * The long arrays and inline tables, by their offsets. In the program each is empty. Each has the
   * offsets in its file that divide it into parts: the first is after its opening bracket, and the
   * last after its closing one.
   */
  readonly divided: ReadonlyMap<number, readonly number[]>;
}

const LINES_A_PIECE = 200;

/**
 * Where to cut a text so that each piece can be parsed alone: at each table, and within a long one.
 * The parser's tree takes some kilobytes for each key, so that of a whole large file would not fit
 * into memory.
 */
export function* findPieceEnds(text: string): Generator<number> {
  let [depth, lines, done] = [0, 0, 0];
  for (const [token, start] of matchTokens(text, TOKENS)) {
    // A line end between two tokens, outside all brackets, is the end of a statement.
    const gap = depth === 0 ? text.slice(done, start) : '';
    const line = Math.max(gap.lastIndexOf('\n'), gap.lastIndexOf('\r')) + 1;
    if (line > 0 && (++lines > LINES_A_PIECE || (token === '[' && gap.slice(line).trim() === ''))) {
      lines = 0;
      yield done + line;
    }
    if (isOpener(token)) {
      depth++;
    } else if (isCloser(token)) {
      depth--;
    }
    done = start + token.length;
  }
  yield text.length;
}

const PART_LENGTH = 10_000;

/**
 * Finds the outermost long arrays and inline tables. Each is given as the offsets that divide it:
 * after its opening bracket, after some of its commas, and after its closing bracket.
 */
function findLongBrackets(text: string, from: number): number[][] {
  const open: number[][] = [];
  const found: number[][] = [];
  for (const [token, start] of matchTokens(text, TOKENS)) {
    const cuts = open.at(-1);
    if (start < from) {
      continue;
    }
    if (isOpener(token)) {
      open.push([start + 1]);
    } else if (token === ',' && cuts && start - (cuts.at(-1) ?? 0) > PART_LENGTH) {
      cuts.push(start + 1);
    } else if (isCloser(token) && (open.pop()?.length ?? 0) > 1 && cuts) {
      // Drop the long brackets inside this one: they are found again when its parts are parsed.
      found.length = found.findLastIndex(([first = 0]) => first < (cuts[0] ?? 0)) + 1;
      found.push([...cuts, start + 1]);
    }
  }
  return found;
}

/**
 * Replaces each long array or inline table that opens at `from` or later with `[]` or `{}`, padded
 * so that offsets stay the same.
 */
function emptyLongBrackets(
  text: string,
  offset: number,
  from: number,
): [string, TomlSyntax['divided']] {
  const divided = new Map<number, number[]>();
  let result = '';
  for (const cuts of text.length > LONGEST ? findLongBrackets(text, from) : []) {
    const start = (cuts[0] ?? 0) - 1;
    const end = cuts.at(-1) ?? 0;
    divided.set(
      start,
      cuts.map((cut) => cut + offset),
    );
    result +=
      text.slice(result.length, start) + (text[start] === '[' ? '[]' : '{}').padEnd(end - start);
  }
  return [result + text.slice(result.length), divided];
}

/** Parses the part `index` of a long array or inline table, by wrapping it as `a=[part]`. */
export function parsePart(
  text: string,
  cuts: readonly number[],
  index: number,
): TomlSyntax | ParseError {
  const opener = text.charAt((cuts[0] ?? 0) - 1);
  const head = `a=${opener}`;
  const from = cuts[index] ?? 0;
  const closer = opener === '[' ? ']' : '}';
  // The last part has its own closing bracket.
  const tail = index + 2 < cuts.length ? closer : '';
  return parseToml(
    head + text.slice(from, cuts[index + 1]) + tail,
    from - head.length,
    head.length,
  );
}

/**
 * Parses a piece of TOML 1.1 with any line ends. Brackets before `divideFrom` are never divided.
 */
export function parseToml(
  original: string,
  offset: number,
  divideFrom = 0,
): TomlSyntax | ParseError {
  const long = new Map<number, { value: string; length: number }>();
  const shorten = (token: string, _equals: unknown, _mark: unknown, start: number): string => {
    if (token.length <= LONGEST || token.startsWith('#')) {
      return token;
    }
    long.set(start, { value: decodeLongString(token, start), length: token.length });
    return '""'.padEnd(token.length);
  };
  const [text, divided] = emptyLongBrackets(
    original.replace(/\r(?!\n)/g, '\n'),
    offset,
    divideFrom,
  );
  try {
    return {
      program: parse(text.length > LONGEST ? text.replace(TOKENS, shorten) : text),
      offset,
      long,
      divided,
    };
  } catch (thrown) {
    if (thrown instanceof SyntaxError && 'index' in thrown) {
      return Object.assign(thrown, { index: offset + Number(thrown.index) });
    }
    throw thrown;
  }
}
