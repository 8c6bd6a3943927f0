// Converts an untyped string (from a variable, an argument or an INI file) to a value of its key's
// type: "8080" to 8080 for an `int`. It uses the runtime's converter, so a build and the generated
// `load` agree.
import { convertText, splitItems } from '../../runtime/convert-text.js';
import { list, literal, moveNode } from '../tree/build.js';
import { Flag, type Node, type Primitive, type Scalar } from '../tree/node.js';
import { fromValue } from '../tree/value.js';
import { admitsValue, getChildType, listUnionMembers, type Type } from './type.js';

/**
 * The order in which a union's members are tried. `string` is first, so "1" stays a string wherever
 * the type allows one.
 */
export const KIND_ORDER = [
  'string',
  'any',
  'int',
  'float',
  'bigint',
  'bool',
  'null',
  'array',
  'object',
];

/** One way to read a string, under one member of a union: a value, or the items of `a,b,c`. */
type TextReading = { member: Type; value: unknown } | { member: Type; items: string[] };

/** Each way to read a text as a type, in order. */
function listReadings(text: string, members: readonly Type[], separator?: string): TextReading[] {
  const ordered = KIND_ORDER.flatMap((kind) => members.filter((member) => member.kind === kind));
  return ordered.flatMap((member): TextReading[] => {
    const value = convertText(text, member.kind);
    if (value !== undefined) {
      return [{ member, value }];
    }
    const items = member.kind === 'array' && separator ? splitItems(text, separator) : undefined;
    return items ? [{ member, items }] : [];
  });
}

const isText = ({ kind }: Type): boolean => kind === 'string' || kind === 'any';

/** Whether a validator judges the type's values at start-up, so that we only convert text. */
export function convertsOnly(type: Type): boolean {
  return listUnionMembers(type).some((member) => member.convertsOnly);
}

/** Whether a type has only numbers, and perhaps null. */
export function isNumeric(type: Type): boolean {
  const kinds = listUnionMembers(type).flatMap(({ kind }) => (kind === 'null' ? [] : kind));
  return kinds.length > 0 && kinds.every((kind) => ['int', 'float', 'bigint'].includes(kind));
}

function fits(reading: TextReading): boolean {
  if ('items' in reading || typeof reading.value === 'object') {
    return true;
  }
  return admitsValue(reading.member, reading.value as Primitive);
}

function buildNode(reading: TextReading, text: Scalar): Node {
  const { source, start, end } = text;
  // The result has a type now, and is not to be scanned for references.
  const flags = text.flags & ~(Flag.Untyped | Flag.Template);
  if ('items' in reading) {
    const items = reading.items.map((written, i) => {
      const item = literal(written, { source, start, end }, flags);
      return (
        convertUntypedText(item, getChildType(reading.member, String(i)) ?? { kind: 'any' }) ?? item
      );
    });
    return list(items, text);
  }
  const { member, value } = reading;
  if (isText(member)) {
    return text;
  }
  if (typeof value === 'object' && value !== null) {
    return moveNode(fromValue(value, text, { isLiteral: true, flags }), text);
  }
  const written = String(text.value);
  // The flag leads to a later warning that the number differs from what was written.
  const changed =
    typeof value === 'number' && hasLostDigits(written, value) ? Flag.ChangedNumber : 0;
  // `text` gives the new node its place, and `written` is kept as its raw text.
  return literal(value as Primitive, text, flags | changed, written);
}

/**
 * Converts a string node to a type. If it stays a string, the same node is returned. Gives
 * `undefined` if it can be read as none of the type's kinds.
 */
export function convertUntypedText(text: Scalar, type: Type, separator?: string): Node | undefined {
  const readings = listReadings(String(text.value), listUnionMembers(type), separator);
  // If no reading fits, prefer one that is not a string: under `"auto" | int` with `min: 5`, the
  // error for `3` should be about the number.
  const reading =
    readings.find(fits) ?? readings.find(({ member }) => !isText(member)) ?? readings[0];
  if (!reading) {
    return convertsOnly(type) ? text : undefined;
  }
  return buildNode(reading, text);
}

/**
 * Whether the empty string is a value of a type. Where it is not, an empty variable counts as
 * unset.
 */
export function takesEmptyText(type: Type): boolean {
  if (convertsOnly(type)) {
    return !isNumeric(type);
  }
  // `extra.patterns` are the further regular expressions of a JSON Schema.
  const matches = ({ extra }: Type): boolean =>
    (extra?.patterns ?? []).every(([source, flags]) => new RegExp(source, flags).test(''));
  return listUnionMembers(type).some((member) => admitsValue(member, '') && matches(member));
}

/** A number's significant digits: "0.0120e5" gives "12". */
const getSignificantDigits = (text: string): string =>
  /[1-9](?:\d*[1-9])?/.exec(text.replace(/e.*|\./gi, ''))?.[0] ?? '';

/** Whether a number has lost digits of its text, to precision, overflow or underflow. */
export function hasLostDigits(text: string, value: number): boolean {
  const digits = getSignificantDigits(text);
  if (digits === '') {
    return false;
  }
  if (!Number.isFinite(value) || digits.length > 100) {
    return true;
  }
  return (
    digits !== getSignificantDigits(String(value)) &&
    digits !== getSignificantDigits(value.toPrecision(digits.length))
  );
}
