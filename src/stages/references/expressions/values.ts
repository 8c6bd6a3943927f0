// The values that `$(…)` expressions work on, how they are compared, and `FunctionCall`, through
// which a function reads its arguments with their types checked.
import type { Place } from '../../../base/diagnostics/source.js';
import { convertText } from '../../../runtime/convert-text.js';

/** What expressions work on: plain data, and never a function or an instance. */
export type Value = string | number | bigint | boolean | null | readonly Value[] | ObjectValue;
export interface ObjectValue {
  readonly [key: string]: Value;
}
export type NumberValue = number | bigint;

/**
 * An error in an expression. The value at fault is kept out of the message, since it may be secret.
 */
export class Mistake extends Error {
  readonly value: Value | undefined;
  readonly hint: string | undefined;

  constructor(message: string, value?: Value, hint?: string) {
    super(message);
    this.value = value;
    this.hint = hint;
  }
}

export const isList = (value: Value): value is readonly Value[] => Array.isArray(value);
export const isObjectValue = (value: Value): value is ObjectValue =>
  typeof value === 'object' && value !== null && !isList(value);
export const isNumeric = (value: Value): value is NumberValue =>
  typeof value === 'number' || typeof value === 'bigint';

/** Returns a value that must be a number. `what` names it in the error: "each side of `*`". */
export function requireNumber(value: Value, what: string): NumberValue {
  if (isNumeric(value)) {
    return value;
  }
  const hint =
    typeof value === 'string'
      ? 'a string becomes a number only with `int(…)` or `float(…)`'
      : undefined;
  throw new Mistake(`${what} must be a number`, value, hint);
}

/** Converts a scalar to a string. Fails for null, an array or an object. */
export function stringifyScalar(value: Value, what: string): string {
  if (typeof value === 'object') {
    throw new Mistake(`${what} must be a string, a number or a boolean`, value);
  }
  return String(value);
}

/** Equal values, and only they, have the same identity. */
export function computeValueIdentity(value: Value): string {
  if (isList(value)) {
    return `[${value.map(computeValueIdentity).join()}]`;
  }
  if (!isObjectValue(value)) {
    return typeof value === 'string' ? JSON.stringify(value) : String(value);
  }
  const pairs = Object.entries(value).map(
    ([key, item]) => `${JSON.stringify(key)}:${computeValueIdentity(item)}`,
  );
  return `{${pairs.sort().join()}}`;
}

export function areEqual(a: Value, b: Value): boolean {
  return (
    a === b ||
    (typeof a !== 'string' &&
      typeof b !== 'string' &&
      computeValueIdentity(a) === computeValueIdentity(b))
  );
}

/** Compares two numbers, or two strings by code unit, as `Array.sort` expects. */
export function compareOperands(a: Value, b: Value, what: string): number {
  if (typeof a === 'string' && typeof b === 'string') {
    return compareOrdered(a, b);
  }
  const [x, y] = [requireNumber(a, what), requireNumber(b, what)];
  if (Number.isNaN(x) || Number.isNaN(y)) {
    throw new Mistake(`${what} must be a number, not NaN`);
  }
  return compareOrdered(x, y);
}

function compareOrdered<T extends string | number | bigint>(a: T, b: T): number {
  if (a < b) {
    return -1;
  }
  return a > b ? 1 : 0;
}

/**
 * Whether a value is truthy: false, null, zero and anything empty are not. A string such as "false"
 * is an error, since it would be truthy and nobody means that.
 */
export function isTruthy(value: Value): boolean {
  if (typeof value === 'string' && convertText(value, 'bool') === false) {
    throw new Mistake(
      'a condition must not be a string that reads as false',
      value,
      'convert it with `bool(…)`',
    );
  }
  return typeof value === 'object' && value !== null
    ? Object.keys(value).length > 0
    : Boolean(value);
}

/** What functions and operators may ask of the evaluation that they run in. */
export interface EvaluationContext {
  readonly at: Place;
  /** Whether a secret has been read. */
  isSecret(): boolean;
  /**
   * Fails if this many more values and characters would pass the limits. Call it before making
   * them.
   */
  allow(values: number, characters: number): void;
}

/** The arguments of one call, each checked as it is asked for. */
export class FunctionCall {
  readonly name: string;
  readonly args: readonly Value[];
  readonly run: EvaluationContext;

  constructor(name: string, args: readonly Value[], run: EvaluationContext) {
    this.name = name;
    this.args = args;
    this.run = run;
  }

  /** An argument, as a message names it. */
  what(i: number): string {
    return this.args.length === 1
      ? `the argument of \`${this.name}\``
      : `argument ${i + 1} of \`${this.name}\``;
  }

  refuse(i: number, wanted: string, hint?: string): never {
    throw new Mistake(`${this.what(i)} must be ${wanted}`, this.value(i), hint);
  }

  has(i: number): boolean {
    return i < this.args.length;
  }

  value(i: number): Value {
    return this.args[i] ?? null;
  }

  text(i: number, fallback?: string): string {
    const value = this.args[i] ?? fallback ?? null;
    if (typeof value === 'string') {
      return value;
    }
    return this.refuse(
      i,
      'a string',
      typeof value === 'object' ? undefined : 'convert it with `str(…)`',
    );
  }

  number(i: number): NumberValue {
    return requireNumber(this.value(i), this.what(i));
  }

  int(i: number, fallback?: number): number {
    const value = requireNumber(this.args[i] ?? fallback ?? null, this.what(i));
    return Number.isSafeInteger(value) ? Number(value) : this.refuse(i, 'an integer below 2^53');
  }

  /** An integer from 0. */
  count(i: number): number {
    const value = this.int(i);
    return value >= 0 ? value : this.refuse(i, '0 or more');
  }

  list(i: number): readonly Value[] {
    const value = this.value(i);
    return isList(value) ? value : this.refuse(i, 'an array');
  }

  table(i: number): ObjectValue {
    const value = this.value(i);
    return isObjectValue(value) ? value : this.refuse(i, 'an object');
  }

  /** The characters of a text. */
  characters(i: number): string[] {
    const text = this.text(i);
    this.run.allow(text.length, 0);
    return [...text];
  }
}

/** A function of expressions, with the least and the most arguments that it takes. */
export type Callable = readonly [least: number, most: number, run: (call: FunctionCall) => Value];
