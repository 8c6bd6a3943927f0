import { asAdvice, type Report, warning } from '../../base/diagnostics/problem.js';
import { describePath } from '../../base/tree/describe.js';
import { showPath } from '../../base/tree/path.js';
import { partsOf, type StartupKey } from '../../base/types/type.js';

/** Tells of each rule of a key's type that a build checks, but `load` cannot. */
export function warnOfUncheckedRules({ path, env, type }: StartupKey, report: Report): void {
  const origin = showPath(path) === env ? '' : `, which it reads from ${env}`;
  // A type may hold itself.
  const types = new Set(type ? [type] : []);
  for (const each of types) {
    partsOf(each).forEach((part) => types.add(part));
    for (const { rule, place } of each.unchecked ?? []) {
      const message = `\`load\` cannot check ${rule} on ${describePath(path)}${origin}`;
      const hint = 'check the value in the program, after `load()`';
      report(asAdvice(warning('unchecked-rule', message, place, hint)));
    }
  }
}
