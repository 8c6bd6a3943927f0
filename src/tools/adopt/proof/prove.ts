// Shows that `init` has changed no value: loads each variant with the old tool and with the new
// project, and lists the differences. No string is ever shown, since any may be a secret.
//
// A variant is the configuration for one choice of parameters, such as `env=prod`. A `TargetRun`
// works out the new project's variants.
import { describeVariants } from '../../../base/diagnostics/describe-variants.js';
import { Log } from '../../../base/diagnostics/log.js';
import { tryStep, ignore } from '../../../base/diagnostics/problem.js';
import { isNonArrayObject } from '../../../base/host/foreign-values.js';
import type { EnvVariables } from '../../../base/host/host.js';
import { getProcessVariables } from '../../../base/host/processes/own-process.js';
import { soundsSecret } from '../../../base/secrets/secret-looks.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import type { Params } from '../../../base/tree/params.js';
import { type KeyPath, showPath } from '../../../base/tree/path.js';
import { listKeyUses } from '../../../base/tree/startup-value.js';
import { toJson, toValue } from '../../../base/tree/value.js';
import { locateProject, openProject } from '../../../pipeline/open-project.js';
import { TargetRun } from '../../../pipeline/target-run.js';
import { PROJECT_FILE } from '../setup.js';
import { KIND, type OldTool, runOldTool } from './old-tools.js';

/** A value in words. No string is shown: any may be a secret, whatever its key is called. */
function describeWithoutSecrets(value: unknown, path: KeyPath): string {
  if (value === undefined) {
    return 'unset';
  }
  if (typeof value === 'string') {
    return value === '' ? 'an empty string' : 'a string';
  }
  if (typeof value === 'number' && (path.some(soundsSecret) || /pin$|key$/i.test(showPath(path)))) {
    return 'a number';
  }
  if (Array.isArray(value)) {
    return `an array of ${value.length}`;
  }
  // An object with the key `KIND` stands for what JSON cannot hold, such as a `RegExp`.
  return isNonArrayObject(value)
    ? `a${KIND in value ? ` ${String(value[KIND])}` : 'n object'}`
    : String(value);
}

function areSameShape(old: unknown, own: unknown): boolean {
  if (Array.isArray(old) && Array.isArray(own)) {
    return old.length === own.length;
  }
  return isNonArrayObject(old) && isNonArrayObject(own) && !(KIND in old);
}

/**
 * Compares the old tool's value with our `own`. Adds a sentence to `differences` for each leaf that
 * differs, and returns the number of leaves compared.
 */
export function compareJson(
  old: unknown,
  own: unknown,
  differences: string[],
  path: KeyPath = [],
): number {
  if (areSameShape(old, own)) {
    const [before, after] = [old, own].map((each) => new Map(Object.entries(each as object)));
    const keys = new Set([...(before?.keys() ?? []), ...(after?.keys() ?? [])]);
    return [...keys].reduce(
      (sum, key) =>
        sum + compareJson(before?.get(key), after?.get(key), differences, [...path, key]),
      0,
    );
  }
  if (old !== own) {
    const [was, is] = [describeWithoutSecrets(old, path), describeWithoutSecrets(own, path)];
    differences.push(`${showPath(path)} was ${was}, and is ${was === is ? 'another' : is}`);
  }
  return 1;
}

/** How the new project compares with the old tool. It holds no string of any file. */
export interface Proof {
  readonly tool: string;
  /** How many environments were compared, and below how many values in all. */
  readonly environments: number;
  readonly values: number;
  /**
   * How many variables were set for a second comparison of each environment; 0 if there was none.
   */
  readonly variables: number;
  readonly differences: readonly string[];
  /** The variants that the old tool could not load. */
  readonly failed: string | undefined;
}

const NEEDED_BY_NODE = /^(PATH|HOME|USERPROFILE|SYSTEMROOT|TMPDIR|TEMP|NODE_PATH|NODE_OPTIONS)$/i;

/** Only the variables that Node needs to start, so that none of the user's can change a value. */
export function getBareVariables(): EnvVariables {
  return Object.fromEntries(
    Object.entries(getProcessVariables()).filter(([name]) => NEEDED_BY_NODE.test(name)),
  );
}

