import type { BundlerOptions } from './options.js';
import { plugin } from './plugin.js';

/** Generates before Vite builds, and again whenever an input changes while it watches. */
export default function prebake(options?: BundlerOptions): { name: string } {
  return plugin.vite(options);
}
