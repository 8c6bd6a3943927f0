import { dirname, join, resolve } from 'node:path';
import type { ts } from 'ts-morph';
import { failFrom } from '../../../base/diagnostics/problem.js';
import { type Place, Source } from '../../../base/diagnostics/source.js';
import type { Host } from '../../../base/host/host.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { foldersUpFrom } from '../../../base/host/locations.js';
import { hideSecretDefaults } from '../../../base/secrets/secret-comments.js';
import { remember } from '../../../base/tree/memo.js';
import { Readings } from './readings.js';

type Morph = typeof import('ts-morph');

/** The file to read, and the place that names it. */
interface Entry {
  readonly file: string;
  readonly at: Place;
}

/** The files that a tsconfig.json extends are inputs too: its aliases may come from them. */
function noteBases({ ts }: Morph, path: string, readings: Readings): void {
  const readFile = (file: string): string | undefined => {
    readings.note('contents', file);
    if (!file.includes('/node_modules/')) {
      readings.inputs.add(resolve(file));
    }
    return ts.sys.readFile(file);
  };
  const reader = {
    ...ts.sys,
    readFile,
    readDirectory: () => [],
    onUnRecoverableConfigFileDiagnostic: () => undefined,
  };
  ts.getParsedCommandLineOfConfigFile(path, undefined, reader);
}

/** The nearest tsconfig.json's aliases. Its other options must not change what a type means. */
function aliasOptions(
  morph: Morph,
  { file, at }: Entry,
  host: Host,
  readings: Readings,
): ts.CompilerOptions {
  for (const folder of foldersUpFrom(dirname(file))) {
    const path = join(folder, 'tsconfig.json');
    readings.note('stat', path);
    if (host.kindOf(path, at) === 'file') {
      host.inputs.files.add(path);
      try {
        noteBases(morph, path, readings);
        const { options } = morph.getCompilerOptionsFromTsConfig(path);
        const kept = ['paths', 'pathsBasePath', 'baseUrl', 'rootDirs', 'customConditions'];
        return Object.fromEntries(
          Object.entries(options).filter(([name]) => kept.includes(name)),
        ) as ts.CompilerOptions;
      } catch (thrown) {
        failFrom(thrown, 'bad-schema', `${host.nameOf(path)} cannot be read`, at);
      }
    }
  }
  return {};
}

/** A TypeScript file with all that it imports. Nothing in it is run. */
export class Program {
  readonly ts: typeof ts;
  readonly checker: ts.TypeChecker;
  readonly entry: ts.SourceFile;
  readonly compiled: ts.Program;
  readonly readings = new Readings();
  readonly #host: Host;
  readonly #sources = new Map<ts.SourceFile, Source>();

  constructor({ file, at }: Entry, host: Host) {
    const { readings } = this;
    readings.note('contents', file);
    const { text } = host.source(file, at) ?? host.missing(file, at);
    const morph = loadPackage<Morph>('ts-morph');
    this.ts = morph.ts;
    this.#host = host;
    const project = new morph.Project({
      compilerOptions: {
        ...aliasOptions(morph, { file, at }, host, readings),
        strict: true,
        noEmit: true,
        allowJs: true,
        resolveJsonModule: true,
        allowImportingTsExtensions: true,
        types: [],
        lib: ['lib.es2022.d.ts'],
        target: morph.ts.ScriptTarget.ES2022,
        module: morph.ts.ModuleKind.Preserve,
        moduleResolution: morph.ts.ModuleResolutionKind.Bundler,
      },
    });
    readings.follow(project.getFileSystem());
    this.entry = project.createSourceFile(file, text, { overwrite: true }).compilerNode;
    this.compiled = project.getProgram().compilerObject;
    this.checker = this.compiled.getTypeChecker();
    for (const own of this.ownFiles()) {
      readings.inputs.add(resolve(own.fileName));
    }
    for (const path of readings.inputs) {
      host.inputs.files.add(path);
    }
  }

  /** Whether a file is the user's, and neither a package's nor TypeScript's. */
  isOwn(file: ts.SourceFile): boolean {
    return file === this.entry || !file.fileName.includes('/node_modules/');
  }

  /** Whether a symbol is one of JavaScript's own. */
  isBuiltIn(symbol: ts.Symbol | undefined): boolean {
    return (
      symbol?.declarations?.some((one) =>
        this.compiled.isSourceFileDefaultLibrary(one.getSourceFile()),
      ) ?? false
    );
  }

  ownFiles(): ts.SourceFile[] {
    return this.compiled.getSourceFiles().filter((file) => this.isOwn(file));
  }

  /** What a name stands for, through any imports. */
  resolved(symbol: ts.Symbol): ts.Symbol {
    return symbol.flags & this.ts.SymbolFlags.Alias
      ? this.checker.getAliasedSymbol(symbol)
      : symbol;
  }

  exports(): ts.Symbol[] {
    const module = this.checker.getSymbolAtLocation(this.entry);
    return module ? this.checker.getExportsOfModule(module) : [];
  }

  /** The value that the file exports by this name. */
  exported(name: string): ts.Symbol | undefined {
    const symbol = this.exports().find((each) => each.name === name);
    return symbol && this.resolved(symbol).flags & this.ts.SymbolFlags.Value ? symbol : undefined;
  }

  /** The type of a value's `~standard` property, which makes it a validator. */
  standardOf(symbol: ts.Symbol): ts.Type | undefined {
    const standard = this.checker.getTypeOfSymbol(this.resolved(symbol)).getProperty('~standard');
    return standard && this.checker.getTypeOfSymbol(standard);
  }

  sourceOf(file: ts.SourceFile): Source {
    return remember(this.#sources, file, () => {
      const location = resolve(file.fileName);
      const source = new Source(this.#host.nameOf(location), file.text, { location });
      source.format = 'typescript';
      hideSecretDefaults(source);
      return source;
    });
  }

  placeOf(node: ts.Node): Place {
    return { source: this.sourceOf(node.getSourceFile()), start: node.getStart(), end: node.end };
  }
}
