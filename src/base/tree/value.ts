import { MASK } from '../secrets/mask.js';
import { fail } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import { exported, list, literal, mapping, scalar } from './build.js';
import { defaultLimits, type Limits, overLimit } from './limits.js';
import { Flag, type StartupValue, type Node } from './node.js';
import { type KeyPath, showPath } from './path.js';

interface FromValueOptions {
  /** Its text is never scanned for references. */
  readonly asTyped?: boolean;
  /** Flags for every scalar. */
  readonly flags?: number;
  /** Functions and instances are carried as they are, not refused. */
  readonly opaque?: boolean;
  /** The project's, for a value that is configuration. */
  readonly limits?: Limits;
}

export function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A JavaScript value as a tree that stands at one place. Keys whose value is `undefined` are left out. */
export function fromValue(
  whole: unknown,
  { source, start, end }: Place,
  options: FromValueOptions = {},
): Node {
  const at = { source, start, end };
  const { limits = defaultLimits } = options;
  const leaf = options.asTyped ? literal : scalar;
  const done = new Map<object, Node | undefined>();
  const visit = (value: unknown, path: KeyPath): Node => {
    const refuse = (what: string): never =>
      fail(
        'bad-value',
        `${path.length > 0 ? `\`${showPath(path)}\`` : 'the value'} ${what}`,
        at,
        'give plain data',
      );
    if (value === null || value === undefined) {
      return literal(null, at, options.flags);
    }
    if (typeof value === 'symbol') {
      return refuse('is a symbol');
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
      return done.get(value) ?? refuse('holds itself');
    }
    if (path.length >= limits.depth) {
      overLimit('depth', limits, at);
    }
    done.set(value, undefined);
    let node: Node;
    if (Array.isArray(value)) {
      const items = Array.from(value, (item, i) => visit(item, [...path, String(i)]));
      node = list(items, at);
    } else if (value instanceof Map || (typeof value === 'object' && isPlain(value))) {
      const pairs = (value instanceof Map ? [...value] : Object.entries(value)).filter(
        ([, v]) => v !== undefined,
      );
      node = mapping(
        new Map(pairs.map(([key, v]) => [String(key), visit(v, [...path, String(key)])])),
        at,
      );
    } else {
      const what =
        typeof value === 'function' ? 'a function' : `an instance of ${value.constructor.name}`;
      if (!options.opaque) {
        refuse(`is ${what}, which cannot be configuration`);
      }
      node = exported({ module: '', name: '', text: `<${what}>`, load: () => value }, at);
    }
    done.set(value, node);
    return node;
  };
  return visit(whole, []);
}

/** A value that waits for start-up, in a shell's notation: `${PORT:-80}`. */
function showStartupValue({ formula, flags }: StartupValue): string {
  if (flags & Flag.Secret) {
    return MASK;
  }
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
  const baked = formula.baked && toValue(formula.baked, 'shown');
  if (formula.kind === 'section') {
    return toJson(baked);
  }
  const fallback =
    baked === undefined ? '' : `:-${typeof baked === 'string' ? baked : toJson(baked)}`;
  return `\${${showPath([formula.key.env, ...formula.inner])}${fallback}}`;
}

/**
 * A tree as deeply frozen JavaScript values.
 * - `shown`, for people: secrets are `<****>`, and what is still open is described.
 * - `data`: secrets are real, exports are their text, and what is still open is left out.
 * - `typed`: the same, but references and tags are the text that was typed.
 * - `live`, for a program: as `data`, but exports are the things themselves.
 */
export function toValue(node: Node, form: 'shown' | 'data' | 'live' | 'typed'): unknown {
  if (node.kind === 'mapping') {
    const pairs = Array.from(node.entries, ([key, child]) => [key, toValue(child, form)] as const);
    return Object.freeze(Object.fromEntries(pairs.filter(([, value]) => value !== undefined)));
  }
  if (node.kind === 'list') {
    return Object.freeze(node.items.map((item) => toValue(item, form) ?? null));
  }
  if (form === 'shown' && node.flags & Flag.Secret) {
    return MASK;
  }
  switch (node.kind) {
    case 'scalar':
      if (node.flags & Flag.AwaitsBuild) {
        return form === 'shown' ? '<set by the build>' : undefined;
      }
      return node.value;
    case 'export':
      return form === 'live' ? node.load() : node.text;
    case 'tagged':
    case 'rule':
      return node.value && toValue(node.value, form);
    case 'deferred':
      return form === 'shown' || form === 'typed' ? node.text : undefined;
    case 'startup':
      return form === 'shown' ? showStartupValue(node) : undefined;
  }
}

/** JSON with exact big integers. JSON has no infinity or NaN: they become the text that `Number` reads back. */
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

/** Whether two nodes hold the same data, wherever they stand and in whatever order their keys are. */
export function sameValue(a: Node | undefined, b: Node | undefined): boolean {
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
      a.items.length === b.items.length && a.items.every((item, i) => sameValue(item, b.items[i]))
    );
  }
  if (a.kind === 'mapping' && b.kind === 'mapping') {
    return (
      a.entries.size === b.entries.size &&
      [...a.entries].every(([key, v]) => sameValue(v, b.entries.get(key)))
    );
  }
  return a.kind === b.kind && toJson(toValue(a, 'shown')) === toJson(toValue(b, 'shown'));
}