/** A sample value for each variable that the project reads, valid for every key that it fills. */
function inventVariables(run: TargetRun): Record<string, string> {
  const { inputs } = run.session.host;
  // The variables that choose the variant, such as `NODE_ENV`, get no sample.
  const choosers = run.target.params.flatMap(({ from }) => from);
  const formats = new Map(
    inputs
      .listVariables()
      .filter((name) => !choosers.includes(name))
      .map((name) => [name, new Set<string | undefined>()]),
  );
  // Add the keys that are read from a variable at start-up, with the format that each expects.
  for (const { key } of run.variants.flatMap((params) => listKeyUses(run.resolve(params)))) {
    getOrCreate(formats, key.env, () => new Set()).add(key.reading?.format);
  }
  // Digits pass as a string, a number or JSON, so they serve unless all keys agree on a format that
  // needs another text.
  const made = Array.from(formats, ([name, own], i) => {
    const only = own.size === 1 ? [...own][0] : undefined;
    const texts: Record<string, string> = { boolean: 'true', json: `{"madeUp":${i}}` };
    return [name, texts[only ?? ''] ?? String(4000 + i)] as const;
  });
  return Object.fromEntries(
    made.filter(([name]) => !NEEDED_BY_NODE.test(name) && !/^NODE_|\*$/.test(name)),
  );
}

/** A variant as a running program would get it, and as JSON would hold it. Nothing if it fails. */
function bakeOwnValues(root: string, given: Params, env: EnvVariables): object | undefined {
  return tryStep(ignore, () => {
    const session = openProject(locateProject({ cwd: root, config: PROJECT_FILE, env }), new Log());
    // A `live` run reads the variables now. `given` chooses the variant, which becomes
    // `run.active`, and `bake` works out its values.
    const [run] = session.project.targets.map((target) =>
      TargetRun.live(session, target, { given }),
    );
    return run && (JSON.parse(toJson(toValue(run.bake(run.active), 'data'))) as object);
  });
}

interface VariantComparison {
  readonly values: number;
  readonly differences: readonly string[];
}

/**
 * Compares one variant with the `given` variables set. `undefined` if the old tool cannot load it.
 */
function compareVariant(
  tool: OldTool,
  root: string,
  params: Params,
  given: EnvVariables,
): VariantComparison | undefined {
  // How the old tool chooses this variant: by `variables`, and by an `input` to the script that
  // runs it. `names` are variables to report even if the tool leaves them as they were.
  const { variables, input } = tool.prepareVariant(params) ?? {};
  const env = { ...getBareVariables(), ...given, ...variables };
  const own = bakeOwnValues(root, params, env) ?? {};
  const old = runOldTool(tool, { root, env, input, names: Object.keys(own) });
  const differences: string[] = [];
  // With `ignoresNulls`, the tool's versions differ on whether a null key exists, so drop them.
  const normalise = (values: object): unknown =>
    tool.ignoresNulls
      ? JSON.parse(JSON.stringify(values, (_, value: unknown) => value ?? undefined))
      : values;
  return old && { values: compareJson(normalise(old), normalise(own), differences), differences };
}

/**
 * Loads every variant through the old tool and through the new project: with no variable set, and
 * with all.
 */
export function compareWithOldTool(tool: OldTool, run: TargetRun): Proof {
  const { root } = run.session.host;
  const madeUp = inventVariables(run);
  let variables = Object.keys(madeUp).length;
  const affected = new Map<string, Set<Params>>();
  const failed = new Set<Params>();
  const counts: number[] = [];
  for (const params of run.variants.filter((each) => tool.prepareVariant(each))) {
    const plain = compareVariant(tool, root, params, {});
    if (!plain) {
      failed.add(params);
      continue;
    }
    counts.push(plain.values);
    const withAll = variables > 0 ? compareVariant(tool, root, params, madeUp) : plain;
    // The files may well refuse a made-up value. Then the comparison with variables is not claimed.
    variables = withAll ? variables : 0;
    const further = (withAll?.differences ?? []).filter(
      (each) => !plain.differences.includes(each),
    );
    for (const text of [
      ...plain.differences,
      ...further.map((each) => `with its variables set, ${each}`),
    ]) {
      getOrCreate(affected, text, () => new Set()).add(params);
    }
  }
  const describeSome = (some: Set<Params>): string =>
    describeVariants(some, run.variants).join(', ') || 'every environment';
  return {
    tool: tool.name,
    environments: counts.length,
    values: counts.reduce((sum, count) => sum + count, 0),
    variables,
    differences: Array.from(affected, ([text, some]) => `${describeSome(some)}: ${text}`),
    failed: failed.size > 0 ? describeSome(failed) : undefined,
  };
}
