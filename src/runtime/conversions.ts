// The types of `load`'s table where the program's own validator judges every value. They only
// convert a variable's text to the kind that the validator takes.
import type { Checked, Type } from './check.js';
import {
  parseBigInt,
  parseBoolean,
  parseInteger,
  parseJsonText,
  parseNumber,
} from './convert-text.js';

/** Text that cannot be converted stays text, for the validator to judge. */
function convertBy(parse: (text: string) => unknown): Type {
  return { read: (text) => ({ value: parse(text) ?? text }), check: (value) => ({ value }) };
}

export function asText(): Type {
  return convertBy(String);
}

export function asInteger(): Type {
  return convertBy(parseInteger);
}

export function asNumber(): Type {
  return convertBy(parseNumber);
}

export function asBigInt(): Type {
  return convertBy(parseBigInt);
}

export function asBoolean(): Type {
  return convertBy(parseBoolean);
}

export function asParsedJson(opening: '[' | '{'): Type {
  return convertBy((text) => parseJsonText(text, opening));
}

/** For a type that can read one text in several ways, and so must choose. */
export function orText(type: Type): Type {
  const read = (text: string): Checked => {
    const { value, problem } = type.read(text);
    return { value: problem ? text : value };
  };
  return { ...asText(), read };
}
