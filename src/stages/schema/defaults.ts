// Computes the default values that a schema gives. An object with no default of its own gets one
// made from its keys' defaults, where that yields a valid object.

import { toNamedPlace } from '../../base/diagnostics/source.js';
import { mapping } from '../../base/tree/build.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import {
  isStartup,
  listUnionMembers,
  type Property,
  type Type,
  visitTypes,
} from '../../base/types/type.js';

/** Caches the computed default of each property whose type is an object or a union. */
const defaultsByProperty = new WeakMap<Property, Node | undefined>();

/** Returns the object type if that is all that a type allows, apart from null. */
export function findObjectType(type: Type): Type | undefined {
  const [only, other] =
    type.kind === 'union' ? listUnionMembers(type).filter(({ kind }) => kind !== 'null') : [type];
  return only?.kind === 'object' && !other ? only : undefined;
}

function childDefaults(type: Type, within: Set<Type>): Map<string, Node> {
  const entries = new Map<string, Node>();
  within.add(type);
  type.properties?.forEach((property, key) => {
    const value = buildDefault(property, within);
    if (value) {
      entries.set(key, value);
    }
  });
  within.delete(type);
  return entries;
}

export function isRecursiveObject(type: Type): boolean {
  const listSections = ({ properties }: Type): Type[] =>
    [...(properties?.values() ?? [])].flatMap((property) => findObjectType(property.type) ?? []);
  return [...visitTypes(type, listSections)].some((each) => listSections(each).includes(type));
}

/** Whether a value has every required key of an object type, at any depth. */
function isComplete(type: Type, value: Node | undefined): boolean {
  return [...(type.properties ?? [])].every(([key, property]) => {
    const child = value?.kind === 'mapping' ? value.entries.get(key) : undefined;
    if (property.default || (!child && !property.required)) {
      return true;
    }
    return child !== undefined && isComplete(findObjectType(property.type) ?? property.type, child);
  });
}

/**
 * An object's own default is laid over those of its keys: `{ a: 1 }`, with a key `b` that defaults
 * to 2, gives `{ b: 2, a: 1 }`. `within` has the enclosing types, to stop at a recursive one.
 */
function buildDefault(property: Property, within: Set<Type>): Node | undefined {
  const own = property.default;
  const type = findObjectType(property.type);
  if (!type || within.has(type) || (own && own.kind !== 'mapping')) {
    return own;
  }
  if (own) {
    const entries = childDefaults(type, within);
    return entries.size > 0 ? mapping(new Map([...entries, ...own.entries]), own) : own;
  }
  return buildFromChildren(property, type, within);
}

/** Builds the default of an object that has none of its own, from those of its keys. */
function buildFromChildren(property: Property, type: Type, within: Set<Type>): Node | undefined {
  // Needed: required, not nullable, and with no `env`. That environment variable would give the
  // whole object, and a partial one must not become the value for when it is unset.
  const isNeeded = property.required && type === property.type && property.env === undefined;
  // An optional key of a recursive type stays absent, or the default would be infinite.
  if (!isNeeded && isRecursiveObject(type)) {
    return undefined;
  }
  const entries = childDefaults(type, within);
  const built = mapping(entries, property.place ?? toNamedPlace('the schema'));
  // A required object is made, even if empty, when a key of it is read from an environment variable
  // (`isStartup`), so that the key has a place.
  if (isNeeded) {
    return entries.size > 0 || [...(type.properties?.values() ?? [])].some(isStartup)
      ? built
      : undefined;
  }
  // Create an optional object only if it is complete. Otherwise its required keys would be reported
  // as missing.
  return entries.size > 0 && isComplete(type, built) ? built : undefined;
}

/** The value of a key that nothing sets: its own default, or an object of its children's. */
export function findDefault(property: Property): Node | undefined {
  if (property.type.kind !== 'object' && property.type.kind !== 'union') {
    return property.default;
  }
  if (!defaultsByProperty.has(property)) {
    defaultsByProperty.set(property, buildDefault(property, new Set()));
  }
  return defaultsByProperty.get(property);
}

/** Builds the tree of all defaults. The values of the user's files are merged over it. */
export function buildDefaultsTree(type: Type): Mapping | undefined {
  const entries = childDefaults(type, new Set());
  const [first] = entries.values();
  return first && mapping(entries, { source: first.source, start: -1, end: -1 });
}

/**
 * Copies a declared type, making each non-secret key that has a default required: a finished
 * configuration always has those.
 */
export function toFinishedType(type: Type, copies = new Map<Type, Type>()): Type {
  const { options, tuple, items, values, properties } = type;
  if (!options && !tuple && !items && !values && !properties) {
    return type;
  }
  const known = copies.get(type);
  if (known) {
    return known;
  }
  const copy = { ...type };
  copies.set(type, copy);
  if (options) {
    copy.options = options.map((option) => toFinishedType(option, copies));
  }
  if (tuple) {
    copy.tuple = tuple.map((item) => toFinishedType(item, copies));
  }
  if (items) {
    copy.items = toFinishedType(items, copies);
  }
  if (values) {
    copy.values = toFinishedType(values, copies);
  }
  if (properties) {
    copy.properties = new Map();
  }
  properties?.forEach((property, key) => {
    const required = property.required || (!property.secret && findDefault(property) !== undefined);
    copy.properties?.set(key, {
      ...property,
      required,
      type: toFinishedType(property.type, copies),
    });
  });
  return copy;
}
