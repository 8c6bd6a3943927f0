// Builds one generated module: collects its imports while its parts are printed, gives each a
// unique local name, and adds the header. "Own" modules are the target's other generated modules.
//
// A target is one configuration, with its own output folder, and a dialect is the language to print
// in. `!Func` and `!Class` are YAML tags by which a value names an export of the user's code.
import { basename, dirname, isAbsolute, join } from 'node:path';
import fileTemplate from '../../../../templates/file.hbs';
import { fail } from '../../../base/diagnostics/problem.js';
import { toRelativePath } from '../../../base/host/locations.js';
import { GENERATED_MARK } from '../../../base/host/files/files.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import type { Export } from '../../../base/tree/node.js';
import type { Params } from '../../../base/tree/params.js';
import type { Type } from '../../../base/types/type.js';
import type { Target } from '../../project/project.js';
import type { OutputFile } from '../model.js';
import { describeOrigin, renderTemplate } from '../render.js';
import { toCamelCase, isFreeName, createNamer } from './names.js';
import { type Binding, type OutputDialect, Printer } from './printer.js';
import { printStringLiteral } from './syntax.js';

interface OwnImport {
  readonly module: string;
  readonly name: string;
}

/** A finished module, with what it imports from the other generated ones. */
export interface ModuleFile extends OutputFile {
  readonly ownImports: readonly OwnImport[];
}

interface HeaderOptions {
  /** The variant (such as `env=prod`) whose values it holds, if it holds those of just one. */
  readonly variant?: Params | undefined;
  /** Turns type checks off, for JavaScript without declarations, which would fail `checkJs`. */
  readonly unchecked?: boolean;
}

