// Converts between node trees and plain JavaScript values, and prints such values as JSON.
//
// Besides data, a node may be an `export` (a function or class of the user's code), a `value`
// wrapped in a YAML tag (`tagged`) or a merge `rule`, or unfinished: a `deferred` reference, or a
// `startup` value that waits for an environment variable.
import { fail } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import { MASK } from '../secrets/mask.js';
import { exportNode, list, literal, mapping, scalar } from './build.js';
import { defaultLimits, type Limits, failOverLimit } from './limits.js';
import { Flag, type List, type Mapping, type Node, type StartupValue } from './node.js';
import { type KeyPath, showPath } from './path.js';

interface FromValueOptions {
  /** Its strings are never scanned for references. */
  readonly isLiteral?: boolean;
  /** Flags for every scalar. */
  readonly flags?: number;
  /** Functions and instances are carried as they are, not refused. */
  readonly opaque?: boolean;
  /** The project's limits. By default, the standard ones. */
  readonly limits?: Limits;
}

export function hasPlainPrototype(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/**
 * Converts a JavaScript value to a tree, all at one place. Keys that are `undefined` are left out.
 */
export function fromValue(
  whole: unknown,
  { source, start, end }: Place,
  options: FromValueOptions = {},
): Node {
  const at = { source, start, end };
  const { limits = defaultLimits } = options;
  const leaf = options.isLiteral ? literal : scalar;
  /** The node of each object met so far. It is `undefined` while that object is being converted. */
  const done = new Map<object, Node | undefined>();
  const failBadValue = (path: KeyPath, what: string): never => {
    const subject = path.length > 0 ? `\`${showPath(path)}\`` : 'the value';
    return fail('bad-value', `${subject} ${what}`, at, 'give plain data');
  };
  const convertObject = (value: object, path: KeyPath): Node => {
    if (Array.isArray(value)) {
      const items = Array.from(value, (item, i) => convert(item, [...path, String(i)]));
      return list(items, at);
    }
    if (value instanceof Map || (typeof value === 'object' && hasPlainPrototype(value))) {
      const pairs = value instanceof Map ? [...value] : Object.entries(value);
      const entries = pairs
        .filter(([, child]) => child !== undefined)
        .map(([key, child]) => [String(key), convert(child, [...path, String(key)])] as const);
      return mapping(new Map(entries), at);
    }
    const what =
      typeof value === 'function' ? 'a function' : `an instance of ${value.constructor.name}`;
    if (!options.opaque) {
      failBadValue(path, `is ${what}, which cannot be configuration`);
    }
    return exportNode({ module: '', name: '', text: `<${what}>`, load: () => value }, at);
  };
  const convert = (value: unknown, path: KeyPath): Node => {
    if (value === null || value === undefined) {
      return literal(null, at, options.flags);
    }
    if (typeof value === 'symbol') {
      return failBadValue(path, 'is a symbol');
    }
    if (typeof value !== 'object' && typeof value !== 'function') {
      return leaf(value as string, at, options.flags);
    }
    if (value instanceof URL) {
      return literal(value.href, at, options.flags);
    }
    if (value instanceof Date) {
      return literal(value.toJSON(), at, options.flags);
    }
    if (done.has(value)) {
      return done.get(value) ?? failBadValue(path, 'holds itself');
    }
    if (path.length >= limits.depth) {
      failOverLimit('depth', limits, at);
    }
    done.set(value, undefined);
    const node = convertObject(value, path);
    done.set(value, node);
    return node;
  };
  return convert(whole, []);
}

/** A value that waits for start-up, in a shell's notation: `${PORT:-80}`. */
function showStartupValue({ formula, flags }: StartupValue): string {
  if (flags & Flag.Secret) {
    return MASK;
  }
  // A `text` joins its parts. Those of a `choice` are a test and its two results.
  if (formula.kind === 'text' || formula.kind === 'choice') {
    const parts = formula.parts.map((part) =>
      typeof part === 'string' ? part : showStartupValue(part),
    );
    if (formula.kind === 'choice') {
      return `$(${parts[0]} ? ${parts[1]} : ${parts[2]})`;
    }
    const text = parts.join('');
    return formula.urlEncoded ? `$(urlencode(${text}))` : text;
  }
  // `baked` is the value from the files: a key's fallback, or the keys of an optional section.
  const baked = formula.baked && toValue(formula.baked, 'shown');
  if (formula.kind === 'section') {
    return toJson(baked);
  }
  const fallback =
    baked === undefined ? '' : `:-${typeof baked === 'string' ? baked : toJson(baked)}`;
  return `\${${showPath([formula.key.env, ...formula.inner])}${fallback}}`;
}

/** The `shown` form of a node that is neither an array nor an object. */
function showLeaf(node: Exclude<Node, List | Mapping>): unknown {
  if (node.flags & Flag.Secret) {
    return MASK;
  }
  switch (node.kind) {
    case 'scalar':
      return node.flags & Flag.AwaitsBuild ? '<set by the build>' : node.value;
    case 'export':
    case 'deferred':
      return node.text;
    case 'tagged':
    case 'rule':
      return node.value && toValue(node.value, 'shown');
    case 'startup':
      return showStartupValue(node);
  }
}

/**
 * Converts a tree to deeply frozen JavaScript values, in one of four forms:
 * - `shown`, for people: secrets are `<****>`, and unfinished values are described.
 * - `data`: secrets are real, exports are their text, and unfinished values are left out.
 * - `typed`: like `data`, but references and tags are given as they were written.
 * - `live`, for a program: like `data`, but exports are loaded.
 */
export function toValue(node: Node, form: 'shown' | 'data' | 'live' | 'typed'): unknown {
  if (node.kind === 'mapping') {
    const pairs = Array.from(node.entries, ([key, child]) => [key, toValue(child, form)] as const);
    return Object.freeze(Object.fromEntries(pairs.filter(([, value]) => value !== undefined)));
  }
  if (node.kind === 'list') {
    return Object.freeze(node.items.map((item) => toValue(item, form) ?? null));
  }
  if (form === 'shown') {
    return showLeaf(node);
  }
  switch (node.kind) {
    case 'scalar':
      // The flag marks a placeholder for a value that only a bundler's build will give.
      return node.flags & Flag.AwaitsBuild ? undefined : node.value;
    case 'export':
      return form === 'live' ? node.load() : node.text;
    case 'tagged':
    case 'rule':
      return node.value && toValue(node.value, form);
    case 'deferred':
      return form === 'typed' ? node.text : undefined;
    case 'startup':
      return undefined;
  }
}

/**
 * JSON with exact big integers. JSON has no infinity or NaN: they become the text that `Number`
 * reads back.
 */
export function toJson(value: unknown, indent = '', outer = '\n'): string {
  if (typeof value === 'bigint') {
    return String(value);
  }
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) {
      return `"${value}"`;
    }
    return Object.is(value, -0) ? '-0' : String(value);
  }
  if (typeof value !== 'object' || value === null) {
    return JSON.stringify(value ?? null);
  }
  const inner = outer + indent;
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  const parts = Array.isArray(value)
    ? value.map((item) => toJson(item, indent, inner))
    : Object.entries(value)
        .filter(([, item]) => item !== undefined)
        .map(
          ([key, item]) => `${JSON.stringify(key)}:${indent && ' '}${toJson(item, indent, inner)}`,
        );
  if (indent === '' || parts.length === 0) {
    return `${open}${parts.join(',')}${close}`;
  }
  return `${open}${inner}${parts.join(`,${inner}`)}${outer}${close}`;
}

/**
 * Whether two nodes hold the same data, wherever they stand and in whatever order their keys are.
 */
export function isSameValue(a: Node | undefined, b: Node | undefined): boolean {
  if (a === b) {
    return true;
  }
  if (!a || !b) {
    return false;
  }
  if (a.kind === 'scalar' && b.kind === 'scalar') {
    return Object.is(a.value, b.value);
  }
  if (a.kind === 'list' && b.kind === 'list') {
    return (
      a.items.length === b.items.length && a.items.every((item, i) => isSameValue(item, b.items[i]))
    );
  }
  if (a.kind === 'mapping' && b.kind === 'mapping') {
    return (
      a.entries.size === b.entries.size &&
      [...a.entries].every(([key, v]) => isSameValue(v, b.entries.get(key)))
    );
  }
  return a.kind === b.kind && toJson(toValue(a, 'shown')) === toJson(toValue(b, 'shown'));
}
