// `generate` and `check`, the library's equivalents of the commands, and the validation of their
// options, which the bundler plugins share.
import { Log } from '../../base/diagnostics/log.js';
import { fail } from '../../base/diagnostics/problem.js';
import { suggestName } from '../../base/diagnostics/wording.js';
import { isNonArrayObject } from '../../base/host/foreign-values.js';
import { convertFileUrl } from '../../base/host/locations.js';
import { checkProject, generateProject } from '../../pipeline/generate.js';
import type { CheckResult, GenerateResult, ProjectOptions } from '../../pipeline/types.js';

const KEYS = ['cwd', 'config', 'targets', 'params', 'env'];
/** Accepted aliases: bundlers and `bake` use these names for the same options. */
const OTHER_NAMES = new Map([
  ['root', 'cwd'],
  ['home', 'cwd'],
  ['target', 'targets'],
  ['variables', 'env'],
]);

function checkOption(key: string, value: unknown): unknown {
  if (!KEYS.includes(key)) {
    const hint = `${suggestName(key, KEYS)}; a parameter goes under \`params\``;
    fail('unknown-option', `there is no option \`${key}\``, undefined, hint);
  }
  if (key === 'targets') {
    return [value].flat().map(String);
  }
  if (key === 'cwd' || key === 'config') {
    const path = String(value);
    return path.startsWith('file:') ? convertFileUrl(path, undefined) : path;
  }
  if (isNonArrayObject(value)) {
    return value;
  }
  const hint = "choose a variant with `params: { env: 'prod' }`";
  return fail('bad-option', `\`${key}\` must be an object`, undefined, hint);
}

/**
 * Validates a caller's options. An unknown one is an error, since ignoring it could generate the
 * wrong project or variant. @internal
 */
export function readProjectOptions(given: unknown = {}): ProjectOptions {
  try {
    if (!isNonArrayObject(given) || given instanceof URL) {
      const hint = 'write `{ cwd, config, targets, params }`, or any of them';
      fail('usage', 'the options must be an object', undefined, hint);
    }
    const pairs = Object.entries(given).flatMap(([name, value]: [string, unknown]) => {
      const key = OTHER_NAMES.get(name) ?? name;
      return value === undefined || value === null ? [] : [[key, checkOption(key, value)] as const];
    });
    return Object.fromEntries(pairs);
  } catch (thrown) {
    throw new Log().toError(thrown);
  }
}

/**
 * Validates every variant and writes the output, as `prebake gen` does. After an error, no file has
 * changed.
 */
export async function generate(options?: ProjectOptions): Promise<GenerateResult> {
  return generateProject(readProjectOptions(options));
}

/**
 * Tells whether `generate` would change anything, as `prebake check` does. Outdated files are
 * returned as `drift`, not thrown.
 */
export async function check(options?: ProjectOptions): Promise<CheckResult> {
  const { ok, drift, outsideInputs, warnings } = await checkProject(readProjectOptions(options));
  return { ok, drift, outsideInputs, warnings };
}
