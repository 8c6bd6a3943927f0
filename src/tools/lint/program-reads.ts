// Searches the user's program for the configuration keys that it reads from each target's generated
// modules. In doubt it reports a read, so that `lint` never calls a used key unread.
//
// A target is one configuration, which is generated into its folder `out`. A read with an empty
// path means that any of its keys may be read.
import { dirname, parse, resolve } from 'node:path';
import type { ts } from 'ts-morph';
import { Source } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import { loadPackage } from '../../base/host/modules/load-package.js';
import { isInside } from '../../base/host/locations.js';
import { type KeyPath, parsePath } from '../../base/tree/path.js';
import type { Target } from '../../stages/project/project.js';
import { ReadFollower } from './follow-reads.js';
import { classifyModuleName, ModuleNames } from './module-names.js';
import { type ProgramFile, listProgramFiles } from './program-files.js';

/** A key that a line of the program may read, including everything below it. */
interface ProgramRead {
  readonly path: KeyPath;
  /** `file:line`. */
  readonly place: string;
  /** Set for a computed import or a glob, which only might lead to the output. */
  readonly isGuess?: true;
}

/** What the program does with one target's output. */
export interface TargetReads {
  readonly target: Target;
  /** Whether a file is known to import its values. */
  isImported: boolean;
  readonly found: ProgramRead[];
}

/** A file of the program, with a way to name its lines. */
interface SearchedFile extends ProgramFile {
  /** Converts an offset to `file:line`. */
  readonly locate: (offset: number) => string;
}

/** Lists a file's module specifiers, and its other string literals, which may be paths too. */
function listSpecifiers(
  compiler: typeof ts,
  file: ts.SourceFile,
): { modules: ts.Expression[]; texts: ts.StringLiteralLike[] } {
  const modules = new Set<ts.Expression>();
  const texts: ts.StringLiteralLike[] = [];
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
      texts.push(node);
    }
    if (!compiler.isImportTypeNode(node)) {
      node.forEachChild(visit);
    }
  };
  visit(file);
  return { modules: [...modules], texts };
}

/** Whether a computed specifier or a glob could point into the folder `out`. */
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
  { path, text, locate }: SearchedFile,
  names: ModuleNames,
  all: readonly TargetReads[],
): void {
  const file = compiler.createSourceFile(path, text, compiler.ScriptTarget.Latest, true);
  const { modules, texts } = listSpecifiers(compiler, file);
  for (const reads of all) {
    const { out } = reads.target;
    const add = (read: KeyPath, at: ts.Node): void => {
      reads.found.push({ path: read, place: locate(at.getStart(file)) });
    };
    let follower: ReadFollower | undefined;
    // Any other relative path to the output, as in `readFile('./generated/…')`, reads all of it.
    texts
      .filter((each) => each.text.startsWith('.') && names.meaningOf(each.text, path, out))
      .forEach((each) => add([], each));
    for (const name of modules) {
      const isGlob =
        compiler.isCallExpression(name.parent) &&
        compiler.isPropertyAccessExpression(name.parent.expression);
      if (!compiler.isStringLiteralLike(name) || isGlob) {
        if (mayLeadTo(compiler, name, path, out)) {
          reads.found.push({ path: [], place: locate(name.getStart(file)), isGuess: true });
        }
        continue;
      }
      // The kind of generated module that it names, or `undefined` if none. `types` has no values.
      // `unknown` may be an alias that only a bundler knows, so its kind is guessed from its file
      // name.
      const meaning = names.meaningOf(name.text, path, out);
      if (meaning === undefined || meaning === 'types') {
        continue;
      }
      const known = reads.found.length;
      follower ??= new ReadFollower(compiler, file, add);
      const guess = classifyModuleName(parse(name.text).name);
      // Follows the imported names through this file, and calls `add` for each key that is read.
      follower.module(name, meaning === 'unknown' ? guess : meaning);
      reads.isImported ||= meaning !== 'unknown' && reads.found.length > known;
    }
  }
}

/**
 * Searches a file that TypeScript cannot parse, such as a .vue file. Importing the output there
 * counts as reading all of it.
 */
function readOpaque(
  { path, text, locate }: SearchedFile,
  names: ModuleNames,
  all: readonly TargetReads[],
): void {
  const imports = text.matchAll(/\b(?:from|import|require)\s*\(?\s*["'`]([^"'`\s]+)["'`]/g);
  for (const { 1: name = '', index } of imports) {
    for (const { target, found } of all) {
      if ((names.meaningOf(name, path, target.out) ?? 'types') !== 'types') {
        found.push({ path: [], place: locate(index) });
      }
    }
  }
}

/**
 * Vite fills in `%VITE_TITLE%` from the `.env` files, and our plugin `%config.brand.name%` from a
 * target.
 */
function readHtmlPlaceholders({ text, locate }: SearchedFile, all: readonly TargetReads[]): void {
  for (const { 1: name = '', index } of text.matchAll(/%(\p{L}[^\s%<>]*)(?=%)/gu)) {
    for (const { target, found } of all) {
      const prefix = `${target.name}.`;
      const key = name.startsWith(prefix) ? name.slice(prefix.length) : /^\w+$/.exec(name)?.[0];
      if (key) {
        found.push({ path: parsePath(key) ?? [key], place: locate(index) });
      }
    }
  }
}

/** What the program's source reads from each of these targets. */
export function findProgramReads(host: Host, targets: readonly Target[]): TargetReads[] {
  const all = targets.map((target): TargetReads => ({ target, isImported: false, found: [] }));
  const outs = targets.map(({ out }) => out);
  const files = listProgramFiles(host, outs).map((file): SearchedFile => {
    const source = new Source(host.nameOf(file.path), file.text);
    return { ...file, locate: (offset) => `${source.name}:${source.lineAt(offset).line}` };
  });
  for (const file of files.filter(({ path }) => path.endsWith('.html'))) {
    readHtmlPlaceholders(file, all);
  }
  const importing = files.filter(({ text }) => /\b(import|require|from)\b/.test(text));
  if (importing.length === 0) {
    return all;
  }
  const compiler = loadPackage<typeof import('ts-morph')>('ts-morph').ts;
  const names = new ModuleNames(compiler, host, outs);
  for (const file of importing) {
    if (file.isCode) {
      readCode(compiler, file, names, all);
    } else {
      readOpaque(file, names, all);
    }
  }
  return all;
}
