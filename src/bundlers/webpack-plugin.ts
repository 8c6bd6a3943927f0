import { resolve } from 'node:path';
import type { Compilation, Compiler, Module, NormalModule, RuleSetRule } from 'webpack';
import { shortHash } from '../base/host/caches/cache.js';
import { getProcessVariables } from '../base/host/processes/own-process.js';
import type { BuildContext } from '../pipeline/serve.js';
import { createBuildContext, createDevContext } from './build-context.js';
import { describeDiskRead, findImportedSheet } from './disk-reads.js';
import { type Generated, isServed } from './generated.js';
import { describeChosenVariants } from './messages.js';
import type { BundlerOptions } from './options.js';
import { findConfigFiles, locateLoader } from './own-files.js';
import { type PluginRun, runOnce } from './run-once.js';

// The webpack plugin, which Next.js uses too. It runs prebake before each compilation, adds a
// loader rule that serves generated files from memory, and checks the built modules for banned
// imports and for generated files that were read from disk.
//
// The disk may hold another variant (a combination of parameters, such as `env=dev`) than this
// build's: such a file `differs`. A ban is a generated file that the bundle must not import, and a
// target is one configuration with its generated files. `forBrowser` is the files without private
// `.env` values, and with the server-only ones banned.

const locateModule = (module: Module | null): string => module?.nameForCondition() ?? '';

/** The error for a banned file that is imported from outside its target. */
function findBannedUse(
  module: Module,
  { moduleGraph }: Compilation,
  generated: Generated,
): string | undefined {
  const ban = generated.findBan(locateModule(module));
  if (!ban) {
    return undefined;
  }
  const importers = [...moduleGraph.getIncomingConnections(module)]
    .map(({ originModule }) => locateModule(originModule))
    .filter((path) => generated.findBan(path)?.target.name !== ban.target.name);
  return importers.length > 0 ? ban.describe(importers.filter(Boolean)) : undefined;
}

/**
 * The error for a generated file that bypassed our loader. A request that starts with `-!` or `!!`
 * disables it, and css-loader writes those for `@import`.
 */
function findSkippedLoader(module: Module, generated: Generated): string | undefined {
  const { loaders, resource } = module as Partial<NormalModule>;
  if (
    !resource ||
    generated.findBan(resource) ||
    loaders?.some(({ loader }) => loader === locateLoader('text'))
  ) {
    return undefined;
  }
  const how = 'is imported by a style sheet, or with inline loaders';
  return describeDiskRead(generated, resource, how, 'import it from a module, by its path alone');
}

/** The files that a module's loaders have read beside its own, as sass-loader does. */
function listLoaderReads(module: Module, { compiler }: Compilation): string[] {
  const { LazySet } = compiler.webpack.util;
  const [files, others] = [new LazySet<string>(), new LazySet<string>()];
  module.addCacheDependencies(files, others, others, others);
  return [...files].filter((path) => path !== locateModule(module));
}

function findModuleErrors(compilation: Compilation, generated: Generated): string[] {
  if (generated.bans.length === 0 && !generated.files.some(({ differs }) => differs)) {
    return [];
  }
  const errors = [...compilation.modules].flatMap((module) => [
    findBannedUse(module, compilation, generated),
    findSkippedLoader(module, generated),
    findImportedSheet(listLoaderReads(module, compilation), generated),
  ]);
  return [...new Set(errors)].filter((text) => text !== undefined);
}

/** What differs between webpack on its own and under Next.js. */
interface WebpackSetup {
  /** Called before each compilation. */
  run(): Promise<PluginRun>;
  isForBrowser(): boolean;
}

/**
 * The rule that serves generated files. As the last `pre` rule, its loader runs first. `ident` has
 * the text's hash, since it is part of webpack's cache key.
 */
function createLoaderRule(current: () => Generated | undefined): RuleSetRule {
  return {
    enforce: 'pre',
    resource: (path) => {
      const file = current()?.find(path);
      // Scripts and JSON are always served, and other formats only if they differ on disk.
      return file !== undefined && isServed(file);
    },
    use: ({ realResource = '' }) => {
      const text = current()?.find(realResource)?.text ?? '';
      return [
        { loader: locateLoader('text'), ident: `prebake-${shortHash(text)}`, options: { text } },
      ];
    },
  };
}

/**
 * Excludes generated files from `unsafeCache`, which Next.js turns on. It would keep their first
 * text.
 */
