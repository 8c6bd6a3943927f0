// Decides whether an import specifier in the user's program refers to a target's generated output
// (the folder `out`), and to which module. It uses TypeScript's resolver, for tsconfig aliases.
import { isBuiltin } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import type { ts } from 'ts-morph';
import { listFolderNames } from '../../base/host/files/files.js';
import type { Host } from '../../base/host/host.js';
import { listFoldersUpward, isInside, toRelativePath } from '../../base/host/locations.js';
import { getOrCreate } from '../../base/tree/memo.js';
import type { ModuleKind } from './follow-reads.js';

/**
 * What a specifier refers to. `unknown`: perhaps the output, through an alias that only a bundler
 * knows. `undefined`: not the output.
 */
type ImportMeaning = ModuleKind | 'types' | 'unknown' | undefined;

function classifyPath(out: string, path: string): ImportMeaning {
  if (!isInside(out, path)) {
    return undefined;
  }
  const name = toRelativePath(out, path).replace(/(\.d)?\.[cm]?[jt]s$/, '');
  return name === 'types' ? 'types' : classifyModuleName(name);
}

/**
 * What a generated module exports, by its name with no extension: `constants` are `config` and each
 * top-level key, `current` adds `get` and `has`, and `functions` return a configuration.
 */
export function classifyModuleName(name: string): ModuleKind {
  if (name === 'current') {
    return 'current';
  }
  return name === 'load' || name === 'all' ? 'functions' : 'constants';
}

/**
 * Whether an unresolved specifier looks like an alias of the output, not an asset or a missing
 * package.
 */
function mayBeAlias(name: string, out: string): boolean {
  if (/\.(s?css|less|svg|png|jpe?g|gif|webp|vue|svelte|astro)$|\?/.test(name)) {
    return false;
  }
  return (
    /^([~#$/]|@\/|@[^/]*$)|conf|cfg|setting|generated|\benv\b/i.test(name) ||
    name.includes(basename(out))
  );
}

/** Resolves specifiers, with caching. It works even if the output is not generated yet. */
export class ModuleNames {
  readonly #ts: typeof ts;
  readonly #host: Host;
  readonly #options = new Map<string, ts.CompilerOptions>();
  readonly #resolved = new Map<string, { path: string | undefined }>();
  readonly #outs: readonly string[];

  constructor(compiler: typeof ts, host: Host, outs: readonly string[]) {
    this.#ts = compiler;
    this.#host = host;
    this.#outs = outs;
  }

  meaningOf(name: string, from: string, out: string): ImportMeaning {
    if (name.startsWith('.')) {
      return classifyPath(out, resolve(dirname(from), name));
    }
    if (isBuiltin(name)) {
      return undefined;
    }
    const { path } = getOrCreate(this.#resolved, `${dirname(from)}\0${name}`, () => ({
      path: this.#resolve(name, from),
    }));
    if (path !== undefined) {
      return classifyPath(out, path);
    }
    return mayBeAlias(name, out) && !this.#isInstalled(name, dirname(from)) ? 'unknown' : undefined;
  }

  #isInstalled(name: string, folder: string): boolean {
    const own = /^(@[^/]+\/)?[^/]+/.exec(name)?.[0] ?? name;
    return listFoldersUpward(folder).some((each) =>
      this.#ts.sys.directoryExists(join(each, 'node_modules', own)),
    );
  }

  #resolve(name: string, from: string): string | undefined {
    const { sys } = this.#ts;
    // Tell the resolver that the generated modules exist, since they may not yet.
    const isOutput = (path: string): boolean =>
      /\.ts$/.test(path) &&
      this.#outs.some((out) =>
        /^(index|load|all|current|types\.d|variants\/.*)\.ts$/.test(toRelativePath(out, path)),
      );
    const files: ts.ModuleResolutionHost = {
      fileExists: (path) => isOutput(path) || sys.fileExists(path),
      readFile: (path) => sys.readFile(path),
      realpath: (path) => this.#host.realPath(path),
    };
    const found = this.#ts.resolveModuleName(
      name,
      from,
      this.#findCompilerOptions(dirname(from)),
      files,
    ).resolvedModule;
    return found && resolve(found.resolvedFileName);
  }

  /**
   * Returns the compiler options of the nearest tsconfig.json, or defaults if that cannot be read.
   */
  #findCompilerOptions(folder: string): ts.CompilerOptions {
    return getOrCreate(this.#options, folder, () => {
      const { sys, ModuleKind, ModuleResolutionKind } = this.#ts;
      const fixed = {
        allowJs: true,
        module: ModuleKind.Preserve,
        moduleResolution: ModuleResolutionKind.Bundler,
      };
      const name = ['tsconfig.json', 'jsconfig.json'].find((each) =>
        listFolderNames(folder).includes(each),
      );
      if (name === undefined) {
        return dirname(folder) === folder ? fixed : this.#findCompilerOptions(dirname(folder));
      }
      const reader = {
        ...sys,
        readDirectory: () => [],
        onUnRecoverableConfigFileDiagnostic: () => undefined,
      };
      return (
        this.#ts.getParsedCommandLineOfConfigFile(join(folder, name), fixed, reader)?.options ??
        fixed
      );
    });
  }
}
