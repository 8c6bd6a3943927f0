// `withOverrides` lets a test use a generated module with some values changed.
//
// A generated module is one that `prebake gen` wrote. It exports either `config`, with each
// top-level key as a constant too, or `load(env)`, which completes the configuration from
// environment variables. There may be one for each variant, such as `env=prod`, and a module
// `current` that chooses among those at start-up.
import { suggestName } from '../../base/diagnostics/wording.js';
import { accessorsOf } from '../../runtime/accessors.js';
import { ambientVariables } from '../../runtime/load.js';

type PlainObject = Readonly<Record<string, unknown>>;

/**
 * Whether a value is a plain object. It does not compare with `Object.prototype`, since Jest runs
 * tests in another realm.
 */
function isPlainObject(value: unknown): value is PlainObject {
  if (typeof value !== 'object' || value === null) {
    return false;
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/**
 * Copies before freezing, to leave the test's objects alone. Functions and instances, such as
 * spies, are kept as they are.
 */
function frozenCopy(value: unknown): unknown {
  if (Array.isArray(value)) {
    return Object.freeze(value.map(frozenCopy));
  }
  return isPlainObject(value) ? applyOverrides({}, value) : value;
}

/**
 * `real` with the overrides on top, frozen. Objects merge, `undefined` removes a key, and all else
 * replaces.
 */
function applyOverrides(real: PlainObject, overrides: PlainObject): PlainObject {
  const entries = new Map(Object.entries(real));
  for (const [key, value] of Object.entries(overrides)) {
    const old = entries.get(key);
    if (value === undefined) {
      entries.delete(key);
    } else {
      entries.set(
        key,
        isPlainObject(old) && isPlainObject(value) ? applyOverrides(old, value) : frozenCopy(value),
      );
    }
  }
  return Object.freeze(Object.fromEntries(entries));
}

type LoadFunction = (env?: object) => PlainObject;

/**
 * Matches a line of `load`'s error, such as ` DB_URL or URL (db.url) ...`. Captures the first
 * variable, and the key's path if the line gives one.
 */
const PROBLEM = /^ {2}(\w+)(?: or \w+)*(?: \((.+?)\))?[ :]/gm;

/**
 * Finds the override for a key. `load`'s path may start with the target's `base`, which the
 * overrides lack, so each suffix of the path is tried.
 */
function findOverride(overrides: PlainObject, name: string): unknown {
  const path = name.split('.');
  const follow = (keys: readonly string[]): unknown =>
    keys.reduce<unknown>((part, key) => (isPlainObject(part) ? part[key] : undefined), overrides);
  return path.map((_, i) => follow(path.slice(i))).find((value) => value !== undefined);
}

/**
 * Lists the variables that an error complains of and whose keys are overridden, with those values.
 */
function listSupplied(message: string, overrides: PlainObject): [string, string][] {
  return [...message.matchAll(PROBLEM)].flatMap(([, variable = '', name = variable]) => {
    const value = findOverride(overrides, name);
    const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
    return value === undefined ? [] : [[variable, text]];
  });
}

/**
 * Calls `load`, which throws for a missing variable before any override could apply. If that key is
 * overridden, `load` is called again with the override as the variable, so that values derived from
 * the key get it too.
 */
function loadSupplying(load: LoadFunction, overrides: PlainObject, env?: object): PlainObject {
  try {
    return load(env);
  } catch (thrown) {
    const supplied = listSupplied(String(thrown), overrides);
    if (supplied.length === 0) {
      throw thrown;
    }
    return load({ ...(env ?? ambientVariables()), ...Object.fromEntries(supplied) });
  }
}

/**
 * Widens literal types. A variant's module types `pool: 2` as `2` and an array as a tuple, which
 * would allow no other value.
 */
type Widened<T> = T extends string
  ? string
  : T extends number
    ? number
    : T extends boolean
      ? boolean
      : T extends readonly (infer Item)[]
        ? readonly Widened<Item>[]
        : { readonly [Key in keyof T]: Widened<T[Key]> };

/**
 * A deep partial of `T` with literals widened. `Whole` keeps the undistributed type, so that a
 * union such as `'a' | 'b'` is not widened.
 */
type Override<T, Whole = T> = T extends (...args: never) => unknown
  ? T
  : T extends readonly unknown[]
    ? number extends T['length']
      ? T
      : Widened<T>
    : T extends object
      ? { readonly [Key in keyof T]?: Override<T[Key]> }
      : [Whole] extends [T]
        ? Widened<T>
        : T;

/** Any part of the configuration that a generated module gives. */
export type Overrides<Module> = Module extends { readonly config: infer Config }
  ? Override<Config>
  : Module extends { readonly load: (...args: never) => infer Loaded }
    ? Override<Loaded>
    : never;

/**
 * Throws for a misspelt top-level key. The module exports the keys of all variants that are
 * identifiers, so any other identifier is a mistake.
 */
function checkKeys(module: PlainObject, config: PlainObject, overrides: PlainObject): void {
  const isKnown = (key: string): boolean => Object.hasOwn(config, key) || key in module;
  const unknown = Object.keys(overrides).find((key) => /^[a-z_]\w*$/i.test(key) && !isKnown(key));
  if (unknown !== undefined) {
    const hint = suggestName(unknown, Object.keys(config));
    throw new TypeError(`withOverrides: the module has no key \`${unknown}\`; ${hint}`);
  }
}

/**
 * Copies a module, replacing each export that comes from `real` by its equivalent from `config`.
 */
function rebuildModule(module: PlainObject, real: PlainObject, config: PlainObject): PlainObject {
  // The top-level keys of `config`, with a `get` and a `has` that read from it.
  const accessors = accessorsOf(config);
  const exportOf = (name: string, value: unknown): unknown => {
    if (value === real) {
      return config;
    }
    if (value === real[name]) {
      return config[name];
    }
    if (name === 'get' || name === 'has') {
      return accessors[name];
    }
    if ((name === 'default' || name === 'module.exports') && isPlainObject(value)) {
      // This is either a whole imported CommonJS module, or the default export of `current`.
      return value.config === real ? rebuildModule(value, real, config) : accessors;
    }
    return value;
  };
  // Include non-enumerable names: a compiled `import` checks `__esModule`.
  const names = Object.getOwnPropertyNames(module);
  const properties = names.map((name) => {
    const enumerable = Object.prototype.propertyIsEnumerable.call(module, name);
    return [name, { value: exportOf(name, module[name]), enumerable }] as const;
  });
  return Object.freeze(Object.defineProperties({}, Object.fromEntries(properties)));
}

/**
 * A frozen replacement for a generated module, whose `config`, constants, `get`, `has` and `load`
 * all give the overrides. Objects merge, arrays replace, and `undefined` removes a key. The real
 * module stays as it is.
 *
 * `withOverrides(real, { db: { pool: 9 } }).db` is `{ host: 'localhost', pool: 9 }`.
 */
export function withOverrides<Module extends { config: unknown } | { load: unknown }>(
  module: Module,
  overrides: Overrides<Module>,
): Module {
  if (!isPlainObject(overrides)) {
    throw new TypeError('withOverrides: the overrides must be an object, as in `{ port: 0 }`');
  }
  const exported = Object(module) as PlainObject;
  // A module that Vitest has mocked throws when asked for an export that it lacks.
  const real = 'config' in exported ? exported.config : undefined;
  const load = 'load' in exported ? exported.load : undefined;
  if (isPlainObject(real)) {
    checkKeys(exported, real, overrides);
    return rebuildModule(exported, real, applyOverrides(real, overrides)) as Module;
  }
  if (typeof load === 'function') {
    const overridden = (env?: object): PlainObject =>
      applyOverrides(loadSupplying(load as LoadFunction, overrides, env), overrides);
    return Object.freeze({ ...module, load: overridden });
  }
  throw new TypeError(
    'withOverrides: give it the whole generated module, from `import * as real` or `require`; await it if it is a promise',
  );
}
