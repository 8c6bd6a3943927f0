import { optionsOf, type Property, type Type } from '../../../base/types/type.js';
import type { SourceFile } from './source-file.js';
import { docComment, indent, member, primitiveType } from './syntax.js';
import { block, isLongList } from './values.js';

const SIMPLE = {
  string: 'string',
  int: 'number',
  float: 'number',
  bigint: 'bigint',
  bool: 'boolean',
  null: 'null',
  any: 'unknown',
};

/** Every object inherits these, so where such a key is absent, the inherited member is what is read. */
const INHERITED =
  /^(constructor|toString|toLocaleString|valueOf|hasOwnProperty|isPrototypeOf|propertyIsEnumerable)$/;

interface TypeContext {
  readonly file: SourceFile;
  /** Whether start-up keys are included, as in what `load` returns. */
  readonly loaded: boolean;
  /** The name that stands for a type, or for the type of one key. */
  readonly aliasOf: (what: Type | Property) => string | undefined;
}

function union(members: readonly string[]): string {
  if (members.length === 1) {
    return members[0] ?? '';
  }
  return members.includes('unknown') ? 'unknown' : [...new Set(members)].join(' | ') || 'never';
}

/** What follows a `:` or a `=`: a space and the union, or a line for each member of a long one. */
export function printUnion(members: readonly string[], depth: number): string {
  const distinct = [...new Set(members)];
  // An object has a line for each key already.
  const openings = distinct.map((each) => each.split('\n', 1)[0] ?? '');
  if (distinct.includes('unknown') || !isLongList(openings)) {
    return ` ${union(distinct)}`;
  }
  return distinct
    .map((each) => `\n${indent(depth + 1)}| ${each.replaceAll('\n', '\n    ')}`)
    .join('');
}

/** The members of a union; one, for any other type. */
function membersOf(type: Type, context: TypeContext, depth: number): string[] {
  const alias = context.aliasOf(type);
  return alias === undefined ? spelledOut(type, context, depth) : [alias];
}

function spelledOut(type: Type, context: TypeContext, depth: number): string[] {
  if (type.enum) {
    return type.enum.map(primitiveType);
  }
  switch (type.kind) {
    case 'union':
      return (type.options ?? []).flatMap((option) => membersOf(option, context, depth));
    case 'object':
      return [printObject(type, context, depth)];
    case 'array':
      return [printArray(type, context, depth)];
    case 'export':
      return [type.export ? context.file.typeOfExport(type.export) : 'unknown'];
    default:
      return [SIMPLE[type.kind]];
  }
}

function printArray({ tuple, items, min }: Type, context: TypeContext, depth: number): string {
  const operand = (type: Type): string => {
    const members = membersOf(type, context, depth);
    const needsBrackets = members.length > 1 || members[0]?.startsWith('readonly ');
    const lines = printUnion(members, depth);
    if (lines.startsWith('\n')) {
      return `(${lines}\n${indent(depth)})`;
    }
    return needsBrackets ? `(${union(members)})` : union(members);
  };
  const rest = `${items ? operand(items) : 'unknown'}[]`;
  if (!tuple) {
    return `readonly ${rest}`;
  }
  const least = min ?? tuple.length;
  const positions = tuple.map((type, i) =>
    i < least ? union(membersOf(type, context, depth)) : `${operand(type)}?`,
  );
  return `readonly [${[...positions, ...(items ? [`...${rest}`] : [])].join(', ')}]`;
}

/** The name of a type that is a bare kind, as most are. */
function simpleName(type: Type): string | undefined {
  return type.enum ? undefined : (SIMPLE as Partial<Record<Type['kind'], string>>)[type.kind];
}

function printObject({ properties, values }: Type, context: TypeContext, depth: number): string {
  const lines: string[] = [];
  const others = values ? membersOf(values, context, depth + 1) : [];
  properties?.forEach((property, key) => {
    const awaitsStartup = context.loaded ? undefined : property.awaitsStartup;
    if (awaitsStartup === 'always') {
      return;
    }
    const isOptional = !property.required || awaitsStartup === 'sometimes';
    const simple = isOptional || values ? undefined : simpleName(property.type);
    const label = `${docComment(property, depth + 1)}readonly ${member(key)}`;
    if (simple !== undefined) {
      return void lines.push(`${label}: ${simple};`);
    }
    const alias = context.aliasOf(property);
    const members = alias === undefined ? membersOf(property.type, context, depth + 1) : [alias];
    if (isOptional && INHERITED.test(key)) {
      members.push(`Object["${key}"]`);
    }
    lines.push(`${label}${isOptional ? '?' : ''}:${printUnion(members, depth + 1)};`);
    // An index signature must cover the declared keys too.
    if (values) {
      others.push(union(members), ...(isOptional ? ['undefined'] : []));
    }
  });
  if (!values && !properties?.size) {
    return '{ readonly [key: string]: unknown }';
  }
  if (values) {
    lines.push(`readonly [key: string]: ${union(others)};`);
  }
  return block('{', lines, '}', depth);
}

/** What stands right of `type Name =`. With `isOwnAlias`, the name is the type's own and cannot stand for it. */
export function printType(type: Type, context: TypeContext, isOwnAlias: boolean): string {
  return printUnion((isOwnAlias ? spelledOut : membersOf)(type, context, 0), 0);
}

/** Whether a top-level key of this type is a section, which gets a named type. */
export function isSection(type: Type): boolean {
  return optionsOf(type).some(({ kind }) => kind === 'object');
}
