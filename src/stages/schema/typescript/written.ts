// Reads a type as the user wrote it, from the syntax tree. The checker forgets aliases of simple
// types, their JSDoc, and the order of a union's members.

import type { ts } from 'ts-morph';
import type { Program } from './program.js';

/** A type's syntax, after following its aliases. */
interface WrittenType {
  /** The aliases on the way, the nearest first. */
  readonly aliases: readonly ts.Node[];
  readonly node: ts.TypeNode | undefined;
}

function aliasNamedBy(program: Program, node: ts.TypeNode): ts.TypeAliasDeclaration | undefined {
  const { ts, checker } = program;
  const symbol = ts.isTypeReferenceNode(node)
    ? checker.getSymbolAtLocation(node.typeName)
    : undefined;
  const target = symbol && program.resolved(symbol);
  return program.isBuiltIn(target)
    ? undefined
    : target?.declarations?.find(ts.isTypeAliasDeclaration);
}

/** Unwraps parentheses, `readonly`, `| null` and the like. Any other node is returned as it is. */
function unwrapped({ ts }: Program, node: ts.TypeNode): ts.TypeNode | undefined {
  if (ts.isUnionTypeNode(node)) {
    const members = node.types.filter((member) => !/^(null|undefined)$/.test(member.getText()));
    return members.length === 1 ? members[0] : node;
  }
  if (
    ts.isParenthesizedTypeNode(node) ||
    ts.isNamedTupleMember(node) ||
    ts.isOptionalTypeNode(node)
  ) {
    return node.type;
  }
  if (ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.ReadonlyKeyword) {
    return node.type;
  }
  const isReadonly = ts.isTypeReferenceNode(node) && node.typeName.getText() === 'Readonly';
  return isReadonly ? node.typeArguments?.[0] : node;
}

/** With `type Port = number`, `Port | null` gives the alias `Port` and the node `number`. */
export function followAliases(program: Program, start: ts.TypeNode | undefined): WrittenType {
  const aliases: ts.Node[] = [];
  let node = start;
  while (node) {
    const alias = aliasNamedBy(program, node);
    if (alias && !aliases.includes(alias)) {
      aliases.push(alias);
      node = alias.type;
      continue;
    }
    const inner = unwrapped(program, node);
    if (inner === node) {
      break;
    }
    node = inner;
  }
  return { aliases, node };
}

/** Returns the syntax of an array's item type, or of a record's value type. */
export function innerNode(
  { ts }: Program,
  node: ts.TypeNode | undefined,
  index = 0,
): ts.TypeNode | undefined {
  if (!node) {
    return undefined;
  }
  if (ts.isArrayTypeNode(node)) {
    return node.elementType;
  }
  if (ts.isTupleTypeNode(node)) {
    return node.elements[index];
  }
  const isContainer =
    ts.isTypeReferenceNode(node) && /^(Array|ReadonlyArray|Record)$/.test(node.typeName.getText());
  return isContainer ? node.typeArguments?.at(-1) : undefined;
}

/** Lists the members of a union in written order, each with its syntax node. */
export function listWrittenMembers(
  program: Program,
  start: ts.TypeNode | undefined,
): Map<ts.Type, ts.TypeNode | undefined> {
  const members = new Map<ts.Type, ts.TypeNode | undefined>();
  const seen = new Set<ts.TypeNode>();
  const add = (member: ts.TypeNode): void => {
    const { node } = followAliases(program, member);
    if (!node || seen.has(node)) {
      return;
    }
    seen.add(node);
    if (program.ts.isUnionTypeNode(node)) {
      return node.types.forEach(add);
    }
    const type = program.checker.getTypeFromTypeNode(node);
    for (const one of type.isUnion() ? type.types : [type]) {
      members.set(one, member === start ? node : member);
    }
  };
  if (start) {
    add(start);
  }
  return members;
}
