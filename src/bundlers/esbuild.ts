import { resolve } from 'node:path';
import type { BuildOptions, Metafile, PluginBuild } from 'esbuild';
import { readProjectOptions } from '../api/library/project-calls.js';
import { findImports } from '../base/host/modules/find-imports.js';
import { createBuildContext } from './build-context.js';
import { describeUnservedFile } from './disk-reads.js';
import { Generated, isServed } from './generated.js';
import { describeChosenVariants } from './messages.js';
import type { BundlerOptions } from './options.js';
import { findPluginMaker } from './own-files.js';
import { type PluginRun, runOnce } from './run-once.js';

// The entry point `prebake/esbuild`. At the start of each build it runs prebake, and then loads the
// generated files from memory, since those on disk may hold another variant.
//
// A variant is one combination of parameters, such as `env=prod`. A generated file `differs` if its
// text on disk is not what this build needs, and has a ban if this bundle must not import it.
// `forBrowser` is the same files without private `.env` values, and with the server-only ones
// banned.

/** esbuild has no mode, so the NODE_ENV in its `define` option serves as one. */
function readMode({ define }: BuildOptions): string | undefined {
  return /^["'](.*)["']$/.exec(define?.['process.env.NODE_ENV'] ?? '')?.[1];
}

/** The relative imports of a file. esbuild lists them only when it bundles. */
function listRelativeImports(path: string, { runs }: Generated): string[] {
  const text = new TextDecoder().decode(runs[0]?.session.host.bytes(path));
  return findImports(text)
    .map(({ specifier }) => specifier)
    .filter((specifier) => /^\.\.?\//.test(specifier));
}

/**
 * The files that the output depends on: those that are bundled, and those that it imports when it
 * runs.
 */
function listDependedPaths(
  { inputs }: Metafile,
  options: BuildOptions,
  generated: Generated,
): string[] {
  return Object.entries(inputs).flatMap(([name, { imports }]) => {
    // Drop a plugin's `namespace:` prefix, but not a Windows drive letter.
    const path = resolve(options.absWorkingDir ?? '.', name.replace(/^[\w-]{2,}:/, ''));
    const left = options.bundle
      ? imports.filter(({ external }) => external).map((each) => each.path)
      : listRelativeImports(path, generated);
    return [path, ...left.map((specifier) => resolve(path, '..', specifier))];
  });
}

/** An error for each file that we did not load, and whose text on disk is wrong for this build. */
function findUnservedFiles(
  paths: string[],
  generated: Generated,
  loaded: Set<string>,
): { text: string }[] {
  // `./index.js` is how TypeScript spells `./index.ts`.
  const found = paths.map(
    (path) => generated.find(path) ?? generated.find(path.replace(/\.js$/, '.ts')),
  );
  const hint = 'let the build hold it, and list the prebake plugin first';
  return [...new Set(found)].flatMap((file) =>
    file?.differs && !loaded.has(file.path)
      ? { text: describeUnservedFile(file, 'is external, or read by another plugin', hint) }
      : [],
  );
}

function registerHooks(
  build: PluginBuild,
  options: BundlerOptions,
  configFiles: readonly string[],
): void {
  const { initialOptions } = build;
  const { absWorkingDir: root = process.cwd(), platform = 'browser', logLevel } = initialOptions;
  const loaded = new Set<string>();
  let run: PluginRun | undefined;
  let generated = new Generated();

  build.onStart(async () => {
    loaded.clear();
    const buildContext = createBuildContext(readMode(initialOptions));
    // Any mode but `development` is a release. `configFiles` is the script that made this plugin:
    // in a release, it is checked for imports of generated files that are wrong on disk.
    run = await runOnce(
      { cwd: root, ...options },
      buildContext.isRelease ? { ...buildContext, configFiles } : buildContext,
    );
    generated = platform === 'browser' ? run.generated.forBrowser : run.generated;
    if (!['silent', 'error', 'warning'].includes(logLevel ?? '')) {
      describeChosenVariants(run.generated.runs).forEach((line) => console.error(line));
    }
    return {
      errors: run.error === undefined ? [] : [{ text: run.error }],
      warnings: run.warnings.map((text) => ({ text })),
    };
  });

  // An `onLoad` result without `contents` only adds watched paths, and leaves the loading to other
  // plugins. So our inputs are attached to whichever file is loaded first after a run.
  let watched: PluginRun | undefined;
  const toWatch = (): { watchFiles: string[]; watchDirs: string[] } | undefined => {
    if (!run || watched === run) {
      return undefined;
    }
    watched = run;
    return { watchFiles: [...run.files, ...run.absent], watchDirs: run.folders };
  };
  build.onLoad({ filter: /./ }, toWatch);
  // After a failed run no file may get loaded, so attach them when resolving. esbuild does watch
  // these paths, although it warns that it will not.
  build.onResolve({ filter: /./ }, () => (run?.error === undefined ? undefined : toWatch()));

  build.onLoad({ filter: /./, namespace: 'file' }, ({ path, with: attributes }) => {
    const [file, ban] = [generated.find(path), generated.findBan(path)];
    if (ban) {
      // esbuild shows this error at the import statement, so it need not name the importer.
      return { errors: [{ text: ban.describe([]) }] };
    }
    // `isServed` is false for a format that bundlers do not read themselves, such as YAML, as long
    // as the file is right on disk. It is then left to other plugins.
    if (!file || !isServed(file)) {
      return undefined;
    }
    loaded.add(file.path);
    return { contents: file.text, loader: attributes?.type === 'text' ? 'text' : 'default' };
  });

  initialOptions.metafile = true;
  build.onEnd(({ metafile }) => {
    if (!metafile || !generated.files.some(({ differs }) => differs)) {
      return undefined;
    }
    return {
      errors: findUnservedFiles(
        listDependedPaths(metafile, initialOptions, generated),
        generated,
        loaded,
      ),
    };
  });
}

/** Validates every variant before esbuild builds, and serves the chosen one from memory. */
export default function prebake(options?: BundlerOptions): {
  name: string;
  setup(build: unknown): void | Promise<void>;
} {
  const checked = readProjectOptions(options);
  const configFiles = findPluginMaker(prebake);
  return {
    name: 'prebake',
    setup: (build) =>
      registerHooks(build as Parameters<typeof registerHooks>[0], checked, configFiles),
  };
}
