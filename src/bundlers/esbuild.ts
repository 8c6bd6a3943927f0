import { projectOptions } from '../api/library/project-options.js';
import { setUp } from './esbuild-plugin.js';
import type { BundlerOptions } from './options.js';
import { findPluginMaker } from './own-files.js';

/** Validates every variant before esbuild builds, and gives the bundle its own from memory. */
export default function prebake(options?: BundlerOptions): {
  name: string;
  setup(build: unknown): void | Promise<void>;
} {
  const checked = projectOptions(options);
  const configFiles = findPluginMaker(prebake);
  return {
    name: 'prebake',
    setup: (build) => setUp(build as Parameters<typeof setUp>[0], checked, configFiles),
  };
}
