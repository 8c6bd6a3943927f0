import { readProjectOptions } from '../api/library/project-calls.js';
import type { BundlerOptions } from './options.js';
import { findPluginMaker } from './own-files.js';
import { applyByMode } from './webpack-plugin.js';

/** Validates every variant before webpack builds, and serves the chosen one from memory. */
export default function prebake(options?: BundlerOptions): { apply(compiler: unknown): void } {
  const checked = readProjectOptions(options);
  const makers = findPluginMaker(prebake);
  return {
    apply(compiler) {
      applyByMode(compiler as Parameters<typeof applyByMode>[0], checked, makers);
    },
  };
}
