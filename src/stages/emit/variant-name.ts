// Turns a variant's parameter values, such as `env=prod region=eu`, into a file name. Unsafe
// characters become `~` and their code.
import { shortHash } from '../../base/host/caches/cache.js';
import type { TargetParameter } from '../project/project.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { getParam, type Params } from '../../base/tree/params.js';

const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)$/i;
/** File systems allow 255 bytes, and an extension and a temporary suffix are still to come. */
const LONGEST = 160;

function escapeCharacter(char: string): string {
  const code = char.charCodeAt(0);
  return code < 256
    ? `~${code.toString(16).padStart(2, '0')}`
    : `~u${code.toString(16).padStart(4, '0')}`;
}

/** Caches, for each parameter, how many of its values share each lower-case form. */
const spellings = new WeakMap<TargetParameter, Map<string, number>>();

/**
 * Whether another value differs from this one only in case, which most disks on macOS and Windows
 * ignore.
 */
function hasCaseTwin(value: string, parameter: TargetParameter): boolean {
  const counts = getOrCreate(spellings, parameter, () => {
    const found = new Map<string, number>();
    for (const each of parameter.values) {
      found.set(each.toLowerCase(), (found.get(each.toLowerCase()) ?? 0) + 1);
    }
    return found;
  });
  return (counts.get(value.toLowerCase()) ?? 0) > 1;
}

/** `a/b` gives `a~2fb`. Beside a value `eu`, `EU` gives `~45~55`. */
function escapeValue(value: string, parameter: TargetParameter, isFirst: boolean): string {
  const text = value.replace(
    hasCaseTwin(value, parameter) ? /[^a-z\d_-]/g : /[^\w-]/g,
    escapeCharacter,
  );
  // Windows takes `con.ts` for a device, and TypeScript takes `prod.d.ts` for declarations.
  const isSpecial = isFirst ? DEVICE.test(text) : /^d$/i.test(text);
  return isSpecial ? text.replace(/./, escapeCharacter) : text || '~';
}

/**
 * A variant's file name, less its extension: `prod.eu`. It is safe on every disk, and no other
 * variant has it.
 */
export function toVariantFileName(params: Params, parameters: readonly TargetParameter[]): string {
  const name = parameters
    .map((each, i) => escapeValue(getParam(params, each.name) ?? '', each, i === 0))
    .join('.');
  if (name.length <= LONGEST) {
    return name;
  }

  return `${name.slice(0, LONGEST - 26)}~~${shortHash(name)}`;
}
