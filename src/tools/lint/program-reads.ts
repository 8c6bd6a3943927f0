import { dirname, parse, resolve } from 'node:path';
import type { ts } from 'ts-morph';
import type { Host } from '../../base/host/host.js';
import { loadPackage } from '../../base/host/modules/load-package.js';
import { isInside } from '../../base/host/locations.js';
import type { KeyPath } from '../../base/tree/path.js';
import { ReadFollower } from './follow-reads.js';
import { kindNamed, ModuleNames } from './module-names.js';
import { type ProgramFile, programFiles } from './program-files.js';

/** What the program does with one target's output. */
export interface Reads {
  readonly out: string;
  /** Whether a file is known to import its values. */
  isImported: boolean;
  /** The parts that it may read, each with all that it holds. */
  readonly paths: KeyPath[];
}

/** The names of modules in a file, and the other texts, one of which may be a path too. */
function namesOf(
  compiler: typeof ts,
  file: ts.SourceFile,
): { modules: ts.Expression[]; texts: string[] } {
  const modules = new Set<ts.Expression>();
  const texts: string[] = [];
  const visit = (node: ts.Node): void => {
    if (compiler.isImportDeclaration(node) || compiler.isExportDeclaration(node)) {
      if (node.moduleSpecifier) {
        modules.add(node.moduleSpecifier);
      }
    } else if (compiler.isExternalModuleReference(node)) {
      modules.add(node.expression);
    } else if (compiler.isCallExpression(node) && node.arguments[0]) {
      const callee = node.expression.getText(file);
      if (/^(import|require|import\.meta\.glob|require\.context)$/.test(callee)) {
        modules.add(node.arguments[0]);
      }
    } else if (compiler.isStringLiteralLike(node) && !modules.has(node)) {
      texts.push(node.text);
    }
    if (!compiler.isImportTypeNode(node)) {
      node.forEachChild(visit);
    }
  };
  visit(file);
  return { modules: [...modules], texts };
}

/** Whether a name that is worked out as the program runs, or a glob, may lead into a folder. */
function mayLeadTo(compiler: typeof ts, name: ts.Expression, from: string, out: string): boolean {
  const literal = compiler.isStringLiteralLike(name) ? name.text : '';
  const start = compiler.isTemplateExpression(name) ? name.head.text : literal;
  if (!start.startsWith('.')) {
    return true;
  }
  const folder = resolve(dirname(from), start.replace(/[^/]*(\*.*)?$/s, ''));
  return isInside(folder, out) || isInside(out, folder);
}

function readCode(
  compiler: typeof ts,
  { path, text }: ProgramFile,
  names: ModuleNames,
  all: readonly Reads[],
): void {
  const file = compiler.createSourceFile(path, text, compiler.ScriptTarget.Latest, true);
  const { modules, texts } = namesOf(compiler, file);
  for (const reads of all) {
    const { out, paths } = reads;
    let follower: ReadFollower | undefined;
    if (texts.some((each) => each.startsWith('.') && names.meaningOf(each, path, out))) {
      paths.push([]);
    }
    for (const name of modules) {
      const isGlob =
        compiler.isCallExpression(name.parent) &&
        compiler.isPropertyAccessExpression(name.parent.expression);
      if (!compiler.isStringLiteralLike(name) || isGlob) {
        if (mayLeadTo(compiler, name, path, out)) {
          paths.push([]);
        }
        continue;
      }
      const meaning = names.meaningOf(name.text, path, out);
      if (meaning === undefined || meaning === 'types') {
        continue;
      }
      const known = paths.length;
      follower ??= new ReadFollower(compiler, file, (read) => paths.push(read));
      const guess = kindNamed(parse(name.text).name);
      follower.module(name, meaning === 'unknown' ? guess : meaning);
      reads.isImported ||= meaning !== 'unknown' && paths.length > known;
    }
  }
}

/** A file that we cannot analyse may read anything of what it imports. */
function readOpaque({ path, text }: ProgramFile, names: ModuleNames, all: readonly Reads[]): void {
  const modules = Array.from(
    text.matchAll(/\b(?:from|import|require)\s*\(?\s*["'`]([^"'`\s]+)["'`]/g),
    (match) => match[1] ?? '',
  );
  for (const { out, paths } of all) {
    if (modules.some((name) => (names.meaningOf(name, path, out) ?? 'types') !== 'types')) {
      paths.push([]);
    }
  }
}

/** What the program's source reads from each of these output folders. */
export function programReads(host: Host, outs: readonly string[]): Reads[] {
  const all = outs.map((out): Reads => ({ out, isImported: false, paths: [] }));
  const files = programFiles(host, outs).filter(({ text }) =>
    /\b(import|require|from)\b/.test(text),
  );
  if (files.length === 0) {
    return all;
  }
  const compiler = loadPackage<typeof import('ts-morph')>('ts-morph').ts;
  const names = new ModuleNames(compiler, host, outs);
  for (const file of files) {
    if (file.isCode) {
      readCode(compiler, file, names, all);
    } else {
      readOpaque(file, names, all);
    }
  }
  return all;
}
