import { named } from '../../base/diagnostics/source.js';
import { mapping } from '../../base/tree/build.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import {
  isStartup,
  optionsOf,
  type Property,
  type Type,
  visitTypes,
} from '../../base/types/type.js';

/** `build`'s default for each object or union, for as long as its schema lives. */
const found = new WeakMap<Property, Node | undefined>();

/** The one kind of mapping that a type allows, null aside. */
export function objectOf(type: Type): Type | undefined {
  const [only, other] =
    type.kind === 'union' ? optionsOf(type).filter(({ kind }) => kind !== 'null') : [type];
  return only?.kind === 'object' && !other ? only : undefined;
}

function childDefaults(type: Type, within: Set<Type>): Map<string, Node> {
  const entries = new Map<string, Node>();
  within.add(type);
  type.properties?.forEach((property, key) => {
    const value = build(property, within);
    if (value) {
      entries.set(key, value);
    }
  });
  within.delete(type);
  return entries;
}

export function holdsItself(type: Type): boolean {
  const listSections = ({ properties }: Type): Type[] =>
    [...(properties?.values() ?? [])].flatMap((property) => objectOf(property.type) ?? []);
  return [...visitTypes(type, listSections)].some((each) => listSections(each).includes(type));
}

function isComplete(type: Type, value: Node | undefined): boolean {
  return [...(type.properties ?? [])].every(([key, property]) => {
    const child = value?.kind === 'mapping' ? value.entries.get(key) : undefined;
    if (property.default || (!child && !property.required)) {
      return true;
    }
    return child !== undefined && isComplete(objectOf(property.type) ?? property.type, child);
  });
}

function build(property: Property, within: Set<Type>): Node | undefined {
  const own = property.default;
  const type = objectOf(property.type);
  if (!type || within.has(type) || (own && own.kind !== 'mapping')) {
    return own;
  }
  // A variable may give the whole object, so a part of it is no fallback.
  const isNeeded = property.required && type === property.type && property.env === undefined;
  // An optional link of a chain stays absent, or the chain would have no end.
  if (!own && !isNeeded && holdsItself(type)) {
    return undefined;
  }
  const entries = childDefaults(type, within);
  if (own) {
    return entries.size > 0 ? mapping(new Map([...entries, ...own.entries]), own) : own;
  }
  const built = mapping(entries, property.place ?? named('the schema'));
  if (isNeeded) {
    return entries.size > 0 || [...(type.properties?.values() ?? [])].some(isStartup)
      ? built
      : undefined;
  }
  // Building an object that may be left out must not make its other keys go missing.
  return entries.size > 0 && isComplete(type, built) ? built : undefined;
}

/** The value of a key that nothing sets: its own default, or an object of its children's. */
export function defaultOf(property: Property): Node | undefined {
  if (property.type.kind !== 'object' && property.type.kind !== 'union') {
    return property.default;
  }
  if (!found.has(property)) {
    found.set(property, build(property, new Set()));
  }
  return found.get(property);
}

/** The lowest layer. */
export function defaultsOf(type: Type): Mapping | undefined {
  const entries = childDefaults(type, new Set());
  const [first] = entries.values();
  return first && mapping(entries, { source: first.source, start: -1, end: -1 });
}
