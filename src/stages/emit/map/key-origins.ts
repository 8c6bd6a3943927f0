// Where the keys of the generated types come from: the files that set them, and the schema.
import type { Place } from '../../../base/diagnostics/source.js';
import { isUrl } from '../../../base/host/locations.js';
import { keyPlace } from '../../../base/tree/build.js';
import type { Node } from '../../../base/tree/node.js';
import { optionsOf, type Type } from '../../../base/types/type.js';

/** One position in the generated types: what the variants hold there, and what is declared of it. */
export interface KeyOrigin {
  readonly nodes: readonly Node[];
  readonly types: readonly Type[];
  /** The key in the schema. */
  readonly declarations: readonly Place[];
}

/** The children of an object, or of the objects in an array, since a type has one item for them all. */
function listEntries(node: Node): ReadonlyMap<string, Node>[] {
  if (node.kind === 'list') {
    return node.items.flatMap(listEntries);
  }
  if (node.kind === 'startup') {
    const { formula } = node;
    const baked = formula.kind === 'key' || formula.kind === 'section' ? formula.baked : undefined;
    return baked ? listEntries(baked) : [];
  }
  return node.kind === 'mapping' ? [node.entries] : [];
}

/** The same for types. An array may hold itself. */
function listObjectTypes(types: readonly Type[]): Type[] {
  const reached = new Set(types.flatMap(optionsOf));
  for (const { tuple = [], items } of reached) {
    [...tuple, ...(items ? [items] : [])].flatMap(optionsOf).forEach((item) => reached.add(item));
  }
  return [...reached].filter(({ kind }) => kind === 'object');
}

/** Gives the origin of each child of a position. With no key, that of an index signature. */
export function openOrigin({ nodes, types }: KeyOrigin): (key: string | undefined) => KeyOrigin {
  const objects = [...new Set(nodes.flatMap(listEntries))];
  const objectTypes = listObjectTypes(types);
  return (key) => {
    if (key === undefined) {
      const children = objects.flatMap((entries) => [...entries.values()]);
      const values = objectTypes.flatMap((type) => type.values ?? []);
      return { nodes: [...new Set(children)], types: values, declarations: [] };
    }
    const properties = objectTypes.flatMap((type) => type.properties?.get(key) ?? []);
    return {
      nodes: [...new Set(objects.flatMap((entries) => entries.get(key) ?? []))],
      types: properties.map(({ type }) => type),
      declarations: properties.flatMap(({ place, type }) => place ?? type.place ?? []),
    };
  };
}

function isInLocalFile({ source: { location } }: Place): boolean {
  return location !== undefined && !isUrl(location);
}

/** The key in each layer that set it, the lowest first. */
function listLayers(node: Node): Place[] {
  const places: Place[] = [];
  for (let layer: Node | undefined = node; layer; layer = layer.overridden) {
    places.unshift(keyPlace(layer));
  }
  return places;
}

/** The place in a local file that first sets a key, or else the one that declares it. */
export function findDefinition({ nodes, declarations }: KeyOrigin): Place | undefined {
  // A default lies in the schema, and sets nothing.
  const isSetting = (place: Place): boolean =>
    isInLocalFile(place) &&
    declarations.every(({ source }) => source.location !== place.source.location);
  return nodes.flatMap(listLayers).find(isSetting) ?? declarations.find(isInLocalFile);
}
