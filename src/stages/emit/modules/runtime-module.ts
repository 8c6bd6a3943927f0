// Prints the `*-runtime` modules. prebake's own build cuts src/runtime into top-level declarations
// (the `?declarations` import), and each module gets a copy of just those that the other generated
// modules import, with their dependencies.
import template from '../../../../templates/runtime.hbs';
import declarations, { type RuntimeDeclaration } from '../../../runtime?declarations';
import type { ModuleFile, SourceFile } from '../print/source-file.js';
import { joinStatements } from '../print/syntax.js';

type RuntimeLanguage = 'typeScript' | 'javaScript';

const BY_NAME = new Map(declarations.map((declaration) => [declaration.name, declaration]));

/** The declarations with these names, and those that they need, in the order of their source. */
function findReachable(names: Iterable<string>, language: RuntimeLanguage): RuntimeDeclaration[] {
  const reached = new Set(names);
  // A set's iteration reaches what is added on the way.
  for (const name of reached) {
    BY_NAME.get(name)?.[language].uses.forEach((used) => reached.add(used));
  }
  return [...BY_NAME.values()].filter((each) => reached.has(each.name) && each[language].text);
}

/**
 * Code for one target that is appended to a runtime module. `uses` are the declarations it needs.
 */
export interface RuntimeEnding {
  readonly code: string;
  readonly uses: readonly string[];
}

/**
 * Prints a runtime module that exports the `imported` names. Only generated code imports it, so it
 * needs no declaration file.
 */
export function finishRuntime(
  file: SourceFile,
  imported: ReadonlySet<string>,
  ending?: RuntimeEnding,
): ModuleFile {
  const { typed } = file.dialect;
  const language = typed ? 'typeScript' : 'javaScript';
  const copied = findReachable([...imported, ...(ending?.uses ?? [])], language);
  const statements = copied.map((each) =>
    imported.has(each.name) ? file.printer.export(each[language].text) : each[language].text,
  );
  const exported = copied.map(({ name }) => name).filter((name) => imported.has(name));
  const view = {
    code: joinStatements(statements),
    ending: ending?.code,
    epilogue: file.printer.epilogue(exported),
  };
  // `unchecked` turns type checks off in JavaScript, and `epilogue` is CommonJS's export lines.
  return file.finish(template, view, { unchecked: !typed });
}
