import { resolve } from 'node:path';
import type { Compiler, RuleSetRule } from 'webpack';
import { shortHash } from '../base/host/caches/cache.js';
import { getProcessVariables } from '../base/host/processes/own-process.js';
import type { Occasion } from '../pipeline/serve.js';
import { type Generated, isServed } from './generated.js';
import { loaderPath } from './loader-path.js';
import { variantLines } from './messages.js';
import { building, serving } from './occasion.js';
import type { BundlerOptions } from './options.js';
import { configFilesIn } from './own-files.js';
import { type Run, runOnce } from './run-once.js';
import { findModuleErrors } from './webpack-modules.js';

/** What differs between webpack on its own and under Next.js. */
interface Setting {
  /** Called before each compilation. */
  run(): Promise<Run>;
  isForBrowser(): boolean;
}

/** The last `pre` rule gives the first loader. Its `ident` is part of the key under which webpack caches the module. */
function ruleFor(current: () => Generated | undefined): RuleSetRule {
  return {
    enforce: 'pre',
    resource: (path) => {
      const file = current()?.find(path);
      return file !== undefined && isServed(file);
    },
    use: ({ realResource = '' }) => {
      const text = current()?.find(realResource)?.text ?? '';
      return [
        { loader: loaderPath('text'), ident: `prebake-${shortHash(text)}`, options: { text } },
      ];
    },
  };
}

/** `unsafeCache`, which Next.js turns on, would keep a module with the text that its rule gave it first. */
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

export function apply(compiler: Compiler, setting: Setting): void {
  const { hooks, webpack } = compiler;
  const toError = (text: string): Error => new webpack.WebpackError(text);
  let run: Run | undefined;
  // A failed run leaves the last good files in use: the disk may hold another variant.
  let generated: Generated | undefined;

  // `buildStart` and the like are too late, since webpack reads the entry at the same time.
  const generate = async (): Promise<void> => {
    run = await setting.run();
    if (run.error === undefined) {
      generated = setting.isForBrowser() ? run.generated.forBrowser : run.generated;
    }
    const root = generated?.runs[0]?.session.host.root ?? '';
    // webpack remembers what it found on the disk, and has not yet heard of these writes.
    compiler.inputFileSystem?.purge?.(run.changed.map((name) => resolve(root, name)));
  };
  hooks.beforeRun.tapPromise('prebake', generate);
  hooks.watchRun.tapPromise('prebake', generate);
  compiler.options.module.rules.push(ruleFor(() => generated));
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

function occasionOf({ options, watchMode }: Compiler): Occasion {
  const { mode = 'production' } = options;
  const named = mode === 'none' ? undefined : mode;
  // webpack-dev-server sets this.
  if (getProcessVariables().WEBPACK_SERVE && watchMode) {
    return serving(named);
  }
  return mode === 'none' ? { ...building(), isRelease: !watchMode } : building(mode);
}

/** For webpack on its own, where its `mode` and `target` say what the build is for. */
export function applyByMode(
  compiler: Compiler,
  options: BundlerOptions,
  makers: readonly string[],
): void {
  // Read before webpack fills in its defaults. webpack-node-externals advises this in place of a `target`.
  const isNodeByPreset =
    !compiler.options.target && compiler.options.externalsPresets.node === true;
  let said = '';
  apply(compiler, {
    async run() {
      const occasion = occasionOf(compiler);
      const configFiles = occasion.isRelease
        ? [...configFilesIn(compiler.context, 'webpack'), ...makers]
        : [];
      const run = await runOnce(
        { cwd: compiler.context, ...options },
        { ...occasion, configFiles },
      );
      const lines = variantLines(run.generated.runs, '').join('\n');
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
