// Finds types that lose a `@secret`. A type may compute with a secret and give a plain one, as `T
// extends string ? string : never` does. We cannot tell whether the result is meant to be secret,
// so the build fails. Secrecy is read from brands: marker properties that we add to each `@secret`
// type in a copy of the program. `listCovered` gives what each brand of a type makes secret: the
// `whole` value, or some keys.
import type { ts } from 'ts-morph';
import { error, type Problem } from '../../../base/diagnostics/problem.js';
import type { Program } from './program.js';
import type { BrandedProgram } from './secret-brands.js';

/** The types whose very purpose is to leave a part out. */
const LEAVES_OUT = /^(Pick|Omit|Exclude|Extract)$/;

function hasDescendant(node: ts.Node, test: (node: ts.Node) => boolean): boolean {
  return test(node) || node.forEachChild((child) => hasDescendant(child, test)) === true;
}

function findName({ ts }: Program, node: ts.Node): ts.Node | undefined {
  if (ts.isExpressionWithTypeArguments(node)) {
    return node.expression;
  }
  return ts.isTypeReferenceNode(node) ? node.typeName : undefined;
}

/** The declarations of the type that a node names, less those of TypeScript's own library. */
function listNamed(program: Program, node: ts.Node): ts.Declaration[] {
  const name = findName(program, node);
  const declarations = name ? program.listDeclarations(name) : [];
  return declarations.filter(
    (one) => !program.compiled.isSourceFileDefaultLibrary(one.getSourceFile()),
  );
}

/** The types that a type is computed from. */
function listOperands({ ts }: Program, node: ts.Node): readonly ts.Node[] {
  if (ts.isTypeReferenceNode(node) || ts.isExpressionWithTypeArguments(node)) {
    return node.typeArguments ?? [];
  }
  if (ts.isUnionTypeNode(node) || ts.isIntersectionTypeNode(node)) {
    return node.types;
  }
  if (ts.isTemplateLiteralTypeNode(node)) {
    return node.templateSpans.map(({ type }) => type);
  }
  if (ts.isConditionalTypeNode(node)) {
    return [node.checkType];
  }
  if (ts.isMappedTypeNode(node)) {
    return [node.typeParameter.constraint ?? []].flat();
  }
  return ts.isIndexedAccessTypeNode(node) ? [node.objectType] : [];
}

/** Whether a secret goes into a type, and none comes out. */
function losesValue(branded: BrandedProgram, node: ts.Node, operand: ts.Node): boolean {
  const { program } = branded;
  const { ts, checker } = program;
  const [given, result] = [checker.getTypeAtLocation(operand), checker.getTypeAtLocation(node)];
  const items = checker.isArrayLikeType(given) ? branded.listItemTypes(given) : [];
  const isIndexed = ts.isIndexedAccessTypeNode(node);
  const goesIn = [given, ...(isIndexed ? [] : items)].some((type) => branded.isSecret(type));
  if (
    !goesIn ||
    (ts.isTypeOperatorNode(operand) && operand.operator === ts.SyntaxKind.KeyOfKeyword)
  ) {
    return false;
  }
  // A result made only of literals, as from a test of the secret's type, cannot hold the secret's
  // value.
  if (
    branded
      .listMembers(result)
      .every(({ flags }) => flags & (ts.TypeFlags.Unit | ts.TypeFlags.Never))
  ) {
    return false;
  }
  const leavesOut = (part: ts.Node): boolean =>
    LEAVES_OUT.test(findName(program, part)?.getText() ?? '');
  if (leavesOut(node) || listNamed(program, node).some((one) => hasDescendant(one, leavesOut))) {
    return false;
  }
  return ![...branded.listInnerTypes([result])].some((type) => branded.listCovered(type).length);
}

/**
 * Whether a type has a key of another, as `Record<keyof Login, string>` does, but without the key's
 * secrecy.
 */
function losesKey(branded: BrandedProgram, node: ts.Node, operand: ts.Node): boolean {
  const { ts, checker } = branded.program;
  const source = checker.getTypeAtLocation(ts.isTypeOperatorNode(operand) ? operand.type : operand);
  const result = checker.getTypeAtLocation(node);
  const index = ts.isIndexedAccessTypeNode(node) && checker.getTypeAtLocation(node.indexType);
  // For `T['k']`, the key is lost if the result is no secret. Otherwise, if the result has that
  // same key (not one declared anew), and it is no secret there.
  const isLost = (key: ts.Symbol): boolean => {
    if (index) {
      return index.isStringLiteral() && index.value === key.name && !branded.isSecret(result);
    }
    const kept = result.getProperty(key.name);
    const isSame = kept?.declarations?.every((one) => key.declarations?.includes(one)) ?? true;
    return kept !== undefined && isSame && !branded.isSecretKey(result, kept);
  };
  const hasKeys = !ts.isUnionTypeNode(node) && !branded.listCovered(source).includes('whole');
  return (
    hasKeys &&
    branded.listKeys(source).some((key) => branded.isSecretKey(source, key) && isLost(key))
  );
}

/**
 * Returns an error for each type in these declarations that loses a secret. Nested properties are
 * skipped: the caller passes those that the configuration really has, so an omitted key raises
 * nothing.
 */
export function findLostTags(branded: BrandedProgram, declarations: readonly ts.Node[]): Problem[] {
  const { program } = branded;
  const { ts, checker } = program;
  const isGeneric = (node: ts.Node): boolean =>
    listNamed(program, node).some(
      (one) =>
        ts.isTypeParameterDeclaration(one) &&
        !ts.isInferTypeNode(one.parent) &&
        !ts.isMappedTypeNode(one.parent),
    );
  const lost: ts.Node[] = [];
  const reached = new Set(declarations.filter((one) => !ts.isObjectLiteralExpression(one.parent)));
  for (const node of reached) {
    if (ts.isExpression(node) && !ts.isExpressionWithTypeArguments(node)) {
      continue;
    }
    if (ts.isTypeNode(node) && branded.isSecret(checker.getTypeAtLocation(node))) {
      continue;
    }
    // A type that still has a type parameter is judged where it is used with real arguments.
    const operands = hasDescendant(node, isGeneric) ? [] : listOperands(program, node);
    if (operands.some((one) => losesValue(branded, node, one) || losesKey(branded, node, one))) {
      lost.push(node);
      continue;
    }
    listNamed(program, node)
      .filter((one) => program.isOwn(one.getSourceFile()))
      .forEach((one) => reached.add(one));
    node.forEachChild((child) => {
      if (!ts.isPropertySignature(child) && !ts.isPropertyDeclaration(child)) {
        reached.add(child);
      }
    });
  }
  const message = 'this type is made from a `@secret`, but no key of it is secret';
  const hint = 'write `/** @secret */` above the key that has this type, or `/** @secret false */`';
  return lost.map((node) => error('bad-schema', message, branded.findPlace(node), hint));
}
