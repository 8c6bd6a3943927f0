// Completes a configuration when the program starts. The generated `load` holds a copy of this
// code, and the commands call it.
//
// The build "bakes" every value that it knows. A start-up key is one that is read from an
// environment variable instead. A `Plan`, or load table, lists those keys and the gaps that they
// fill in the baked configuration. `finish` follows it, and reports all bad variables in one error.
import type { Checked, Type, Types } from './check.js';

export type Variables = { readonly [name: string]: unknown };

export interface Key {
  readonly env: string;
  /** Further variables. Of all that are set, the first wins. */
  readonly aliases?: readonly string[] | undefined;
  readonly required?: boolean | undefined;
  readonly secret?: boolean | undefined;
  /** An empty variable is the value. Otherwise it counts as unset. */
  readonly keepsEmpty?: boolean | undefined;
  readonly type: Type;
  readonly fallback?: unknown;
  readonly file?: ((run: Run) => Variable | undefined) | undefined;
  readonly reader?: Reader | undefined;
}

/** What may be declared of a start-up key, beside its type and its fallback. */
export type KeyOptions = Omit<Key, 'type' | 'fallback' | 'file' | 'reader'>;

export interface Variable {
  readonly name: string;
  readonly text: string;
}

/** Parses a variable in place of its key's type. */
export interface Reader {
  readonly isUnset?: (text: string) => boolean;
  readonly read: (run: Run, key: Key, text: string) => Checked;
}

/** Computes a value at start-up. `before` names the sibling key that it must precede. */
export type Formula = ((run: Run) => unknown) & { readonly before?: string };

export type Pass = (run: Run, config: object) => object;

export interface Plan {
  readonly keys: { readonly [name: string]: Key };
  /** What the baked configuration lacks, as a tree of formulas. */
  readonly gaps: object;
  readonly types?: Types | undefined;
  readonly overrides?: Pass | undefined;
  /** What `validate` gives the validator, as a tree of values and formulas. */
  readonly input?: object | undefined;
  readonly validate?: Pass | undefined;
  readonly secrets?: Pass | undefined;
}

export interface Run {
  plan: Plan;
  readonly env: Variables;
  readonly values: Map<string, unknown>;
  readonly problems: Set<string>;
}

/** Stands for a value whose problem is already listed. */
export const FAILED = Symbol();

export function addProblem(run: Run, problem: string): symbol {
  run.problems.add(problem);
  return FAILED;
}

export function isRecord(value: unknown): value is { readonly [key: string]: unknown } {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function freezeEntries(entries: [string, unknown][]): object {
  return Object.freeze(Object.fromEntries(entries.filter(([, value]) => value !== undefined)));
}

/** A frozen copy of a part of the plan, with its formulas worked out. */
export function evaluatePart(run: Run, part: unknown): unknown {
  if (Array.isArray(part)) {
    return Object.freeze(part.map((item) => evaluatePart(run, item) ?? null));
  }
  if (isRecord(part)) {
    return freezeEntries(Object.entries(part).map(([key, own]) => [key, evaluatePart(run, own)]));
  }
  return typeof part === 'function' ? part(run) : part;
}

export function listVariables(key: Pick<Key, 'env' | 'aliases'>): string[] {
  return [key.env, ...(key.aliases ?? [])];
}

export function findVariable(run: Run, key: Key): Variable | undefined {
  const counts = (variable?: Variable): boolean =>
    !!variable && (variable.text === '' ? !!key.keepsEmpty : !key.reader?.isUnset?.(variable.text));
  const set = listVariables(key)
    .filter((name) => ['string', 'number', 'boolean'].includes(typeof run.env[name]))
    .map((name) => ({ name, text: String(run.env[name]) }));
  return set.find(counts) ?? [key.file?.(run)].find(counts);
}

export function describeKey(variable: string, name: string): string {
  return variable === name ? name : `${variable} (${name})`;
}

export function readKeyText(run: Run, key: Key, text: string): Checked {
  return key.reader?.read(run, key, text) ?? key.type.read(text, run.plan.types);
}

function readKey(run: Run, name: string, key: Key): unknown {
  const variable = findVariable(run, key);
  if (!variable) {
    const value = evaluatePart(run, key.fallback);
    const subject = describeKey(listVariables(key).join(' or '), name);
    return value === undefined && key.required ? addProblem(run, `${subject} is not set`) : value;
  }
  const { value, problem, at } = readKeyText(run, key, variable.text);
  // The keys inside a secret are a part of it.
  const part = at ? `: ${key.secret ? 'a part of it' : at.join('.')}` : '';
  return problem ? addProblem(run, `${describeKey(variable.name, name)}${part} ${problem}`) : value;
}

/** The value of a start-up key: its variable, else its fallback. */
export function keyValue(name: string): Formula {
  return (run) => {
    if (!run.values.has(name)) {
      run.values.set(name, readKey(run, name, run.plan.keys[name] as Key));
    }
    return run.values.get(name);
  };
}

function fillGaps(run: Run, baked: object, gaps: object): object {
  const entries: [string, unknown][] = Object.entries(baked);
  for (const [key, gap] of Object.entries(gaps) as [string, Formula | object][]) {
    const next = typeof gap === 'function' ? (gap as Formula).before : key;
    const at = entries.findIndex(([own]) => own === next);
    if (isRecord(gap)) {
      entries[at] = [key, fillGaps(run, entries[at]?.[1] as object, gap)];
    } else {
      entries.splice(at < 0 ? entries.length : at, 0, [key, evaluatePart(run, gap)]);
    }
  }
  return freezeEntries(entries);
}

export function startRun(plan: Plan, env: object): Run {
  return { plan, env: env as Variables, values: new Map(), problems: new Set() };
}

/** The whole configuration, which is valid only if there are no `problems`. */
export function tryVariables(
  baked: object,
  plan: Plan,
  env: object,
): { whole: object; problems: string[] } {
  const run = startRun(plan, env);
  // Overrides may replace `run.plan`, so it is read again after them.
  const filled = fillGaps(run, plan.overrides?.(run, baked) ?? baked, run.plan.gaps);
  const valid = run.plan.validate?.(run, filled) ?? filled;
  return { whole: run.plan.secrets?.(run, valid) ?? valid, problems: Array.from(run.problems) };
}

/** The variables that a deployment has written into the page, else those of the process. */
export function ambientVariables(): Variables {
  const globals = globalThis as { __PREBAKE_ENV__?: Variables; process?: { env?: Variables } };
  return globals.__PREBAKE_ENV__ ?? globals.process?.env ?? {};
}

/** A variant's baked configuration with its gaps filled from the variables. */
export function finish(baked: object, plan: Plan, env?: object): unknown {
  const { whole, problems } = tryVariables(baked, plan, env ?? ambientVariables());
  if (problems.length === 0) {
    return whole;
  }
  throw new Error(['The configuration cannot be loaded:', ...problems].join('\n  '));
}
