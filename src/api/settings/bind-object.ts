// `settings.bind` for classes, objects and default values. The initial value of each field gives
// its type: with `port = 0`, the string "8080" becomes a number, and "abc" is an error.
//
// Values come from a `Load`, one reading of the settings, as a tree of nodes. `load.open` evaluates
// the reference or tag at one node, and `load.resolve` all those below it too.
import { fail, failWithCause, mapAll } from '../../base/diagnostics/problem.js';
import { describeNode, describePath } from '../../base/tree/describe.js';
import { Flag, type Mapping, type Node } from '../../base/tree/node.js';
import { type KeyPath, toLooseKey } from '../../base/tree/path.js';
import { fromValue } from '../../base/tree/value.js';
import { listChildren } from '../../base/tree/walk.js';
import { convertText } from '../../runtime/convert-text.js';
import type { PathMatch } from '../../tools/edit/key-path.js';
import { isNothing } from '../../tools/edit/with-value.js';
import { isUnfilled, type Load, requireVariable } from './load.js';
import { toMutableValue } from './views.js';

type BoundObject = Record<string, unknown>;

const isObject = (value: unknown): value is BoundObject =>
  typeof value === 'object' && value !== null;
const isPlain = (value: object): boolean =>
  [Object.prototype, null].includes(Object.getPrototypeOf(value) as null);

/** An object's own fields, and the setters of its classes. */
function listFields(target: object): Map<string, PropertyDescriptor> {
  const fields = new Map<string, PropertyDescriptor>();
  for (
    let level: unknown = target;
    isObject(level) && level !== Object.prototype;
    level = Object.getPrototypeOf(level)
  ) {
    for (const [name, field] of Object.entries(Object.getOwnPropertyDescriptors(level))) {
      if (
        !fields.has(name) &&
        (field.set || (level === target && field.enumerable && !field.get))
      ) {
        fields.set(name, field);
      }
    }
  }
  return fields;
}

/**
 * Finds the key for a field, ignoring case and then separators. So `max_pool`, as an environment
 * variable may spell it, fills `maxPool`.
 */
function findFieldKey({ entries }: Mapping, name: string): string | undefined {
  if (entries.has(name)) {
    return name;
  }
  const [keys, lower, loose] = [[...entries.keys()], name.toLowerCase(), toLooseKey(name)];
  return (
    keys.findLast((key) => key.toLowerCase() === lower) ??
    keys.findLast((key) => toLooseKey(key) === loose)
  );
}

function construct(type: unknown): BoundObject {
  try {
    return new (type as new () => BoundObject)();
  } catch (thrown) {
    return failWithCause(
      thrown,
      'usage',
      '`bind` cannot make an instance',
      undefined,
      'give it one that you made',
    );
  }
}

function failWrongType(node: Node, path: KeyPath, wanted: string): never {
  fail(
    'wrong-type',
    `${describePath(path)} must be ${wanted}, but it is ${describeNode(node)}`,
    node,
  );
}

/** Converts a scalar to the type of a field's initial value. Returns `undefined` if it cannot. */
function convertScalar(initial: unknown, node: Node): unknown {
  if (node.kind !== 'scalar') {
    return undefined;
  }
  const { value } = node;
  const text = node.raw ?? String(value);
  if (typeof initial === 'string') {
    return text;
  }
  if (typeof value === typeof initial) {
    return value;
  }
  if (initial instanceof URL) {
    return URL.canParse(text) ? new URL(text) : undefined;
  }
  if (initial instanceof Date) {
    return typeof value === 'string' && !Number.isNaN(Date.parse(text))
      ? new Date(text)
      : undefined;
  }
  if (typeof initial === 'number') {
    return convertText(text, 'float');
  }
  return convertText(text, typeof initial === 'bigint' ? 'bigint' : 'bool');
}

function describeScalarType(initial: unknown): string | undefined {
  if (initial instanceof URL) {
    return 'a URL';
  }
  if (initial instanceof Date) {
    return 'a date';
  }
  const nouns: BoundObject = {
    string: 'a string',
    number: 'a number',
    bigint: 'an integer',
    boolean: 'true or false',
  };
  return nouns[typeof initial] as string | undefined;
}

/**
 * Fills objects in two phases, so that a failure changes nothing: `fill` collects the assignments,
 * and `finish` makes them, undoing all if a setter throws.
 */
