// Models the TypeScript types that contain no others (literals, primitives and template literals),
// and recognises those that cannot be configuration.

import type { ts } from 'ts-morph';
import type { Primitive } from '../../../base/tree/node.js';
import type { Type } from '../../../base/types/type.js';
import type { Program } from './program.js';

/** The one value of a literal type, or of a member of an enum. */
export function readLiteralValue({ ts, checker }: Program, type: ts.Type): Primitive | undefined {
  if (type.flags & ts.TypeFlags.Null) {
    return null;
  }
  if (type.flags & ts.TypeFlags.BooleanLiteral) {
    return checker.typeToString(type) === 'true';
  }
  if (!type.isLiteral()) {
    return undefined;
  }
  const { value } = type;
  return typeof value === 'object'
    ? BigInt(`${value.negative ? '-' : ''}${value.base10Value}`)
    : value;
}

/** Turns a template literal type into a pattern: `${number}px` matches "12px". */
function templatePattern({ ts }: Program, { texts, types }: ts.TemplateLiteralType): RegExp {
  const gaps = types.map(({ flags }) =>
    flags & (ts.TypeFlags.Number | ts.TypeFlags.BigInt)
      ? String.raw`[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`
      : '[^]*',
  );
  const escaped = texts.map(
    (text, i) => `${text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')}${gaps[i] ?? ''}`,
  );
  return new RegExp(`^${escaped.join('')}$`, 'u');
}

/** The model of a type that holds no other. A brand, as in `string & Brand`, is dropped. */
export function modelSimpleType(program: Program, type: ts.Type): Type | undefined {
  const { TypeFlags } = program.ts;
  const { flags } = type;
  if (type.isIntersection()) {
    const parts = type.types.filter((part) => !(part.flags & TypeFlags.NonPrimitive));
    return parts.map((part) => modelSimpleType(program, part)).find(Boolean);
  }
  if (flags & (TypeFlags.Any | TypeFlags.Unknown)) {
    return { kind: 'any' };
  }
  if (flags & TypeFlags.TemplateLiteral) {
    return { kind: 'string', pattern: templatePattern(program, type as ts.TemplateLiteralType) };
  }
  if (flags & (TypeFlags.String | TypeFlags.StringMapping)) {
    return { kind: 'string' };
  }
  if (flags & (TypeFlags.Number | TypeFlags.Enum)) {
    return { kind: 'float' };
  }
  if (flags & TypeFlags.BigInt) {
    return { kind: 'bigint' };
  }
  // The type `object` accepts any keys, and `open` has their types inferred from the values.
  return flags & TypeFlags.NonPrimitive
    ? { kind: 'object', open: true, values: { kind: 'any' } }
    : undefined;
}

/**
 * Describes a type that cannot be configuration, such as "a function". Returns undefined for plain
 * data.
 */
export function describeNonData(program: Program, type: ts.Type): string | undefined {
  const { ts, checker } = program;
  if (type.getCallSignatures().length > 0 || type.getConstructSignatures().length > 0) {
    return 'a function';
  }
  if (type.isIntersection()) {
    return type.types.map((part) => describeNonData(program, part)).find(Boolean);
  }
  if (checker.isArrayType(type) || checker.isTupleType(type)) {
    return undefined;
  }
  const symbol = type.getSymbol();
  const isInstance = symbol && symbol.flags & ts.SymbolFlags.Interface && program.isBuiltIn(symbol);
  const isObject = type.flags & (ts.TypeFlags.Object | ts.TypeFlags.NonPrimitive);
  return isInstance || !isObject ? `of the type \`${checker.typeToString(type)}\`` : undefined;
}
