// A target's `overrides`: one variable, such as NODE_CONFIG, whose JSON is merged over the variant
// when the program starts. `overriddenBy` checks the JSON, and merges it into the baked values and
// into the plan that fills their gaps (see load.ts). Below, `given` is a part of that JSON, and
// `known` is what the configuration had there before.
import type { ObjectType, Type, Types } from './check.js';
import { parseJsonText } from './convert-text.js';
import {
  addProblem,
  ambientVariables,
  finish,
  evaluatePart,
  FAILED,
  type Formula,
  isRecord,
  type Key,
  keyValue,
  type Pass,
  type Plan,
  type Run,
} from './load.js';
import { mergeOver } from './readers.js';
import { identifyValue } from './rules.js';

declare const console: { warn(text: string): void };

/** Keys are named by their paths, joined with dots. */
export interface Overrides {
  readonly env: string;
  /** The type of the whole configuration. */
  readonly type: Type;
  readonly types?: Types | undefined;
  /** The keys that cannot be overridden, each with the reason. */
  readonly fixed?: { readonly [key: string]: string } | undefined;
  /** For each value that the build computed from other keys, those keys. */
  readonly madeFrom?: { readonly [key: string]: string[] } | undefined;
  /** The same for objects that are copies of others, key by key. */
  readonly copies?: { readonly [key: string]: string[] } | undefined;
}

/** A formula, with `key` if it is a start-up key, or `section` if it is an optional section. */
type Gap = Formula & { readonly key?: string; readonly section?: unknown };

/** The state of one merge of the variable's JSON. */
interface Overriding {
  readonly types: Types | undefined;
  /** The plan's keys. An override of one becomes its fallback. */
  readonly keys: Map<string, Key>;
  /** The overridden start-up keys, by their path in the configuration. */
  readonly reached: Map<string, Key>;
  readonly problems: [name: string, problem: string][];
}

type Entries = { readonly [key: string]: unknown };

/** A start-up key itself, as opposed to a reference to it. */
export function ownKey(name: string): Formula {
  return Object.assign(keyValue(name), { key: name });
}

function getEntry(holder: unknown, key: string): unknown {
  return isRecord(holder) && {}.hasOwnProperty.call(holder, key) ? holder[key] : undefined;
}

function mapEntries(holder: Entries, map: (value: unknown, key: string) => unknown): Entries {
  return Object.fromEntries(Object.entries(holder).map(([key, value]) => [key, map(value, key)]));
}

const joinName = (name: string, key: string): string => (name ? `${name}.${key}` : key);
const isWithin = (name: string, outer: string): boolean =>
  outer === '' || `${name}.`.startsWith(`${outer}.`);
const overlap = (a: string, b: string): boolean => isWithin(a, b) || isWithin(b, a);

/** Objects merge, and anything else replaces. */
function mergeData(lower: unknown, upper: unknown): unknown {
  if (!isRecord(upper)) {
    return upper;
  }
  const merged = mapEntries(upper, (value, key) => mergeData(getEntry(lower, key), value));
  return Object.freeze({ ...(isRecord(lower) && lower), ...merged });
}

/** A part of the plan before any variable is read: its fallbacks, and `FAILED` for the rest. */
function outlinePart(plan: Plan, part: unknown): unknown {
  if (typeof part === 'function') {
    const { key, section } = part as Gap;
    return outlinePart(plan, (key === undefined ? section : plan.keys[key]?.fallback) ?? FAILED);
  }
  if (Array.isArray(part)) {
    return part.map((item) => outlinePart(plan, item));
  }
  return isRecord(part) ? mapEntries(part, (child) => outlinePart(plan, child)) : part;
}

/** Keeps what was given in a checked value, and the defaults that the check added. */
function keepGiven(checked: unknown, given: unknown, known: unknown): unknown {
  if (!isRecord(checked) || !isRecord(known)) {
    return checked;
  }
  const kept = Object.entries(checked).flatMap(([key, value]) => {
    const [own, old] = [getEntry(given, key), getEntry(known, key)];
    return own === undefined && old !== undefined ? [] : [[key, keepGiven(value, own, old)]];
  });
  return Object.fromEntries(kept);
}

