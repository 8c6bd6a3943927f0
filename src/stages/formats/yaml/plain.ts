// Gives an unquoted ("plain") YAML scalar its type: null, boolean, number or string. YAML 1.1 also
// has `yes` and `no`, `1_000`, the octal `0755` and the base-60 `1:30`.
import { type EntryPlace, literal, scalar } from '../../../base/tree/build.js';
import { Flag, type Primitive, type Scalar } from '../../../base/tree/node.js';
import { createNumberNode } from '../format.js';

/** Pairs a value with each of its words in three cases, such as `true`, `True` and `TRUE`. */
function spellings(value: Primitive, ...words: string[]): [string, Primitive][] {
  const cases = (word: string): string[] => [
    word,
    word.replace(/[a-z]/, (c) => c.toUpperCase()),
    word.toUpperCase(),
  ];
  return words.flatMap(cases).map((word) => [word, value]);
}

const WORDS = new Map([
  ...spellings(null, '', '~', 'null'),
  ...spellings(true, 'true'),
  ...spellings(false, 'false'),
  ...spellings(Infinity, '.inf', '+.inf'),
  ...spellings(-Infinity, '-.inf'),
  ...['.nan', '.NaN', '.NAN'].map((word) => [word, NaN] as const),
]);
const WORDS_1_1 = new Map([
  ...WORDS,
  ...spellings(true, 'y', 'yes', 'on'),
  ...spellings(false, 'n', 'no', 'off'),
]);

const SMALL_INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;
const NUMBER = /^(?:[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|0o[0-7]+|0x[\da-fA-F]+)$/;
const NUMBER_1_1 =
  /^[-+]?(?:0|[1-9][\d_]*|0b_*[01][01_]*|0x_*[\da-fA-F][\da-fA-F_]*|(?:\d[\d_]*\.[\d_]*|\.\d[\d_]*)(?:[eE][-+]\d+)?)$/;
const OCTAL_1_1 = /^([-+]?)0[0-7_]+$/;
const BASE_60 =
  /^([-+]?)([1-9][\d_]{0,20}(?::[0-5]?\d){1,20}|0(?::[0-5]?\d){1,20}(?=\.))(\.[\d_]*)?$/;
// Numbers that were probably meant as strings: `007`, `+4912345`, `1.10`, or the commit `123e4`.
const LOOKS_LIKE_TEXT = /^-?0\d|^\+\d+$|^-?\d*\.\d+0$|^\d{3,}[eE]\d+$/;

/**
 * An untagged (`Plain`) number like `007` gets `ChangedNumber`, so that a later stage warns of it
 * unless a schema decides its type.
 */
function readDecimal(text: string, at: EntryPlace, flags: number, raw: string): Scalar {
  return createNumberNode(
    text,
    at,
    flags & Flag.Plain && LOOKS_LIKE_TEXT.test(text) ? flags | Flag.ChangedNumber : flags,
    raw,
  );
}

function readYaml11Number(raw: string, at: EntryPlace, flags: number): Scalar | undefined {
  const text = raw.replaceAll('_', '');
  if (NUMBER_1_1.test(raw)) {
    return readDecimal(text, at, flags, raw);
  }
  if (OCTAL_1_1.test(raw)) {
    return createNumberNode(text.replace('0', '0o0'), at, flags, raw);
  }
  const [, sign, digits, fraction = ''] =
    BASE_60.exec(raw)?.map((part) => part?.replaceAll('_', '')) ?? [];
  const whole = digits?.split(':').reduce((sum, part) => sum * 60n + BigInt(part), 0n);
  return whole === undefined
    ? undefined
    : createNumberNode(`${sign}${whole}${fraction}`, at, flags, raw);
}

/**
 * The value of unquoted text, by the core schema of YAML 1.2 or the types of 1.1. Dates stay text
 * in both. The node gets `flags`, and a number, boolean or null also keeps the text as written. A
 * string is made by `scalar`, so that it may hold references.
 */
export function readPlainScalar(
  text: string,
  at: EntryPlace,
  isYaml11: boolean,
  flags: number,
): Scalar {
  const word = text.length > 5 ? undefined : (isYaml11 ? WORDS_1_1 : WORDS).get(text);
  if (word !== undefined) {
    return literal(word, at, flags, text);
  }
  // A number starts with a digit, a sign or a point, which all sort before `:` (0x3a).
  if (text.charCodeAt(0) >= 0x3a) {
    return scalar(text, at, flags);
  }
  if (SMALL_INTEGER.test(text)) {
    return literal(Number(text), at, flags, text);
  }
  if (isYaml11) {
    return readYaml11Number(text, at, flags) ?? scalar(text, at, flags);
  }
  return NUMBER.test(text) ? readDecimal(text, at, flags, text) : scalar(text, at, flags);
}
