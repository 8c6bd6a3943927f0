import { isDeepStrictEqual } from 'node:util';
import { tryStep, ignore } from '../../../../base/diagnostics/problem.js';
import { isNonArrayObject } from '../../../../base/host/foreign-values.js';
import type { VariableFormat } from '../../../../runtime/variable-formats.js';
import type { ToolVariable } from '../variable-value.js';
import { type ConfigModule, DeferredValue, type ModuleRun, runModule } from './run-module.js';

// Finds the keys of a node-config module that simply hold a variable, as in `port:
// Number(process.env.PORT) || 80`, so that they can become start-up keys, which the generated code
// reads from that variable when the program starts. It does not parse the code: it runs the module
// with trial values for each variable, and sees which keys follow them.

/**
 * A module's values, keyed by the JSON of their paths. An array counts as one value. Functions are
 * left out, and so are the results of node-config's `defer`, which are computed later.
 */
type Leaves = ReadonlyMap<string, unknown>;

/** Text that trimming, splitting, encoding or a change of case would each alter. */
const ODD_TEXT = ' a,B;c:/é/ ';

/** For each format, the variable's trial texts, each with the value that a key must then have. */
const TRIALS: readonly (readonly [VariableFormat, Readonly<Record<string, unknown>>])[] = [
  ['text', { [ODD_TEXT]: ODD_TEXT, true: 'true', 7: '7' }],
  ['number', { 7: 7, 48151: 48151 }],
  ['boolean', { true: true, false: false, 7: false }],
];

function flattenValue(
  value: unknown,
  path: string[] = [],
  leaves = new Map<string, unknown>(),
): Leaves {
  const isPlain = isNonArrayObject(value) && Object.getPrototypeOf(value) === Object.prototype;
  if (isPlain && path.length < 20) {
    Object.entries(value).forEach(([key, child]) => flattenValue(child, [...path, key], leaves));
  } else if (typeof value !== 'function' && !(value instanceof DeferredValue)) {
    leaves.set(JSON.stringify(path), value);
  }
  return leaves;
}

function listChangedPaths(a: Leaves, b: Leaves): string[] {
  const paths = new Set([...a.keys(), ...b.keys()]);
  return [...paths].filter((path) => !isDeepStrictEqual(a.get(path), b.get(path)));
}

interface Baseline {
  readonly module: ConfigModule;
  readonly leaves: Leaves;
  /** The paths that differ from run to run, such as a time. */
  readonly noise: readonly string[];
}

/**
 * The paths of the keys that hold this variable, and how they parse it. `undefined` if it has any
 * other effect.
 */
function findKeysOfVariable(
  env: string,
  { module, leaves, noise }: Baseline,
): [string[], ToolVariable] | undefined {
  const runs = new Map<string, Leaves>();
  const given = (text: string): Leaves => {
    // If the module throws for this text, `tryStep` hides the error and gives `undefined`.
    const run =
      runs.get(text) ??
      flattenValue(tryStep(ignore, () => runModule(module, { [env]: text }))?.value);
    runs.set(text, run);
    return run;
  };
  const changed = (text: string): string[] =>
    listChangedPaths(leaves, given(text)).filter((path) => !noise.includes(path));
  for (const [format, trials] of TRIALS) {
    const texts = Object.keys(trials);
    const paths = new Set<string>();
    const holds = (text: string): boolean =>
      [...paths].every((path) => leaves.has(path) && given(text).get(path) === trials[text]);
    // A format that fails one trial costs no further run.
    const passes = (text: string): boolean => {
      changed(text).forEach((path) => paths.add(path));
      return holds(text);
    };
    if (texts.every(passes) && paths.size > 0 && texts.every(holds)) {
      // `keepsEmpty`: an empty variable gives another result than an unset one.
      return [[...paths], { env, reading: { format, keepsEmpty: changed('').length > 0 } }];
    }
  }
  return undefined;
}

/**
 * Tries each variable that the module read with none set. The result is keyed by the JSON of a
 * key's path.
 */
function findOpenVariables(module: ConfigModule, unset: ModuleRun): Map<string, ToolVariable> {
  const leaves = flattenValue(unset.value);
  const noise = listChangedPaths(leaves, flattenValue(runModule(module, {}).value));
  // `reads` has how often the module read each variable.
  const found = [...unset.reads].flatMap(([env, count]) => {
    const [paths = [], variable] = findKeysOfVariable(env, { module, leaves, noise }) ?? [];
    // If there are more reads than keys, one may be a comparison that no trial happened to trigger.
    return variable && count <= paths.length ? [{ paths, variable }] : [];
  });
  // In `A || B` two variables fill one key, and a start-up key has only one.
  const all = found.flatMap(({ paths }) => paths);
  const isAlone = (path: string): boolean => all.indexOf(path) === all.lastIndexOf(path);
  return new Map(
    found
      .filter(({ paths }) => paths.every(isAlone))
      .flatMap(({ paths, variable }) => paths.map((path) => [path, variable] as const)),
  );
}

/**
 * `findOpenVariables`, cached in `known`. `unset` is a run with no variable set. A module that
 * reads one of its `fixed` variables, such as `NODE_ENV`, differs by environment and is not cached.
 */
export function findStartupVariables(
  module: ConfigModule,
  unset: ModuleRun,
  known: Map<string, Map<string, ToolVariable>>,
): Map<string, ToolVariable> {
  if (unset.reads.size === 0) {
    return new Map();
  }
  const id = `${Object.keys(module.fixed).join()} ${module.path} ${module.text}`;
  const open = known.get(id) ?? findOpenVariables(module, unset);
  if (!module.readsFixed) {
    known.set(id, open);
  }
  return open;
}
