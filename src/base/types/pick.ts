// Cuts a tree, and its type, down to some key paths, for a target's `pick` and `bake --only`.
//
// With the path `db.host`, `{ db: { host, port }, log }` becomes `{ db: { host } }`.
import { getOrCreate } from '../tree/memo.js';
import { Flag, type Node } from '../tree/node.js';
import type { KeyPath } from '../tree/path.js';
import { getOptionalSection } from '../tree/startup-value.js';
import { mapChildren } from '../tree/walk.js';
import type { Property, Type } from './type.js';

/**
 * Groups paths by their first key, and gives the rest of each. A key may contain dots, so [a, b, c]
 * is listed under `a`, `a.b` and `a.b.c`.
 */
function groupByFirstKey(paths: readonly KeyPath[]): Map<string, KeyPath[]> {
  const rests = new Map<string, KeyPath[]>();
  for (const path of paths) {
    for (let length = 1; length <= path.length; length++) {
      getOrCreate(rests, path.slice(0, length).join('.'), () => []).push(path.slice(length));
    }
  }
  return rests;
}

/** Whether one of the paths ends here, so that the whole value is picked. */
const isWhole = (paths: readonly KeyPath[]): boolean => paths.some((path) => path.length === 0);

const isPresent = (property: Property): boolean =>
  property.required || property.default !== undefined;

/**
 * A tree with only these paths. `open` evaluates a deferred node, and is called only on the way to
 * them.
 */
export function pickNode<T extends Node>(
  node: T,
  paths: readonly KeyPath[],
  open = (each: Node): Node => each,
): T {
  const rests = groupByFirstKey(paths);
  return mapChildren(node, (child, key) => {
    const rest = rests.get(key) ?? [];
    if (rest.length === 0) {
      return undefined;
    }
    if (isWhole(rest)) {
      return child;
    }
    const opened = open(child);
    // An optional section is an object that exists only if a variable inside it is set at start-up.
    // Its keys are in `baked`, and it is dropped if none of those that are picked reads a variable.
    const section = getOptionalSection(opened);
    const picked = pickNode(section ?? opened, rest, open);
    if (section && opened.kind === 'startup' && opened.formula.kind === 'section') {
      const formula = { ...opened.formula, baked: picked };
      return picked.flags & Flag.AwaitsStartup ? { ...opened, formula } : undefined;
    }
    // `size` counts the container itself, so 1 is an empty one.
    return (picked.kind === 'mapping' || picked.kind === 'list') && picked.size > 1
      ? picked
      : undefined;
  });
}

/**
 * The type of what `pickNode` gives. A path into an array or a record is left out, and is later
 * inferred from the values.
 */
export function pickType(type: Type, paths: readonly KeyPath[]): Type | undefined {
  if (isWhole(paths)) {
    return type;
  }
  if (type.kind !== 'object') {
    return undefined;
  }
  const rests = groupByFirstKey(paths);
  const properties = [...(type.properties ?? [])].flatMap(([key, property]) => {
    const rest = rests.get(key) ?? [];
    const inner = rest.length > 0 ? pickType(property.type, rest) : undefined;
    if (!inner) {
      return [];
    }
    if (isWhole(rest)) {
      return [[key, property] as const];
    }
    if (inner.properties?.size === 0) {
      return [];
    }
    // A section is there only if something in it is.
    const required = isPresent(property) && [...(inner.properties?.values() ?? [])].some(isPresent);
    return [
      [
        key,
        {
          type: inner,
          required,
          ...(property.description && { description: property.description }),
        },
      ] as const,
    ];
  });
  return { kind: 'object', properties: new Map(properties) };
}

/** The type of an object that has `type` at `path`, and may have any other keys. */
export function nestType(path: KeyPath, type: Type): Type {
  return path.reduceRight<Type>(
    (inner, key) => ({
      kind: 'object',
      properties: new Map([[key, { type: inner, required: true }]]),
      open: true,
    }),
    type,
  );
}
