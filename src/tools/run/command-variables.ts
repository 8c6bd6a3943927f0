// Works out the environment variables that `prebake run` sets for its command: the values of
// start-up keys, and the lines of `.env` files.
//
// Other packages read these as they are. But the command may load another variant than the active
// one, as a test runner does. So PREBAKE_RUN tells generated code which variables were added, and
// each variant's "own" values: secrets and local values, which the generated files lack.
//
// A start-up key is read from an environment variable when the program starts. A variant is one
// combination of parameters, such as `env=prod region=eu`. The active variant is the one that this
// command has chosen.
import { tryStep, fail, ignore } from '../../base/diagnostics/problem.js';
import type { EnvVariables } from '../../base/host/host.js';
import { WaitGroup } from '../../base/host/pending.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { findDistinguishing, type Params } from '../../base/tree/params.js';
import type { KeyPath } from '../../base/tree/path.js';
import { toJson, toValue } from '../../base/tree/value.js';
import { findNode } from '../../base/tree/walk.js';
import { listUnionMembers, type StartupKey } from '../../base/types/type.js';
import { listPassedNames } from '../../pipeline/layers/local-dotenv.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { readParameterVariable } from '../../runtime/choice.js';
import { listVariables } from '../../runtime/load.js';
import type { RunValues } from '../../runtime/run-values.js';
import { listStartupParameters } from '../../stages/emit/load/deployment-variables.js';
import { hasOutputKind } from '../../stages/emit/model.js';
import { findLiveVariable } from '../../stages/startup/live-value.js';

/** A variable that has a value in one variant. */
interface VariableSetting {
  readonly name: string;
  readonly text: string;
  /** Whether generated code lacks the value: it is a secret, or comes from a local layer. */
  readonly isOwn: boolean;
}

type VariableTexts = Record<string, string>;

/** Windows allows a variable 32,767 characters. */
const LONGEST_VARIABLE = 32_000;

/** A value as a variable's text; nothing if it has none. */
function toVariableText(node: Node | undefined): string | undefined {
  // These flags mark a value that still waits for a variable, or is not evaluated.
  const isFinished = node && !(node.flags & (Flag.AwaitsStartup | Flag.Deferred));
  const value = isFinished ? toValue(node, 'data') : null;
  if (value === null) {
    return undefined;
  }
  // In plain digits, `load` would take it for an integer that a number cannot hold.
  if (typeof value === 'number' && Number.isInteger(value) && !Number.isSafeInteger(value)) {
    return value.toExponential();
  }
  return typeof value === 'string' ? value : toJson(value);
}

/** Whether `load` would read a value's text as another value: the number 80 as a string. */
function changesAsText({ reading, type, secret }: StartupKey, node: Node): boolean {
  if (secret || node.source.format === 'env') {
    return false;
  }
  const isText = node.kind === 'scalar' && typeof node.value === 'string';
  // A key from another tool, such as node-config, is parsed by a named format, whatever its type.
  if (reading) {
    return !isText || reading.format !== 'text';
  }
  return (
    !isText && type !== undefined && listUnionMembers(type).some(({ kind }) => kind === 'string')
  );
}

/** What one variant gives each variable that the process has not set. */
function listSettings(run: TargetRun, params: Params): VariableSetting[] {
  const { host } = run.session;
  const uncommitted: Node[] = [];
  const mixed = run.mix(params, ({ ingredient }, tree) => {
    // An ingredient is a source of values. `only` keeps it out of the committed output.
    if (ingredient && (ingredient.only || run.reader.isSecret(ingredient))) {
      uncommitted.push(tree);
    }
  });
  // Read the values before any validator has changed them, since a variable is its input.
  const scope = run.scope(mixed, params);
  const find = (path: KeyPath): Node | undefined =>
    tryStep(ignore, () => {
      const node = scope.find(path);
      return node && scope.resolveAll(node, ignore);
    });
  // The names in local `.env` files that the configuration does not declare.
  const passed = listPassedNames(run.layers(params), run.plan);
  const keys = [...run.plan.startup.keys.values()].filter(
    ({ path }) => !passed.includes(path.join('.')),
  );
  const fromKeys = keys.flatMap((key): VariableSetting[] => {
    const { path, env } = key;
    const isUncommitted = uncommitted.some((tree) => findNode(tree, path));
    const isOwn = key.secret || isUncommitted;
    // `findLiveVariable` finds a variable that the process already has for this key.
    const isWanted =
      (isOwn || params === run.active) && !findLiveVariable(key, { host, report: ignore });
    const node = isWanted ? find(path) : undefined;
    const text = toVariableText(node);
    return node && text !== undefined
      ? [{ name: env, text, isOwn: isOwn && !changesAsText(key, node) }]
      : [];
  });
  const fromLines = passed.flatMap((name): VariableSetting[] => {
    const node = host.env[name] ? undefined : find([name]);
    const text = node?.kind === 'scalar' ? toVariableText(node) : undefined;
    // A `.env` line that fills a key reaches generated code through that key, so it is not "own".
    const isOwn = run.plan.startup.findOtherKeys(name).length === 0;
    return text === undefined ? [] : [{ name, text, isOwn }];
  });
  return [...fromLines.filter(({ isOwn }) => isOwn), ...fromKeys, ...fromLines];
}

