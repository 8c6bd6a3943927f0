// Builds the table that the generated `load` follows to finish a configuration at start-up.
//
// In: one variant's resolved tree, in which some values still wait for environment variables. Out:
// the runtime's `Plan`. Its `keys` say how to read each variable, and its `gaps` mirror the tree,
// with a formula for each waiting value. A key's *baked* value, from the files, is its fallback.
//
// A variant is the configuration for one choice of parameters, such as `env=prod`. A start-up key
// is one that is read from a variable. `call(name, …)` stands for a call of that function of
// src/runtime: the encoder either prints it or makes it.
import {
  type Formula,
  type Key,
  listVariables,
  type Plan,
  type Reader,
} from '../../runtime/load.js';
import type { Validator } from '../../runtime/validate.js';
import { Flag, type KeyFormula, type Mapping, type Node, type StartupValue } from '../tree/node.js';
import { type KeyPath, showPath, hasPathPrefix } from '../tree/path.js';
import { awaitsStartup, listKeyUses, type KeyUse } from '../tree/startup-value.js';
import { convertsOnly, takesEmptyText } from '../types/read-text.js';
import { inferTypeFromValues, inferTypeFromFormat } from '../types/type-like.js';
import { getChildType, listUnionMembers, type StartupKey, type Type } from '../types/type.js';
import type { Encoder } from './encoder.js';
import { holdsSecretType } from './secret-paths.js';
import { type TypeSettings, TypeTable } from './type-table.js';

/** A start-up key that is safe to write to the output, with its type settled. */
export interface OpenKey extends KeyUse {
  readonly type: Type;
}

/**
 * Settles a key's type, and drops its baked value if it is secret. Every baked value that reaches
 * the output passes through here.
 */
export function openKey(use: KeyUse): OpenKey {
  const { key, baked } = use;
  const type =
    key.type ??
    (key.reading ? inferTypeFromFormat(key.reading, baked) : inferTypeFromValues(baked));
  return { ...use, baked: key.secret ? undefined : baked, type };
}

/**
 * A key's special parser, if any. `reading` is the format in which another tool, such as
 * node-config, read the variable. With `merges`, its JSON is merged into the baked value.
 */
function encodeReader({ reading, merges }: StartupKey, { call }: Encoder): Reader | undefined {
  const format = reading?.format;
  if (format === 'text') {
    return undefined;
  }
  if (format === undefined) {
    return merges ? call('mergingJson') : undefined;
  }
  return format === 'json' || format === 'yaml'
    ? call('byJsonFormat', format)
    : call('byFormat', format);
}

/** A key in the runtime's form, without its fallback. Its `KeyOptions` are copied unchanged. */
export function encodeKey({ key, type }: OpenKey, encoder: Encoder, types: TypeTable): Key {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- what only the build needs
  const { path, description, place, emptyIsUnset, separator, merges, reading, files, ...options } =
    key;
  const keepsEmpty = !emptyIsUnset && takesEmptyText(type);
  const all = {
    // These come first in the table.
    ...{ env: key.env, aliases: key.aliases, type },
    ...options,
    // For a key with a format, only the format decides the type, not the baked value.
    type: types.encode(reading ? inferTypeFromFormat(reading, undefined) : type, key),
    keepsEmpty,
    file: files && encoder.call('secretFile', [...files]),
    reader: encodeReader(key, encoder),
  };
  // Leave out false and unset options, to keep the generated table short.
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value)) as unknown as Key;
}

/** A value's path, and the type that it has there. */
interface TypedPath {
  readonly path: KeyPath;
  readonly type: Type | undefined;
  /**
   * Set inside a start-up key's own type. Elsewhere a type may be inferred, and then has no rules
   * to check.
   */
  readonly isInKey?: true;
}

const siteBelow = (site: TypedPath, key: string): TypedPath => ({
  ...site,
  path: [...site.path, key],
  type: getChildType(site.type, key),
});

