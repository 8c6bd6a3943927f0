import { resolve } from 'node:path';
import type { Plugin } from 'rollup';
import { readProjectOptions } from '../api/library/project-calls.js';
import { error } from '../base/diagnostics/problem.js';
import { isNonArrayObject } from '../base/host/foreign-values.js';
import { loadPackage } from '../base/host/modules/load-package.js';
import { createBuildContext } from './build-context.js';
import { findCopiedAsset, findImportedSheet } from './disk-reads.js';
import { Generated, isServed } from './generated.js';
import { holdsInlinedValues, inlineValues } from './inlining/inline-values.js';
import { renderProblem, describeChosenVariants } from './messages.js';
import type { BundlerOptions } from './options.js';
import { findConfigFiles, findPluginMaker } from './own-files.js';
import { failWith, findBannedImport, refuseUnserved, reportRun } from './rollup-hooks.js';
import { runOnce } from './run-once.js';

// The entry point `prebake/rollup`. It runs prebake in `buildStart`, loads the generated files from
// memory, inlines their values, and checks the finished bundle for files that it must not contain.
//
// Memory has this build's variant (its parameters, such as `env=prod`), and the disk may have
// another. `forBrowser` is the same files without private `.env` values, and with those of a
// `serverOnly` configuration banned from import.

interface RollupOptions extends BundlerOptions {
  /**
   * Whether the bundle is for a browser, which refuses a `serverOnly` target. By default its
   * `format` tells.
   */
  readonly browser?: boolean | undefined;
}

const BROWSER_FORMATS = ['iife', 'umd', 'amd', 'system'];

/**
 * We compile a served module ourselves: @rollup/plugin-typescript compiles only what it read from
 * disk.
 */
function stripTypes(code: string): string {
  const { ts } = loadPackage<typeof import('ts-morph')>('ts-morph');
  const compilerOptions = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ES2017 };
  return ts.transpileModule(code, { compilerOptions }).outputText;
}

/**
 * The error if a bundle contains private `.env` values. They cannot be left out instead, since the
 * output format is known only after the modules are loaded.
 */
function findPrivateValues(ids: Iterable<string>, { forBrowser }: Generated): string | undefined {
  const file = Array.from(ids, (id) => forBrowser.find(id)).find(
    (each) => each?.hidesPrivateValues,
  );
  const message = `a browser build imports the private \`.env\` values of \`${file?.run.target.name}\``;
  const hint = 'give the plugin `browser: true`, and it leaves them out';
  return file && renderProblem(error('server-only', message, undefined, hint));
}

/** Validates every variant before Rollup builds, and serves the chosen one from memory. */
export default function prebake(options?: RollupOptions): { name: string } {
  const { browser, ...own }: RollupOptions = isNonArrayObject(options) ? options : {};
  const checked = readProjectOptions(browser === undefined ? options : own);
  // Rollup's config files, and the file that called this function, which may be a build script.
  const ownFiles = [
    ...findConfigFiles(resolve(checked.cwd ?? '.'), 'rollup'),
    ...findPluginMaker(prebake),
  ];
  const loaded = new Set<string>();
  let generated = new Generated();
  const plugin: Plugin = {
    name: 'prebake',
    buildStart: {
      order: 'pre',
      sequential: true,
      async handler({ logLevel }: { logLevel?: string }) {
        // A release takes production values where nothing else chooses. Its config files are
        // checked for imports of generated files that are wrong on disk.
        const isRelease = !this.meta.watchMode;
        const configFiles = isRelease ? ownFiles : [];
        const run = await runOnce(checked, { ...createBuildContext(), isRelease, configFiles });
        generated = browser ? run.generated.forBrowser : run.generated;
        reportRun(this, run);
        // `this.info` would write to standard output, where the bundle may go.
        if (logLevel !== 'silent' && logLevel !== 'warn') {
          describeChosenVariants(generated.runs).forEach((line) => console.error(line));
        }
      },
    },
    load: {
      order: 'pre',
      handler(id) {
        const file = generated.find(id);
        // A format such as YAML is left to other plugins, as long as it is right on disk.
        if (!file || !isServed(file)) {
          return undefined;
        }
        loaded.add(file.path);
        return file.text;
      },
    },
    transform: {
      order: 'post',
      handler(code, id) {
        // A generated TypeScript module that no other plugin has compiled.
        const isUntouched = id.endsWith('.ts') && generated.find(id)?.text === code;
        return isUntouched
          ? { code: stripTypes(code), map: { mappings: '' } }
          : inlineValues(this, { code, id }, generated);
      },
    },
    shouldTransformCachedModule: (module) => holdsInlinedValues(module) || undefined,
    renderStart({ format }) {
      // Throws if a generated file that is wrong on disk was imported without our `load` hook.
      refuseUnserved(this, generated, loaded);
      // `failWith` throws its message, and does nothing with `undefined`.
      const isForBrowser = browser ?? BROWSER_FORMATS.includes(format);
      failWith(findBannedImport(this, isForBrowser ? generated.forBrowser : generated));
      // A watched file that is no module was read by a plugin itself, as for a style sheet's
      // `@import`.
      const unloaded = this.getWatchFiles().filter((path) => !this.getModuleInfo(path));
      failWith(findImportedSheet(unloaded, generated));
      if (browser !== undefined) {
        return;
      }
      // With no `browser` option the server's files were served, so check that a browser may have
      // them.
      const refusal =
        findBannedImport(this, generated.forBrowser) ??
        findPrivateValues(this.getModuleIds(), generated);
      failWith(BROWSER_FORMATS.includes(format) ? refusal : undefined);
      if (refusal !== undefined && format === 'es') {
        this.warn(
          'this bundle imports a `serverOnly` target or private `.env` values, and an ES module may be for a browser: give the plugin `browser: true` or `browser: false`',
        );
      }
    },
    generateBundle: {
      order: 'post',
      handler({ format }, bundle) {
        const isForBrowser = browser ?? BROWSER_FORMATS.includes(format);
        failWith(
          findCopiedAsset(Object.values(bundle), isForBrowser ? generated.forBrowser : generated),
        );
      },
    },
  };
  return plugin;
}
