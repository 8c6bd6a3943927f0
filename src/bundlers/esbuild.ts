import type { BundlerOptions } from './options.js';
import { plugin } from './plugin.js';

/** Generates before esbuild builds, and again whenever an input changes while it watches. */
export default function prebake(options?: BundlerOptions): {
  name: string;
  setup(build: unknown): void | Promise<void>;
} {
  return plugin.esbuild(options);
}
