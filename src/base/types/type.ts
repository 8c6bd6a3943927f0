import type { Report } from '../diagnostics/problem.js';
import type { Node } from '../tree/node.js';
import type { KeyPath } from '../tree/path.js';
import type { PropertyModel, StartupKeyModel, TypeModel } from './model.js';

export type { KeyRule, Kind } from './model.js';
export type Type = TypeModel<Node>;
export type Property = PropertyModel<Node>;
export type StartupKey = StartupKeyModel<Node>;

export interface Schema {
  readonly type: Type;
  /** JSON Schema has its own rules for unknown keys, and for defaults that do not fit. */
  readonly isJsonSchema?: boolean;
  /** Checks a resolved tree for what types cannot express. The values at `faulty` are already reported. */
  readonly check?: (root: Node, report: Report, faulty: readonly KeyPath[]) => void;
}

/** The types that a value may have: the type itself, or every member of a union. */
export function optionsOf(type: Type): Type[] {
  return type.kind === 'union' ? (type.options ?? []).flatMap(optionsOf) : [type];
}

/** The declared property of that name. In a union, the first member that has it decides. */
export function propertyOf(type: Type | undefined, key: string): Property | undefined {
  if (type?.kind !== 'union') {
    return type?.properties?.get(key);
  }
  for (const option of optionsOf(type)) {
    if (option.properties?.has(key)) {
      return option.properties.get(key);
    }
  }
  return undefined;
}

/** The declared type of a key of a mapping, or of an item of a list. */
export function childType(type: Type | undefined, key: string): Type | undefined {
  if (type?.kind === 'object') {
    return type.properties?.get(key)?.type ?? type.values;
  }
  if (type?.kind === 'array') {
    return type.tuple?.[Number(key)] ?? type.items;
  }
  if (type?.kind !== 'union') {
    return undefined;
  }
  const options = optionsOf(type).flatMap((option) => childType(option, key) ?? []);
  return options.length > 1 ? { kind: 'union', options } : options[0];
}

/** Whether the schema makes a key a start-up key. */
export function isStartup(property: Pick<Property, 'env' | 'secret'> | undefined): boolean {
  return property !== undefined && (property.env !== undefined || property.secret === true);
}

/** The declared property at a path from the root. */
export function propertyAt(root: Type | undefined, path: KeyPath): Property | undefined {
  return propertyOf(path.slice(0, -1).reduce(childType, root), path.at(-1) ?? '');
}

/** Whether a type holds other types. */
export function hasParts({ kind }: Type): boolean {
  return kind === 'object' || kind === 'array' || kind === 'union';
}

/** The types of a list's items and of a record's values. */
export function itemTypesOf({ tuple = [], items, values }: Type): Type[] {
  return [...tuple, ...(items ? [items] : []), ...(values ? [values] : [])];
}

/** Every type that a type holds directly: its members, its items and its keys' types. */
export function partsOf(type: Type): Type[] {
  const declared = Array.from(type.properties?.values() ?? [], (property) => property.type);
  return [...(type.options ?? []), ...itemTypesOf(type), ...declared];
}

/**
 * Goes through a type and all that it holds. Each comes once, so a recursive type ends too.
 * `listParts` may narrow the ways down, as to an object's declared keys.
 */
export function visitTypes(root: Type, listParts: (type: Type) => Type[] = partsOf): Set<Type> {
  // A set's iterator also reaches what is added on the way.
  const reached = new Set([root]);
  for (const type of reached) {
    listParts(type).forEach((part) => reached.add(part));
  }
  return reached;
}
