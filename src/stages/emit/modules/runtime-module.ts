import template from '../../../../templates/runtime.hbs';
import type { Target } from '../../project/project.js';
import type { OutputFile } from '../model.js';
import type { Dialect } from '../print/printer.js';
import { SourceFile } from '../print/source-file.js';

/** A generated module that is a copy of files in src/runtime. */
export interface Runtime {
  readonly name: string;
  /** The files' texts, with and without their types. */
  readonly typeScript: readonly string[];
  readonly javaScript: readonly string[];
  /** What the other generated modules import from it. */
  readonly exported: readonly string[];
  readonly exportedTypes?: readonly string[];
}

const OPENING = /^(?:\/\/.*\n|import [^;]*;\n|\n)*/;

/** The files as one: without their opening comments, imports and `export` keywords. */
function joined(texts: readonly string[]): string {
  return texts
    .map((text) =>
      text
        .replace(OPENING, '')
        .replace(/^export /gm, '')
        .trim(),
    )
    .join('\n\n');
}

/** Only generated code imports it, so it needs no declarations. `ending` is code that follows the copy. */
export function runtimeModule(
  target: Target,
  dialect: Dialect,
  runtime: Runtime,
  ending?: (file: SourceFile) => string,
): OutputFile[] {
  if (!dialect.runs) {
    return [];
  }
  const code = joined(dialect.typed ? runtime.typeScript : runtime.javaScript);
  const file = new SourceFile(target, dialect, runtime.name);
  const exports = file.printer.exports(runtime.exported, runtime.exportedTypes ?? []);
  const view = { code, ending: ending?.(file), exports };
  return [file.finish(template, view, { unchecked: !dialect.typed })];
}
