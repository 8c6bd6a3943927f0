import { join } from 'node:path';
import type { ResolvedConfig } from 'vite';
import type { Occasion } from '../pipeline/serve.js';
import { building, ignoreNodeEnv, serving, testing } from './occasion.js';
import { configFilesIn } from './own-files.js';
import { getProcessVariables } from '../base/host/processes/own-process.js';

/** The argument that Vite gives a config function. */
interface ViteEnvironment {
  readonly command: 'build' | 'serve';
  readonly mode: string;
  readonly isPreview?: boolean | undefined;
}

export function isVitest({ plugins }: ResolvedConfig): boolean {
  return plugins.some(({ name }) => /^vitest(:|$)/.test(name));
}

/** What Vite is doing, once its config is resolved. */
export function readOccasion(config: ResolvedConfig): Occasion {
  const { command, mode, root, envDir, configFile, plugins } = config;
  if (command === 'serve' && isVitest(config)) {
    return ignoreNodeEnv(testing(mode));
  }
  const names = [`.env.${mode}.local`, `.env.${mode}`, '.env.local', '.env'];
  const envFiles = { paths: envDir ? names.map((name) => join(envDir, name)) : [], loaded: [] };
  if (command === 'serve') {
    return { ...ignoreNodeEnv(serving(mode)), envFiles };
  }
  const isAstro = plugins.some(({ name }) => name.startsWith('astro:'));
  const configFiles = [configFile ?? [], isAstro ? configFilesIn(root, 'astro') : []].flat();
  return { ...ignoreNodeEnv(building(mode)), configFiles, envFiles };
}

/** The same, while its config file runs. A preview shows a build, so it needs that build's values. */
export function foreseeOccasion({ command, mode, isPreview }: ViteEnvironment): Occasion {
  if (command === 'build' || isPreview) {
    return ignoreNodeEnv(building(mode));
  }
  return ignoreNodeEnv(getProcessVariables().VITEST ? testing(mode) : serving(mode));
}