function keepOutOfCache({ options }: Compiler, current: () => Generated | undefined): void {
  const { unsafeCache } = options.module;
  if (!unsafeCache) {
    return;
  }
  options.module.unsafeCache = (module) => {
    const generated = current();
    const mayBeOurs = !generated || generated.find(module.nameForCondition() ?? '');
    return !mayBeOurs && (unsafeCache === true || unsafeCache(module));
  };
}

export function applyWebpackPlugin(compiler: Compiler, setup: WebpackSetup): void {
  const { hooks, webpack } = compiler;
  const toError = (text: string): Error => new webpack.WebpackError(text);
  let run: PluginRun | undefined;
  // A failed run leaves the last good files in use: the disk may hold another variant.
  let generated: Generated | undefined;

  // Generate before the compilation starts: later hooks run while webpack already reads the entry.
  const generate = async (): Promise<void> => {
    run = await setup.run();
    if (run.error === undefined) {
      generated = setup.isForBrowser() ? run.generated.forBrowser : run.generated;
    }
    const root = generated?.runs[0]?.session.host.root ?? '';
    // Purge the files that we wrote from webpack's file system cache.
    compiler.inputFileSystem?.purge?.(run.changed.map((name) => resolve(root, name)));
  };
  hooks.beforeRun.tapPromise('prebake', generate);
  hooks.watchRun.tapPromise('prebake', generate);
  compiler.options.module.rules.push(createLoaderRule(() => generated));
  hooks.afterEnvironment.tap('prebake', () => keepOutOfCache(compiler, () => generated));

  hooks.thisCompilation.tap('prebake', (compilation) => {
    if (!run) {
      return;
    }
    compilation.errors.push(...(run.error === undefined ? [] : [toError(run.error)]));
    compilation.warnings.push(...run.warnings.map(toError));
    compilation.fileDependencies.addAll(run.files);
    compilation.missingDependencies.addAll(run.absent);
    compilation.contextDependencies.addAll(run.folders);
  });
  // Unlike the hook above, this one is also called for a child compiler, such as a worker's.
  hooks.compilation.tap('prebake', (compilation) => {
    compilation.hooks.finishModules.tap('prebake', () => {
      const errors = generated ? findModuleErrors(compilation, generated) : [];
      compilation.errors.push(...errors.map(toError));
    });
  });
}

/**
 * What chooses the variant: the mode, and `isRelease`, which gives production values where nothing
 * else chooses. A dev context also adds the developer's local values.
 */
function readWebpackContext({ options, watchMode }: Compiler): BuildContext {
  const { mode = 'production' } = options;
  const named = mode === 'none' ? undefined : mode;
  // webpack-dev-server sets this.
  if (getProcessVariables().WEBPACK_SERVE && watchMode) {
    return createDevContext(named);
  }
  return mode === 'none'
    ? { ...createBuildContext(), isRelease: !watchMode }
    : createBuildContext(mode);
}

/** For webpack on its own, where its `mode` and `target` say what the build is for. */
export function applyByMode(
  compiler: Compiler,
  options: BundlerOptions,
  makers: readonly string[],
): void {
  // Read this before webpack fills in its defaults. webpack-node-externals tells users to set the
  // preset in place of a `target`.
  const isNodeByPreset =
    !compiler.options.target && compiler.options.externalsPresets.node === true;
  let said = '';
  applyWebpackPlugin(compiler, {
    async run() {
      const buildContext = readWebpackContext(compiler);
      // These are checked for imports of generated files that are wrong on disk. `makers` is the
      // file that created the plugin.
      const configFiles = buildContext.isRelease
        ? [...findConfigFiles(compiler.context, 'webpack'), ...makers]
        : [];
      const run = await runOnce(
        { cwd: compiler.context, ...options },
        { ...buildContext, configFiles },
      );
      // Lines that name each target's variant, with no prefix. They are logged only when they
      // change.
      const lines = describeChosenVariants(run.generated.runs, '').join('\n');
      if (lines && lines !== said) {
        compiler.getInfrastructureLogger('prebake').info((said = lines));
      }
      return run;
    },
    // A browser may run any bundle that is not for Node alone. webpack has `platform` from 5.92.
    isForBrowser() {
      const { platform = compiler.options.externalsPresets } = compiler;
      return !isNodeByPreset && platform.node !== true;
    },
  });
}
