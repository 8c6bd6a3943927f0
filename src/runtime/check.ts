// The types in a load table (see load.ts), such as `anInteger(atLeast(1))`. A type's `read` parses
// a variable's text, and its `check` validates a value that is already parsed, as from JSON.
import {
  fitsFloat,
  parseBigInt,
  parseBoolean,
  parseInteger,
  parseJsonText,
  parseNull,
  parseNumber,
  splitItems,
} from './convert-text.js';

/** A value, or what is wrong with it and where. A problem never repeats the value. */
export interface Checked {
  readonly value?: unknown;
  readonly problem?: string | undefined;
  readonly at?: string[];
  /** What the value should have been, if it is of another kind altogether. */
  readonly expected?: string;
}

export interface Type {
  readonly read: (text: string, types?: Types) => Checked;
  readonly check: (value: unknown, types?: Types) => Checked;
}

export type Types = { readonly [name: string]: Type };

/** Returns the problem if the value breaks the rule. */
export type Rule<T> = (value: T) => string | undefined;

function refuseKind(expected: string): Checked {
  return { problem: `must be ${expected}`, expected };
}

function applyRules<T>(value: T, rules: Rule<T>[]): Checked {
  return { value, problem: rules.map((rule) => rule(value)).find(Boolean) };
}

export function aString(...rules: Rule<string>[]): Type {
  const check: Type['check'] = (value) =>
    typeof value === 'string' ? applyRules(value, rules) : refuseKind('a string');
  return { check, read: check };
}

export function anInteger(...rules: Rule<number>[]): Type {
  const check = (value: unknown): Checked =>
    Number.isSafeInteger(value) ? applyRules(value as number, rules) : refuseKind('an integer');
  return { check, read: (text) => check(parseInteger(text)) };
}

export function aNumber(...rules: Rule<number>[]): Type {
  const check = (value: unknown): Checked =>
    typeof value === 'number' || (typeof value === 'bigint' && fitsFloat(value))
      ? applyRules(Number(value), rules)
      : refuseKind('a number');
  return { check, read: (text) => check(parseNumber(text)) };
}

export function aBigInt(...rules: Rule<bigint>[]): Type {
  const check = (value: unknown): Checked =>
    typeof value === 'bigint' || Number.isSafeInteger(value)
      ? applyRules(BigInt(value as bigint), rules)
      : refuseKind('an integer');
  return { check, read: (text) => check(parseBigInt(text)) };
}

export function aBoolean(...rules: Rule<boolean>[]): Type {
  const check = (value: unknown): Checked =>
    typeof value === 'boolean' ? applyRules(value, rules) : refuseKind('true or false');
  return { check, read: (text) => check(parseBoolean(text)) };
}

export function aNull(...rules: Rule<null>[]): Type {
  const check = (value: unknown): Checked =>
    value === null ? applyRules(value, rules) : refuseKind('null');
  return { check, read: (text) => check(parseNull(text)) };
}

export function anyValue(...rules: Rule<unknown>[]): Type {
  const check = (value: unknown): Checked => applyRules(value, rules);
  return { check, read: check };
}

function pickResult(results: Checked[]): Checked {
  const nouns = new Set(results.map(({ expected }) => expected));
  return (
    results.find(({ problem }) => !problem) ??
    results.find(({ expected }) => !expected) ??
    refuseKind(Array.from(nouns).join(' or '))
  );
}

/** A union type: the first member that accepts the value wins. */
export function either(...members: Type[]): Type {
  return {
    read: (text, types) => pickResult(members.map((member) => member.read(text, types))),
    check(given, types) {
      const results = members.map((member) => member.check(given, types));
      // Prefer a member that keeps the value's type, so that a bigint stays a bigint.
      const same = results.find(({ value, problem }) => !problem && typeof value === typeof given);
      return same ?? pickResult(results);
    },
  };
}

