// With the `literals` setting (inferred types list their values, as in `'a' | 'b'`), infers a
// discriminated union for the items of an array like `[{ type: file, path: a }, { type: http, url:
// b }]`. The tag is the discriminant key. Each member still lists the keys of all items, and
// differs only in its tag and in which keys are required. So code that reads any key of any item
// still compiles.
import { getOrCreate } from '../../base/tree/memo.js';
import type { Mapping, Node, Primitive } from '../../base/tree/node.js';
import { listUnionMembers, type Property, type Type } from '../../base/types/type.js';
import { makeLiteralTypes, makeUnion } from './bound.js';
import { groupIntoColumns, isCertain } from './columns.js';

const USUAL_TAG = /^(_*type(name)?|kind|tag|driver|provider|adapter)$/i;

/** Each member repeats every key, so the type's size is quadratic in the number of members. */
const MOST_MEMBERS = 32;

/** The items that have one shape, and the values of their tag. */
interface ItemGroup {
  readonly tags: Primitive[];
  readonly items: Mapping[];
}

const filterMappings = (nodes: readonly Node[]): Mapping[] =>
  nodes.filter((node) => node.kind === 'mapping');

/** Makes each key that all the items have required. Returns the same type if nothing changes. */
function withSureKeys(type: Type, items: readonly Mapping[]): Type {
  const changed = new Map<string, Property>();
  // For each key: its values in these items, and the `count` of items that have it.
  groupIntoColumns(items).forEach(({ nodes, count }, key) => {
    const property = type.properties?.get(key);
    if (!property) {
      return;
    }
    // `isCertain` is false for a key that exists only if an optional environment variable is set.
    const required = count === items.length && nodes.every(isCertain);
    // A property with `awaitsStartup` is read from a variable when the program starts, so the items
    // do not show its keys.
    const isObject = property.type.kind === 'object' && !property.awaitsStartup;
    const inner = isObject ? withSureKeys(property.type, filterMappings(nodes)) : property.type;
    if (required !== property.required || inner !== property.type) {
      changed.set(key, { ...property, required, type: inner });
    }
  });
  return changed.size === 0
    ? type
    : { ...type, properties: new Map([...(type.properties ?? []), ...changed]) };
}

/** Describes the keys that all the items have, at any depth, as a string to compare. */
function describeShape(items: readonly Mapping[]): string {
  const sure = [...groupIntoColumns(items)].filter(([, { count }]) => count === items.length);
  const parts = sure.map(([key, { nodes }]) => `${key}(${describeShape(filterMappings(nodes))})`);
  return parts.sort().join();
}

/**
 * Groups items by their value of `key`, then joins the groups that have the same keys. So `http`
 * and `https` items with just a `url` become one member.
 */
function groupByTag(key: string, items: readonly Mapping[]): ItemGroup[] {
  const byTag = new Map<Primitive, Mapping[]>();
  for (const item of items) {
    const tag = item.entries.get(key);
    getOrCreate(byTag, tag?.kind === 'scalar' ? tag.value : null, () => []).push(item);
  }
  const byShape = new Map<string, ItemGroup>();
  byTag.forEach((own, tag) => {
    const member = getOrCreate(byShape, describeShape(own), () => ({ tags: [], items: [] }));
    member.tags.push(tag);
    own.forEach((item) => member.items.push(item));
  });
  return [...byShape.values()];
}

/**
 * Picks the discriminant: a key with a usual name, or else the one that separates the most shapes
 * with the fewest values.
 */
function findDiscriminant(
  type: Type,
  items: readonly Mapping[],
): [string, ItemGroup[]] | undefined {
  const isLiteral = ({ required, awaitsStartup, type: own }: Property): boolean =>
    required && !awaitsStartup && listUnionMembers(own).every((option) => option.enum);
  const candidates = [...(type.properties ?? [])]
    .filter(([, property]) => isLiteral(property))
    .map(([key]) => ({ key, members: groupByTag(key, items), isUsual: USUAL_TAG.test(key) }))
    .filter(({ members }) => members.length > 1 && members.length <= MOST_MEMBERS);
  const valuesOf = (members: ItemGroup[]): number => members.flatMap(({ tags }) => tags).length;
  const [best] = candidates.sort(
    (a, b) =>
      Number(b.isUsual) - Number(a.isUsual) ||
      b.members.length - a.members.length ||
      valuesOf(a.members) - valuesOf(b.members),
  );
  return best && [best.key, best.members];
}

function split(type: Type, items: readonly Mapping[]): Type[] {
  const [key, members] = (type.kind === 'object' && findDiscriminant(type, items)) || [];
  const tag = key === undefined ? undefined : type.properties?.get(key);
  if (key === undefined || !members || !tag) {
    return [type];
  }
  return members.map((member) => {
    const properties = new Map(withSureKeys(type, member.items).properties);
    properties.set(key, { ...tag, type: makeUnion(makeLiteralTypes(member.tags)) });
    return { ...type, properties };
  });
}

/** Splits the object type of an array's items into a union by their tag, if they have one. */
export function splitByTag(type: Type, items: readonly Node[]): Type {
  const mappings = filterMappings(items);
  if (mappings.length < 2) {
    return type;
  }
  return makeUnion(listUnionMembers(type).flatMap((option) => split(option, mappings)));
}
