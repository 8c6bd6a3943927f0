import { type Report, warning } from '../../../../base/diagnostics/problem.js';
import type { Place } from '../../../../base/diagnostics/source.js';
import { list, literal, mapping, rule } from '../../../../base/tree/build.js';
import { describePath } from '../../../../base/tree/describe.js';
import { type Limits, overLimit } from '../../../../base/tree/limits.js';
import type { Node, Primitive } from '../../../../base/tree/node.js';
import type { KeyPath } from '../../../../base/tree/path.js';
import { isPlain } from '../../../../base/tree/value.js';
import { RawValue } from './run-module.js';

export interface Conversion {
  /** The module's file. */
  readonly at: Place;
  readonly report: Report;
  readonly limits: Limits;
  /** Makes the node of a value that is no plain data, or gives nothing to leave it to `treeOf`. */
  readonly special: (value: unknown, path: KeyPath) => Node | undefined;
}

function kindOf(value: object | symbol): string {
  return typeof value === 'object' ? `a ${value.constructor.name}` : `a ${typeof value}`;
}

/** What is not data is left out. A `Date` has a string to stand for it. */
function foreign(
  value: object | symbol,
  path: KeyPath,
  { at, report }: Conversion,
): Node | undefined {
  const isDate = value instanceof Date;
  const outcome = isDate ? 'becomes a string' : 'is left out';
  const message = `${describePath(path)} is ${kindOf(value)}, which ${outcome}`;
  const hint = 'keep a string or other plain data here, and make the value from it in the program';
  report(warning('not-carried-over', message, at, hint));
  return isDate ? literal(value.toJSON(), at) : undefined;
}

/** A module's value as a tree. Nothing if it is `undefined`, or cannot be carried over. */
export function treeOf(value: unknown, path: KeyPath, how: Conversion): Node | undefined {
  const { at, limits } = how;
  const special = how.special(value, path);
  if (special || value === undefined) {
    return special;
  }
  if (path.length >= limits.depth) {
    overLimit('depth', limits, at);
  }
  if (value === null || !['object', 'function', 'symbol'].includes(typeof value)) {
    return literal(value as Primitive, at);
  }
  if (value instanceof RawValue) {
    const inner = treeOf(value.value, path, how);
    return inner && rule({ cascade: 'replace' }, inner, at);
  }
  const child = (inner: unknown, key: string | number): Node | undefined =>
    treeOf(inner, [...path, String(key)], how);
  if (Array.isArray(value)) {
    const items = Array.from(value, (item, i) => child(item, i) ?? literal(null, at));
    return list(items, at);
  }
  if (typeof value !== 'object' || !isPlain(value)) {
    return foreign(value as object, path, how);
  }
  // A key with no value takes away the one below it, which must not show through in its place.
  const gone = rule({ cascade: 'unset' }, undefined, at);
  const entries = Object.entries(value).map(([key, v]) => [key, child(v, key) ?? gone] as const);
  return mapping(new Map(entries), at);
}
