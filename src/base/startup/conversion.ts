import type { Type as RuntimeType } from '../../runtime/check.js';
import { optionsOf, type Type } from '../types/type.js';
import type { Encoder } from './encoder.js';

const CONVERTERS = {
  int: 'asInteger',
  float: 'asNumber',
  bigint: 'asBigInt',
  bool: 'asBoolean',
} as const;

function takesAnyText({ kind, enum: values, min, max, pattern, format }: Type): boolean {
  return (
    (kind === 'string' || kind === 'any') &&
    (values ?? min ?? max ?? pattern ?? format) === undefined
  );
}

/** A member of a union with what tells it from the others, and nothing of its children. */
function toBareMember(member: Type): Type {
  const { kind } = member;
  return kind === 'object' || kind === 'array' ? { kind } : member;
}

/**
 * The runtime's type for a key that the program's own validator judges. It converts text as a line of a file is
 * converted, and refuses none. `encodeChecked` gives the usual type, for a text that can be read in several ways.
 */
export function encodeConversion(
  type: Type,
  separator: string | undefined,
  tools: { call: Encoder['call']; encodeChecked: (type: Type) => RuntimeType },
): RuntimeType {
  const { call, encodeChecked } = tools;
  const members = optionsOf(type);
  const [kind, ...others] = new Set(members.map((member) => member.kind));
  if (members.some(takesAnyText)) {
    return call('asText');
  }
  if (others.length > 0 || kind === 'null') {
    return call('orText', encodeChecked({ kind: 'union', options: members.map(toBareMember) }));
  }
  if (kind === 'array' && separator) {
    const items = encodeConversion(members[0]?.items ?? { kind: 'any' }, undefined, tools);
    return call('orText', call('aSeparatedArray', separator, { items }));
  }
  if (kind === 'array' || kind === 'object') {
    return call('asParsedJson', kind === 'array' ? '[' : '{');
  }
  return call(kind && kind in CONVERTERS ? CONVERTERS[kind as keyof typeof CONVERTERS] : 'asText');
}
