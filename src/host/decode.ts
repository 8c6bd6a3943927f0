import { fail } from '../diagnostics/problem.js';
import { named } from '../diagnostics/source.js';

/** The one step from bytes to text, for every file that we read. */
export function decode(bytes: Uint8Array, name: string, encoding = 'utf-8'): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return fail('encoding', `${name} is not ${encoding} text`, named(name), 'name its `encoding` on the ingredient');
  }
}
