// A bundler writes every variable with its prefix into the page. `config` has only those that a
// file or the schema names, since its type must not depend on the machine.
import { type Problem, warning } from '../../../base/diagnostics/problem.js';
import { inVariable } from '../../../base/diagnostics/source.js';
import { keysOf } from '../../../base/tree/walk.js';
import { isPublicName } from '../../../stages/sources/other-tools/dotenv/names.js';
import type { TargetRun } from '../../target-run.js';
import type { EnvFile } from './env-files.js';

/** What Vite, Expo and Vercel set by themselves. */
const SET_BY_TOOLS = /_VERCEL_|^VITE_(USER_NODE_ENV$|CJS_|DEBUG_)|^EXPO_PUBLIC_PROJECT_ROOT$/;

/** Names each public variable that is set for this build or dev server, and that is no key. */
export function findUnnamedVariables(files: readonly EnvFile[], run: TargetRun): Problem[] {
  const { session, overlay, active, plan } = run;
  const given = Object.keys(session.host.env).filter(
    (name) =>
      !SET_BY_TOOLS.test(name) &&
      files.some(({ ingredient }) => isPublicName(name, ingredient)) &&
      !files.some(({ lines }) => lines.has(name)),
  );
  if (given.length === 0) {
    return [];
  }
  const known = new Set([
    ...overlay
      .layers(active)
      .flatMap(({ tree }) => (typeof tree === 'function' ? [] : keysOf(tree))),
    ...(plan.schema?.type?.properties?.keys() ?? []),
    ...run.target.params.flatMap(({ from }) => from),
  ]);
  return given
    .filter((name) => !known.has(name))
    .map((name) => {
      const message = `\`${name}\` is set, but no committed .env file names it, so \`config\` lacks it`;
      return warning(
        'missed-key',
        message,
        inVariable(name),
        'name it in .env, or in a `namesOnly` file such as .env.example',
      );
    });
}
