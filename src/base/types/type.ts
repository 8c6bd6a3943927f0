// A schema's types (their fields are in model.ts): how to look inside one, and whether one allows a
// scalar.
import { hasFormat } from '../../runtime/text-formats.js';
import type { Report } from '../diagnostics/problem.js';
import type { Node, Primitive } from '../tree/node.js';
import type { KeyPath } from '../tree/path.js';
import type { TypeKind, PropertyModel, StartupKeyModel, TypeModel } from './model.js';

export type { KeyRule, TypeKind } from './model.js';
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
export function listUnionMembers(type: Type): Type[] {
  return type.kind === 'union' ? (type.options ?? []).flatMap(listUnionMembers) : [type];
}

/** The declared property of that name. In a union, the first member that has it decides. */
export function getDeclaredProperty(type: Type | undefined, key: string): Property | undefined {
  if (type?.kind !== 'union') {
    return type?.properties?.get(key);
  }
  for (const option of listUnionMembers(type)) {
    if (option.properties?.has(key)) {
      return option.properties.get(key);
    }
  }
  return undefined;
}

/** The declared type of an object's key, or of an array's item. */
export function getChildType(type: Type | undefined, key: string): Type | undefined {
  if (type?.kind === 'object') {
    return type.properties?.get(key)?.type ?? type.values;
  }
  if (type?.kind === 'array') {
    return type.tuple?.[Number(key)] ?? type.items;
  }
  if (type?.kind !== 'union') {
    return undefined;
  }
  const options = listUnionMembers(type).flatMap((option) => getChildType(option, key) ?? []);
  return options.length > 1 ? { kind: 'union', options } : options[0];
}

/**
 * Whether the schema makes a key a start-up key: one read from a variable when the program starts.
 */
export function isStartup(property: Pick<Property, 'env' | 'secret'> | undefined): boolean {
  return property !== undefined && (property.env !== undefined || property.secret === true);
}

/** The declared property at a path from the root. */
export function findPropertyByPath(root: Type | undefined, path: KeyPath): Property | undefined {
  return getDeclaredProperty(path.slice(0, -1).reduce(getChildType, root), path.at(-1) ?? '');
}

/** Whether a type holds other types. */
export function hasParts({ kind }: Type): boolean {
  return kind === 'object' || kind === 'array' || kind === 'union';
}

/** The types of an array's items, and of an object's undeclared keys. */
export function listElementTypes({ tuple = [], items, values }: Type): Type[] {
  return [...tuple, ...(items ? [items] : []), ...(values ? [values] : [])];
}

/** Every type that a type holds directly: its members, its items and its keys' types. */
export function listNestedTypes(type: Type): Type[] {
  const declared = Array.from(type.properties?.values() ?? [], (property) => property.type);
  return [...(type.options ?? []), ...listElementTypes(type), ...declared];
}

/**
 * A type and all types inside it, each once, even if it is recursive. Pass `listParts` to follow
 * only some children, such as an object's declared keys.
 */
export function visitTypes(
  root: Type,
  listParts: (type: Type) => Type[] = listNestedTypes,
): Set<Type> {
  // A set's iterator also reaches what is added on the way.
  const reached = new Set([root]);
  for (const type of reached) {
    listParts(type).forEach((part) => reached.add(part));
  }
  return reached;
}

export function getPrimitiveKind(value: Primitive): TypeKind {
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
  if (kind === 'any' || kind === getPrimitiveKind(value)) {
    return true;
  }
  // `wide` marks a JSON Schema's number, which takes an integer past 2^53 too.
  if (typeof value === 'bigint') {
    return wide === true;
  }
  return kind === 'int' && Number.isInteger(value);
}

export type Bound = 'enum' | 'min' | 'max' | 'pattern' | 'format';

/** The first bound that a value of the right kind breaks. */
export function findBrokenBound(value: Primitive, type: Type): Bound | undefined {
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
export function admitsValue(type: Type, value: Primitive): boolean {
  return hasKind(value, type) && findBrokenBound(value, type) === undefined;
}
