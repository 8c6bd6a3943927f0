import { readProjectOptions } from '../api/library/project-calls.js';
import { bakeForBundler, claimLoadedVariants } from './load-config.js';
import { configureNextPhase, predictNextContext, type NextConfig } from './next-config.js';
import type { BundlerOptions } from './options.js';
import { findConfigFolder } from './own-files.js';

type ByPhase<Config> = (phase: string, context: never) => Config | Promise<Config>;

/**
 * Wraps a Next.js config, and must be the outermost wrapper. It validates every variant before
 * `next dev` and `next build`, and serves the chosen one from memory.
 */
export default function withPrebake<Config extends object = object>(
  config?: ByPhase<Config> | Promise<Config> | Config,
  options?: BundlerOptions,
): (phase: string, context: unknown) => Promise<Config> {
  const folder = findConfigFolder('next');
  const app = { folder, options: { cwd: folder, ...readProjectOptions(options) } };
  const wrapped = async (phase: string, context: unknown): Promise<Config> => {
    const own = await (typeof config === 'function' ? config(phase, context as never) : config);
    return (await configureNextPhase(
      phase,
      (own ?? {}) as NextConfig,
      app,
      // What the config's `loadConfig` calls chose, so that a build can check that it agrees.
      claimLoadedVariants(),
    )) as Config;
  };
  // An outer wrapper that takes only objects would spread this function, and silently lose it. The
  // getter makes that spread throw.
  return Object.defineProperty(wrapped, 'prebake', {
    enumerable: true,
    get() {
      throw new Error('withPrebake must be the outermost wrapper: withPrebake(withOther(config))');
    },
  });
}

/**
 * The `config` that this build or server will have, fresh from the recipe. `phase` is the first
 * argument of a config function, and `options` are those of `withPrebake`.
 */
export async function loadConfig<Config = Readonly<Record<string, unknown>>>(
  phase: string,
  options?: BundlerOptions,
): Promise<Config> {
  if (typeof phase !== 'string' || !phase.startsWith('phase-')) {
    throw new TypeError(
      'loadConfig takes the argument of a config function: async (phase) => { await loadConfig(phase) }',
    );
  }
  const checked = { cwd: findConfigFolder('next'), ...readProjectOptions(options) };
  return (await bakeForBundler(checked, predictNextContext(phase, checked))) as Config;
}