/** The start of a top-level statement, with its comment. A user's text never starts a line. */
const STATEMENT = /^(?:\/\*\*[^]*?\*\/\n|(?:\/\/.*\n)+)?[a-z"]/gm;

/** Applies `importExtension`: `a.ts` stays for `ts`, is `a.js` for `js`, and `a` for `none`. */
function changeExtension(path: string, extension: Target['importExtension']): string {
  if (extension === 'ts') {
    return path;
  }
  if (extension === 'none' && /\.[jt]sx?$/.test(path)) {
    return path.replace(/\.\w+$/, '');
  }
  return path.replace(/\.([cm]?)tsx?$/, '.$1js');
}

/** A local name for an import: the export's own name or, for a default export, its file's. */
function chooseImportName({ module, name }: Export): string {
  if (isFreeName(name)) {
    return name;
  }
  const stem = basename(module).replace(/\.\w+$/, '');
  return toCamelCase(name === 'default' ? stem : name, 'imported');
}

export class SourceFile {
  readonly dialect: OutputDialect;
  readonly printer: Printer;
  readonly target: Target;
  /** The local names of what `!Func` and `!Class` have named so far. */
  readonly importedExports = new Set<string>();
  readonly #path: string;
  /** The way from this module to the output folder: `./` or `../`. */
  readonly #toOut: string;
  /** The imported names, by the quoted path of their module. */
  readonly #imports = new Map<string, Map<string, Binding>>();
  readonly #ownImports: OwnImport[] = [];
  readonly #declared: () => Iterable<string>;
  /** Made on first use: most modules import nothing. */
  #namer: ((wanted: string) => string) | undefined;

  /**
   * `name` is its path in the target's folder, with `/` and no extension. `declared` gives the
   * names that the module declares, which no import may take.
   */
  constructor(
    target: Target,
    dialect: OutputDialect,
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
    this.#namer ??= createNamer(this.#declared());
    return this.#namer(wanted);
  }

  /** Imports from another generated module, and gives the local name. */
  importOwn(module: string, name: string, wanted = name): string {
    return this.#import(this.#quoteOwnPath(module), name, () => {
      this.#ownImports.push({ module, name });
      return { local: this.freeName(wanted), isType: false };
    });
  }

  /** Imports a type that only the module's code uses. A declaration file skips the import. */
  importOwnType(module: string, name: string): string {
    if (!this.dialect.runs) {
      return name;
    }
    return this.#import(this.#quoteOwnPath(module), name, () => {
      this.#ownImports.push({ module, name });
      return { local: this.freeName(name), isType: true };
    });
  }

  /** Imports from `types`, and gives the local name. A reserved name, such as `Config`, is kept. */
  importType(name: string): string {
    return this.#import(this.#quoteOwnPath('types'), name, () => ({
      local: isFreeName(name) ? this.freeName(name) : name,
      isType: true,
    }));
  }

  /** Imports what a `!Func` or `!Class` names, and gives the local name. */
  importExport(node: Export): string {
    // Such a value has no module that it could be imported from.
    if (node.module === '') {
      fail(
        'bad-value',
        `${node.text} cannot be written to a module`,
        node,
        'name it with `!Func` or `!Class`',
      );
    }
    const local = this.#import(this.#quoteModulePath(node.module), node.name, () => ({
      local: this.freeName(chooseImportName(node)),
      isType: false,
    }));
    this.importedExports.add(local);
    return local;
  }

  /**
   * The type of a user's export or, with `outputAt`, of that path in a Standard Schema's output.
   */
  typeOfExport({ module, name, outputAt }: NonNullable<Type['export']>): string {
    const exported = `(typeof import(${this.#quoteModulePath(module)}))[${printStringLiteral(name)}]`;
    if (!outputAt) {
      return exported;
    }
    return ['types', 'output', ...outputAt].reduce(
      (type, key, i) => `${i > 0 ? `NonNullable<${type}>` : type}[${printStringLiteral(key)}]`,
      `${exported}["~standard"]`,
    );
  }

  /** Part of the module, from a template that may use the printer's helpers. */
  render(template: TemplateSpecification, view: object): string {
    return renderTemplate(template, view, this.printer.helpers(this.#quoteOwnPath('types')));
  }

  /** The finished file: the header, the imports, and then a template. */
  finish(template: TemplateSpecification, view: object, header: HeaderOptions = {}): ModuleFile {
    // Comments that keep linters and formatters off: for the header, and before each statement.
    const { directives, prettierComments } = this.dialect.guards;
    const body = this.render(template, view);
    const code = `${this.printer.prologue()}${this.#printImports()}${body}`;
    const framed = renderTemplate(fileTemplate, {
      mark: GENERATED_MARK,
      origin: describeOrigin(this.target, header.variant),
      directives,
      unchecked: header.unchecked,
      code: prettierComments ? code.replace(STATEMENT, '// prettier-ignore\n$&') : code,
    });
    // A statement that the dialect lacks leaves its empty lines behind. They are removed last:
    // a search copies the text into one piece, and a later concatenation would copy it again.
    const tidy = framed.replace(/\n{3,}/g, '\n\n');
    const text = tidy.slice(0, tidy.trimEnd().length + 1);
    return { path: this.#path, text, ownImports: this.#ownImports };
  }

  #printImports(): string {
    const types = this.#quoteOwnPath('types');
    const typesLast = [...this.#imports].sort(
      ([a], [b]) => Number(a === types) - Number(b === types),
    );
    const statements = typesLast.map(([from, bindings]) => {
      const sorted = [...bindings.values()].sort(
        (a, b) => Number(a.isType) - Number(b.isType) || (a.name < b.name ? -1 : 1),
      );
      return this.printer.imports(from, sorted);
    });
    return statements.map((statement) => statement && `${statement}\n`).join('');
  }

  #import(from: string, name: string, bind: () => Omit<Binding, 'name'>): string {
    const bindings = getOrCreate(this.#imports, from, () => new Map<string, Binding>());
    return getOrCreate(bindings, name, () => ({ name, ...bind() })).local;
  }

  #quoteOwnPath(module: string): string {
    const { typesSuffix, moduleSuffix } = this.dialect;
    return printStringLiteral(
      `${this.#toOut}${module}${module === 'types' ? typesSuffix : moduleSuffix}`,
    );
  }

  /** The quoted specifier for one of the user's modules: a package name, or a relative path. */
  #quoteModulePath(module: string): string {
    if (!isAbsolute(module)) {
      return printStringLiteral(module);
    }
    const { importExtension } = this.target;
    // Under `none`, only JavaScript output has a `moduleSuffix`. Node runs that as it is, and
    // guesses no extension.
    const isExact =
      importExtension === 'none' && this.dialect.moduleSuffix !== '' && /\.js$/.test(module);
    const path = changeExtension(
      toRelativePath(dirname(this.#path), module),
      isExact ? 'js' : importExtension,
    );
    return printStringLiteral(path.startsWith('../') ? path : `./${path}`);
  }
}
