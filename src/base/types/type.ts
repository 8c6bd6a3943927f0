// A schema's types (their fields are in model.ts): how to look inside one, and whether one allows a
// scalar.
import { hasFormat } from '../../runtime/text-formats.js';
import type { Report } from '../diagnostics/problem.js';
import type { Node, Primitive } from '../tree/node.js';
import type { KeyPath } from '../tree/path.js';
import type { Kind, PropertyModel, StartupKeyModel, TypeModel } from './model.js';

export type { KeyRule, Kind } from './model.js';
export type Type = TypeModel<Node>;
export type Property = PropertyModel<Node>;
export type StartupKey = StartupKeyModel<Node>;

export interface Schema {
  readonly type: Type;
  /** JSON Schema has its own rules for unknown keys, and for defaults that do not fit. */
  readonly isJsonSchema?: boolean;
  /**
   * Checks a resolved tree for what types cannot express. The values at `faulty` are already
   * reported.
   */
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

/** The declared type of an object's key, or of an array's item. */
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

/** The types of an array's items, and of an object's undeclared keys. */
export function itemTypesOf({ tuple = [], items, values }: Type): Type[] {
  return [...tuple, ...(items ? [items] : []), ...(values ? [values] : [])];
}

/** Every type that a type holds directly: its members, its items and its keys' types. */
export function partsOf(type: Type): Type[] {
  const declared = Array.from(type.properties?.values() ?? [], (property) => property.type);
  return [...(type.options ?? []), ...itemTypesOf(type), ...declared];
}

/**
 * A type and all types inside it, each once, even if it is recursive. Pass `listParts` to follow
 * only some children, such as an object's declared keys.
 */
export function visitTypes(root: Type, listParts: (type: Type) => Type[] = partsOf): Set<Type> {
  // A set's iterator also reaches what is added on the way.
  const reached = new Set([root]);
  for (const type of reached) {
    listParts(type).forEach((part) => reached.add(part));
  }
  return reached;
}

export function kindOf(value: Primitive): Kind {
  if (typeof value === 'string') {
    return 'string';
  }
  if (typeof value === 'number') {
    return 'float';
  }
  if (value === null) {
    return 'null';
  }
  return typeof value === 'boolean' ? 'bool' : 'bigint';
}

/** Whether a value is of a type's kind, ignoring its bounds. The type must not be a union. */
export function hasKind(value: Primitive, { kind, wide }: Type): boolean {
  if (kind === 'any' || kind === kindOf(value)) {
    return true;
  }
  if (typeof value === 'bigint') {
    return wide === true;
  }
  return kind === 'int' && Number.isInteger(value);
}

export type Bound = 'enum' | 'min' | 'max' | 'pattern' | 'format';

/** The first bound that a value of the right kind breaks. */
export function brokenBound(value: Primitive, type: Type): Bound | undefined {
  if (type.enum && !type.enum.includes(value)) {
    return 'enum';
  }
  if (type.min !== undefined || type.max !== undefined) {
    const size = typeof value === 'string' ? [...value].length : (value as number | bigint);
    if (type.min !== undefined && !(size >= type.min)) {
      return 'min';
    }
    if (type.max !== undefined && !(size <= type.max)) {
      return 'max';
    }
  }
  if (typeof value !== 'string') {
    return undefined;
  }
  if (type.pattern && !type.pattern.test(value)) {
    return 'pattern';
  }
  return type.format && !hasFormat(value, type.format) ? 'format' : undefined;
}

/** Whether a type, which must not be a union, allows a scalar. */
export function admits(type: Type, value: Primitive): boolean {
  return hasKind(value, type) && brokenBound(value, type) === undefined;
}
