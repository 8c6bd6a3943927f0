import { describeVariants } from '../../../base/diagnostics/describe-variants.js';
import { Log } from '../../../base/diagnostics/log.js';
import { attempt, ignore } from '../../../base/diagnostics/problem.js';
import type { Variables } from '../../../base/host/host.js';
import { remember } from '../../../base/tree/memo.js';
import type { Params } from '../../../base/tree/params.js';
import { keysIn } from '../../../base/tree/startup-value.js';
import { toJson, toValue } from '../../../base/tree/value.js';
import { getProcessVariables } from '../../../base/host/processes/own-process.js';
import { locateProject, openProject } from '../../../pipeline/open-project.js';
import { TargetRun } from '../../../pipeline/target-run.js';

import { PROJECT_FILE } from '../plan.js';
import { compare } from './differences.js';
import type { OldTool } from './old-tools.js';
import { runOldTool } from './run-old-tool.js';

/** How the new project compares with the old tool. It holds no string of any file. */
export interface Proof {
  readonly tool: string;
  /** How many were compared. */
  readonly environments: number;
  readonly values: number;
  /** How many variables were set for a second comparison of each environment; 0 if there was none. */
  readonly variables: number;
  readonly differences: readonly string[];
  /** The variants that the old tool could not load. */
  readonly failed: string | undefined;
}

/** What Node needs to start. */
const KEPT = /^(PATH|HOME|USERPROFILE|SYSTEMROOT|TMPDIR|TEMP|NODE_PATH|NODE_OPTIONS)$/i;

/** An environment in which nothing of this shell can change a value. */
export function bareVariables(): Variables {
  return Object.fromEntries(
    Object.entries(getProcessVariables()).filter(([name]) => KEPT.test(name)),
  );
}

/** A made-up value for each variable that the project reads, which every key that it fills can take. */
function madeUpVariables(run: TargetRun): Record<string, string> {
  const { inputs } = run.session.host;
  const choosers = run.target.params.flatMap(({ from }) => from);
  const formats = new Map(
    inputs
      .listVariables()
      .filter((name) => !choosers.includes(name))
      .map((name) => [name, new Set<string | undefined>()]),
  );
  for (const { key } of run.variants.flatMap((params) => keysIn(run.resolve(params)))) {
    remember(formats, key.env, () => new Set()).add(key.reading?.format);
  }
  const made = Array.from(formats, ([name, own], i) => {
    const only = own.size === 1 ? [...own][0] : undefined;
    const texts: Record<string, string> = { boolean: 'true', json: `{"madeUp":${i}}` };
    return [name, texts[only ?? ''] ?? String(4000 + i)] as const;
  });
  return Object.fromEntries(made.filter(([name]) => !KEPT.test(name) && !/^NODE_|\*$/.test(name)));
}

/** A variant as `bake` gives it, as JSON would hold it. Nothing if it fails. */
function ownValues(root: string, given: Params, env: Variables): object | undefined {
  return attempt(ignore, () => {
    const session = openProject(locateProject({ cwd: root, config: PROJECT_FILE, env }), new Log());
    const [run] = session.project.targets.map((target) =>
      TargetRun.live(session, target, { given }),
    );
    return run && (JSON.parse(toJson(toValue(run.bake(run.active), 'data'))) as object);
  });
}

interface Comparison {
  readonly values: number;
  readonly differences: readonly string[];
}

/** One variant under some variables. Nothing if the old tool cannot load it. */
function comparison(
  tool: OldTool,
  root: string,
  params: Params,
  given: Variables,
): Comparison | undefined {
  const { variables, input } = tool.trialFor(params) ?? {};
  const env = { ...bareVariables(), ...given, ...variables };
  const own = ownValues(root, params, env) ?? {};
  const old = runOldTool(tool, { root, env, input, names: Object.keys(own) });
  const differences: string[] = [];
  const settled = (values: object): unknown =>
    tool.ignoresNulls
      ? JSON.parse(JSON.stringify(values, (_, value: unknown) => value ?? undefined))
      : values;
  return old && { values: compare(settled(old), settled(own), differences), differences };
}

/** Loads every variant through the old tool and through the new project: with no variable set, and with all. */
export function prove(tool: OldTool, run: TargetRun): Proof {
  const { root } = run.session.host;
  const madeUp = madeUpVariables(run);
  let variables = Object.keys(madeUp).length;
  const affected = new Map<string, Set<Params>>();
  const failed = new Set<Params>();
  const counts: number[] = [];
  for (const params of run.variants.filter((each) => tool.trialFor(each))) {
    const plain = comparison(tool, root, params, {});
    if (!plain) {
      failed.add(params);
      continue;
    }
    counts.push(plain.values);
    const withAll = variables > 0 ? comparison(tool, root, params, madeUp) : plain;
    // The files may well refuse a made-up value. Then the comparison with variables is not claimed.
    variables = withAll ? variables : 0;
    const further = (withAll?.differences ?? []).filter(
      (each) => !plain.differences.includes(each),
    );
    for (const text of [
      ...plain.differences,
      ...further.map((each) => `with its variables set, ${each}`),
    ]) {
      remember(affected, text, () => new Set()).add(params);
    }
  }
  const inWords = (some: Set<Params>): string =>
    describeVariants(some, run.variants).join(', ') || 'every environment';
  return {
    tool: tool.name,
    environments: counts.length,
    values: counts.reduce((sum, count) => sum + count, 0),
    variables,
    differences: Array.from(affected, ([text, some]) => `${inWords(some)}: ${text}`),
    failed: failed.size > 0 ? inWords(failed) : undefined,
  };
}
