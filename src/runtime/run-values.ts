// `prebake run` sets variables for the active variant, but the program may load another. It lists
// them in PREBAKE_RUN, so that the generated code can swap them for that variant's own.
import { ambientVariables, type Variables } from './load.js';
import type { Params } from './matrix.js';

/** What `prebake run` writes into PREBAKE_RUN. */
export interface RunValues {
  /** The variables that it set for other packages, which do not hold for every variant. */
  readonly added: Variables;
  /** Each variant's own variables, from local layers and secret sources. */
  readonly own: readonly { target: string; when: Params; values: Variables }[];
}

/** The variables as they are for one variant: `prebake run` may have set some for another. */
export function selectVariables(target: string, params: Params, given?: Variables): Variables {
  const env = given ?? ambientVariables();
  try {
    const { added, own } = JSON.parse(String(env['PREBAKE_RUN'])) as RunValues;
    const isOwn = (when: Params): boolean =>
      Object.keys(when).every((name) => when[name] === String(params[name]));
    const values = own.find((each) => each.target === target && isOwn(each.when))?.values;
    const outside = Object.entries(env).filter(([name, text]) => added[name] !== text);
    return { ...values, ...Object.fromEntries(outside) };
  } catch {
    return env; // It is not set, or Deno may not read it.
  }
}
