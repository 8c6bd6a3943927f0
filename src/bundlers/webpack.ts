import type { BundlerOptions } from './options.js';
import { plugin } from './plugin.js';

/** Generates before webpack builds, and again whenever an input changes while it watches. */
export default function prebake(options?: BundlerOptions): { apply(compiler: unknown): void } {
  return plugin.webpack(options);
}
