import { dirname, join, resolve } from 'node:path';
import type { ts } from 'ts-morph';
import type { Host } from '../../../base/host/host.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { isInside, relativePath } from '../../../base/host/locations.js';

/** What the package's TypeScript settings mean for generated code. */
export interface Tsconfig {
  /** The folder, from the package's root, that generated TypeScript must lie in. Empty for the root itself. */
  readonly sourceFolder: string;
  /** Whether `tsc` would write each `.js` file beside its source. */
  readonly compilesInPlace: boolean;
  /** Whether TypeScript only checks the package's JavaScript, which Node runs as it is. */
  readonly hasOnlyJavaScript: boolean;
  readonly writesDeclarations: boolean;
  /** Whether imports follow Node's rules, by which an ES module's imports need extensions. */
  readonly resolvesAsNode: boolean;
  /** `rewritten` if the compiler turns `./a.ts` into `./a.js`. */
  readonly tsImports: 'allowed' | 'rewritten' | undefined;
}

/** The build's own settings come first: NestJS and Angular keep tests out of them. */
const NAMES = ['tsconfig.build.json', 'tsconfig.app.json', 'tsconfig.json'];

/** A base that is not installed yet is skipped, as any other mistake is. */
function parse(typescript: typeof ts, file: string): ts.ParsedCommandLine {
  const { sys } = typescript as unknown as { sys: ts.ParseConfigHost };
  const { config } = typescript.readConfigFile(file, sys.readFile);
  return typescript.parseJsonConfigFileContent(config, sys, dirname(file), undefined, file);
}

/** The folder that `tsc` takes for `rootDir`. A file outside it would move all of the build's output. */
function commonFolder(files: readonly string[]): string | undefined {
  let folder = files[0] && dirname(files[0]);
  for (const file of files) {
    while (folder && !isInside(folder, file) && dirname(folder) !== folder) {
      folder = dirname(folder);
    }
  }
  return folder;
}

function sourceFolderOf(host: Host, parsed: ts.ParsedCommandLine): string {
  const sources = parsed.fileNames
    .filter((name) => !/\.d\.[cm]?ts$/.test(name))
    .map((name) => resolve(name));
  const src = join(host.root, 'src');
  const candidates = [
    parsed.options.rootDir,
    parsed.options.noEmit ? undefined : commonFolder(sources),
    sources.some((file) => isInside(src, file)) ? src : undefined,
    // A package with no code yet has only its `include` to go by.
    sources.length === 0 ? Object.keys(parsed.wildcardDirectories ?? {})[0] : undefined,
  ];
  const inside = candidates
    .filter((folder) => folder !== undefined)
    .filter((folder) => isInside(host.root, folder))
    .map((folder) => relativePath(host.root, folder));
  return inside.find((folder) => folder !== '.') ?? '';
}

function hasOnlyJavaScript(files: readonly string[]): boolean {
  const sources = files.filter((name) => !/\.d\.[cm]?ts$/.test(name));
  return sources.length > 0 && sources.every((name) => /\.[cm]?jsx?$/.test(name));
}

function tsImportsOf(options: ts.CompilerOptions): Tsconfig['tsImports'] {
  if (options.rewriteRelativeImportExtensions) {
    return 'rewritten';
  }
  return options.allowImportingTsExtensions ? 'allowed' : undefined;
}

/** Nothing if the package has no tsconfig.json. */
export function readTsconfig(host: Host): Tsconfig | undefined {
  const file = NAMES.map((name) => join(host.root, name)).find(
    (path) => host.kindOf(path) === 'file',
  );
  if (file === undefined) {
    return undefined;
  }
  const typescript = loadPackage<typeof import('ts-morph')>('ts-morph').ts;
  const own = parse(typescript, file);
  // A file that only lists `references` leaves the settings to them.
  const referred = (own.fileNames.length === 0 ? (own.projectReferences ?? []) : [])
    .map((reference) => typescript.resolveProjectReferencePath(reference))
    .filter((path) => resolve(dirname(path)) === host.root)
    .map((path) => parse(typescript, path));
  const parsed = referred.find(({ fileNames }) => fileNames.length > 0) ?? own;
  const { options } = parsed;
  const { Node16, NodeNext } = typescript.ModuleKind;
  return {
    sourceFolder: sourceFolderOf(host, parsed),
    compilesInPlace: !options.noEmit && !options.emitDeclarationOnly && !options.outDir,
    hasOnlyJavaScript: !options.outDir && hasOnlyJavaScript(parsed.fileNames),
    writesDeclarations: options.declaration === true || options.composite === true,
    resolvesAsNode:
      options.module !== undefined && options.module >= Node16 && options.module <= NodeNext,
    tsImports: tsImportsOf(options),
  };
}
