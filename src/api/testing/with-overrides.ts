import { suggest } from '../../base/diagnostics/wording.js';
import { accessorsOf } from '../../runtime/accessors.js';
import { isPlain, overlay, type Values } from './overlay.js';
import { type Load, loadSupplying } from './supply-variables.js';

/** A variant's module types `pool: 2` as `2` and an array as a tuple, which would allow no other value. */
type Widened<T> = T extends string
  ? string
  : T extends number
    ? number
    : T extends boolean
      ? boolean
      : T extends readonly (infer Item)[]
        ? readonly Widened<Item>[]
        : { readonly [Key in keyof T]: Widened<T[Key]> };

/** `Whole` is the union that `T` is a member of: a choice between literals is not widened. */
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

/** Each key that any variant has is exported, if it is a name. So any other name is a typing mistake. */
function checkKeys(module: Values, config: Values, overrides: Values): void {
  const isKnown = (key: string): boolean => Object.hasOwn(config, key) || key in module;
  const unknown = Object.keys(overrides).find((key) => /^[a-z_]\w*$/i.test(key) && !isKnown(key));
  if (unknown !== undefined) {
    const hint = suggest(unknown, Object.keys(config));
    throw new TypeError(`withOverrides: the module has no key \`${unknown}\`; ${hint}`);
  }
}

/** Every export of `module` that is made from `real`, made from `config` instead. */
function rebuilt(module: Values, real: Values, config: Values): Values {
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
    if ((name === 'default' || name === 'module.exports') && isPlain(value)) {
      // All of a CommonJS module that was imported, or else the default export of `current`.
      return value.config === real ? rebuilt(value, real, config) : accessors;
    }
    return value;
  };
  // `__esModule` is not enumerable, and a compiled `import` asks for it.
  const names = Object.getOwnPropertyNames(module);
  const properties = names.map((name) => {
    const enumerable = Object.prototype.propertyIsEnumerable.call(module, name);
    return [name, { value: exportOf(name, module[name]), enumerable }] as const;
  });
  return Object.freeze(Object.defineProperties({}, Object.fromEntries(properties)));
}

/**
 * A frozen stand-in for a generated module, whose `config`, constants, `get`, `has` and `load` all give the overrides.
 * Objects merge, arrays replace, and `undefined` removes a key. The real module stays as it is.
 *
 * `withOverrides(real, { db: { pool: 9 } }).db` is `{ host: 'localhost', pool: 9 }`.
 */
export function withOverrides<Module extends { config: unknown } | { load: unknown }>(
  module: Module,
  overrides: Overrides<Module>,
): Module {
  if (!isPlain(overrides)) {
    throw new TypeError('withOverrides: the overrides must be an object, as in `{ port: 0 }`');
  }
  const exported = Object(module) as Values;
  // A module that Vitest has mocked throws when asked for an export that it lacks.
  const real = 'config' in exported ? exported.config : undefined;
  const load = 'load' in exported ? exported.load : undefined;
  if (isPlain(real)) {
    checkKeys(exported, real, overrides);
    return rebuilt(exported, real, overlay(real, overrides)) as Module;
  }
  if (typeof load === 'function') {
    const overridden = (env?: object): Values =>
      overlay(loadSupplying(load as Load, overrides, env), overrides);
    return Object.freeze({ ...module, load: overridden });
  }
  throw new TypeError(
    'withOverrides: give it the whole generated module, from `import * as real` or `require`; await it if it is a promise',
  );
}
