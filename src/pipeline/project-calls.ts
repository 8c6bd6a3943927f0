import { fail } from '../diagnostics/problem.js';
import { suggest } from '../diagnostics/wording.js';
import { checkProject, generateProject } from './generate.js';
import { Log } from './log.js';
import type { CheckResult, GenerateResult, ProjectOptions } from './types.js';

const KEYS = ['cwd', 'config', 'targets', 'params', 'env'];

/** An option that was ignored would leave the working folder's project to be written, in place of the one meant. */
function checked(options: ProjectOptions = {}): ProjectOptions {
  try {
    if (typeof options !== 'object' || options === null || Array.isArray(options)) {
      fail(
        'usage',
        'the options must be an object',
        undefined,
        'write `{ cwd, config, targets, params }`, or any of them',
      );
    }
    const other = Object.keys(options).find((key) => !KEYS.includes(key));
    if (other !== undefined) fail('unknown-option', `there is no option \`${other}\``, undefined, suggest(other, KEYS));
    return { ...options, targets: [options.targets ?? []].flat() };
  } catch (thrown) {
    throw new Log().toError(thrown);
  }
}

/** Validates every variant and writes the output, as `prebake gen` does. After an error, no file has changed. */
export async function generate(options?: ProjectOptions): Promise<GenerateResult> {
  return generateProject(checked(options));
}

/** Tells whether `generate` would change anything, as `prebake check` does. Drift is a result, not an error. */
export async function check(options?: ProjectOptions): Promise<CheckResult> {
  return checkProject(checked(options));
}
