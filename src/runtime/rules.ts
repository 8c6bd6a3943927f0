// The rules in a load table (see load.ts): what a schema asks of a value beside its type, such as a
// range or a pattern. A rule returns the problem, or `undefined` if the value passes.
import type { Rule } from './check.js';

type Numeric = number | bigint;

export function oneOf(...values: unknown[]): Rule<unknown> {
  const problem = `must be one of: ${values.map(String).join(', ')}`;
  return (value) => (values.includes(value) ? undefined : problem);
}

export function atLeast(min: Numeric): Rule<Numeric> {
  return (value) => (value < min ? `must be at least ${min}` : undefined);
}

export function atMost(max: Numeric): Rule<Numeric> {
  return (value) => (value > max ? `must be at most ${max}` : undefined);
}

export function greaterThan(bound: Numeric): Rule<Numeric> {
  return (value) => (value <= bound ? `must be above ${bound}` : undefined);
}

export function lessThan(bound: Numeric): Rule<Numeric> {
  return (value) => (value >= bound ? `must be below ${bound}` : undefined);
}

export function isMultiple(value: number, step: number): boolean {
  const times = value / step;
  // In floats, 0.3 / 0.1 is not quite 3.
  return Number.isInteger(value) && Number.isInteger(step)
    ? value % step === 0
    : Math.abs(Math.round(times) - times) <= Math.abs(times) * 1e-15;
}

export function multipleOf(step: number): Rule<Numeric> {
  return (value) => (isMultiple(Number(value), step) ? undefined : `must be a multiple of ${step}`);
}

export function minLength(min: Numeric): Rule<ArrayLike<unknown>> {
  return (value) =>
    Array.from(value).length < min ? `must have a length of at least ${min}` : undefined;
}

export function maxLength(max: Numeric): Rule<ArrayLike<unknown>> {
  return (value) =>
    Array.from(value).length > max ? `must have a length of at most ${max}` : undefined;
}

/** `format` names what the pattern stands for, if anything. */
export function matching(source: string, flags = '', format?: string): Rule<string> {
  const problem = format === undefined ? `must match /${source}/` : `must be a valid ${format}`;
  return (text) => (new RegExp(source, flags).test(text) ? undefined : problem);
}

export function minKeys(min: number): Rule<object> {
  return (value) =>
    Object.keys(value).length < min ? `must have a number of keys of at least ${min}` : undefined;
}

export function maxKeys(max: number): Rule<object> {
  return (value) =>
    Object.keys(value).length > max ? `must have a number of keys of at most ${max}` : undefined;
}

/** A text that equal values share, whatever the order of their keys. */
export function identifyValue(value: unknown): string {
  if (typeof value !== 'object' || value === null) {
    return typeof value === 'string' ? JSON.stringify(value) : String(value);
  }
  const parts = Object.entries(value).map(
    ([key, child]) => `${JSON.stringify(key)}:${identifyValue(child)}`,
  );
  return `${Array.isArray(value) ? 'array' : 'object'}(${parts.sort().join()})`;
}

export function uniqueItems(): Rule<readonly unknown[]> {
  return (items) =>
    new Set(items.map(identifyValue)).size < items.length ? 'must have no item twice' : undefined;
}