/** Whether a schema has rules for a scalar beyond its kind. Only a declared type has a `place`. */
function hasRules(type: Type, { isInKey }: TypedPath): boolean {
  const isRuled = (each: Type): boolean =>
    (each.enum ?? each.min ?? each.max ?? each.pattern ?? each.format ?? each.extra) !== undefined;
  const options = listUnionMembers(type);
  return (
    options.some((each) => (isInKey ?? each.place) && isRuled(each)) &&
    options.every(({ kind }) => kind !== 'export')
  );
}

/**
 * Whether a value is made from other keys than the one at its own path. If `port` is a start-up
 * key, `url: 'http://a:{port}'` is derived, and `port` itself is not. `own` is false for a
 * reference to a key.
 */
function isDerived({ formula }: StartupValue, path: KeyPath): boolean {
  if (formula.kind !== 'key') {
    return formula.kind !== 'section';
  }
  return !formula.own || showPath(formula.key.path) !== showPath(path);
}

export interface LoadTableSettings extends TypeSettings {
  /** The target's `base`: the path of the variant's tree within the whole. Key paths include it. */
  readonly base: KeyPath;
  /**
   * Whether the target has `overrides`: a variable whose JSON is merged over the configuration at
   * start-up. The runtime must then tell a key (`ownKey`) from a reference to it.
   */
  readonly hasOverrides: boolean;
}

/** Turns one variant's start-up values into the table that the runtime follows. */
export class LoadTableBuilder {
  readonly types: TypeTable;
  readonly #encoder: Encoder;
  readonly #settings: LoadTableSettings;
  readonly #keys = new Map<string, Key>();

  constructor(encoder: Encoder, settings: LoadTableSettings) {
    this.#settings = settings;
    this.types = new TypeTable(encoder, settings);
    this.#encoder = encoder;
  }

