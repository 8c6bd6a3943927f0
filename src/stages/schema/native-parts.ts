// The vocabulary of prebake's native schema format, where keywords and child keys share one object:
// in `db: { type: object, host: { type: string } }`, `type` is a keyword and `host` a child.

import { listSettingItems } from '../../base/options/fields.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import type { TypeKind, Type } from '../../base/types/type.js';
import { BOUND_KEYS, NOTE_KEYS } from './keywords.js';

export const KINDS: readonly TypeKind[] = [
  'string',
  'int',
  'float',
  'bigint',
  'bool',
  'array',
  'object',
  'any',
  'null',
];

export const SCALAR_KINDS = new Map<unknown, TypeKind>(
  KINDS.slice(0, KINDS.indexOf('array')).map((kind) => [kind, kind]),
);

/** The keywords that any type may have. */
export const PLAIN_KEYWORDS = new Set([
  'type',
  'required',
  'nullable',
  ...BOUND_KEYS,
  ...NOTE_KEYS,
]);
export const KEYWORDS = [...PLAIN_KEYWORDS, 'items', 'length', 'values', 'properties'];

/** What other schema languages call our types and keywords. */
export const OTHER_NAMES = new Map([
  ['integer', 'int'],
  ['number', 'float'],
  ['double', 'float'],
  ['boolean', 'bool'],
  ['str', 'string'],
  ['text', 'string'],
  ['list', 'array'],
  ['dict', 'object'],
  ['map', 'object'],
  ['minimum', 'min'],
  ['maximum', 'max'],
  ['minlength', 'min'],
  ['maxlength', 'max'],
  ['optional', 'required'],
  ['additionalproperties', 'values'],
]);

interface DeclarationEntries {
  readonly keywords: Map<string, Node>;
  readonly children: Map<string, Node>;
}

/**
 * Separates a declaration's children from its keywords. In general, a child is an entry whose value
 * is an object. `kinds` are the kinds that the declaration allows, or `top` for the file's root,
 * and `named` are the schema's named types.
 */
export function splitDeclaration(
  node: Mapping,
  kinds: readonly Type['kind'][] | 'top',
  named: ReadonlyMap<string, Node>,
): DeclarationEntries {
  const parts: DeclarationEntries = { keywords: new Map(), children: new Map() };
  const isTop = kinds === 'top';
  const properties = node.entries.get('properties');
  const isKnown = (name: Node): boolean =>
    name.kind === 'scalar' &&
    (KINDS.some((kind) => kind === name.value) || named.has(String(name.value)));
  // Whether a value of this object could itself have a key named `type`.
  const mayHoldType =
    node.entries.has('values') ||
    node.entries.get('type')?.kind === 'mapping' ||
    (properties?.kind === 'mapping' && properties.entries.has('type'));
  const isChild = (key: string, value: Mapping): boolean => {
    const type = value.entries.get('type');
    if (isTop) {
      return true;
    }
    // `default: { type: … }` is ambiguous: it may declare a child named `default`, or be a default
    // value with a key `type`.
    if (key === 'default') {
      return type !== undefined && !mayHoldType && listSettingItems(type).every(isKnown);
    }
    return key !== 'values' && (key !== 'items' || !kinds.includes('array'));
  };
  const hasChildren = isTop || kinds.includes('object');
  for (const [key, value] of node.entries) {
    if (!hasChildren || value.kind !== 'mapping') {
      parts.keywords.set(key, value);
    } else if (
      key === 'properties' &&
      (value.entries.get('type')?.kind ?? 'mapping') === 'mapping'
    ) {
      // `properties: { host: … }` lists children, but `properties: { type: string }` is itself a
      // child.
      value.entries.forEach((child, name) => parts.children.set(name, child));
    } else {
      parts[isChild(key, value) ? 'children' : 'keywords'].set(key, value);
    }
  }
  return parts;
}
