import { basename, dirname, isAbsolute, join } from 'node:path';
import fileTemplate from '../../../../templates/file.hbs';
import { fail } from '../../../base/diagnostics/problem.js';
import { relativePath } from '../../../base/host/locations.js';
import type { Target } from '../../project/project.js';
import { GENERATED_MARK } from '../../../base/tree/generated-mark.js';
import { remember } from '../../../base/tree/memo.js';
import type { Export } from '../../../base/tree/node.js';
import type { Params } from '../../../base/tree/params.js';
import type { Type } from '../../../base/types/type.js';
import type { OutputFile } from '../model.js';
import { render } from '../render.js';
import { camelCase, isFreeName, namer } from './names.js';
import { describeOrigin } from './origin.js';
import { type Binding, type Dialect, Printer } from './printer.js';
import { quote } from './syntax.js';

interface OwnImport {
  readonly module: string;
  readonly name: string;
}

/** A finished module, with what it imports from the other generated ones. */
export interface ModuleFile extends OutputFile {
  readonly ownImports: readonly OwnImport[];
}

/** What the header says of a module. */
interface Frame {
  /** The variant whose values it holds, if it holds those of just one. */
  readonly variant?: Params | undefined;
  /** Set for JavaScript with no declarations beside it, which `checkJs` would fault. */
  readonly unchecked?: boolean;
}

