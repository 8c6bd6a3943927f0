import { type Code, CODES } from '../../base/diagnostics/codes.js';
import { LEVELS, type WarningPolicy } from '../../base/diagnostics/warning-policy.js';
import { Fields } from '../../base/options/fields.js';
import type { Node } from '../../base/tree/node.js';
import type { Edition } from './editions.js';

export const WARNING_KEYS = ['warnings', 'ignoreWarnings'];
/** The values of `warnings` that apply to every code. */
export const LEVELS_FOR_ALL = ['error', 'warn'] as const;

/** Reads a mapping whose keys are diagnostic codes. */
function byCode<T>(
  node: Node | undefined,
  what: string,
  read: (fields: Fields, code: Code) => T | undefined,
): Map<Code, T> {
  const fields = node && new Fields(node, what, CODES);
  const values = new Map<Code, T>();
  for (const code of CODES) {
    const value = fields && read(fields, code);
    if (value !== undefined) {
      values.set(code, value);
    }
  }
  return values;
}

/** The policy that a project file sets. Edition 2 makes errors of all warnings but advice. */
export function readWarnings(
  fields: Fields,
  edition: Edition,
  projectFile: string | undefined,
): WarningPolicy {
  const node = fields.get('warnings');
  const levels = node?.kind === 'mapping' ? node : undefined;
  const forAll = levels ? undefined : fields.choice('warnings', LEVELS_FOR_ALL);
  return {
    usual: forAll ?? edition.warnings,
    advice: forAll ?? 'warn',
    byCode: byCode(levels, '`warnings`', (own, code) => own.choice(code, LEVELS)),
    ignored: byCode(fields.get('ignoreWarnings'), '`ignoreWarnings`', (own, code) =>
      own.texts(code),
    ),
    projectFile,
  };
}
