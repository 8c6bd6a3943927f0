import type { BundlerOptions } from './options.js';
import { plugin } from './plugin.js';

/** Generates before Rollup builds, and again whenever an input changes while it watches. */
export default function prebake(options?: BundlerOptions): { name: string } {
  return plugin.rollup(options);
}
