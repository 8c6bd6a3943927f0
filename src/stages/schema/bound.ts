// Builds schema types: unions, literal types, and copies of a type with bounds applied. The bounds
// are `enum`, `min`, `max`, `pattern` and `format`.

import { error, type Report } from '../../base/diagnostics/problem.js';
import { describeType } from '../../base/tree/describe.js';
import type { Primitive } from '../../base/tree/node.js';
import { listUnionMembers, type Type } from '../../base/types/type.js';
import { type Bound, hasKind, getPrimitiveKind, showChoice } from './fit.js';
import { BOUND_KEYS, type Bounds } from './keywords.js';

const MEASURED: Type['kind'][] = ['int', 'float', 'bigint', 'string', 'array'];
/** The kinds of type that each bound can apply to. */
const KINDS: Record<Bound, Type['kind'][]> = {
  enum: ['string', 'int', 'float', 'bigint', 'bool', 'null', 'any'],
  min: MEASURED,
  max: MEASURED,
  pattern: ['string'],
  format: ['string'],
};

/** Makes a union of the types, or returns the type itself if there is only one. */
export function makeUnion(options: Type[], place?: Type['place']): Type {
  const [only] = options;
  return only && options.length === 1 ? only : { kind: 'union', options, ...(place && { place }) };
}

/** Copies a type without its name, so that it can be changed without affecting the named type. */
export function copyWithoutName(type: Type): Type {
  const copy = { ...type };
  delete copy.name;
  return copy;
}

/** Makes the types that allow exactly these values, one for each kind of value. */
export function makeLiteralTypes(values: readonly Primitive[], rest: Partial<Type> = {}): Type[] {
  return [...new Set(values.map(getPrimitiveKind))].map((kind) => {
    const own = [...new Set(values.filter((value) => getPrimitiveKind(value) === kind))];
    return { ...rest, kind, ...(kind !== 'null' && { enum: own }) };
  });
}

/**
 * Restricts one member of a union to the `enum` values of its kind. With `[1, 'a']`, `string`
 * becomes `'a'` and `bool` is dropped; null, arrays and objects stay as they are.
 */
function narrow(option: Type, values: readonly Primitive[]): Type[] {
  if (option.kind === 'any') {
    return makeLiteralTypes(values, option);
  }
  if (option.kind === 'null' || !KINDS.enum.includes(option.kind)) {
    return [option];
  }
  const own = values
    .map((value) =>
      option.kind === 'bigint' && Number.isSafeInteger(value) ? BigInt(value as number) : value,
    )
    .filter((value) => hasKind(value, option));
  return own.length > 0 ? [{ ...option, enum: [...new Set(own)] }] : [];
}

function checkBounds(type: Type, bounds: Bounds, report: Report): void {
  const options = listUnionMembers(type);
  for (const key of BOUND_KEYS) {
    if (bounds[key] === undefined || options.some(({ kind }) => KINDS[key].includes(kind))) {
      continue;
    }
    report(
      error(
        'bad-schema',
        `\`${key}\` cannot apply to ${describeType(type)}`,
        bounds.places[key],
        'remove it',
      ),
    );
  }
  if (bounds.min !== undefined && bounds.max !== undefined && bounds.min > bounds.max) {
    report(
      error('bad-schema', '`min` is above `max`, so no value fits', [
        bounds.places.min,
        bounds.places.max,
      ]),
    );
  }
  for (const value of bounds.enum ?? []) {
    const fits = (option: Type): boolean =>
      hasKind(value, option) || (option.kind === 'bigint' && Number.isSafeInteger(value));
    if (options.some(fits)) {
      continue;
    }
    const message = `\`enum\` lists ${showChoice(value)}, which is not ${describeType(type)}`;
    report(error('bad-schema', message, [bounds.places.enum, type.place]));
  }
}

/**
 * Like `applyBounds`, but changes a fresh non-union type in place. This saves a copy for each of a
 * schema's many plain keys.
 */
export function applyBoundsInPlace(type: Type, bounds: Bounds, report: Report): Type {
  const { min, max, pattern, format } = bounds;
  const isSound = type.kind === 'string' || (MEASURED.includes(type.kind) && !pattern && !format);
  const isOrdered = min === undefined || max === undefined || min <= max;
  return isSound && isOrdered && !bounds.enum
    ? Object.assign(type, bounds)
    : applyBounds(type, bounds, report);
}

/**
 * Copies a type, giving each member the bounds that apply to its kind, and reports bounds that
 * apply to none. `made` is called with each member's copy.
 */
export function applyBounds(
  type: Type,
  bounds: Bounds,
  report: Report,
  made?: (copy: Type, from: Type) => void,
): Type {
  checkBounds(type, bounds, report);
  const options = listUnionMembers(type).flatMap((option) => {
    const copy = copyWithoutName(option);
    for (const key of BOUND_KEYS) {
      if (bounds[key] === undefined || !KINDS[key].includes(option.kind)) {
        continue;
      }
      if (key !== 'enum') {
        Object.assign(copy, { [key]: bounds[key] });
      }
      copy.places = { ...copy.places, [key]: bounds.places[key] };
    }
    made?.(copy, option);
    return bounds.enum ? narrow(copy, bounds.enum) : [copy];
  });
  return options.length > 0 ? makeUnion(options, type.place) : type;
}
