import type { AST } from 'toml-eslint-parser';
import { loadPackage } from '../host/load-package.js';

/** Strings and comments; in the first group, `=`; in the second, brackets, commas and dots. */
export const TOKENS =
  /"""[^"\\]*(?:(?:\\[^]|"(?!""))[^"\\]*)*"{0,5}|'''[^]*?(?:'{3,5}|$)|"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"?|'[^'\r\n]*'?|#[^\r\n]*|(=)|([[\]{},.])/g;

export type ParseError = SyntaxError & { readonly index: number };

// The parser passes a string's characters as arguments of one call, so a longer one would overflow the stack.
const LONGEST = 30_000;

function parse(text: string): AST.TOMLProgram {
  return loadPackage<typeof import('toml-eslint-parser')>('toml-eslint-parser').parseTOML(text, { tomlVersion: '1.1' });
}

/** The value of a string that is too long for the parser, which is given only its escapes. */
function longString(token: string, offset: number): string {
  const quote = /^(?:"""|'''|.)/.exec(token)?.[0] ?? '';
  const refuse = (message: string): never => {
    throw Object.assign(new SyntaxError(message), { index: offset });
  };
  if (!token.endsWith(quote)) refuse('Unterminated string constant');
  const body = token.slice(quote.length, -quote.length).replaceAll('\r\n', '\n').replace(/^\n/, '');
  if (quote.startsWith("'")) return body;
  const known = new Map<string, string>();
  const unescape = (escape: string): string => {
    try {
      const [token] = parse(`a = """${escape}"""`).tokens.slice(-1);
      return token && 'string' in token ? token.string : '';
    } catch {
      return refuse('Invalid character in escape sequence');
    }
  };
  return body.replace(/\\(?:[ \t]*\n[ \t\n]*|x\w{2}|u\w{4}|U\w{8}|[^])/g, (escape) => {
    if (!known.has(escape)) known.set(escape, unescape(escape));
    return known.get(escape) ?? '';
  });
}

export interface TomlSyntax {
  readonly program: AST.TOMLProgram;
  /** The long strings, by their offsets. In the program each is an empty string. */
  readonly long: ReadonlyMap<number, { readonly value: string; readonly end: number }>;
}

/** Parses TOML 1.1 with any line ends. */
export function parseToml(typed: string): TomlSyntax | ParseError {
  const long = new Map<number, { value: string; end: number }>();
  const shorten = (token: string, _equals: unknown, _mark: unknown, offset: number): string => {
    if (token.length <= LONGEST || token.startsWith('#')) return token;
    long.set(offset, { value: longString(token, offset), end: offset + token.length });
    return '""'.padEnd(token.length);
  };
  const text = typed.replace(/\r(?!\n)/g, '\n');
  try {
    return { program: parse(text.length > LONGEST ? text.replace(TOKENS, shorten) : text), long };
  } catch (thrown) {
    if (thrown instanceof SyntaxError && 'index' in thrown) return thrown as ParseError;
    throw thrown;
  }
}
