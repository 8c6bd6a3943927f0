// What a file format must provide, and the helpers with which the readers build nodes. A node is a
// value that knows its offsets in its file.
import type { Report } from '../../base/diagnostics/problem.js';
import type { Source } from '../../base/diagnostics/source.js';
import { type EntryPlace, getKeyPlace, literal } from '../../base/tree/build.js';
import { hasLostDigits } from '../../base/types/read-text.js';
import { type Limits, failOverLimit } from '../../base/tree/limits.js';
import { nestPairs, type PathValuePair } from '../../base/tree/nest.js';
import { Flag, type Node, type Scalar } from '../../base/tree/node.js';
import { type KeyPath, splitKey } from '../../base/tree/path.js';
import type { Layer, ParseOptions } from '../sources/source.js';

export interface FormatContext {
  /** The version of YAML by which unquoted values get their types. */
  readonly yaml: NonNullable<ParseOptions['yaml']>;
  /** The other tool whose reading of this format is to be followed. */
  readonly dialect?: ParseOptions['dialect'];
  readonly limits: Limits;
  /** For warnings. An error is thrown, as a `Failure`. */
  readonly report: Report;
}

/**
 * `defaults` are options for the format's files, such as the syntax of references, which the user
 * may override. With `spelling`, names match existing keys whatever their case and `_`.
 */
export interface Format extends Pick<Layer, 'defaults' | 'spelling'> {
  readonly name: string;
  /**
   * One node for each document; `undefined` for one that is empty. The top level may be any value.
   */
  parse(source: Source, context: FormatContext): readonly (Node | undefined)[];
}

/** The formats by extension, in lower case and with the dot. */
export type Formats = ReadonlyMap<string, Format>;

/** Splits a name such as `a.b` or `A__B` into a key path. Fails if it is nested too deeply. */
export function splitNestedName(
  name: string,
  separator: RegExp,
  node: Node,
  limits: Limits,
): KeyPath {
  const isTooDeep =
    name.length > limits.depth && name.split(separator, limits.depth + 1).length > limits.depth;
  return isTooDeep ? failOverLimit('depth', limits, getKeyPlace(node)) : splitKey(name, separator);
}

/** Nests the entries of a flat file into its one document, which is undefined if there are none. */
export function buildFlatDocument(
  source: Source,
  pairs: readonly PathValuePair[],
): [Node | undefined] {
  return [
    pairs.length > 0 ? nestPairs(pairs, { source, start: 0, end: source.text.length }) : undefined,
  ];
}

/**
 * Makes the node of a number. `text` is in JavaScript's syntax, with any sign and base, and `raw`
 * is as the file has it. An integer past 2^53 becomes a bigint. A decimal that loses digits is
 * flagged, so that a later stage can warn of it.
 */
export function createNumberNode(text: string, at: EntryPlace, flags = 0, raw = text): Scalar {
  const isNegative = text.startsWith('-');
  const unsigned = isNegative || text.startsWith('+') ? text.slice(1) : text;
  const size = Number(unsigned);
  const isInteger = /^(?:\d+$|0[box])/i.test(unsigned);
  if (isInteger && size > Number.MAX_SAFE_INTEGER) {
    return literal(isNegative ? -BigInt(unsigned) : BigInt(unsigned), at, flags, raw);
  }
  const isInexact = !isInteger && String(size) !== unsigned && hasLostDigits(unsigned, size);
  return literal(
    isNegative ? -size : size,
    at,
    isInexact ? flags | Flag.ChangedNumber : flags,
    raw,
  );
}
