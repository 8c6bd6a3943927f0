// Chooses the form of the generated modules that the package's own tools can import: their
// language, folder and import extension. It goes by tsconfig.json, package.json and the bundler.
import { dirname, join, posix, resolve } from 'node:path';
import type { ts } from 'ts-morph';
import type { Host } from '../../../base/host/host.js';
import { isInside, toRelativePath } from '../../../base/host/locations.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { listProgramFiles } from '../../lint/program-files.js';
import type { PackageFacts } from '../package-facts.js';
import type { PackageJson } from '../package-json.js';
import type { DetectedBundler } from './find-bundler.js';

/** What the package's TypeScript settings mean for generated code. */
interface Tsconfig {
  /**
   * The folder, from the package's root, that generated TypeScript must lie in. Empty for the root
   * itself.
   */
  readonly sourceFolder: string;
  /** Whether `tsc` would write each `.js` file beside its source. */
  readonly compilesInPlace: boolean;
  /** Whether TypeScript only checks the package's JavaScript, which Node runs as it is. */
  readonly hasOnlyJavaScript: boolean;
  readonly writesDeclarations: boolean;
  /** Whether imports follow Node's rules, by which an ES module's imports need extensions. */
  readonly resolvesAsNode: boolean;
  /** Whether imports may end in `.ts`. `rewritten` if the compiler turns `./a.ts` into `./a.js`. */
  readonly tsImports: 'allowed' | 'rewritten' | undefined;
}

/** The build's own settings come first: NestJS and Angular keep tests out of them. */
const TSCONFIG_NAMES = ['tsconfig.build.json', 'tsconfig.app.json', 'tsconfig.json'];

/** Errors are ignored, such as an `extends` that is not installed yet. */
function parseTsconfig(typescript: typeof ts, file: string): ts.ParsedCommandLine {
  const { sys } = typescript as unknown as { sys: ts.ParseConfigHost };
  const { config } = typescript.readConfigFile(file, sys.readFile);
  return typescript.parseJsonConfigFileContent(config, sys, dirname(file), undefined, file);
}

/**
 * The folder that `tsc` takes for `rootDir`. A file outside it would move all of the build's
 * output.
 */
function findCommonFolder(files: readonly string[]): string | undefined {
  let folder = files[0] && dirname(files[0]);
  for (const file of files) {
    while (folder && !isInside(folder, file) && dirname(folder) !== folder) {
      folder = dirname(folder);
    }
  }
  return folder;
}

function findSourceFolder(host: Host, parsed: ts.ParsedCommandLine): string {
  const sources = parsed.fileNames
    .filter((name) => !/\.d\.[cm]?ts$/.test(name))
    .map((name) => resolve(name));
  const src = join(host.root, 'src');
  const candidates = [
    parsed.options.rootDir,
    parsed.options.noEmit ? undefined : findCommonFolder(sources),
    sources.some((file) => isInside(src, file)) ? src : undefined,
    // A package with no code yet has only its `include` to go by.
    sources.length === 0 ? Object.keys(parsed.wildcardDirectories ?? {})[0] : undefined,
  ];
  const inside = candidates
    .filter((folder) => folder !== undefined)
    .filter((folder) => isInside(host.root, folder))
    .map((folder) => toRelativePath(host.root, folder));
  return inside.find((folder) => folder !== '.') ?? '';
}

function hasOnlyJavaScript(files: readonly string[]): boolean {
  const sources = files.filter((name) => !/\.d\.[cm]?ts$/.test(name));
  return sources.length > 0 && sources.every((name) => /\.[cm]?jsx?$/.test(name));
}

function readTsImports(options: ts.CompilerOptions): Tsconfig['tsImports'] {
  if (options.rewriteRelativeImportExtensions) {
    return 'rewritten';
  }
  return options.allowImportingTsExtensions ? 'allowed' : undefined;
}

/** Nothing if the package has no tsconfig.json. */
function readTsconfig(host: Host): Tsconfig | undefined {
  const file = TSCONFIG_NAMES.map((name) => join(host.root, name)).find(
    (path) => host.kindOf(path) === 'file',
  );
  if (file === undefined) {
    return undefined;
  }
  const typescript = loadPackage<typeof import('ts-morph')>('ts-morph').ts;
  const own = parseTsconfig(typescript, file);
  // A file that only lists `references` leaves the settings to them.
  const referred = (own.fileNames.length === 0 ? (own.projectReferences ?? []) : [])
    .map((reference) => typescript.resolveProjectReferencePath(reference))
    .filter((path) => resolve(dirname(path)) === host.root)
    .map((path) => parseTsconfig(typescript, path));
  const parsed = referred.find(({ fileNames }) => fileNames.length > 0) ?? own;
  const { options } = parsed;
  const { Node16, NodeNext } = typescript.ModuleKind;
  return {
    sourceFolder: findSourceFolder(host, parsed),
    compilesInPlace: !options.noEmit && !options.emitDeclarationOnly && !options.outDir,
    hasOnlyJavaScript: !options.outDir && hasOnlyJavaScript(parsed.fileNames),
    writesDeclarations: options.declaration === true || options.composite === true,
    resolvesAsNode:
      options.module !== undefined && options.module >= Node16 && options.module <= NodeNext,
    tsImports: readTsImports(options),
  };
}

/**
 * The generated module that the program imports. `current` chooses the environment when the program
 * starts, and `index` holds the one that the build chose.
 */
export type EntryModule = 'current' | 'index';

export interface OutputForm {
  readonly language: 'ts' | 'js' | 'cjs';
  /** The folder that `generated/` goes in, from the package's root. Empty for the root itself. */
  readonly folder: string;
  readonly importExtension: 'js' | 'ts' | 'none';
  /** Whether the types must be a `.ts` file: `tsc` copies no `.d.ts` file to its output. */
  readonly compilesTypes: boolean;
  /** Whether the package's own code uses `require`. */
  readonly isRequired: boolean;
}

