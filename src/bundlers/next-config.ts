import { join } from 'node:path';
import type { Compiler } from 'webpack';
import { shortHash } from '../base/host/caches/cache.js';
import { isInside } from '../base/host/locations.js';
import { getProcessVariables, setProcessVariable } from '../base/host/processes/own-process.js';
import type { BuildContext } from '../pipeline/serve.js';
import { watchProject } from '../tools/watch/watch.js';
import { createBuildContext, ignoreNodeEnv, createDevContext } from './build-context.js';
import { describeDiskRead } from './disk-reads.js';
import { findOtherVariant, type LoadedVariant } from './load-config.js';
import { describeChosenVariants } from './messages.js';
import type { BundlerOptions } from './options.js';
import { findConfigFiles, listVariablesLoadedByNext } from './own-files.js';
import { failWith } from './rollup-hooks.js';
import { type PluginRun, runOnce } from './run-once.js';
import {
  type NextApp,
  listBuildRules,
  listDevRules,
  type TurbopackRule,
  type TurbopackRules,
  mergeTurbopackRules,
} from './turbopack-rules.js';
import { applyWebpackPlugin } from './webpack-plugin.js';

// The inside of `withPrebake`: runs prebake for a Next.js phase, and returns the user's config with
// Turbopack rules and a webpack plugin added, since Next.js may use either bundler.
//
// Both serve the generated files from memory, since the disk may hold another variant (a
// combination of parameters, such as `env=dev`) than this build's. A `BuildContext` is what chooses
// the variant: the mode, and whether this is a release.

interface WebpackConfig {
  readonly output?: { readonly filename?: unknown };
  plugins?: unknown[];
}

/** The part of Next.js's config that we change. */
export interface NextConfig {
  readonly turbopack?: { readonly rules?: TurbopackRules };
  readonly webpack?: (config: WebpackConfig, context: { isServer: boolean }) => WebpackConfig;
}

/**
 * A variable with the hash of what was printed. Next.js loads its config again in each worker, and
 * workers inherit the variable, so they do not print the same again.
 */
const PRINTED_HASH = 'PREBAKE_NEXT_SAID';

function printOnce({ error, warnings, generated }: PluginRun): void {
  const text = [error ?? [], warnings, describeChosenVariants(generated.runs)].flat().join('\n');
  if (text && getProcessVariables()[PRINTED_HASH] !== shortHash(text)) {
    setProcessVariable(PRINTED_HASH, shortHash(text));
    console.warn(text);
  }
}

/** Adds our Turbopack rules and our webpack plugin to the config. */
function addBundlerHooks(
  config: NextConfig,
  rules: readonly TurbopackRule[],
  run: () => Promise<PluginRun>,
): NextConfig {
  return {
    ...config,
    turbopack: { ...config.turbopack, rules: mergeTurbopackRules(config.turbopack?.rules, rules) },
    webpack(given, context) {
      const own = config.webpack?.(given, context) ?? given;
      // The fallback compiler builds Next.js's error page, so our errors must not stop it.
      if (String(given.output?.filename).includes('/fallback/')) {
        return own;
      }
      const setup = { run, isForBrowser: () => !context.isServer };
      (own.plugins ??= []).push({
        apply: (compiler: Compiler) => applyWebpackPlugin(compiler, setup),
      });
      return own;
    },
  };
}

const DEV_SERVER = 'phase-development-server';

/**
 * The build context of a Next.js phase. Every phase but the dev server's counts as a build. Next.js
 * sets NODE_ENV itself, so it may choose a variant only if it has a value that Next.js never sets.
 */
export function predictNextContext(
  phase: string,
  { env = getProcessVariables() }: BundlerOptions,
): BuildContext {
  const buildContext =
    phase === DEV_SERVER ? createDevContext('development') : createBuildContext('production');
  const isOwn = ['development', 'production'].includes(env.NODE_ENV ?? '');
  return isOwn ? ignoreNodeEnv(buildContext) : buildContext;
}

/**
 * Fails for a generated file in public/ that is banned (a browser must not get it) or holds other
 * text on disk, since Next.js serves it as it is. `failWith` throws only if it is given a message,
 * and `describeDiskRead` gives none for a file that is fine.
 */
function refusePublicFiles({ generated: { forBrowser } }: PluginRun, { folder }: NextApp): void {
  const hint = 'import the configuration, or leave this target to `prebake gen --build`';
  for (const { path } of [...forBrowser.bans, ...forBrowser.files]) {
    if (isInside(join(folder, 'public'), path)) {
      failWith(describeDiskRead(forBrowser, path, 'is in the public folder', hint));
    }
  }
}

async function configureBuild(
  config: NextConfig,
  app: NextApp,
  loaded: readonly LoadedVariant[],
): Promise<NextConfig> {
  const { options, folder } = app;
  const names = ['.env.production.local', '.env.local', '.env.production', '.env'];
  const buildContext = {
    ...predictNextContext('phase-production-build', options),
    // These two only serve to warn of mistakes, such as a config file that imports values from
    // disk.
    configFiles: findConfigFiles(folder, 'next'),
    envFiles: {
      paths: names.map((name) => join(folder, name)),
      loaded: listVariablesLoadedByNext(folder),
    },
  };
  const run = await runOnce(options, buildContext);
  // `loaded` is what `loadConfig` gave the config file, which must be this build's variant too.
  failWith(run.error ?? findOtherVariant(loaded, buildContext, run.generated));
  printOnce(run);
  refusePublicFiles(run, app);
  // One run serves the browser's and the servers' compilers, so all get the same values.
  // Its warnings were printed above, so webpack gets none.
  const said = Promise.resolve({ ...run, warnings: [] });
  return addBundlerHooks(config, listBuildRules(run.generated, app), () => said);
}

/** The folders of the applications that this process watches. */
const watched = new Set<string>();

/**
 * Keeps the files on disk up to date, for the editor and for imports of files that do not exist
 * yet: a loader runs only for a file that was found. Errors are ignored here, since the bundler
 * shows them.
 */
async function watchOnce({ folder, options }: NextApp, buildContext: BuildContext): Promise<void> {
  if (watched.has(folder)) {
    return;
  }
  watched.add(folder);
  const ignore = (): void => undefined;
  // `receive` would get each run's output, but only the files matter here. With `persistent:
  // false`, the watch does not keep the process alive.
  const bundler = { buildContext, receive: ignore };
  await watchProject({ ...options, bundler, persistent: false }, { built: ignore, failed: ignore });
}

async function configureDevServer(config: NextConfig, app: NextApp): Promise<NextConfig> {
  const { options } = app;
  const buildContext = predictNextContext(DEV_SERVER, options);
  const run = await runOnce(options, buildContext);
  printOnce(run);
  await watchOnce(app, buildContext);
  return addBundlerHooks(config, listDevRules(run.generated, app, buildContext), () =>
    runOnce(options, buildContext),
  );
}

/** The config for one of Next.js's phases. `next start` and the others compile nothing. */
export async function configureNextPhase(
  phase: string,
  config: NextConfig,
  app: NextApp,
  loaded: readonly LoadedVariant[],
): Promise<NextConfig> {
  if (phase === DEV_SERVER) {
    return configureDevServer(config, app);
  }
  return phase === 'phase-production-build' ? configureBuild(config, app, loaded) : config;
}