/** Checks the override of one key. An existing object goes key by key, to list every problem. */
function checkGiven(
  work: Overriding,
  type: ObjectType | undefined,
  [given, known]: unknown[],
  name: string,
): unknown {
  const { types } = work;
  const shape = type?.shape?.(types);
  if (shape && isRecord(given) && isRecord(known)) {
    const fields = { ...shape.required, ...shape.optional };
    return mapEntries(given, (value, key) => {
      const own = (getEntry(fields, key) as Type | undefined) ?? shape.others;
      return checkGiven(work, own, [value, getEntry(known, key)], joinName(name, key));
    });
  }
  const checked = type?.check(mergeData(known, given), types) ?? { problem: 'is not a known key' };
  if (checked.problem) {
    work.problems.push([(checked.at ?? []).reduce(joinName, name), checked.problem]);
  }
  return checked.problem ? given : keepGiven(checked.value, given, known);
}

/** Overrides a part of the plan. For a start-up key it sets the fallback, so the variable wins. */
function overridePart(work: Overriding, part: unknown, given: unknown, name: string): unknown {
  if (typeof part === 'function') {
    const { key = '', section, before } = part as Gap;
    const own = work.keys.get(key);
    if (own) {
      work.reached.set(name, own);
      work.keys.set(key, { ...own, fallback: overridePart(work, own.fallback, given, name) });
      return part;
    }
    const whole = section && overridePart(work, section, given, name);
    const make = (run: Run): unknown =>
      section ? evaluatePart(run, whole) : mergeOver(run, part, given);
    return Object.assign(make, { before });
  }
  if (!isRecord(part) || !isRecord(given)) {
    return given;
  }
  const over = mapEntries(given, (own, key) =>
    overridePart(work, getEntry(part, key), own, joinName(name, key)),
  );
  return { ...part, ...over };
}

/** Gives each part of an override to the gap that it is for, and the rest to the baked values. */
function overrideGaps(
  work: Overriding,
  [baked, gaps]: unknown[],
  given: Entries,
  name: string,
): [baked: object, gaps: object] {
  const values = new Map(Object.entries(baked as object));
  const open = new Map(Object.entries(gaps as object));
  for (const [key, own] of Object.entries(given)) {
    const gap = open.get(key);
    if (isRecord(gap) && isRecord(own)) {
      const inner = overrideGaps(work, [values.get(key), gap], own, joinName(name, key));
      values.set(key, inner[0]);
      open.set(key, inner[1]);
    } else if (gap && !isRecord(gap)) {
      open.set(key, overridePart(work, gap, own, joinName(name, key)));
    } else {
      values.set(key, mergeData(values.get(key), own));
      open.delete(key);
    }
  }
  return [Object.freeze(Object.fromEntries(values)), Object.fromEntries(open)];
}

/** The keys that an override sets, each with whether that changes its value. */
function listGiven(given: unknown, known: unknown, name: string): [string, boolean][] {
  if (!isRecord(given) || (Object.keys(given).length === 0 && !isRecord(known))) {
    return [[name, identifyValue(given) !== identifyValue(known)]];
  }
  return Object.entries(given).flatMap(([key, value]) =>
    listGiven(value, getEntry(known, key), joinName(name, key)),
  );
}

/** Reports each value that was computed from an overridden key, and is not overridden itself. */
function findStale(
  work: Overriding,
  { madeFrom, copies }: Overrides,
  given: [string, boolean][],
): void {
  const demand = (name: string, source: string): void => {
    if (!given.some(([each]) => overlap(each, name))) {
      work.problems.push([
        name,
        `is made from ${showName(work, source)}, so it must be overridden too`,
      ]);
    }
  };
  for (const [changed] of given.filter(([, isChanged]) => isChanged)) {
    for (const [name, sources] of Object.entries(madeFrom ?? {})) {
      sources.filter((source) => overlap(changed, source)).forEach(() => demand(name, changed));
    }
    // A copy of a start-up key follows it.
    const follows = Array.from(work.reached.keys()).some((key) => isWithin(changed, key));
    for (const [name, sources] of Object.entries(follows ? {} : (copies ?? {}))) {
      for (const source of sources.filter((each) => overlap(changed, each))) {
        demand(name + changed.slice(source.length), changed);
      }
    }
  }
}

