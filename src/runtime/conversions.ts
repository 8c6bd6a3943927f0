// The types in a load table (see load.ts) when the program's own validator checks every value. They
// only convert a variable's text to the type that the validator expects, and never fail.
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

/** Converts as `type` does, such as a union, and keeps the text if that fails. */
export function orText(type: Type): Type {
  const read = (text: string): Checked => {
    const { value, problem } = type.read(text);
    return { value: problem ? text : value };
  };
  return { ...asText(), read };
}
