import { join } from 'node:path';
import type { Compiler } from 'webpack';
import { isInside } from '../base/host/locations.js';
import { shortHash } from '../base/host/caches/cache.js';
import { getProcessVariables, setProcessVariable } from '../base/host/processes/own-process.js';
import type { Occasion } from '../pipeline/serve.js';
import { watchProject } from '../tools/watch/watch.js';
import { describeDiskRead } from './disk-reads.js';
import { findOtherVariant, type LoadedVariant } from './load-config.js';
import { variantLines } from './messages.js';
import { building, ignoreNodeEnv, serving } from './occasion.js';
import type { BundlerOptions } from './options.js';
import { configFilesIn, loadedByNext } from './own-files.js';
import { failWith } from './rollup-hooks.js';
import { type Run, runOnce } from './run-once.js';
import {
  type App,
  buildRules,
  devRules,
  type Rule,
  type Rules,
  withRules,
} from './turbopack-rules.js';
import { apply } from './webpack-plugin.js';

interface WebpackConfig {
  readonly output?: { readonly filename?: unknown };
  plugins?: unknown[];
}

/** The part of Next.js's config that we change. */
export interface NextConfig {
  readonly turbopack?: { readonly rules?: Rules };
  readonly webpack?: (config: WebpackConfig, context: { isServer: boolean }) => WebpackConfig;
}

/** Next.js loads its config again in each worker, and those inherit this variable. */
const SAID = 'PREBAKE_NEXT_SAID';

function sayOnce({ error, warnings, generated }: Run): void {
  const text = [error ?? [], warnings, variantLines(generated.runs)].flat().join('\n');
  if (text && getProcessVariables()[SAID] !== shortHash(text)) {
    setProcessVariable(SAID, shortHash(text));
    console.warn(text);
  }
}

/** The config with our part for each of the two bundlers. */
function withBoth(config: NextConfig, rules: readonly Rule[], run: () => Promise<Run>): NextConfig {
  return {
    ...config,
    turbopack: { ...config.turbopack, rules: withRules(config.turbopack?.rules, rules) },
    webpack(given, context) {
      const own = config.webpack?.(given, context) ?? given;
      // This compiler builds the page that shows errors, so ours must not stop it.
      if (String(given.output?.filename).includes('/fallback/')) {
        return own;
      }
      const setting = { run, isForBrowser: () => !context.isServer };
      (own.plugins ??= []).push({ apply: (compiler: Compiler) => apply(compiler, setting) });
      return own;
    },
  };
}

const DEV_SERVER = 'phase-development-server';

/**
 * What Next.js is doing in a phase. Every phase but the dev server's is about a build. Next.js sets
 * NODE_ENV itself, so only a value that it never gives is the user's, and chooses.
 */
export function foreseeOccasion(
  phase: string,
  { env = getProcessVariables() }: BundlerOptions,
): Occasion {
  const occasion = phase === DEV_SERVER ? serving('development') : building('production');
  const isOwn = ['development', 'production'].includes(env.NODE_ENV ?? '');
  return isOwn ? ignoreNodeEnv(occasion) : occasion;
}

/** Next.js serves public/ from the disk, as it is. */
function refusePublicFiles({ generated: { forBrowser } }: Run, { folder }: App): void {
  const hint = 'import the configuration, or leave this target to `prebake gen --build`';
  for (const { path } of [...forBrowser.bans, ...forBrowser.files]) {
    if (isInside(join(folder, 'public'), path)) {
      failWith(describeDiskRead(forBrowser, path, 'is in the public folder', hint));
    }
  }
}

async function forBuild(
  config: NextConfig,
  app: App,
  loaded: readonly LoadedVariant[],
): Promise<NextConfig> {
  const { options, folder } = app;
  const names = ['.env.production.local', '.env.local', '.env.production', '.env'];
  const occasion = {
    ...foreseeOccasion('phase-production-build', options),
    configFiles: configFilesIn(folder, 'next'),
    envFiles: { paths: names.map((name) => join(folder, name)), loaded: loadedByNext(folder) },
  };
  const run = await runOnce(options, occasion);
  failWith(run.error ?? findOtherVariant(loaded, occasion, run.generated));
  sayOnce(run);
  refusePublicFiles(run, app);
  // One run serves the browser's and the servers' compilers, so all get the same values.
  const said = Promise.resolve({ ...run, warnings: [] });
  return withBoth(config, buildRules(run.generated, app), () => said);
}

/** The folders of the applications that this process watches. */
const watched = new Set<string>();

/**
 * Keeps the disk fresh for the editor, and for an import of a file that is yet to be written: a loader runs only for a
 * file that a page has found. The bundler shows the mistakes.
 */
async function watchOnce({ folder, options }: App, occasion: Occasion): Promise<void> {
  if (watched.has(folder)) {
    return;
  }
  watched.add(folder);
  const ignore = (): void => undefined;
  const bundler = { occasion, receive: ignore };
  await watchProject({ ...options, bundler, persistent: false }, { built: ignore, failed: ignore });
}

async function forDev(config: NextConfig, app: App): Promise<NextConfig> {
  const { options } = app;
  const occasion = foreseeOccasion(DEV_SERVER, options);
  const run = await runOnce(options, occasion);
  sayOnce(run);
  await watchOnce(app, occasion);
  return withBoth(config, devRules(run.generated, app, occasion), () => runOnce(options, occasion));
}

/** The config for one of Next.js's phases. `next start` and the others compile nothing. */
export async function configFor(
  phase: string,
  config: NextConfig,
  app: App,
  loaded: readonly LoadedVariant[],
): Promise<NextConfig> {
  if (phase === DEV_SERVER) {
    return forDev(config, app);
  }
  return phase === 'phase-production-build' ? forBuild(config, app, loaded) : config;
}
