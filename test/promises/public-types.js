import { format } from 'prettier';
import ts from 'typescript';

const printer = ts.createPrinter({ removeComments: true });

function statementOf(node) {
  return ts.isSourceFile(node.parent) ? node : statementOf(node.parent);
}

function textOf(statement) {
  const text = printer.printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile());
  return text.replace(/^(export )?(default )?(declare )?/, '');
}

/**
 * For the declarations of some entry points, a function that prints one of them: its exports, and
 * then the types that those name. Each part is sorted, with no file names or comments, so moving a
 * type changes nothing.
 */
export function publicTypes(files) {
  const program = ts.createProgram(files, {
    module: ts.ModuleKind.NodeNext,
    noLib: true,
    types: [],
  });
  const checker = program.getTypeChecker();
  const resolved = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const statementsOf = (symbol) =>
    (symbol.declarations ?? []).filter((node) => node.parent).map(statementOf);

  function reachedFrom(statements) {
    const reached = new Set(statements);
    const visit = (node) => {
      const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
      if (symbol) {
        for (const statement of statementsOf(resolved(symbol))) {
          reached.add(statement);
        }
      }
      ts.forEachChild(node, visit);
    };
    for (const statement of reached) {
      visit(statement);
    }
    return [...reached];
  }

  const nameOf = (statement) =>
    (statement.name ?? statement.declarationList.declarations[0].name).text;
  const sorted = (statements) =>
    statements.toSorted((a, b) => nameOf(a).localeCompare(nameOf(b), 'en'));

  return (file) => {
    const symbols = checker.getExportsOfModule(
      checker.getSymbolAtLocation(program.getSourceFile(file)),
    );
    const exported = symbols.flatMap((symbol) => statementsOf(resolved(symbol)));
    const others = reachedFrom(exported).filter((statement) => !exported.includes(statement));
    const list = symbols.map((symbol) => {
      const { name } = resolved(symbol).declarations[0];
      const isType =
        !(resolved(symbol).flags & ts.SymbolFlags.Value) ||
        ts.isTypeOnlyExportDeclaration(symbol.declarations[0]);
      return `${isType ? 'type ' : ''}${name.text} as ${symbol.name}`.replace(
        /\b(\w+) as \1$/,
        '$1',
      );
    });
    const declare = (statement) =>
      textOf(statement).replace(/^(?=const|function|class)/, 'declare ');
    const parts = [
      `export {\n${list.sort().join(',\n')}\n};`,
      ...sorted(exported).map(declare),
      ...(others.length > 0 ? ['// Named by the exports, but not exported.'] : []),
      ...sorted(others).map(declare),
    ];
    return format(parts.join('\n\n'), { parser: 'typescript', printWidth: 120, singleQuote: true });
  };
}
