// Derives the type that a target's `overrides` (values given when the program starts) are checked
// against. It is stricter than the schema about unknown keys.
import type { Property, Type } from '../types/type.js';

/** The parts of a type that say which kinds and keys a value may have. */
function keepShape({ kind, name, options, tuple, items, properties, values }: Type): Type {
  return { kind, name, options, tuple, items, properties, values } as Type;
}

/**
 * A copy of a type in which an object that declares keys allows no others: an override that nothing
 * reads is a typo. With `shape`, rules, defaults and required keys are dropped, for a validator to
 * check.
 */
export function closeType(root: Type, keep: 'all' | 'shape'): Type {
  // A type may hold itself.
  const copies = new Map<Type, Type>();
  const closeProperty = (property: Property): Property => {
    const type = close(property.type);
    return keep === 'all' ? { ...property, type } : { type, required: false };
  };
  const close = (type: Type): Type => {
    const known = copies.get(type);
    if (known) {
      return known;
    }
    // A few types have another form, `atStartup`, for a value that is given at start-up.
    const declared = type.atStartup ?? type;
    const copy = keep === 'all' ? { ...declared } : keepShape(declared);
    copies.set(type, copy);
    const { options, tuple, items, properties, values, open } = declared;
    // An open object's `values` only say that its other keys are inferred.
    const hasOthers = values && !(open && properties?.size);
    return Object.assign(copy, {
      options: options?.map(close),
      tuple: tuple?.map(close),
      items: items && close(items),
      properties:
        properties && new Map(Array.from(properties, ([key, own]) => [key, closeProperty(own)])),
      values: hasOthers ? close(values) : undefined,
      open: open && !properties?.size,
    });
  };
  return close(root);
}
