// Compiles a schema's TypeScript file with ts-morph, and wraps the compiler's lookups. Every file
// that the compiler reads or looks for is recorded as an input, for the cache and for `--watch`.

import { dirname, join, resolve } from 'node:path';
import type { FileSystemHost, Project, ts } from 'ts-morph';
import { failWithCause } from '../../../base/diagnostics/problem.js';
import { type Place, Source } from '../../../base/diagnostics/source.js';
import type { Host } from '../../../base/host/host.js';
import { Inputs } from '../../../base/host/inputs/inputs.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { listFoldersUpward } from '../../../base/host/locations.js';
import { hideSecretDefaults } from '../../../base/secrets/secret-comments.js';
import { getOrCreate } from '../../../base/tree/memo.js';

type Morph = typeof import('ts-morph');

/** The file to read, and the place that names it. */
interface SchemaFile {
  readonly file: string;
  readonly at: Place;
}

/**
 * The kind of input that each method of ts-morph's file system reads. It decides what counts as a
 * change: the bytes, what is at the path, a folder's entries, or where links lead.
 */
const READERS = {
  readFileSync: 'file',
  fileExistsSync: 'stat',
  directoryExistsSync: 'stat',
  readDirSync: 'listing',
  realpathSync: 'realPath',
} as const;

/**
 * Patches ts-morph's file system to record each path that it is asked about. `tool` says that a
 * tool read it, as opposed to its being one of the project's own files.
 */
function followFileSystem(fileSystem: FileSystemHost, inputs: Inputs): void {
  for (const [name, kind] of Object.entries(READERS)) {
    const read = Reflect.get(fileSystem, name) as (...given: unknown[]) => unknown;
    Reflect.set(fileSystem, name, (path: string, ...rest: unknown[]) => {
      inputs.add({ kind, path: resolve(path) }, 'tool');
      return read.call(fileSystem, path, ...rest);
    });
  }
}

/**
 * Records the files that a tsconfig.json extends as inputs, since its aliases may come from them.
 */
function noteBases({ ts }: Morph, path: string, inputs: Inputs): void {
  const readFile = (file: string): string | undefined => {
    inputs.add(
      { kind: 'file', path: resolve(file) },
      file.includes('/node_modules/') ? 'tool' : 'project',
    );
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

/**
 * Reads the path aliases of the nearest tsconfig.json. Its other options are ignored, so that they
 * cannot change what a type means.
 */
function aliasOptions(
  morph: Morph,
  { file, at }: SchemaFile,
  host: Host,
  inputs: Inputs,
): ts.CompilerOptions {
  for (const folder of listFoldersUpward(dirname(file))) {
    const path = join(folder, 'tsconfig.json');
    inputs.add({ kind: 'stat', path }, 'tool');
    if (host.kindOf(path, at) === 'file') {
      host.inputs.add({ kind: 'file', path });
      try {
        noteBases(morph, path, inputs);
        const { options } = morph.getCompilerOptionsFromTsConfig(path);
        const kept = ['paths', 'pathsBasePath', 'baseUrl', 'rootDirs', 'customConditions'];
        return Object.fromEntries(
          Object.entries(options).filter(([name]) => kept.includes(name)),
        ) as ts.CompilerOptions;
      } catch (thrown) {
        failWithCause(thrown, 'bad-schema', `${host.nameOf(path)} cannot be read`, at);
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
  /**
   * Every path that TypeScript read or looked for. Missing files count, since creating one may
   * change what an import resolves to.
   */
  readonly inputs: Inputs;
  readonly #host: Host;
  readonly #project: Project;
  readonly #sources = new Map<ts.SourceFile, Source>();

  private constructor(project: Project, file: string, host: Host, inputs: Inputs) {
    this.ts = loadPackage<Morph>('ts-morph').ts;
    this.inputs = inputs;
    this.#host = host;
    this.#project = project;
    this.entry = project.getSourceFileOrThrow(file).compilerNode;
    this.compiled = project.getProgram().compilerObject;
    this.checker = this.compiled.getTypeChecker();
  }

  static open({ file, at }: SchemaFile, host: Host): Program {
    // A record of this compilation alone, with a fingerprint by which the cache can tell a change.
    // It passes each input on to the `whole` run's record, as read by a `tool`.
    const inputs = new Inputs({ isFingerprinted: true, whole: host.inputs });
    inputs.add({ kind: 'file', path: file }, 'tool');
    const { text } = host.source(file, at) ?? host.missing(file, at);
    const morph = loadPackage<Morph>('ts-morph');
    const project = new morph.Project({
      compilerOptions: {
        ...aliasOptions(morph, { file, at }, host, inputs),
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
    followFileSystem(project.getFileSystem(), inputs);
    project.createSourceFile(file, text, { overwrite: true });
    const program = new Program(project, file, host, inputs);
    // Record the user's files again, now as the project's own (the default), in both records.
    for (const own of program.ownFiles()) {
      inputs.add({ kind: 'file', path: resolve(own.fileName) });
    }
    for (const path of inputs.listPaths('file')) {
      host.inputs.add({ kind: 'file', path });
    }
    return program;
  }

  /** Compiles the same files again, with the text of some replaced. Nothing is written to disk. */
  withTexts(texts: ReadonlyMap<string, string>): Program {
    texts.forEach((text, file) => this.#project.createSourceFile(file, text, { overwrite: true }));
    return new Program(this.#project, this.entry.fileName, this.#host, this.inputs);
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

  /** Follows imports and re-exports to the original symbol. */
  resolved(symbol: ts.Symbol): ts.Symbol {
    return symbol.flags & this.ts.SymbolFlags.Alias
      ? this.checker.getAliasedSymbol(symbol)
      : symbol;
  }

  /** The declarations of what a name stands for. */
  listDeclarations(name: ts.Node): ts.Declaration[] {
    const symbol = this.checker.getSymbolAtLocation(name);
    return (symbol && this.resolved(symbol).declarations) ?? [];
  }

  exports(): ts.Symbol[] {
    const { checker, entry } = this;
    const module = checker.getSymbolAtLocation(entry);
    if (module) {
      return checker.getExportsOfModule(module);
    }
    // The checker gives a CommonJS file's symbol only through a field that its types leave out.
    const { symbol } = entry as { symbol?: ts.Symbol };
    const assigned = symbol?.exports?.get(this.ts.InternalSymbolName.ExportEquals) ?? symbol;
    return assigned ? checker.getTypeOfSymbol(this.resolved(assigned)).getProperties() : [];
  }

  /** The value that the file exports by this name. */
  exported(name: string): ts.Symbol | undefined {
    const symbol = this.exports().find((each) => each.name === name);
    return symbol && this.resolved(symbol).flags & this.ts.SymbolFlags.Value ? symbol : undefined;
  }

  /** The type of a value's `~standard` property, which makes it a validator. */
  findStandardType(symbol: ts.Symbol): ts.Type | undefined {
    const standard = this.checker.getTypeOfSymbol(this.resolved(symbol)).getProperty('~standard');
    return standard && this.checker.getTypeOfSymbol(standard);
  }

  getSource(file: ts.SourceFile): Source {
    return getOrCreate(this.#sources, file, () => {
      const location = resolve(file.fileName);
      const source = new Source(this.#host.nameOf(location), file.text, { location });
      source.format = 'typescript';
      // Masks the `@default` of each `@secret` key in the excerpts that diagnostics show.
      hideSecretDefaults(source);
      return source;
    });
  }

  getPlace(node: ts.Node): Place {
    return { source: this.getSource(node.getSourceFile()), start: node.getStart(), end: node.end };
  }
}
