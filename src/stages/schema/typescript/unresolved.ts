// Finds the mistakes in a schema's TypeScript files that would silently give a wrong type: syntax
// errors, and names that do not resolve.

import { isBuiltin } from 'node:module';
import type { ts } from 'ts-morph';
import { error, type Problem } from '../../../base/diagnostics/problem.js';
import type { Program } from './program.js';

export function syntaxErrors(program: Program): Problem[] {
  return program.ownFiles().flatMap((file) => {
    // Report only the first error of a file: later ones are the parser's guesses.
    const [first] = program.compiled.getSyntacticDiagnostics(file);
    if (!first) {
      return [];
    }
    const message = program.ts
      .flattenDiagnosticMessageText(first.messageText, ' ')
      .replace(/\.$/, '');
    const at = {
      source: program.getSource(file),
      start: first.start,
      end: first.start + first.length,
    };
    return [error('syntax', `this is not valid TypeScript: ${message}`, at)];
  });
}

/**
 * Returns an error for each unresolved name or import that a type depends on. TypeScript would read
 * it as `any`.
 */
export function unresolvedNames(program: Program, root: ts.Symbol): Problem[] {
  const { ts, checker } = program;
  const problems = new Map<ts.Node, Problem>();
  // The symbols to visit. `follow` adds to it while the last loop runs.
  const reached = new Set([root]);
  const refuse = (node: ts.Node, message: string, hint: string): void =>
    void problems.set(node, error('bad-schema', message, program.getPlace(node), hint));
  const refuseModule = (specifier: ts.Node): void =>
    refuse(
      specifier,
      `the module ${specifier.getText()} cannot be found`,
      'mend its path, or install its package',
    );

  // Blames the name if its module exists, and otherwise the module. A value from one of Node's own
  // modules is let through.
  const refuseImport = (declaration: ts.Node, name: string, isType: boolean): void => {
    const statement = ts.findAncestor(
      declaration,
      (node) => ts.isImportDeclaration(node) || ts.isExportDeclaration(node),
    );
    const specifier = statement?.moduleSpecifier;
    if (!specifier || checker.getSymbolAtLocation(specifier)) {
      refuse(
        declaration,
        `${specifier?.getText() ?? 'the module'} gives no \`${name}\``,
        'export it there',
      );
    } else if (isType || !isBuiltin(specifier.getText().slice(1, -1))) {
      refuseModule(specifier);
    }
  };

  const follow = (name: ts.Identifier): void => {
    const symbol = checker.getSymbolAtLocation(name);
    const whole =
      ts.isQualifiedName(name.parent) && name.parent.right === name
        ? name.parent.parent
        : name.parent;
    const isType =
      (ts.isTypeReferenceNode(whole) && name.text !== 'const') ||
      ts.isExpressionWithTypeArguments(whole);
    const [declaration] = symbol?.declarations ?? [];
    if (symbol && declaration) {
      const target = program.resolved(symbol);
      if (checker.isUnknownSymbol(target)) {
        refuseImport(declaration, name.text, isType);
      } else if (!(target.flags & ts.SymbolFlags.Module)) {
        reached.add(target);
      }
    } else if (isType && whole === name.parent) {
      refuse(
        name,
        `there is no type \`${name.text}\``,
        'declare or import it; configuration holds only plain data',
      );
    }
  };

  const visit = (node: ts.Node): void => {
    if (ts.isIdentifier(node)) {
      follow(node);
    } else if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) {
      if (!checker.getSymbolAtLocation(node.argument.literal)) {
        refuseModule(node.argument);
      }
    }
    if (!ts.isBlock(node)) {
      node.forEachChild(visit);
    }
  };
  for (const { declarations = [] } of reached) {
    declarations.filter((one) => program.isOwn(one.getSourceFile())).forEach(visit);
  }
  return [...problems.values()];
}
