import { join } from 'node:path';
import type { ResolvedConfig } from 'vite';
import { getProcessVariables } from '../base/host/processes/own-process.js';
import type { BuildContext } from '../pipeline/serve.js';
import { findConfigFiles } from './own-files.js';

// Creates a `BuildContext`, which says whether a bundler is building, serving or testing, and in
// which mode. That decides the variant: the combination of parameters, such as `env=prod`, that is
// bundled.
//
// - `mode` is the value of each parameter that has it among its values, unless another is given.
// - `isRelease` gives a parameter that nothing else chooses its production value.
// - `only` admits the sources that a recipe marks `only: build` or `only: local`. Their values
//   reach the bundle, but never the committed files.
// - `ignoredVariables` choose no parameter.
// - `configFiles` and `envFiles` are the bundler's own. They are checked for mistakes, such as a
//   config file that imports another variant's values from disk.

/**
 * A build counts as a release unless its mode is `development`: the opposite default would risk
 * shipping development values.
 */
export function createBuildContext(mode?: string): BuildContext {
  return { mode, only: ['build'], isRelease: mode !== 'development' };
}

export function createDevContext(mode?: string): BuildContext {
  return { mode, only: ['local'] };
}

/** Tests must give the same result on every machine, so they get no local layers. */
function createTestContext(mode?: string): BuildContext {
  return { mode, only: [] };
}

/** For a bundler that chooses its own `.env` files by the mode, whatever NODE_ENV says. */
export function ignoreNodeEnv(buildContext: BuildContext): BuildContext {
  return { ...buildContext, ignoredVariables: ['NODE_ENV'] };
}

/** The argument that Vite gives a config function. */
interface ViteEnvironment {
  readonly command: 'build' | 'serve';
  readonly mode: string;
  readonly isPreview?: boolean | undefined;
}

export function isVitest({ plugins }: ResolvedConfig): boolean {
  return plugins.some(({ name }) => /^vitest(:|$)/.test(name));
}

/** Reads the context from Vite's resolved config. */
export function readViteContext(config: ResolvedConfig): BuildContext {
  const { command, mode, root, envDir, configFile, plugins } = config;
  if (command === 'serve' && isVitest(config)) {
    return ignoreNodeEnv(createTestContext(mode));
  }
  const names = [`.env.${mode}.local`, `.env.${mode}`, '.env.local', '.env'];
  const envFiles = { paths: envDir ? names.map((name) => join(envDir, name)) : [], loaded: [] };
  if (command === 'serve') {
    return { ...ignoreNodeEnv(createDevContext(mode)), envFiles };
  }
  const isAstro = plugins.some(({ name }) => name.startsWith('astro:'));
  const configFiles = [configFile ?? [], isAstro ? findConfigFiles(root, 'astro') : []].flat();
  return { ...ignoreNodeEnv(createBuildContext(mode)), configFiles, envFiles };
}

/**
 * Predicts the context while Vite's config file is still running. A preview shows a build, so it
 * needs that build's values.
 */
export function predictViteContext({ command, mode, isPreview }: ViteEnvironment): BuildContext {
  if (command === 'build' || isPreview) {
    return ignoreNodeEnv(createBuildContext(mode));
  }
  return ignoreNodeEnv(
    getProcessVariables().VITEST ? createTestContext(mode) : createDevContext(mode),
  );
}