/**
 * Whether a variant needs a secret source that the active one does not. `run` never opens those.
 */
function needsOtherSecrets(run: TargetRun, params: Params): boolean {
  const opened = new Set(run.ingredients(run.active, ignore));
  return run
    .ingredients(params, ignore)
    .filter((ingredient) => !opened.has(ingredient))
    .some(
      (each) =>
        run.reader.isSecret(each) ||
        (each.kind === 'sops' && run.reader.read(each, ignore).length > 0),
    );
}

/** Of several settings with one name, the first wins. */
function toTexts(settings: readonly VariableSetting[]): VariableTexts {
  return Object.fromEntries(settings.toReversed().map(({ name, text }) => [name, text]));
}

/**
 * The own variables of each variant. One that fails, or would have to fetch something, has none.
 */
function findOwnTexts(
  run: TargetRun,
  activeSettings: readonly VariableSetting[],
): Map<Params, VariableTexts> {
  const mayHaveAny = run.plan.startup.hasSecrets || activeSettings.some(({ isOwn }) => isOwn);
  // `inEveryVariant` gives every variant its local files, which `run` gives only the active one.
  const others = mayHaveAny && run.variants.length > 1 ? run.inEveryVariant() : undefined;
  const findSettings = (params: Params): readonly VariableSetting[] | undefined => {
    if (params === run.active || !others) {
      return activeSettings;
    }
    // `attempt` gives `undefined` instead of waiting for a fetch.
    return new WaitGroup().attempt(() =>
      tryStep(ignore, () =>
        needsOtherSecrets(others, params) ? [] : listSettings(others, params),
      ),
    );
  };
  return new Map(
    run.variants.map((params) => [
      params,
      toTexts((findSettings(params) ?? []).filter(({ isOwn }) => isOwn)),
    ]),
  );
}

/** The entries of PREBAKE_RUN's `own`. Variants share an entry where their values are equal. */
function listOwnEntries(
  target: string,
  byVariant: ReadonlyMap<Params, VariableTexts>,
): RunValues['own'] {
  const groups = new Map<string, Params[]>();
  byVariant.forEach((texts, params) => getOrCreate(groups, toJson(texts), () => []).push(params));
  // The fewest parameters that tell the groups apart, so that `when` is short.
  const names = findDistinguishing([...groups.values()]);
  const entries = new Map<string, RunValues['own'][number]>();
  for (const [params, values] of byVariant) {
    const when = Object.fromEntries(names.map((name) => [name, params[name] ?? '']));
    if (Object.keys(values).length > 0) {
      entries.set(toJson(when), { target, when, values });
    }
  }
  return [...entries.values()];
}

interface TargetSettings {
  readonly run: TargetRun;
  readonly ofActive: readonly VariableSetting[];
  readonly byVariant: ReadonlyMap<Params, VariableTexts>;
}

/** Whether every variant that reads a variable has it as its own, with this text. */
function isSameInAllVariants(all: readonly TargetSettings[], name: string, text: string): boolean {
  const readers = all.filter(
    ({ run, ofActive: activeSettings }) =>
      activeSettings.some((setting) => setting.name === name) ||
      [...run.plan.startup.keys.values()].some((key) => listVariables(key).includes(name)),
  );
  return readers.every(({ byVariant }) =>
    [...byVariant.values()].every((own) => own[name] === text),
  );
}

/**
 * The text of PREBAKE_RUN; nothing if all that is `set` for the command holds for every variant. If
 * it would be too long, only the active variants get `own` entries.
 */