  build(tree: Mapping, type: Type | undefined): Plan {
    const gaps = this.#gaps(tree, { path: this.#settings.base, type });
    return { keys: Object.fromEntries(this.#keys), gaps, types: this.types.named };
  }

  /**
   * The table for a target whose validator runs at start-up, and gets the whole `input`. No key is
   * marked required, since the validator decides that. Its messages may quote any input, so a key
   * is secret if its variable holds a secret anywhere.
   */
  buildValidated(input: Mapping, validator: Validator): Plan {
    const parts = this.#part(input, { path: this.#settings.base, type: undefined }) as object;
    const secretVariables = listKeyUses(input).flatMap(({ key }) =>
      key.secret || holdsSecretType(key.type) ? listVariables(key) : [],
    );
    const keys = Array.from(this.#keys, ([name, key]) => {
      const isSecret = listVariables(key).some((each) => secretVariables.includes(each));
      return [name, { ...key, required: undefined, secret: isSecret || undefined }];
    });
    const validate = this.#encoder.call('validatedBy', validator);
    return { keys: Object.fromEntries(keys), gaps: {}, input: parts, validate };
  }

  /**
   * The waiting values of an object. `before` records the next baked key, to keep the key order.
   */
  #gaps(node: Mapping, site: TypedPath): object {
    // JavaScript puts keys that are numbers first.
    const children = Object.entries(Object.fromEntries(node.entries));
    const gaps = children.flatMap(([key, child], at) => {
      // The flag is set if anything inside waits. `awaitsStartup` is false for an object, which
      // keeps its baked keys, and so gets gaps of its own.
      if (!(child.flags & Flag.AwaitsStartup)) {
        return [];
      }
      if (!awaitsStartup(child)) {
        return [[key, this.#gaps(child as Mapping, siteBelow(site, key))]];
      }
      const value = this.#part(child, siteBelow(site, key));
      const [next] = children.find(([, sibling], i) => i > at && !awaitsStartup(sibling)) ?? [];
      return [[key, next === undefined ? value : this.#encoder.call('before', next, value)]];
    });
    return Object.fromEntries(gaps);
  }

  /** Plain data, with a formula in the place of each start-up value and export. */
  #part(node: Node, site: TypedPath): unknown {
    const { call, value } = this.#encoder;
    switch (node.kind) {
      case 'list':
        return node.items.map((item, i) => this.#part(item, siteBelow(site, String(i))));
      case 'mapping':
        return Object.fromEntries(
          Array.from(node.entries, ([key, child]) => [
            key,
            this.#part(child, siteBelow(site, key)),
          ]),
        );
      case 'export':
        return call('imported', value(node));
      case 'startup':
        return this.#checked(node, site);
      default:
        return value(node);
    }
  }

  /**
   * A start-up value's formula. One derived from other keys is also checked against its own key's
   * rules.
   */
  #checked(node: StartupValue, site: TypedPath): Formula {
    const { base, hasOverrides } = this.#settings;
    if (hasOverrides && node.formula.kind === 'key' && !isDerived(node, site.path)) {
      return this.#encoder.call('ownKey', this.#addKey(node.formula));
    }
    const formula = this.#formula(node, site);
    // `atStartup` is the form of the type that applies at start-up, if that differs. A type
    // `convertsOnly` if the user's validator checks its values, so that we need not.
    const declared = site.type?.atStartup ?? site.type;
    if (
      !declared ||
      convertsOnly(declared) ||
      !hasRules(declared, site) ||
      !isDerived(node, site.path)
    ) {
      return formula;
    }
    const type = this.types.encode(declared, { secret: (node.flags & Flag.Secret) !== 0 });
    const name = showPath(site.path.slice(hasPathPrefix(site.path, base) ? base.length : 0));
    return this.#encoder.call('checkedAs', name, type, formula);
  }

  #formula({ formula }: StartupValue, site: TypedPath): Formula {
    const { call } = this.#encoder;
    const encodeText = (part: string | StartupValue): string | Formula => {
      if (typeof part === 'string') {
        return part;
      }
      return part.formula.kind === 'key'
        ? call('keyText', this.#addKey(part.formula), ...part.formula.inner)
        : this.#formula(part, site);
    };
    switch (formula.kind) {
      case 'key':
        return this.#reference(formula);
      case 'text':
        return call(formula.urlEncoded ? 'urlEncoded' : 'concat', ...formula.parts.map(encodeText));
      // The parts are the value to test, the text if it passes, and the text if not.
      case 'choice': {
        const parts = formula.parts.map((part, i) =>
          i === 0 && typeof part !== 'string' ? this.#formula(part, site) : encodeText(part),
        );
        return call(formula.test === 'set' ? 'ifSet' : 'ifFilled', ...parts);
      }
      // An optional object, which exists only if the variable of a key inside it is set.
      case 'section': {
        const { path, baked, otherwise } = formula;
        // A default may refer to a key elsewhere, whose variable says nothing of this section.
        const own = listKeyUses(baked).filter((use) => hasPathPrefix(use.key.path, path));
        const names = new Set(own.map((use) => this.#addKey(use)));
        const ifNone = otherwise && this.#part(otherwise, site);
        return call('optionalSection', [...names], this.#part(baked, site), ifNone);
      }
    }
  }

  #reference(formula: KeyFormula): Formula {
    const { call } = this.#encoder;
    const name = this.#addKey(formula);
    // `inner` is the path to a part of the key's value, if the reference names only that.
    const { inner } = formula;
    return inner.length > 0 ? call('keyPart', name, ...inner) : call('keyValue', name);
  }

  /** Adds a key to the table unless it is there, and returns its name in the table. */
  #addKey(use: KeyUse): string {
    const { path, env } = use.key;
    // A module of node-config may read several variables for one key.
    const isTaken = (this.#keys.get(showPath(path))?.env ?? env) !== env;
    const name = isTaken ? `${showPath(path)}, from ${env}` : showPath(path);
    if (!this.#keys.has(name)) {
      const open = openKey(use);
      const key = encodeKey(open, this.#encoder, this.types);
      // It is listed before the keys that its fallback refers to.
      this.#keys.set(name, key);
      if (open.baked) {
        const fallback = this.#part(open.baked, { path, type: open.type, isInKey: true });
        const required = awaitsStartup(open.baked) ? key.required : undefined;
        this.#keys.set(name, { ...key, required, fallback });
      }
    }
    return name;
  }
}