/** A path for a message: cut off at a secret, whose keys are secret too, and kept on one line. */
function showName({ reached }: Overriding, name: string): string {
  const secret = Array.from(reached).find(([key, own]) => own.secret && isWithin(name, key));
  return JSON.stringify(secret?.[0] ?? name).slice(1, -1);
}

const loggedOverrides = new Set<string>();

/** `load` may be called many times, and `index` and `current` both read the variable. */
function logOnce(line: string): void {
  if (!loggedOverrides.has(line)) {
    loggedOverrides.add(line);
    console.warn(line);
  }
}

/** Merges the variable's JSON over the baked values, and over the plan that completes them. */
export function overriddenBy(overrides: Overrides, log = logOnce): Pass {
  const { env, type, types, fixed } = overrides;
  return (run, baked) => {
    const { plan } = run;
    const text = String(run.env[env] ?? '');
    const json = parseJsonText(text, '{');
    if (!json) {
      if (text.trim() !== '') {
        addProblem(run, `${env} must be a JSON object`);
      }
      return baked;
    }
    const keys = new Map(Object.entries(plan.keys));
    const work: Overriding = { types, keys, reached: new Map(), problems: [] };
    const known = mergeData(plan.input ? {} : baked, outlinePart(plan, plan.input ?? plan.gaps));
    const given = checkGiven(work, type, [json, known], '') as Entries;
    const input = plan.input && (overridePart(work, plan.input, given, '') as object);
    const [config, gaps] = overrideGaps(work, [baked, plan.gaps], input ? {} : given, '');
    const names = listGiven(json, known, '');
    findStale(work, overrides, names);
    for (const [key, reason] of Object.entries(fixed ?? {})) {
      const reached = names.filter(([name]) => overlap(name, key));
      reached.forEach(([name]) =>
        work.problems.push([key.length > name.length ? key : name, reason]),
      );
    }
    for (const [name, problem] of work.problems) {
      addProblem(run, `${env}: ${showName(work, name) || 'the configuration'} ${problem}`);
    }
    if (work.problems.length > 0) {
      return baked;
    }
    const shown = new Set(names.map(([name]) => showName(work, name)));
    if (shown.size > 0) {
      log(`${env} overrides ${Array.from(shown).join(', ')}`);
    }
    run.plan = { ...plan, keys: Object.fromEntries(keys), gaps, input };
    return config;
  };
}

/** A plan that only overrides the baked values, and reads no start-up key. */
export function onlyOverrides(plan: Plan): Plan {
  const overrides: Pass = (run, baked) => {
    const config = plan.overrides?.(run, baked) ?? baked;
    run.plan = { keys: {}, gaps: {} };
    return config;
  };
  return { ...plan, overrides };
}

/** A variant's baked values with the overrides, for an `index` that follows `current`. */
export function overrideBaked(baked: object, plan: Plan): unknown {
  return finish(baked, onlyOverrides(plan));
}

function keepBakedKeys(baked: unknown, whole: unknown): unknown {
  if (!isRecord(baked) || !isRecord(whole)) {
    return whole;
  }
  return Object.freeze(
    mapEntries(baked, (value, key) => keepBakedKeys(value, getEntry(whole, key))),
  );
}

/** As `overrideBaked`, with a validator. That needs its whole input, so start-up keys are read. */
export function overrideValidated(baked: object, plan: Plan, env: string): unknown {
  return ambientVariables()[env] ? keepBakedKeys(baked, finish(baked, plan)) : baked;
}
