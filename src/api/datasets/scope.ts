// The scope in which a dataset is evaluated. It reads options by dotted path, and can be wrapped to
// record those reads or to override some options.
//
// A dataset is a function that computes a value from an object of options, and may use other
// datasets as inputs.

export type OptionRecord = Readonly<Record<string, unknown>>;

export function isMapping(value: unknown): value is OptionRecord {
  if (typeof value !== 'object' || value === null) {
    return false;
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Reads an own enumerable property, so never `constructor` or an array's `length`. */
function readOwnProperty(value: unknown, key: string): unknown {
  const isOwn =
    typeof value === 'object' &&
    value !== null &&
    Object.prototype.propertyIsEnumerable.call(value, key);
  return isOwn ? (value as OptionRecord)[key] : undefined;
}

/** The value at a dotted path, or `undefined`. `a.b` also finds a key that is spelt `a.b`. */
function lookUp(value: unknown, path: string): unknown {
  if (path === '' || value === undefined) {
    return value;
  }
  for (let dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
    const found = lookUp(readOwnProperty(value, path.slice(0, dot)), path.slice(dot + 1));
    if (found !== undefined) {
      return found;
    }
  }
  return readOwnProperty(value, path);
}

/** A copy of `value` in which the value at `keys` is changed. */
export function updateAtKeys(
  value: unknown,
  keys: readonly string[],
  change: (old: unknown) => unknown,
): unknown {
  const [key, ...rest] = keys;
  if (key === undefined) {
    return change(value);
  }
  const changed = updateAtKeys(readOwnProperty(value, key), rest, change);
  if (Array.isArray(value) && /^\d+$/.test(key)) {
    return Object.assign([...value], { [key]: changed });
  }
  return { ...(typeof value === 'object' ? value : {}), [key]: changed };
}

/**
 * Converts a string, number, bigint or boolean to a string. Returns `undefined` for other values.
 */
export function toScalarString(value: unknown): string | undefined {
  return /^(string|number|bigint|boolean)$/.test(typeof value) ? String(value) : undefined;
}

/** What a result can depend on: an option's path, or a function that returns some program state. */
export type DependencyKey = string | (() => unknown);

/** All reads of options go through a scope, which is how caches and `explain` learn of them. */
export interface DatasetScope {
  /** A `quiet` read is not recorded as a dependency. */
  read(key: DependencyKey, quiet?: boolean): unknown;
  /** Identifies the current set of options, to detect cycles. */
  options: object;
  /** The datasets that are being computed, outermost first. For error messages and cycles. */
  chain: readonly { name: string; owner: object; options: object }[];
  /** The key under which the next dataset appears among its dependent's inputs. */
  label?: string;
  /**
   * Set in a dry run, which skips bodies. It replaces every dataset's cache, so that each is
   * visited once.
   */
  dry?: Map<string, unknown>;
  /** Set in a dry run that collects missing options instead of throwing. */
  missing?: Set<string>;
}

export function createRootScope(options: unknown = {}): DatasetScope {
  if (typeof options !== 'object' || options === null) {
    throw new TypeError('The options must be an object');
  }
  return {
    options,
    chain: [],
    read: (key) => (typeof key === 'string' ? lookUp(options, key) : key()),
  };
}

/** Wraps a scope so that `note` is called for each read. */
export function recordReads(
  scope: DatasetScope,
  note: (key: DependencyKey, value: unknown) => void,
): DatasetScope {
  return {
    ...scope,
    read(key, quiet) {
      const value = scope.read(key, quiet);
      if (!quiet) {
        note(key, value);
      }
      return value;
    },
  };
}

export type OptionOverride = readonly [keys: readonly string[], value: unknown];

/**
 * Flattens an object into its leaves: `{ a: { b: 1 } }` gives `[[['a', 'b'], 1]]`. Applying them
 * one by one merges objects and replaces everything else.
 */
export function flattenOptions(value: unknown, keys: readonly string[] = []): OptionOverride[] {
  if (!isMapping(value)) {
    return value === undefined ? [] : [[keys, value]];
  }
  return Object.entries(value).flatMap(([key, item]) => flattenOptions(item, [...keys, key]));
}

/** The part of `path` after `parent`, or `undefined` if it is not `parent` or inside it. */
function pathBelow(parent: string, path: string): string | undefined {
  if (parent === '') {
    return path;
  }
  return `${path}.`.startsWith(`${parent}.`) ? path.slice(parent.length + 1) : undefined;
}

/** The keys that are left after the path `parent`. */
function keysBelow(parent: string, keys: readonly string[]): readonly string[] | undefined {
  const depth = keys.findIndex((_, index) => keys.slice(0, index).join('.') === parent);
  return depth < 0 ? undefined : keys.slice(depth);
}

/**
 * Wraps a scope so that `settings` override its options (`isForced`) or act as defaults. A forced
 * option is never read from the outer scope, so it is no dependency.
 */
export function layerOptions(
  scope: DatasetScope,
  settings: readonly OptionOverride[],
  isForced: boolean,
): DatasetScope {
  const choose = (old: unknown, value: unknown): unknown =>
    isForced || old === undefined ? value : old;
  return {
    ...scope,
    // A new identity only, so that a recursive call with other options is not taken for a cycle.
    options: {},
    read(key, quiet) {
      if (typeof key !== 'string') {
        return scope.read(key, quiet);
      }
      // The key is at or below a setting: with `db.port` forced to 1, reading `db.port` gives 1.
      for (const [keys, value] of settings) {
        const path = keys.join('.');
        const rest = pathBelow(path, key);
        if (rest !== undefined) {
          return lookUp(isForced ? value : choose(scope.read(path, quiet), value), rest);
        }
      }
      // Settings may be below the key: reading `db` gives the outer `db`, with `port` set in a
      // copy.
      let section = scope.read(key, quiet);
      for (const [keys, value] of settings) {
        const rest = keysBelow(key, keys);
        if (rest) {
          section = updateAtKeys(section, rest, (old) => choose(old, value));
        }
      }
      return section;
    },
  };
}