function printRunValues(
  all: readonly TargetSettings[],
  set: VariableTexts,
  env: EnvVariables,
): string | undefined {
  const added = Object.entries(set).filter(([name, text]) => !isSameInAllVariants(all, name, text));
  // A variable that is set, and is the same in all variants, needs no entry in `own`.
  const isNeeded = ([name]: [string, string]): boolean =>
    !Object.hasOwn(set, name) || added.some(([each]) => each === name);
  // A nested `prebake run` keeps the outer one's entries.
  const outer = JSON.parse(env.PREBAKE_RUN || '{"added":{},"own":[]}') as RunValues;
  const collect = (includesVariant: (run: TargetRun, params: Params) => boolean): RunValues => {
    const own = all.flatMap(({ run, byVariant }) => {
      const needed = Array.from(byVariant, ([params, texts]) => {
        const entries = includesVariant(run, params) ? Object.entries(texts).filter(isNeeded) : [];
        return [params, Object.fromEntries(entries)] as const;
      });
      return listOwnEntries(run.target.name, new Map(needed));
    });
    return { added: { ...outer.added, ...Object.fromEntries(added) }, own: [...own, ...outer.own] };
  };
  const whole = collect(() => true);
  if (added.length + whole.own.length === 0) {
    return undefined;
  }
  const text = JSON.stringify(whole);
  return text.length <= LONGEST_VARIABLE
    ? text
    : JSON.stringify(collect((run, params) => params === run.active));
}

/**
 * The variables that make `current`, or a bundler's build (if the project's `edition` lets it),
 * choose the values that the command line gave. With `env=prod` given, and `env` read from APP_ENV,
 * that is `APP_ENV=prod`. (`current` is the generated module that picks its variant at start-up.)
 */
function listChoosingVariables({ target, choice }: TargetRun): [name: string, text: string][] {
  if (!hasOutputKind(target, 'current') && !target.edition.bundlerChooses) {
    return [];
  }
  return target.params.flatMap(({ name, from: [variable] }) => {
    const value = choice.origins.get(name) === 'given' ? choice.params[name] : undefined;
    return variable === undefined || value === undefined ? [] : [[variable, value]];
  });
}

/**
 * The parameter values that the `added` variables choose, where they differ from the active
 * variant's.
 */
export function findLocalChoice(runs: readonly TargetRun[], added: EnvVariables): Params {
  const chosen = runs.flatMap(({ target, active, session }) =>
    listStartupParameters(target).flatMap((parameter) => {
      const read = (name: string): string | undefined => added[name] ?? session.host.env[name];
      const { value = '' } = readParameterVariable(parameter, read) ?? {};
      const isOther = parameter.values.includes(value) && value !== active[parameter.name];
      return isOther ? [[parameter.name, value] as const] : [];
    }),
  );
  return Object.fromEntries(chosen);
}

/** The variables to add to the command's. It may have to wait for a secret source. */
export function findCommandVariables(runs: readonly TargetRun[], env: EnvVariables): VariableTexts {
  // The whole of each active variant must be in order, not only its start-up keys.
  runs.forEach((run) => run.resolve(run.active));
  runs[0]?.session.log.stopIfFailed();
  const all = runs.map((run) => {
    const activeSettings = listSettings(run, run.active);
    return { run, ofActive: activeSettings, byVariant: findOwnTexts(run, activeSettings) };
  });
  const targets = runs[0]?.session.project.targets ?? [];
  const choosers = targets.flatMap(({ params }) => params.flatMap(({ from }) => from));
  // A test runner sets NODE_ENV only if it is unset, and a fallback must not choose the variant.
  const isWithheld = ({ name, text, isOwn }: VariableSetting): boolean =>
    name === 'NODE_ENV' ? !isOwn || text === 'development' : !isOwn && choosers.includes(name);
  const settings = all
    .flatMap(({ ofActive: activeSettings }) => activeSettings)
    .filter((setting) => !isWithheld(setting) && !env[setting.name]);
  const unusable = settings.find(({ text }) => text.includes('\0'));
  if (unusable) {
    fail(
      'start-up-key',
      `the value for ${unusable.name} holds a NUL character, which no variable can`,
    );
  }
  const choosing = Object.fromEntries(runs.flatMap(listChoosingVariables));
  const set = toTexts(settings.filter(({ name }) => !Object.hasOwn(choosing, name)));
  const runValues = printRunValues(all, set, env);
  return { ...set, ...choosing, ...(runValues !== undefined && { PREBAKE_RUN: runValues }) };
}
