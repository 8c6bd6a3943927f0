// For `variants: compact`: builds one variant from a table, which is the configuration's tree with
// a `choose(…)` wherever variants differ. This is copied into users' programs, so it needs only
// ES2020.
import { type Condition, holds, type Matrix, type Params, variantsWith } from './matrix.js';

type Case = readonly [when: Condition | Condition[], value: unknown];

/** Tells a choice from an object of the configuration, whatever keys that has. */
const CHOICE = {};

/** Stands in a table where variants differ. */
interface Choice<Among> {
  readonly mark: object;
  readonly pick: (among: Among, params: Params) => unknown;
  readonly among: Among;
}

/** The condition that always holds. */
export const otherwise: Condition = {};

function applies(when: Case[0], params: Params): boolean {
  return Array.isArray(when) ? when.some((each) => holds(each, params)) : holds(when, params);
}

function pickCase(cases: Case[], params: Params): unknown {
  return cases.find((each) => each[0] === otherwise || applies(each[0], params))?.[1];
}

/** The value of the first case with a condition that holds. With none, the value is absent. */
export function choose(...cases: Case[]): Choice<Case[]> {
  return { mark: CHOICE, pick: pickCase, among: cases };
}

function pickOrder([keys, object]: [unknown, object], params: Params): unknown {
  const entries = new Map(Object.entries(object));
  for (const key of build(keys, params) as string[]) {
    const value: unknown = entries.get(key);
    entries.delete(key);
    entries.set(key, value);
  }
  return Object.fromEntries(entries);
}

/** An object whose key order differs between variants: those that `keys` lists come last. */
export function moveToEnd(keys: unknown, object: object): Choice<[unknown, object]> {
  return { mark: CHOICE, pick: pickOrder, among: [keys, object] };
}

/** One variant of a table, frozen. `imports` are the program's own objects, and are kept as is. */
export function build(table: unknown, params: Params, imports?: readonly unknown[]): unknown {
  if (typeof table !== 'object' || table === null || imports?.includes(table)) {
    return table;
  }
  const choice = table as Choice<unknown>;
  if (choice.mark === CHOICE) {
    return build(choice.pick(choice.among, params), params, imports);
  }
  if (Array.isArray(table)) {
    const items = table.map((item) => build(item, params, imports));
    return Object.freeze(items.filter((item) => item !== undefined));
  }
  // Copy and then amend: that is quickest, and this runs while the program starts.
  const object: { [key: string]: unknown } = { ...table };
  Object.keys(object).forEach((key) => {
    if (typeof object[key] === 'object') {
      object[key] = build(object[key], params, imports);
    }
    if (object[key] === undefined) {
      Reflect.deleteProperty(object, key);
    }
  });
  return Object.freeze(object);
}

function showParams(entries: readonly (readonly [string, string])[]): string {
  return entries.map(([name, value]) => `${name}=${value}`).join(' ');
}

/** Gives each variant of a table: built on first use, and the same object from then on. */
export function variantsOf(
  matrix: Matrix,
  table: unknown,
  imports?: readonly unknown[],
): (params: Params) => unknown {
  const built = new Map<string, unknown>();
  return (asked) => {
    const wanted = matrix.parameters.map(({ name }) => [name, String(asked[name])] as const);
    const id = JSON.stringify(wanted);
    if (built.has(id)) {
      return built.get(id);
    }
    const params = variantsWith(matrix, new Map(wanted))[0];
    if (!params) {
      const all = variantsWith(matrix, new Map());
      const known = all.slice(0, 20).map((each) => showParams(Object.entries(each)));
      const list = known.join(', ') + (all.length > known.length ? ', ...' : '');
      throw new Error(`There is no variant ${showParams(wanted)}. There are: ${list}`);
    }
    built.set(id, build(table, params, imports));
    return built.get(id);
  };
}
