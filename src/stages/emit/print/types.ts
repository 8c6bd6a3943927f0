// Prints a configuration's type as TypeScript. `depth` is always the level of indentation.
import { listUnionMembers, type Property, type Type } from '../../../base/types/type.js';
import type { SourceFile } from './source-file.js';
import { printDocComment, printIndent, printMemberName, printPrimitiveType } from './syntax.js';
import { printBracketed, isLongList } from './values.js';

const SIMPLE = {
  string: 'string',
  int: 'number',
  float: 'number',
  bigint: 'bigint',
  bool: 'boolean',
  null: 'null',
  any: 'unknown',
};

/**
 * Every object inherits these, so where such a key is absent, the inherited member is what is read.
 */
const INHERITED =
  /^(constructor|toString|toLocaleString|valueOf|hasOwnProperty|isPrototypeOf|propertyIsEnumerable)$/;

interface TypeContext {
  readonly file: SourceFile;
  /**
   * Whether to include start-up keys, which the generated `load` reads from variables when the
   * program starts.
   */
  readonly loaded: boolean;
  /** The alias to print in place of a type, or of one key's type, if it has one. */
  readonly aliasOf: (what: Type | Property) => string | undefined;
}

function joinUnion(members: readonly string[]): string {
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
    return ` ${joinUnion(distinct)}`;
  }
  return distinct
    .map((each) => `\n${printIndent(depth + 1)}| ${each.replaceAll('\n', '\n    ')}`)
    .join('');
}

/** The code of each member of a union. Any other type, or one with an alias, gives one member. */
function printMembers(type: Type, context: TypeContext, depth: number): string[] {
  const alias = context.aliasOf(type);
  return alias === undefined ? printUnaliased(type, context, depth) : [alias];
}

function printUnaliased(type: Type, context: TypeContext, depth: number): string[] {
  if (type.enum) {
    return type.enum.map(printPrimitiveType);
  }
  switch (type.kind) {
    case 'union':
      return (type.options ?? []).flatMap((option) => printMembers(option, context, depth));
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

/**
 * `readonly string[]`, or a tuple, optional past `min`: `readonly [string, number?, ...string[]]`.
 */
function printArray({ tuple, items, min }: Type, context: TypeContext, depth: number): string {
  const operand = (type: Type): string => {
    const members = printMembers(type, context, depth);
    const needsBrackets = members.length > 1 || members[0]?.startsWith('readonly ');
    const lines = printUnion(members, depth);
    if (lines.startsWith('\n')) {
      return `(${lines}\n${printIndent(depth)})`;
    }
    return needsBrackets ? `(${joinUnion(members)})` : joinUnion(members);
  };
  const rest = `${items ? operand(items) : 'unknown'}[]`;
  if (!tuple) {
    return `readonly ${rest}`;
  }
  const least = min ?? tuple.length;
  const positions = tuple.map((type, i) =>
    i < least ? joinUnion(printMembers(type, context, depth)) : `${operand(type)}?`,
  );
  return `readonly [${[...positions, ...(items ? [`...${rest}`] : [])].join(', ')}]`;
}

/** `string`, `number` and the like, for a type that needs no more. Most types are such. */
function findSimpleName(type: Type): string | undefined {
  return type.enum ? undefined : (SIMPLE as Partial<Record<Type['kind'], string>>)[type.kind];
}

/** `properties` are the declared keys, and `values` is the type of any others. */
function printObject({ properties, values }: Type, context: TypeContext, depth: number): string {
  const lines: string[] = [];
  const others = values ? printMembers(values, context, depth + 1) : [];
  properties?.forEach((property, key) => {
    // Before `load`, a key is absent if it is a start-up key in every variant of the configuration
    // (`always`), and optional if it is in some.
    const awaitsStartup = context.loaded ? undefined : property.awaitsStartup;
    if (awaitsStartup === 'always') {
      return;
    }
    const isOptional = !property.required || awaitsStartup === 'sometimes';
    const simple = isOptional || values ? undefined : findSimpleName(property.type);
    const label = `${printDocComment(property, depth + 1)}readonly ${printMemberName(key)}`;
    if (simple !== undefined) {
      return void lines.push(`${label}: ${simple};`);
    }
    const alias = context.aliasOf(property);
    const members = alias === undefined ? printMembers(property.type, context, depth + 1) : [alias];
    if (isOptional && INHERITED.test(key)) {
      members.push(`Object["${key}"]`);
    }
    lines.push(`${label}${isOptional ? '?' : ''}:${printUnion(members, depth + 1)};`);
    // An index signature must cover the declared keys too.
    if (values) {
      others.push(joinUnion(members), ...(isOptional ? ['undefined'] : []));
    }
  });
  if (!values && !properties?.size) {
    return '{ readonly [key: string]: unknown }';
  }
  if (values) {
    lines.push(`readonly [key: string]: ${joinUnion(others)};`);
  }
  return printBracketed('{', lines, '}', depth);
}

/**
 * The right side of `type Name =`. With `isOwnAlias` the type is written out, to avoid `type A =
 * A`.
 */
export function printType(type: Type, context: TypeContext, isOwnAlias: boolean): string {
  return printUnion((isOwnAlias ? printUnaliased : printMembers)(type, context, 0), 0);
}

/** Whether a top-level key of this type is a section, which gets a named type. */
export function isSectionType(type: Type): boolean {
  return listUnionMembers(type).some(({ kind }) => kind === 'object');
}
