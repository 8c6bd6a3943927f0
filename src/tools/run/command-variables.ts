// The variables that `prebake run` sets. Packages read them as they are. Generated code is also told,
// in PREBAKE_RUN, which variant each is for, since the command may turn to another: a test runner does.
import { attempt, fail, ignore } from '../../base/diagnostics/problem.js';
import type { Variables } from '../../base/host/host.js';
import { Waits } from '../../base/host/pending.js';
import { remember } from '../../base/tree/memo.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { findDistinguishing, type Params } from '../../base/tree/params.js';
import type { KeyPath } from '../../base/tree/path.js';
import { toJson, toValue } from '../../base/tree/value.js';
import { nodeAt } from '../../base/tree/walk.js';
import { optionsOf, type StartupKey } from '../../base/types/type.js';
import { listPassedNames } from '../../pipeline/layers/local-dotenv.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { readParameterVariable } from '../../runtime/choice.js';
import { listVariables } from '../../runtime/load.js';
import type { RunValues } from '../../runtime/run-values.js';
import { listStartupParameters } from '../../stages/emit/load/deployment-variables.js';
import { emits } from '../../stages/emit/modules/facts.js';
import { findLiveVariable } from '../../stages/startup/live-value.js';

/** A variable that has a value in one variant. */
interface Setting {
  readonly name: string;
  readonly text: string;
  /** Whether generated code lacks the value: it is a secret, or comes from a local layer. */
  readonly isOwn: boolean;
}

type Texts = Record<string, string>;

/** Windows allows a variable 32,767 characters. */
const LONGEST_VARIABLE = 32_000;

/** A value as a variable's text; nothing if it has none. */
function spellValue(node: Node | undefined): string | undefined {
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
  if (reading) {
    return !isText || reading.format !== 'text';
  }
  return !isText && type !== undefined && optionsOf(type).some(({ kind }) => kind === 'string');
}

/** What one variant gives each variable that the process has not set. */
function listSettings(run: TargetRun, params: Params): Setting[] {
  const { host } = run.session;
  const uncommitted: Node[] = [];
  const mixed = run.mix(params, ({ ingredient }, tree) => {
    if (ingredient && (ingredient.only || run.reader.isSecret(ingredient))) {
      uncommitted.push(tree);
    }
  });
  // These are the values before a validator, which is where a variable comes in.
  const scope = run.scope(mixed, params);
  const find = (path: KeyPath): Node | undefined =>
    attempt(ignore, () => {
      const node = scope.find(path);
      return node && scope.resolveAll(node, ignore);
    });
  const passed = listPassedNames(run.layers(params), run.plan);
  const keys = [...run.plan.startup.keys.values()].filter(
    ({ path }) => !passed.includes(path.join('.')),
  );
  const ofKeys = keys.flatMap((key): Setting[] => {
    const { path, env } = key;
    const isUncommitted = uncommitted.some((tree) => nodeAt(tree, path));
    const isOwn = key.secret || isUncommitted;
    const isWanted =
      (isOwn || params === run.active) && !findLiveVariable(key, { host, report: ignore });
    const node = isWanted ? find(path) : undefined;
    const text = spellValue(node);
    return node && text !== undefined
      ? [{ name: env, text, isOwn: isOwn && !changesAsText(key, node) }]
      : [];
  });
  const ofLines = passed.flatMap((name): Setting[] => {
    const node = host.env[name] ? undefined : find([name]);
    const text = node?.kind === 'scalar' ? spellValue(node) : undefined;
    // A line that has reached a key counts there, and is set here only for other packages.
    const isOwn = run.plan.startup.findOtherKeys(name).length === 0;
    return text === undefined ? [] : [{ name, text, isOwn }];
  });
  return [...ofLines.filter(({ isOwn }) => isOwn), ...ofKeys, ...ofLines];
}

/** Whether a variant needs a secret source that the active one does not. `run` never opens those. */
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
function toTexts(settings: readonly Setting[]): Texts {
  return Object.fromEntries(settings.toReversed().map(({ name, text }) => [name, text]));
}

