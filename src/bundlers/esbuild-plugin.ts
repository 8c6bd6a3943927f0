import { resolve } from 'node:path';
import type { BuildOptions, Metafile, PluginBuild } from 'esbuild';
import { findImports } from '../base/host/modules/find-imports.js';
import { notServedMessage } from './disk-reads.js';
import { Generated, isServed } from './generated.js';
import { variantLines } from './messages.js';
import { building } from './occasion.js';
import type { BundlerOptions } from './options.js';
import { type Run, runOnce } from './run-once.js';

/** esbuild has no mode. What comes nearest is the NODE_ENV that `define` gives the bundle. */
function modeOf({ define }: BuildOptions): string | undefined {
  return /^["'](.*)["']$/.exec(define?.['process.env.NODE_ENV'] ?? '')?.[1];
}

/** The relative imports of a file. esbuild lists them only when it bundles. */
function importsIn(path: string, { runs }: Generated): string[] {
  const text = new TextDecoder().decode(runs[0]?.session.host.bytes(path));
  return findImports(text)
    .map(({ specifier }) => specifier)
    .filter((specifier) => /^\.\.?\//.test(specifier));
}

/** The files that the output depends on: those in it, and those that it leaves to be imported. */
function pathsIn({ inputs }: Metafile, options: BuildOptions, generated: Generated): string[] {
  return Object.entries(inputs).flatMap(([name, { imports }]) => {
    const path = resolve(options.absWorkingDir ?? '.', name.replace(/^[\w-]{2,}:/, ''));
    const left = options.bundle
      ? imports.filter(({ external }) => external).map((each) => each.path)
      : importsIn(path, generated);
    return [path, ...left.map((specifier) => resolve(path, '..', specifier))];
  });
}

/** Errors for the files that would come from the disk with another variant. */
function unserved(paths: string[], generated: Generated, loaded: Set<string>): { text: string }[] {
  // `./index.js` is how TypeScript spells `./index.ts`.
  const found = paths.map(
    (path) => generated.find(path) ?? generated.find(path.replace(/\.js$/, '.ts')),
  );
  const hint = 'let the build hold it, and list the prebake plugin first';
  return [...new Set(found)].flatMap((file) =>
    file?.differs && !loaded.has(file.path)
      ? { text: notServedMessage(file, 'is external, or read by another plugin', hint) }
      : [],
  );
}

export function setUp(
  build: PluginBuild,
  options: BundlerOptions,
  configFiles: readonly string[],
): void {
  const { initialOptions } = build;
  const { absWorkingDir: root = process.cwd(), platform = 'browser', logLevel } = initialOptions;
  const loaded = new Set<string>();
  let run: Run | undefined;
  let generated = new Generated();

  build.onStart(async () => {
    loaded.clear();
    const occasion = building(modeOf(initialOptions));
    run = await runOnce(
      { cwd: root, ...options },
      occasion.isRelease ? { ...occasion, configFiles } : occasion,
    );
    generated = platform === 'browser' ? run.generated.forBrowser : run.generated;
    if (!['silent', 'error', 'warning'].includes(logLevel ?? '')) {
      variantLines(run.generated.runs).forEach((line) => console.error(line));
    }
    return {
      errors: run.error === undefined ? [] : [{ text: run.error }],
      warnings: run.warnings.map((text) => ({ text })),
    };
  });

  // A result with no contents adds to what is watched, and leaves the loading to others. Any file will do for that.
  let watched: Run | undefined;
  const toWatch = (): { watchFiles: string[]; watchDirs: string[] } | undefined => {
    if (!run || watched === run) {
      return undefined;
    }
    watched = run;
    return { watchFiles: [...run.files, ...run.absent], watchDirs: run.folders };
  };
  build.onLoad({ filter: /./ }, toWatch);
  // After a failed run there may be no file to load. esbuild watches these too, though it warns that it will not.
  build.onResolve({ filter: /./ }, () => (run?.error === undefined ? undefined : toWatch()));

  build.onLoad({ filter: /./, namespace: 'file' }, ({ path, with: attributes }) => {
    const [file, ban] = [generated.find(path), generated.findBan(path)];
    if (ban) {
      // esbuild places this at the import.
      return { errors: [{ text: ban.describe([]) }] };
    }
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
    return { errors: unserved(pathsIn(metafile, initialOptions, generated), generated, loaded) };
  });
}