export interface ObjectType extends Type {
  /** The object's shape, if its keys can be checked one by one. */
  readonly shape?: (types?: Types) => ObjectShape | undefined;
}

/** A type from the plan's `types`, by name, so that it can be recursive. */
export function namedType(name: string): ObjectType {
  return {
    shape: (types) => (types?.[name] as ObjectType).shape?.(types),
    read: (text, types) => (types?.[name] as Type).read(text, types),
    check: (value, types) => (types?.[name] as Type).check(value, types),
  };
}

/** A symbol stands for a value that is not known yet. */
function checkChild(value: unknown, type: Type | undefined, types?: Types): Checked {
  return type && typeof value !== 'symbol' ? type.check(value, types) : { value };
}

function refuseChild(key: string | number, { problem, at = [] }: Checked): Checked {
  return { problem, at: [String(key), ...at] };
}

/** The types of an array's `first` items by position, and of all other `items`. */
export interface ArrayShape {
  readonly first?: Type[] | undefined;
  readonly items?: Type | undefined;
}

function checkItems(results: Checked[], rules: Rule<readonly unknown[]>[]): Checked {
  const wrong = results.find(({ problem }) => problem);
  return wrong
    ? refuseChild(results.indexOf(wrong), wrong)
    : applyRules(Object.freeze(results.map(({ value }) => value)), rules);
}

export function anArray({ first, items }: ArrayShape, ...rules: Rule<readonly unknown[]>[]): Type {
  const check = (given: unknown, types?: Types): Checked => {
    if (!Array.isArray(given)) {
      return refuseKind('a JSON array');
    }
    const results = given.map((value, i) => checkChild(value, first?.[i] ?? items, types));
    return checkItems(results, rules);
  };
  return { check, read: (text, types) => check(parseJsonText(text, '['), types) };
}

/** An array that may also be given as `a,b`. */
export function aSeparatedArray(
  separator: string,
  shape: ArrayShape,
  ...rules: Rule<readonly unknown[]>[]
): Type {
  const json = anArray(shape, ...rules);
  const read = (text: string, types?: Types): Checked => {
    const parsed = json.read(text, types);
    const results = (parsed.expected ? splitItems(text, separator) : undefined)?.map(
      (item, i) => (shape.first?.[i] ?? shape.items)?.read(item, types) ?? { value: item },
    );
    return results ? checkItems(results, rules) : parsed;
  };
  return { check: json.check, read };
}

export interface ObjectShape {
  readonly required?: Types | undefined;
  readonly optional?: Types | undefined;
  readonly defaults?: object | undefined;
  /** The type of any other key. Without it, there may be no other. */
  readonly others?: Type | undefined;
}

export function anObject(shape: ObjectShape, ...rules: Rule<object>[]): ObjectType {
  const fields = new Map(Object.entries({ ...shape.required, ...shape.optional }));
  const check = (given: unknown, types?: Types): Checked => {
    if (typeof given !== 'object' || given === null || Array.isArray(given)) {
      return refuseKind('a JSON object');
    }
    const children = new Map<string, unknown>(Object.entries(given));
    for (const [key, value] of Object.entries(shape.defaults ?? {})) {
      children.set(key, children.has(key) ? children.get(key) : value);
    }
    for (const [key, child] of Array.from(children)) {
      const type = fields.get(key) ?? shape.others;
      const checked = type ? checkChild(child, type, types) : { problem: 'is not a known key' };
      if (checked.problem) {
        return refuseChild(key, checked);
      }
      children.set(key, checked.value);
    }
    const missing = Object.keys(shape.required ?? {}).find((key) => !children.has(key));
    return missing === undefined
      ? applyRules(Object.freeze(Object.fromEntries(children)), rules)
      : { problem: 'is missing', at: [missing] };
  };
  return {
    check,
    read: (text, types) => check(parseJsonText(text, '{'), types),
    shape: () => (rules.length > 0 ? undefined : shape),
  };
}
