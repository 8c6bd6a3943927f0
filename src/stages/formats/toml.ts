// The TOML format: parses a file piece by piece, to save memory, builds its tree, and rewords the
// parser's errors.
import { fail, Failure } from '../../base/diagnostics/problem.js';
import type { Place, Source } from '../../base/diagnostics/source.js';
import { getKeyPlace } from '../../base/tree/build.js';
import type { Node } from '../../base/tree/node.js';
import { listChildren } from '../../base/tree/walk.js';
import type { Format } from './format.js';
import { scanLimits } from './scan.js';
import {
  findPieceEnds,
  type ParseError,
  parsePart,
  parseToml,
  TOKENS,
  type TomlSyntax,
} from './toml-syntax.js';
import { buildTomlTree } from './toml-tree.js';
import { toCharacterPlace, describeDuplicateKey, readLineAround } from './typing-mistakes.js';
import { refuseUnclosed, matchTokens } from './unclosed.js';

const KEY = /^(?:[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*')/;

// Put in front of a repeated key, it makes a key that no file has.
const MARK = 'prebake-repeated-key-';

/** Finds the key that starts with `MARK`, and returns the place of its sibling without the mark. */
function findFirstDefinition(node: Node): Place | undefined {
  for (const [key, child] of listChildren(node)) {
    const first =
      node.kind === 'mapping' && key.startsWith(MARK) && node.entries.get(key.slice(MARK.length));
    const found = first ? getKeyPlace(first) : findFirstDefinition(child);
    if (found) {
      return found;
    }
  }
  return undefined;
}

/**
 * Fails for the repeated key at `start`, in the piece from `from` to `to`. The parser gives only
 * the second definition, so that one is renamed and the piece parsed again to find the first.
 */
function refuseDuplicate(source: Source, from: number, to: number, start: number): never {
  const { text } = source;
  const line = readLineAround(source, start);
  const key = KEY.exec(text.slice(start, line.end))?.[0] ?? '';
  const name = key.replace(/^["'](.*).$/, '$1');
  const cut = name === key ? start : start + 1;
  const renamed = (end: number): TomlSyntax | ParseError =>
    parseToml(text.slice(from, cut) + MARK + text.slice(cut, end), from);
  let syntax = renamed(line.end);
  if (syntax instanceof Error) {
    syntax = renamed(to);
  }
  // `() => []` skips the contents of very long arrays and inline tables.
  const tree = syntax instanceof Error ? undefined : buildTomlTree(source, [syntax], () => []);
  const first = tree && findFirstDefinition(tree);
  throw new Failure([
    describeDuplicateKey(name, { source, start, end: start + key.length }, first),
  ]);
}

function failSyntax(source: Source, { message, index }: ParseError): never {
  const reason = message
    .replace(/(?<=code point) \S+/, '')
    .replace(/^./, (first) => first.toLowerCase());
  const isEscape = reason.includes('escape');
  // If an unclosed quote or bracket is the real cause, `refuseUnclosed` fails there instead.
  if (!isEscape) {
    refuseUnclosed(source, matchTokens(source.text, TOKENS), index);
  }
  const hint = isEscape
    ? 'write a backslash as \\\\, or use single quotes'
    : 'write `key = value`, with quotes around a string';
  fail('syntax', `this is not valid TOML: ${reason}`, toCharacterPlace(source, index), hint);
}

/** Parses a very long array or inline table in parts. `cuts` are the offsets that divide it. */
function* parseParts(source: Source, cuts: readonly number[]): Generator<TomlSyntax> {
  for (let i = 0; i + 1 < cuts.length; i++) {
    const syntax = parsePart(source.text, cuts, i);
    yield syntax instanceof Error ? failSyntax(source, syntax) : syntax;
  }
}

/** Parses a table at a time, or less of a long one. `parseToml` takes a piece and its offset. */
function* parsePieces(source: Source): Generator<TomlSyntax> {
  const { text } = source;
  let from = 0;
  for (const to of findPieceEnds(text)) {
    const syntax = parseToml(text.slice(from, to), from);
    if (syntax instanceof Error && syntax.message.includes('multiple times')) {
      refuseDuplicate(source, from, to, syntax.index);
    }
    yield syntax instanceof Error ? failSyntax(source, syntax) : syntax;
    from = to;
  }
}

export const toml: Format = {
  name: 'toml',
  parse(source, { limits }) {
    // Fails if the text is too large or too deep, before the parser spends memory on it.
    scanLimits(source, TOKENS, limits);
    // A piece holds a very long array or inline table only as `[]` or `{}`: the callback parses it.
    return [buildTomlTree(source, parsePieces(source), (cuts) => parseParts(source, cuts))];
  },
};