interface InspectedPackage {
  readonly host: Host;
  /** `facts.has(name)` tells whether package.json depends on a package. */
  readonly facts: PackageFacts;
  readonly manifest: PackageJson;
  readonly bundler: DetectedBundler | undefined;
}

/**
 * A script such as `node src/main.ts`: Node strips the types, and takes an import's extension as it
 * stands.
 */
const RUNS_TYPESCRIPT = /(?<![\w-])node (?:--(?!import|loader|require)\S+ )*[^\s-]\S*\.m?ts\b/;
/** `tsc` with none of the flags that change where it writes. */
const PLAIN_TSC = /\btsc\b(?![^;&|]*(?:--noEmit|--outDir|--project|-p\b))/;

/**
 * Whether the package has relative imports, and none names a JavaScript file. Then some tool
 * resolves them.
 */
function importsWithoutExtensions(host: Host): boolean {
  const paths = listProgramFiles(host, [])
    .filter(({ path }) => /\.tsx?$/.test(path))
    .flatMap(({ text }) => text.match(/(?<=\bfrom\s*['"])\.\.?\/[^'"]*/g) ?? []);
  return paths.length > 0 && !paths.some((path) => /\.[cm]?js$/.test(path));
}

function chooseImportExtension(
  { host, manifest, bundler }: InspectedPackage,
  tsconfig: Tsconfig | undefined,
): OutputForm['importExtension'] {
  const isRunByNode = Object.values(manifest.scripts).some((script) =>
    RUNS_TYPESCRIPT.test(script),
  );
  const { tsImports, resolvesAsNode } = tsconfig ?? {};
  if (isRunByNode || tsImports === 'rewritten' || (tsImports && resolvesAsNode)) {
    return 'ts';
  }
  // Next.js, webpack, ts-node and ts-jest do not find `a.ts` for `./a.js`. Only Node's ES modules
  // need that spelling.
  const needsExtension =
    manifest.type === 'module' && (resolvesAsNode || (!bundler && !importsWithoutExtensions(host)));
  return needsExtension ? 'js' : 'none';
}

function chooseJavaScriptForm({ facts, manifest, bundler }: InspectedPackage): OutputForm {
  // A bundler takes ES modules from a package that does not say which kind it has.
  const isModule =
    manifest.type === 'module' || (manifest.type === undefined && bundler !== undefined);
  const startsAsModule = /\.mjs\b/.test(manifest.scripts.start ?? '');
  return {
    language: isModule ? 'js' : 'cjs',
    // Create React App refuses an import from outside src/.
    folder: facts.has('react-scripts') ? 'src' : '',
    importExtension: 'js',
    compilesTypes: false,
    isRequired: !isModule && !startsAsModule && bundler === undefined,
  };
}

export function chooseOutputForm(pkg: InspectedPackage): OutputForm {
  const { host, facts, manifest, bundler } = pkg;
  const tsconfig = readTsconfig(host);
  const scripts = Object.values(manifest.scripts);
  const hasTypeScript =
    tsconfig !== undefined ||
    ['tsx', 'ts-node'].some((name) => facts.has(name)) ||
    scripts.some((script) => RUNS_TYPESCRIPT.test(script));
  if (!hasTypeScript || tsconfig?.hasOnlyJavaScript) {
    return chooseJavaScriptForm(pkg);
  }
  // Generate JavaScript: `tsc` would leave a copy beside each generated `.ts` file, which goes
  // stale.
  if (!bundler && tsconfig?.compilesInPlace && scripts.some((script) => PLAIN_TSC.test(script))) {
    return { ...chooseJavaScriptForm(pkg), folder: tsconfig.sourceFolder, isRequired: false };
  }
  return {
    language: 'ts',
    folder: tsconfig?.sourceFolder ?? '',
    importExtension: chooseImportExtension(pkg, tsconfig),
    compilesTypes: tsconfig?.writesDeclarations ?? false,
    isRequired: false,
  };
}

export function getOutFolder({ folder }: OutputForm): string {
  return `${folder}${folder && '/'}generated/config`;
}

/**
 * The settings for prebake.yaml, less those that are the default. `emit` lists the outputs: `map`
 * is for "go to definition", and `schema` lets an editor check the configuration files.
 */
export function toOutputSettings(form: OutputForm, entry: EntryModule): Record<string, unknown> {
  const { language, folder, importExtension, compilesTypes } = form;
  const modules = language === 'ts' && !compilesTypes ? ['ts', 'dts'] : [language];
  // `js` and `cjs` come with declarations.
  const hasDeclarations = modules.some((kind) => kind !== 'ts');
  return {
    emit: [
      ...modules,
      ...(entry === 'current' ? [entry] : []),
      ...(hasDeclarations ? ['map'] : []),
      'schema',
    ],
    out: folder === '' ? undefined : getOutFolder(form),
    importExtension: importExtension === 'js' ? undefined : importExtension,
  };
}

/** The line that imports `config`, or `load`, in a file of `folder`. */
export function printConfigImport(
  form: OutputForm,
  entry: EntryModule | 'load',
  folder = form.folder,
): string {
  const extension = form.language === 'ts' ? form.importExtension : form.language;
  const out = posix.relative(`/${folder}`, `/${getOutFolder(form)}`).replace(/^(?!\.\.\/)/, './');
  const path = `${out}/${entry}${extension === 'none' ? '' : `.${extension}`}`;
  const name = entry === 'load' ? 'load' : 'config';
  return form.isRequired
    ? `const { ${name} } = require('${path}');`
    : `import { ${name} } from '${path}';`;
}
