import type { ProjectOptions } from '../pipeline/types.js';

/** The options of `generate`. `cwd` is by default the bundler's own root. */
export type BundlerOptions = ProjectOptions;
