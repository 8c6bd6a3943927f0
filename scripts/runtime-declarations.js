// Cuts src/runtime into its top-level declarations, and finds what each one refers to. So `gen` can
// copy just what a target needs, and parses nothing: see src/stages/emit/modules/runtime-module.ts.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { format } from 'prettier';

const ts = createRequire(import.meta.url)('typescript');

/** The style of the code that the printer writes. */
const STYLE = { parser: 'typescript', printWidth: 120, objectWrap: 'collapse' };
const SEPARATOR = '// next declaration\n';

function fail(node, problem) {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  throw new Error(`${file.fileName}:${line + 1}: ${problem}`);
}

const hasModifier = (node, kind) => node.modifiers?.some((each) => each.kind === kind) ?? false;

function isType(statement) {
  return ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement);
}

/** Whether JavaScript has nothing of a statement. */
function isErased(statement) {
  return isType(statement) || hasModifier(statement, ts.SyntaxKind.DeclareKeyword);
}

function readName(statement) {
  const [declaration, ...others] = statement.declarationList?.declarations ?? [statement];
  if (!declaration.name || !ts.isIdentifier(declaration.name) || others.length > 0) {
    fail(statement, 'a top-level statement of the runtime must declare one name');
  }
  return declaration.name.text;
}

/** The top-level statement that declares what an identifier names, if one does. */
function resolve(identifier, checker) {
  const { parent } = identifier;
  let symbol = ts.isShorthandPropertyAssignment(parent)
    ? checker.getShorthandAssignmentValueSymbol(parent)
    : checker.getSymbolAtLocation(identifier);
  if (symbol && symbol.flags & ts.SymbolFlags.Alias) {
    symbol = checker.getAliasedSymbol(symbol);
  }
  const declaration = symbol?.declarations?.[0];
  const statement =
    declaration && ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return statement?.parent && ts.isSourceFile(statement.parent) ? statement : undefined;
}

/** The statements that one refers to: all of them, and those that its JavaScript needs. */
function findUses(statement, checker) {
  const uses = { typeScript: new Set(), javaScript: new Set() };
  const visit = (node, isInType) => {
    const used = ts.isIdentifier(node) ? resolve(node, checker) : undefined;
    if (used && used !== statement) {
      if (readName(used) !== node.text) {
        fail(node, 'the runtime must not rename an import');
      }
      uses.typeScript.add(used);
      if (!isInType && !isErased(used)) {
        uses.javaScript.add(used);
      }
    }
    ts.forEachChild(node, (child) => visit(child, isInType || ts.isTypeNode(child)));
  };
  visit(statement, false);
  return uses;
}

/** A statement with its own comment, which no empty line parts from it, and without `export`. */
function readText(statement) {
  const comment = statement.getFullText().slice(0, statement.getLeadingTriviaWidth());
  const own = comment.replaceAll('\r\n', '\n').split('\n\n').at(-1).trimStart();
  return own + statement.getText().replace(/^export /, '');
}

/**
 * Only generated code sees the copy of an interface, so its members need no `readonly` and no
 * notes.
 */
function readPlainText(statement) {
  const text = readText(statement);
  return ts.isInterfaceDeclaration(statement)
    ? text.replace(/^ {2}\/\*\*.*\*\/\r?\n/gm, '').replace(/^( {2})readonly /gm, '$1')
    : text;
}

function removeTypes(text) {
  const compilerOptions = { target: 'es2020', module: 'preserve', newLine: 'lf' };
  return ts.transpileModule(text, { compilerOptions }).outputText.replace('"use strict";\n', '');
}

const SHORT_BLOCK = /^( *)((?:if|for) \(.*\)) \{\n *(?!const |let )(.*;)\n\1\}$/gm;
const SHORT_INTERFACE = /^(interface .*) \{\n((?: {2}\w.*;\n)+)\}$/gm;

/** Puts a block of one statement, or a small interface, on one line, as the templates have them. */
function joinShortBlocks(text) {
  const ifShort = (line, original) => (line.length <= STYLE.printWidth ? line : original);
  return text
    .replace(SHORT_BLOCK, (all, indent, head, body) => ifShort(`${indent}${head} ${body}`, all))
    .replace(SHORT_INTERFACE, (all, head, members) =>
      ifShort(`${head} { ${members.trim().replace(/\n */g, ' ').slice(0, -1)} }`, all),
    );
}

/** One call of Prettier for all the texts, which is much quicker than one for each. */
async function restyle(texts) {
  const whole = await format(texts.map((text) => `${text}\n\n`).join(SEPARATOR), STYLE);
  return whole.split(SEPARATOR).map((text) => joinShortBlocks(text.trim()));
}

/** The files' statements. A file comes after those that it imports. */
function readStatements(folder) {
  const paths = fs.readdirSync(folder).filter((name) => name.endsWith('.ts'));
  // Only names are resolved, so no library is needed.
  const options = { noLib: true, types: [], module: ts.ModuleKind.Preserve };
  const program = ts.createProgram(
    paths.sort().map((name) => join(folder, name)),
    options,
  );
  const checker = program.getTypeChecker();
  const statements = program.getSourceFiles().flatMap((file) => file.statements);
  return { checker, statements: statements.filter((each) => !ts.isImportDeclaration(each)) };
}

/** Any two declarations may meet in one generated module, where identical ones are written once. */
function refuseTwins(statements) {
  const seen = new Map();
  for (const statement of statements) {
    const name = readName(statement);
    const twin = seen.get(name);
    if (twin && readText(twin) !== readText(statement)) {
      fail(statement, `${basename(twin.getSourceFile().fileName)} declares \`${name}\` too`);
    }
    seen.set(name, statement);
  }
}

/** A `RuntimeDeclaration` of src/embedded.d.ts for each top-level declaration in a folder. */
export async function readDeclarations(folder) {
  const { checker, statements } = readStatements(folder);
  refuseTwins(statements);
  const typeScript = await restyle(statements.map(readPlainText));
  const javaScript = await restyle(
    statements.map((each) => (isErased(each) ? '' : removeTypes(readText(each)))),
  );
  return statements.map((statement, i) => {
    const uses = findUses(statement, checker);
    return {
      name: readName(statement),
      typeScript: { text: typeScript[i], uses: Array.from(uses.typeScript, readName) },
      javaScript: { text: javaScript[i], uses: Array.from(uses.javaScript, readName) },
    };
  });
}
