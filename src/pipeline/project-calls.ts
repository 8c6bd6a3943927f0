import { checkProject, generateProject } from './generate.js';
import type { CheckResult, GenerateResult, ProjectOptions } from './types.js';

/** Validates every variant and writes the output, as `prebake gen` does. After an error, no file has changed. */
export const generate: (options?: ProjectOptions) => Promise<GenerateResult> = generateProject;

/** Tells whether `generate` would change anything, as `prebake check` does. Drift is a result, not an error. */
export const check: (options?: ProjectOptions) => Promise<CheckResult> = checkProject;
