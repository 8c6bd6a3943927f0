// Warns when `schema` names a type like `z.infer<typeof app>` and not the validator itself. Only
// the type is read then, so calls such as `.min(1)` or `.default(80)` would silently do nothing.

import type { ts } from 'ts-morph';
import { labelPlace, type Problem, warning } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import type { Program } from './program.js';

/**
 * The calls of Zod and Valibot that leave no trace in a type, by the JSDoc tags that can say the
 * same.
 */
const CHECKS: [tags: RegExp | undefined, calls: string][] = [
  [/@default/, 'default prefault'],
  [/@min/, 'min gt gte positive nonnegative nonempty nonEmpty minLength minValue gtValue length'],
  [/@max/, 'max lt lte negative nonpositive maxLength maxValue ltValue'],
  [/@int/, 'int int32 uint32 integer safeInteger'],
  [/@pattern/, 'regex startsWith endsWith includes lowercase uppercase'],
  [/@(format|pattern)/, 'url httpUrl email uuid uuidv4 uuidv7 guid datetime date time duration'],
  [/@(format|pattern)/, 'ip ipv4 ipv6 cidrv4 cidrv6 hostname jwt base64 hex isoDate isoTimestamp'],
  [undefined, 'refine superRefine check rawCheck partialCheck custom multipleOf catch fallback'],
  [undefined, 'transform preprocess overwrite stringbool trim toLowerCase toUpperCase'],
];

const TAGS_BY_CALL = new Map(
  CHECKS.flatMap(([tags, calls]) => calls.split(' ').map((call) => [call, tags] as const)),
);

/**
 * Visits the user's declarations that `root` depends on, transitively. `visit` returns false to
 * skip a node's children.
 */
export function visitDependencies(
  program: Program,
  root: ts.Symbol,
  visit: (node: ts.Node) => boolean,
): void {
  const { ts, checker } = program;
  const reached = new Set([root]);
  const step = (node: ts.Node): void => {
    if (!visit(node)) {
      return;
    }
    const symbol = ts.isShorthandPropertyAssignment(node)
      ? checker.getShorthandAssignmentValueSymbol(node)
      : ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol && !(program.resolved(symbol).flags & ts.SymbolFlags.Module)) {
      reached.add(program.resolved(symbol));
    }
    node.forEachChild(step);
  };
  for (const { declarations = [] } of reached) {
    declarations.filter((one) => program.isOwn(one.getSourceFile())).forEach(step);
  }
}

/** The validators that a type is inferred from, as `app` in `z.infer<typeof app>`. */
function listValidators(program: Program, type: ts.Symbol): ts.Symbol[] {
  const { ts, checker } = program;
  const found = new Set<ts.Symbol>();
  visitDependencies(program, type, (node) => {
    const symbol = ts.isTypeQueryNode(node) && checker.getSymbolAtLocation(node.exprName);
    // A validator is a value with a `~standard` property. `resolved` follows imports.
    if (symbol && program.findStandardType(symbol)) {
      found.add(program.resolved(symbol));
    }
    return !ts.isTypeQueryNode(node) && !ts.isVariableDeclaration(node);
  });
  return [...found];
}

/**
 * Returns the name of a call if it is a library's check, and no JSDoc tag on its key says the same.
 */
function findUnrunCall(program: Program, call: ts.CallExpression): ts.Node | undefined {
  const { ts, checker } = program;
  const callee = call.expression;
  const name = ts.isPropertyAccessExpression(callee) ? callee.name : callee;
  const word = name.getText();
  // Valibot gives a default as a second argument.
  const isDefault = /^(optional|exactOptional|nullish)$/.test(word) && call.arguments.length === 2;
  if (!TAGS_BY_CALL.has(word) && !isDefault) {
    return undefined;
  }
  const file = checker.getResolvedSignature(call)?.declaration?.getSourceFile();
  // Skip the user's own functions, and JavaScript's, such as a string's `trim`.
  if (!file || program.isOwn(file) || program.isBuiltIn(checker.getSymbolAtLocation(name))) {
    return undefined;
  }
  const key = ts.findAncestor(call, ts.isPropertyAssignment);
  const comment = key?.getFullText().slice(0, key.getLeadingTriviaWidth()) ?? '';
  return TAGS_BY_CALL.get(isDefault ? 'default' : word)?.test(comment) ? undefined : name;
}

function findFirstUnrunCall(program: Program, validator: ts.Symbol): ts.Node | undefined {
  const { ts } = program;
  let first: ts.Node | undefined;
  visitDependencies(program, validator, (node) => {
    first ??= ts.isCallExpression(node) ? findUnrunCall(program, node) : undefined;
    return !first;
  });
  return first;
}

/**
 * Builds the hint that says how to make the validator run. `written` is the file as `schema:`
 * spells it.
 */
function remedy(program: Program, validator: ts.Symbol, type: ts.Symbol, written: string): string {
  const { name } = validator;
  if (name === type.name) {
    return 'set `edition: 2`, in which this name stands for the validator';
  }
  const spelling = `write \`schema: ${written}#${name}\` to run the validator`;
  return program.exported(name) ? spelling : `export \`${name}\` from that file, and ${spelling}`;
}

/**
 * Warns where a type is inferred from a validator whose checks, defaults or transforms do not run.
 */
export function findUnrunChecks(
  program: Program,
  type: ts.Symbol,
  { written, place }: { written: string; place: Place },
): Problem[] {
  return listValidators(program, type).flatMap((validator) => {
    const check = findFirstUnrunCall(program, validator);
    if (!check) {
      return [];
    }
    const message = `only the type of \`${validator.name}\` is read, so its \`${check.getText()}()\` does not run`;
    const places = [program.getPlace(check), labelPlace(place, 'the type that `schema` names')];
    return [warning('unrun-validator', message, places, remedy(program, validator, type, written))];
  });
}
