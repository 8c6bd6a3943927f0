import { readProjectOptions } from '../api/library/project-calls.js';
import { isInside } from '../base/host/locations.js';
import { predictViteContext } from './build-context.js';
import { bakeForBundler } from './load-config.js';
import type { BundlerOptions } from './options.js';
import { findConfigFolder } from './own-files.js';
import { createVitePlugin } from './vite-plugin.js';

/** Validates every variant before Vite builds or serves, and serves the chosen one from memory. */
export default function prebake(options?: BundlerOptions): { name: string } {
  return createVitePlugin(readProjectOptions(options));
}

/**
 * The `config` that this build or server will have, fresh from the recipe. `env` is the argument of
 * a config function, and `options` are those of the plugin.
 */
export async function loadConfig<Config = Readonly<Record<string, unknown>>>(
  env: {
    readonly command: 'build' | 'serve';
    readonly mode: string;
    readonly isPreview?: boolean | undefined;
  },
  options?: BundlerOptions,
): Promise<Config> {
  if (typeof env?.mode !== 'string' || !['build', 'serve'].includes(env.command)) {
    throw new TypeError(
      'loadConfig takes the argument of a config function: async (env) => { await loadConfig(env) }',
    );
  }
  // Vite runs a copy of the config file from the nearest node_modules, which may be a workspace's.
  const folder = findConfigFolder('vite(?:st)?');
  const cwd = isInside(folder, process.cwd()) ? process.cwd() : folder;
  return (await bakeForBundler(
    { cwd, ...readProjectOptions(options) },
    predictViteContext(env),
  )) as Config;
}
