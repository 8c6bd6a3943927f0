import { convertText, splitItems } from '../../runtime/convert-text.js';
import { list, literal, movedTo } from '../tree/build.js';
import { hasLostDigits } from '../tree/digits.js';
import { Flag, type Node, type Primitive, type Scalar } from '../tree/node.js';
import { fromValue } from '../tree/value.js';
import { admits } from './admits.js';
import { childType, optionsOf, type Type } from './type.js';

/** The order in which a union's members are tried. Text is first: a type is never guessed from a value's looks. */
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

/** What a text is under one member of a type: a value, or the texts of a separated list's items. */
type Reading = { member: Type; value: unknown } | { member: Type; items: string[] };

/** Each way to read a text as a type, in order. */
function listReadings(text: string, members: readonly Type[], separator?: string): Reading[] {
  const ordered = KIND_ORDER.flatMap((kind) => members.filter((member) => member.kind === kind));
  return ordered.flatMap((member): Reading[] => {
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
  return optionsOf(type).some((member) => member.convertsOnly);
}

/** Whether a type has only numbers, and perhaps null. */
export function isNumeric(type: Type): boolean {
  const kinds = optionsOf(type).flatMap(({ kind }) => (kind === 'null' ? [] : kind));
  return kinds.length > 0 && kinds.every((kind) => ['int', 'float', 'bigint'].includes(kind));
}

function fits(reading: Reading): boolean {
  if ('items' in reading || typeof reading.value === 'object') {
    return true;
  }
  return admits(reading.member, reading.value as Primitive);
}

function nodeOf(reading: Reading, text: Scalar): Node {
  const { source, start, end } = text;
  const flags = text.flags & ~(Flag.Untyped | Flag.Template);
  if ('items' in reading) {
    const items = reading.items.map((typed, i) => {
      const item = literal(typed, { source, start, end }, flags);
      return readText(item, childType(reading.member, String(i)) ?? { kind: 'any' }) ?? item;
    });
    return list(items, text);
  }
  const { member, value } = reading;
  if (isText(member)) {
    return text;
  }
  if (typeof value === 'object' && value !== null) {
    return movedTo(fromValue(value, text, { asTyped: true, flags }), text);
  }
  const typed = String(text.value);
  const changed = typeof value === 'number' && hasLostDigits(typed, value) ? Flag.ChangedNumber : 0;
  return literal(value as Primitive, text, flags | changed, typed);
}

/**
 * Text from a variable, an argument or a format with no types, as a value of a type: just as the generated `load`
 * reads it. Text that stays text is the same node. Nothing if it is of none of the type's kinds.
 */
export function readText(text: Scalar, type: Type, separator?: string): Node | undefined {
  const readings = listReadings(String(text.value), optionsOf(type), separator);
  // Where none fits, `3` under `"auto" | int` gets the complaint about a number.
  const reading =
    readings.find(fits) ?? readings.find(({ member }) => !isText(member)) ?? readings[0];
  if (!reading) {
    return convertsOnly(type) ? text : undefined;
  }
  return nodeOf(reading, text);
}

/** Whether the empty string is a value of a type. Where it is not, an empty variable counts as unset. */
export function takesEmptyText(type: Type): boolean {
  if (convertsOnly(type)) {
    return !isNumeric(type);
  }
  const matches = ({ extra }: Type): boolean =>
    (extra?.patterns ?? []).every(([source, flags]) => new RegExp(source, flags).test(''));
  return optionsOf(type).some((member) => admits(member, '') && matches(member));
}
