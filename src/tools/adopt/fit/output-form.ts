// Chooses the modules that the package's own tools can import.
import { posix } from 'node:path';
import type { Host } from '../../../base/host/host.js';
import { programFiles } from '../../lint/program-files.js';
import type { PackageFacts } from '../package-facts.js';
import type { PackageJson } from '../package-json.js';
import type { Bundler } from './find-bundler.js';
import { readTsconfig, type Tsconfig } from './tsconfig.js';

/** The generated module that the program imports. */
export type Entry = 'current' | 'index';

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

interface Package {
  readonly host: Host;
  readonly facts: PackageFacts;
  readonly manifest: PackageJson;
  readonly bundler: Bundler | undefined;
}

/** A script such as `node src/main.ts`: Node strips the types, and takes an import's extension as it stands. */
const RUNS_TYPESCRIPT = /(?<![\w-])node (?:--(?!import|loader|require)\S+ )*[^\s-]\S*\.m?ts\b/;
/** `tsc` with none of the flags that change where it writes. */
const PLAIN_TSC = /\btsc\b(?![^;&|]*(?:--noEmit|--outDir|--project|-p\b))/;

/** Whether the package has relative imports, and none names a JavaScript file. Then some tool resolves them. */
function importsBarely(host: Host): boolean {
  const paths = programFiles(host, [])
    .filter(({ path }) => /\.tsx?$/.test(path))
    .flatMap(({ text }) => text.match(/(?<=\bfrom\s*['"])\.\.?\/[^'"]*/g) ?? []);
  return paths.length > 0 && !paths.some((path) => /\.[cm]?js$/.test(path));
}

function importExtensionOf(
  { host, manifest, bundler }: Package,
  tsconfig: Tsconfig | undefined,
): OutputForm['importExtension'] {
  const isRunByNode = Object.values(manifest.scripts).some((script) =>
    RUNS_TYPESCRIPT.test(script),
  );
  const { tsImports, resolvesAsNode } = tsconfig ?? {};
  if (isRunByNode || tsImports === 'rewritten' || (tsImports && resolvesAsNode)) {
    return 'ts';
  }
  // Next.js, webpack, ts-node and ts-jest do not find `a.ts` for `./a.js`. Only Node's ES modules need that spelling.
  const needsExtension =
    manifest.type === 'module' && (resolvesAsNode || (!bundler && !importsBarely(host)));
  return needsExtension ? 'js' : 'none';
}

function javaScriptForm({ facts, manifest, bundler }: Package): OutputForm {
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

export function outputFormOf(pkg: Package): OutputForm {
  const { host, facts, manifest, bundler } = pkg;
  const tsconfig = readTsconfig(host);
  const scripts = Object.values(manifest.scripts);
  const hasTypeScript =
    tsconfig !== undefined ||
    ['tsx', 'ts-node'].some((name) => facts.has(name)) ||
    scripts.some((script) => RUNS_TYPESCRIPT.test(script));
  if (!hasTypeScript || tsconfig?.hasOnlyJavaScript) {
    return javaScriptForm(pkg);
  }
  // There a compiled copy would lie beside each generated module, and go stale.
  if (!bundler && tsconfig?.compilesInPlace && scripts.some((script) => PLAIN_TSC.test(script))) {
    return { ...javaScriptForm(pkg), folder: tsconfig.sourceFolder, isRequired: false };
  }
  return {
    language: 'ts',
    folder: tsconfig?.sourceFolder ?? '',
    importExtension: importExtensionOf(pkg, tsconfig),
    compilesTypes: tsconfig?.writesDeclarations ?? false,
    isRequired: false,
  };
}

export function outFolder({ folder }: OutputForm): string {
  return `${folder}${folder && '/'}generated/config`;
}

/** The target's `emit`, `out` and `importExtension`, less those that are the default. */
export function settingsFor(form: OutputForm, entry: Entry): Record<string, unknown> {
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
    out: folder === '' ? undefined : outFolder(form),
    importExtension: importExtension === 'js' ? undefined : importExtension,
  };
}

/** The line that imports the configuration, in a file of a folder. `load` has a function for it. */
export function importLineFor(
  form: OutputForm,
  entry: Entry | 'load',
  folder = form.folder,
): string {
  const extension = form.language === 'ts' ? form.importExtension : form.language;
  const out = posix.relative(`/${folder}`, `/${outFolder(form)}`).replace(/^(?!\.\.\/)/, './');
  const path = `${out}/${entry}${extension === 'none' ? '' : `.${extension}`}`;
  const name = entry === 'load' ? 'load' : 'config';
  return form.isRequired
    ? `const { ${name} } = require('${path}');`
    : `import { ${name} } from '${path}';`;
}