/** The own variables of each variant. One that fails, or would have to fetch something, has none. */
function findOwnTexts(run: TargetRun, ofActive: readonly Setting[]): Map<Params, Texts> {
  const mayHaveAny = run.plan.startup.hasSecrets || ofActive.some(({ isOwn }) => isOwn);
  const others = mayHaveAny && run.variants.length > 1 ? run.inEveryVariant() : undefined;
  const findSettings = (params: Params): readonly Setting[] | undefined => {
    if (params === run.active || !others) {
      return ofActive;
    }
    return new Waits().attempt(() =>
      attempt(ignore, () =>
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

/** Each variant's texts in few entries: by only those parameters that make a difference. */
function listOwnEntries(target: string, byVariant: ReadonlyMap<Params, Texts>): RunValues['own'] {
  const groups = new Map<string, Params[]>();
  byVariant.forEach((texts, params) => remember(groups, toJson(texts), () => []).push(params));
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
  readonly ofActive: readonly Setting[];
  readonly byVariant: ReadonlyMap<Params, Texts>;
}

/** Whether every variant that reads a variable has it as its own, with this text. */
function holdsEverywhere(all: readonly TargetSettings[], name: string, text: string): boolean {
  const readers = all.filter(
    ({ run, ofActive }) =>
      ofActive.some((setting) => setting.name === name) ||
      [...run.plan.startup.keys.values()].some((key) => listVariables(key).includes(name)),
  );
  return readers.every(({ byVariant }) =>
    [...byVariant.values()].every((own) => own[name] === text),
  );
}

/** The text of PREBAKE_RUN; nothing if all that is set holds for every variant. */
function printRunValues(
  all: readonly TargetSettings[],
  set: Texts,
  env: Variables,
): string | undefined {
  const added = Object.entries(set).filter(([name, text]) => !holdsEverywhere(all, name, text));
  const isNeeded = ([name]: [string, string]): boolean =>
    !Object.hasOwn(set, name) || added.some(([each]) => each === name);
  // A `run` inside a `run` keeps what the outer one has said.
  const outer = JSON.parse(env.PREBAKE_RUN || '{"added":{},"own":[]}') as RunValues;
  const print = (takes: (run: TargetRun, params: Params) => boolean): RunValues => {
    const own = all.flatMap(({ run, byVariant }) => {
      const needed = Array.from(byVariant, ([params, texts]) => {
        const entries = takes(run, params) ? Object.entries(texts).filter(isNeeded) : [];
        return [params, Object.fromEntries(entries)] as const;
      });
      return listOwnEntries(run.target.name, new Map(needed));
    });
    return { added: { ...outer.added, ...Object.fromEntries(added) }, own: [...own, ...outer.own] };
  };
  const whole = print(() => true);
  if (added.length + whole.own.length === 0) {
    return undefined;
  }
  const text = JSON.stringify(whole);
  return text.length <= LONGEST_VARIABLE
    ? text
    : JSON.stringify(print((run, params) => params === run.active));
}

/** The variables that make `current`, or a build of edition 2, choose the values that the command line gave. */
function listChoosingVariables({ target, choice }: TargetRun): [name: string, text: string][] {
  if (!emits(target, 'current') && !target.edition.bundlerChooses) {
    return [];
  }
  return target.params.flatMap(({ name, from: [variable] }) => {
    const value = choice.origins.get(name) === 'given' ? choice.params[name] : undefined;
    return variable === undefined || value === undefined ? [] : [[variable, value]];
  });
}

/** The values that `current` will take from the added variables, where the runs have others. */
export function findLocalChoice(runs: readonly TargetRun[], added: Variables): Params {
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
export function findCommandVariables(runs: readonly TargetRun[], env: Variables): Texts {
  // The whole of each active variant must be in order, not only its start-up keys.
  runs.forEach((run) => run.resolve(run.active));
  runs[0]?.session.log.stopIfFailed();
  const all = runs.map((run) => {
    const ofActive = listSettings(run, run.active);
    return { run, ofActive, byVariant: findOwnTexts(run, ofActive) };
  });
  const targets = runs[0]?.session.project.targets ?? [];
  const choosers = targets.flatMap(({ params }) => params.flatMap(({ from }) => from));
  // A test runner sets NODE_ENV only if it is unset, and a fallback must not choose the variant.
  const isWithheld = ({ name, text, isOwn }: Setting): boolean =>
    name === 'NODE_ENV' ? !isOwn || text === 'development' : !isOwn && choosers.includes(name);
  const settings = all
    .flatMap(({ ofActive }) => ofActive)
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