class ObjectBinder {
  readonly #load: Load;
  readonly #assignments: {
    target: BoundObject;
    name: string;
    value: unknown;
    node: Node;
    path: KeyPath;
  }[] = [];

  constructor(load: Load) {
    this.#load = load;
  }

  fill(target: BoundObject, given: Node, path: KeyPath): BoundObject {
    const node = this.#parseIfJson(this.#load.open(given, path), 'object');
    if (isNothing(node)) {
      return target;
    }
    if (node.kind !== 'mapping') {
      failWrongType(node, path, 'an object');
    }
    mapAll(listFields(target), ([name, field]) => {
      const key = findFieldKey(node, name);
      const child = key === undefined ? undefined : node.entries.get(key);
      if (key === undefined || !child) {
        return;
      }
      const [initial, at] = [target[name], [...path, key]];
      const value = this.valueFor(initial, child, at);
      if (value === undefined || value === initial) {
        return;
      }
      if (!field.set && !field.writable) {
        fail('usage', `the field \`${name}\` is read-only, so it cannot be filled`, child);
      }
      this.#assignments.push({ target, name, value, node: child, path: at });
    });
    return target;
  }

  finish(): void {
    const undo: (() => void)[] = [];
    for (const { target, name, value, node, path } of this.#assignments) {
      const old = target[name];
      try {
        target[name] = value;
        undo.unshift(() => Reflect.set(target, name, old));
      } catch (thrown) {
        for (const step of undo) {
          step();
        }
        // What the setter threw may quote the value, so it is dropped for a secret. `scope.open`
        // evaluates the node, to get its final flags.
        const isSecret = this.#load.mixed.scope.open(node).flags & Flag.Secret;
        failWithCause(
          isSecret ? 'its setter threw' : thrown,
          'bad-value',
          `${describePath(path)} is not valid`,
          node,
        );
      }
    }
  }

  /** Parses a string from an environment variable as JSON, where an array or object is expected. */
  #parseIfJson(node: Node, kind: 'array' | 'object'): Node {
    const value =
      // `Untyped` marks such a string. `convertText` gives `undefined` if it is not of that kind.
      node.kind === 'scalar' && node.flags & Flag.Untyped
        ? convertText(String(node.value), kind)
        : undefined;
    return value === undefined
      ? node
      : fromValue(value, node, { isLiteral: true, flags: node.flags & Flag.Secret });
  }

  /** Converts a node to the type of `initial`. Returns `undefined` to leave the field as it is. */
  valueFor(initial: unknown, given: Node, path: KeyPath): unknown {
    const node = this.#load.open(given, path);
    // A key whose environment variable is not set: fail if it is required, else leave the field.
    if (node.kind === 'startup') {
      return void requireVariable(node, path);
    }
    const noun = describeScalarType(initial);
    if (isNothing(node)) {
      // The value is null. It replaces a scalar, but an object or a collection stays as it is.
      return noun || !isObject(initial) ? null : undefined;
    }
    if (noun) {
      return convertScalar(initial, node) ?? failWrongType(node, path, noun);
    }
    // An `export` node is a module's export, which those two tags name.
    if (typeof initial === 'function' && node.kind !== 'export') {
      failWrongType(node, path, 'a !Func or a !Class');
    }
    if (!isObject(initial)) {
      return toMutableValue(this.#load.resolve(given, path));
    }
    return this.#bindContainer(initial, given, path);
  }

  /** Builds a new array, `Set`, `Map` or record like `initial`, or fills the object `initial`. */
  #bindContainer(initial: BoundObject, given: Node, path: KeyPath): unknown {
    const node = this.#load.open(given, path);
    if (Array.isArray(initial) || initial instanceof Set) {
      const items = this.#bindChildren(initial, node, path, 'array').map(([, item]) => item);
      return initial instanceof Set ? new Set(items) : items;
    }
    if (initial instanceof Map) {
      return new Map(this.#bindChildren(initial.values(), node, path, 'object'));
    }
    const isRecord = isPlain(initial) && Object.keys(initial).length === 0;
    return isRecord
      ? Object.fromEntries(this.#bindChildren([], node, path, 'object'))
      : this.fill(initial, given, path);
  }

  /** Converts the items or entries of a collection, each to the type of the first initial item. */
  #bindChildren(
    [sample]: Iterable<unknown>,
    given: Node,
    path: KeyPath,
    kind: 'array' | 'object',
  ): [string, unknown][] {
    const node = this.#parseIfJson(given, kind);
    if (node.kind !== (kind === 'array' ? 'list' : 'mapping')) {
      failWrongType(node, path, kind === 'array' ? 'an array' : 'an object');
    }
    // Each item needs its own object to fill: `[new Server()]` gives a new `Server` for each. A
    // plain object as the sample gives `undefined`, so those items are taken unconverted.
    const isShape = isObject(sample) && !describeScalarType(sample) && !(Symbol.iterator in sample);
    const fresh = (): unknown => {
      if (!isShape) {
        return sample;
      }
      return isPlain(sample) ? undefined : construct(sample.constructor);
    };
    return mapAll(listChildren(node), ([key, child]) => [
      key,
      this.valueFor(fresh(), child, [...path, key]) ?? null,
    ]);
  }
}

/**
 * Whether `bind` treats its argument as a default value, not as an object to fill: a scalar, a
 * date, a URL, an array, a `Set` or a `Map`.
 */
export function isFallback(given: unknown): boolean {
  // Subclasses do not count, since they may have fields to fill.
  const isCollection =
    isObject(given) && [Array, Set, Map].some((type) => given.constructor === type);
  return describeScalarType(given) !== undefined || isCollection;
}

/** Converts the value to the type of `fallback`, or returns `fallback` if there is no value. */
export function bindFallback(
  fallback: unknown,
  load: Load,
  { node, path }: Pick<PathMatch, 'node' | 'path'>,
): unknown {
  // Unfilled: a `!Placeholder` that nothing overrides, or a key whose variable is not set.
  if (!node || isUnfilled(node)) {
    return fallback;
  }
  const binder = new ObjectBinder(load);
  const value = binder.valueFor(fallback, node, path);
  binder.finish();
  return value ?? fallback;
}

/** Fills the fields of an object, or of a new instance of a class. Other keys are not evaluated. */
export function bindObject(
  given: unknown,
  load: Load,
  { node, path }: Pick<PathMatch, 'node' | 'path'>,
): object {
  const target = typeof given === 'function' ? construct(given) : given;
  if (!isObject(target)) {
    fail(
      'usage',
      '`bind` takes a Standard Schema, a class or an object; or a default value, with a path',
    );
  }
  const binder = new ObjectBinder(load);
  if (node) {
    binder.fill(target, node, path);
  }
  binder.finish();
  return target;
}