/** The start of a top-level statement, with its comment. A user's text never starts a line. */
const STATEMENT = /^(?:\/\*\*[^]*?\*\/\n|(?:\/\/.*\n)+)?[a-z"]/gm;

function respell(path: string, extension: Target['importExtension']): string {
  if (extension === 'ts') {
    return path;
  }
  if (extension === 'none' && /\.[jt]sx?$/.test(path)) {
    return path.replace(/\.\w+$/, '');
  }
  return path.replace(/\.([cm]?)tsx?$/, '.$1js');
}

/** What a person would call an export: by its own name or, for a default export, by its file's. */
function nameOfExport({ module, name }: Export): string {
  if (isFreeName(name)) {
    return name;
  }
  const stem = basename(module).replace(/\.\w+$/, '');
  return camelCase(name === 'default' ? stem : name, 'imported');
}

/** One generated module in the making. It spells paths from where it lies, and gathers its imports. */
export class SourceFile {
  readonly dialect: Dialect;
  readonly printer: Printer;
  readonly target: Target;
  /** The local names of what `!Func` and `!Class` have named so far. */
  readonly importedExports = new Set<string>();
  readonly #path: string;
  readonly #toOut: string;
  /** By the quoted path of their module. */
  readonly #imports = new Map<string, Map<string, Binding>>();
  readonly #ownImports: OwnImport[] = [];
  readonly #declared: () => Iterable<string>;
  /** Made on first use: most modules import nothing. */
  #namer: ((wanted: string) => string) | undefined;

  /**
   * `name` is its path in the target's folder, with `/` and no extension. `declared` gives the names that the module
   * declares, which no import may take.
   */
  constructor(
    target: Target,
    dialect: Dialect,
    name: string,
    declared: () => Iterable<string> = () => [],
  ) {
    this.#declared = declared;
    this.dialect = dialect;
    this.printer = new Printer(dialect);
    this.target = target;
    this.#path = join(target.out, name + dialect.extension);
    this.#toOut = name.includes('/') ? '../' : './';
  }

  /** A name that nothing else in the module has: `wanted`, with a number if that is taken. */
  freeName(wanted: string): string {
    this.#namer ??= namer(this.#declared());
    return this.#namer(wanted);
  }

  /** Imports from another generated module, and gives the local name. */
  importOwn(module: string, name: string, wanted = name): string {
    return this.#import(this.#pathOfOwn(module), name, () => {
      this.#ownImports.push({ module, name });
      return { local: this.freeName(wanted), isType: false };
    });
  }

  /** The same for a type that only the module's code names, and its declarations do not. */
  importOwnType(module: string, name: string): string {
    if (!this.dialect.runs) {
      return name;
    }
    return this.#import(this.#pathOfOwn(module), name, () => {
      this.#ownImports.push({ module, name });
      return { local: this.freeName(name), isType: true };
    });
  }

  /** Imports from `types`, and gives the local name. A reserved name, such as `Config`, is kept. */
  importType(name: string): string {
    return this.#import(this.#pathOfOwn('types'), name, () => ({
      local: isFreeName(name) ? this.freeName(name) : name,
      isType: true,
    }));
  }

  /** Imports what a `!Func` or `!Class` names, and gives the local name. */
  importExport(node: Export): string {
    if (node.module === '') {
      fail(
        'bad-value',
        `${node.text} cannot be written to a module`,
        node,
        'name it with `!Func` or `!Class`',
      );
    }
    const local = this.#import(this.#pathOf(node.module), node.name, () => ({
      local: this.freeName(nameOfExport(node)),
      isType: false,
    }));
    this.importedExports.add(local);
    return local;
  }

  typeOfExport({ module, name, outputAt }: NonNullable<Type['export']>): string {
    const exported = `(typeof import(${this.#pathOf(module)}))[${quote(name)}]`;
    if (!outputAt) {
      return exported;
    }
    return ['types', 'output', ...outputAt].reduce(
      (type, key, i) => `${i > 0 ? `NonNullable<${type}>` : type}[${quote(key)}]`,
      `${exported}["~standard"]`,
    );
  }

  /** Part of the module, from a template that may use the printer's helpers. */
  render(template: TemplateSpecification, view: object): string {
    return render(template, view, this.printer.helpers(this.#pathOfOwn('types')));
  }

  /** The finished file: the header, the imports, and then a template. */
  finish(template: TemplateSpecification, view: object, frame: Frame = {}): ModuleFile {
    const { directives, prettierComments } = this.dialect.guards;
    const body = this.render(template, view);
    // A statement that the dialect lacks leaves its empty lines behind.
    const code = `${this.printer.prologue()}${this.#printImports()}${body}`
      .replace(/\n{3,}/g, '\n\n')
      .trim();
    const text = render(fileTemplate, {
      mark: GENERATED_MARK,
      origin: describeOrigin(this.target, frame.variant),
      directives,
      unchecked: frame.unchecked,
      code: prettierComments ? code.replace(STATEMENT, '// prettier-ignore\n$&') : code,
    });
    return { path: this.#path, text, ownImports: this.#ownImports };
  }

  #printImports(): string {
    const types = this.#pathOfOwn('types');
    const typesLast = [...this.#imports].sort(([a], [b]) => Number(a === types) - Number(b === types));
    const statements = typesLast.map(([from, bindings]) => {
      const sorted = [...bindings.values()].sort(
        (a, b) => Number(a.isType) - Number(b.isType) || (a.name < b.name ? -1 : 1),
      );
      return this.printer.imports(from, sorted);
    });
    return statements.map((statement) => statement && `${statement}\n`).join('');
  }

  #import(from: string, name: string, bind: () => Omit<Binding, 'name'>): string {
    const bindings = remember(this.#imports, from, () => new Map<string, Binding>());
    return remember(bindings, name, () => ({ name, ...bind() })).local;
  }

  #pathOfOwn(module: string): string {
    const { typesSuffix, moduleSuffix } = this.dialect;
    return quote(`${this.#toOut}${module}${module === 'types' ? typesSuffix : moduleSuffix}`);
  }

  #pathOf(module: string): string {
    if (!isAbsolute(module)) {
      return quote(module);
    }
    const { importExtension } = this.target;
    // Node runs JavaScript as it is, and guesses no extension.
    const isExact =
      importExtension === 'none' && this.dialect.moduleSuffix !== '' && /\.js$/.test(module);
    const path = respell(
      relativePath(dirname(this.#path), module),
      isExact ? 'js' : importExtension,
    );
    return quote(path.startsWith('../') ? path : `./${path}`);
  }
}
