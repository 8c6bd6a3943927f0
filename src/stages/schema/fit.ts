// Quick tests of whether a value fits a type, and the choice of the union member that a value is
// meant for. A union's tag is its discriminant key, such as `kind`.
//
// In an array type, `tuple` has the first items' types and `items` that of the rest. In an object
// type, `values` is that of the undeclared keys. A `deferred` node (a reference) and a `startup`
// node (read from a variable when the program starts) have no value yet.

import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Mapping, type Node, type Primitive } from '../../base/tree/node.js';
import {
  admitsValue,
  hasKind,
  isStartup,
  listUnionMembers,
  type Property,
  type Type,
} from '../../base/types/type.js';

export {
  admitsValue,
  type Bound,
  findBrokenBound,
  hasKind,
  getPrimitiveKind,
} from '../../base/types/type.js';

export function hasShape(node: Node, type: Type): boolean {
  if (node.kind === 'scalar') {
    return hasKind(node.value, type);
  }
  if (type.kind === 'any') {
    return true;
  }
  return (
    (node.kind === 'mapping' && type.kind === 'object') ||
    (node.kind === 'list' && type.kind === 'array')
  );
}

/** Returns the minimum and maximum length of an array type. */
export function getLengthRange({ min, max, tuple, items }: Type): [number, number] {
  const fixed = tuple?.length ?? 0;
  return [
    Number(min ?? fixed),
    Math.min(Number(max ?? Infinity), tuple && !items ? fixed : Infinity),
  ];
}

/**
 * Whether some layer must set a key: it is required, has no default, and is not read at start-up. A
 * layer is one source of values, such as a file.
 */
export function isNeeded(property: Property): boolean {
  return property.required && !property.default && !isStartup(property);
}

/** Formats a value of an `enum` for a message. */
export function showChoice(value: Primitive): string {
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

/** Caches each union's `listUnionMembers`. */
const members = new WeakMap<Type, Type[]>();
/** Caches each union's tag, or null if it has none. */
const tags = new WeakMap<Type, string | null>();

export function getCachedMembers(union: Type): Type[] {
  return getOrCreate(members, union, () => listUnionMembers(union));
}

/** Returns the allowed values of a member's key, if its type is an enum. */
export function listKeyChoices(member: Type, key: string): Primitive[] | undefined {
  const type = member.properties?.get(key)?.type;
  const options = type && listUnionMembers(type);
  return options?.every((option) => option.enum)
    ? options.flatMap((option) => option.enum ?? [])
    : undefined;
}

/** Finds the union's discriminant: the key whose value alone tells its object members apart. */
export function findUnionTag(union: Type): string | undefined {
  const find = (): string | null => {
    const objects = getCachedMembers(union).filter(({ kind }) => kind === 'object');
    if (objects.length < 2 || getCachedMembers(union).some(({ kind }) => kind === 'any')) {
      return null;
    }
    const tellsApart = (key: string): boolean => {
      const lists = objects.map((member) => listKeyChoices(member, key));
      return !lists.includes(undefined) && new Set(lists.flat()).size === lists.flat().length;
    };
    return [...(objects[0]?.properties?.keys() ?? [])].find(tellsApart) ?? null;
  };
  return getOrCreate(tags, union, find) ?? undefined;
}

/** Keeps the members that an object's tag allows. With no tag, those that can do without one. */
function filterByTag(node: Mapping, tag: string, objects: Type[]): Type[] {
  const value = node.entries.get(tag);
  if (!value) {
    const defaulted = objects.filter((member) => member.properties?.get(tag)?.default);
    return defaulted.length > 0
      ? defaulted
      : objects.filter((member) => !member.properties?.get(tag)?.required);
  }
  // The tag's value is not known yet, so any member is possible.
  if (value.kind === 'deferred' || value.kind === 'startup') {
    return objects;
  }
  if (value.kind !== 'scalar') {
    return [];
  }
  // An unquoted or untyped value also matches by its text: `version: 1` picks the member with "1".
  const written =
    value.flags & (Flag.Plain | Flag.Untyped) ? (value.raw ?? value.value) : undefined;
  const exact = objects.filter((member) => listKeyChoices(member, tag)?.includes(value.value));
  return exact.length > 0
    ? exact
    : objects.filter((m) => listKeyChoices(m, tag)?.some((one) => String(one) === written));
}

function scoreMisfit(node: Node, type: Type | undefined): number {
  if (!type) {
    return 3;
  }
  const fits = (option: Type): boolean =>
    node.kind === 'scalar' ? admitsValue(option, node.value) : hasShape(node, option);
  return node.kind === 'deferred' || node.kind === 'startup' || getCachedMembers(type).some(fits)
    ? 0
    : 1;
}

/**
 * How far a value is from a member, judged by its own children alone. An unknown key costs 3, a
 * missing key 2, and a wrong value 1.
 */
function distance(node: Node, member: Type): number {
  if (member.kind === 'any') {
    return Number.MAX_SAFE_INTEGER;
  }
  let total = 0;
  if (node.kind === 'list') {
    node.items.forEach(
      (item, i) => (total += scoreMisfit(item, member.tuple?.[i] ?? member.items)),
    );
  }
  if (node.kind !== 'mapping') {
    return total;
  }
  node.entries.forEach(
    (child, key) =>
      (total += scoreMisfit(child, member.properties?.get(key)?.type ?? member.values)),
  );
  member.properties?.forEach((property, key) => {
    if (isNeeded(property) && !node.entries.has(key)) {
      total += 2;
    }
  });
  return total;
}

/** Lists the members of a union that a value could be meant for, the closest first. */
export function rankUnionMembers(node: Node, union: Type): Type[] {
  const shaped = getCachedMembers(union).filter((member) => hasShape(node, member));
  if (shaped.length < 2 || node.kind === 'scalar') {
    return shaped;
  }
  const tag = findUnionTag(union);
  const left =
    node.kind === 'mapping' && tag !== undefined ? filterByTag(node, tag, shaped) : shaped;
  if (left.length < 2) {
    return left;
  }
  const distances = new Map(left.map((member) => [member, distance(node, member)]));
  return left.sort((a, b) => (distances.get(a) ?? 0) - (distances.get(b) ?? 0));
}
