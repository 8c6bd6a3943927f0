// Reads the keywords of one schema declaration, for all schema formats. Bounds restrict the value
// (`min`, `pattern`, …). Notes describe the key (`default`, `env`, `secret`, …).

import { tryStep, fail, type Report } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { SettingFields, failWrongSetting, readSettingText } from '../../base/options/fields.js';
import type { Mapping, Node, Primitive } from '../../base/tree/node.js';
import { CASCADES, RULE_KEYS } from '../../base/options/options.js';
import type { KeyRule, Property, Type } from '../../base/types/type.js';
import { conformScalar } from './conform-scalar.js';
import type { Bound } from './fit.js';

export type Bounds = Pick<Type, Bound> & { readonly places: Partial<Record<Bound, Place>> };
export type Notes = Omit<Property, 'type' | 'required'>;

export const FORMATS = ['url', 'email', 'date', 'date-time', 'uuid'] as const;
export const BOUND_KEYS = ['enum', 'min', 'max', 'pattern', 'format'] as const;
export const NOTE_KEYS = ['default', 'description', 'deprecated', 'env', 'secret', ...RULE_KEYS];

const NOTE_SPELLINGS = new Set(NOTE_KEYS.flatMap((key) => [key, `x-${key}`]));
const isBound = (key: string): key is Bound => (BOUND_KEYS as readonly string[]).includes(key);

/** Returns the place that spans a keyword and its value, as in `type: "int"`. */
export function entryPlace({ source, keyStart, start, end }: Node): Place {
  return { source, start: keyStart < 0 || keyStart > start ? start : keyStart, end };
}

/** Copies an object without its `undefined` values, so that it can be spread over another. */
export function omitUndefined<T extends object>(
  value: T,
): { [K in keyof T]?: Exclude<T[K], undefined> } {
  const result: Partial<T> = {};
  for (const key in value) {
    if (value[key] !== undefined) {
      result[key] = value[key];
    }
  }
  return result as never;
}

/**
 * Compiles a pattern in Unicode mode, as JSON Schema asks, or without it if the pattern is invalid
 * in that mode.
 */
export function toPattern(text: string): RegExp {
  try {
    return new RegExp(text, 'u');
  } catch {
    return new RegExp(text);
  }
}

/**
 * Reads the keywords of one declaration. A bad one is reported and counts as absent, so that one
 * run finds them all.
 */
export class Keywords {
  readonly #fields: SettingFields;
  readonly #report: Report;

  constructor(node: Mapping, report: Report) {
    this.#fields = new SettingFields(node, 'a declaration');
    this.#report = report;
  }

  get(key: string): Node | undefined {
    return this.#fields.get(key);
  }

  /** Reads a keyword if it is present. What `read` fails with is reported as `bad-schema`. */
  #read<T>(key: string, read: (node: Node) => T): T | undefined {
    const node = this.get(key);
    return (
      node &&
      tryStep(
        (problem) => this.#report({ ...problem, code: 'bad-schema' }),
        () => read(node),
      )
    );
  }

  bool(key: string): boolean | undefined {
    return this.get(key) && this.#read(key, () => this.#fields.bool(key));
  }

  count(key: string): number | undefined {
    return this.#read(key, () => this.#fields.int(key));
  }

  #text(key: string): string | undefined {
    return this.#read(key, (node) => readSettingText(node, `\`${key}\``));
  }

  #number(key: string): number | bigint | undefined {
    return this.#read(key, (node) => {
      const value = node.kind === 'scalar' ? node.value : undefined;
      const isNumber =
        typeof value === 'bigint' || (typeof value === 'number' && !Number.isNaN(value));
      return isNumber ? value : failWrongSetting(node, `\`${key}\``, 'a number');
    });
  }

  #pattern(key: string): RegExp | undefined {
    const text = this.#text(key);
    if (text === undefined) {
      return undefined;
    }
    return this.#read(key, (node) => {
      try {
        return toPattern(text);
      } catch {
        return fail('bad-schema', `\`${key}\` is not a valid regular expression`, node);
      }
    });
  }

  #choices(type: Type | undefined): Primitive[] | undefined {
    const choice = (written: Node): Primitive => {
      const item = type && written.kind === 'scalar' ? conformScalar(written, type) : written;
      return item.kind === 'scalar'
        ? item.value
        : failWrongSetting(item, 'each of `enum`', 'a string, a number, a boolean or null');
    };
    return this.#read('enum', (node) =>
      node.kind === 'list' && node.items.length > 0
        ? node.items.map(choice)
        : failWrongSetting(node, '`enum`', 'an array of one value or more'),
    );
  }

  #bound(key: Bound, type: Type | undefined): Bounds[Bound] {
    if (key === 'min' || key === 'max') {
      return this.#number(key);
    }
    if (key === 'format') {
      return this.#read(key, () => this.#fields.choice(key, FORMATS));
    }
    return key === 'enum' ? this.#choices(type) : this.#pattern(key);
  }

  /**
   * Reads the bounds, or returns undefined if there are none. `type` decides how an unquoted scalar
   * in `enum` is read.
   */
  bounds(type?: Type): Bounds | undefined {
    let bounds: Bounds | undefined;
    this.#fields.node.entries.forEach((node, key) => {
      if (!isBound(key)) {
        return;
      }
      const value = this.#bound(key, type);
      if (value === undefined) {
        return;
      }
      bounds ??= { places: {} };
      (bounds as Record<Bound, unknown>)[key] = value;
      bounds.places[key] = entryPlace(node);
    });
    return bounds;
  }

  /** Reads the notes. `prefix` is put before prebake's own keywords: it is `x-` in JSON Schema. */
  notes(prefix = ''): Notes {
    for (const key of this.#fields.node.entries.keys()) {
      if (NOTE_SPELLINGS.has(key)) {
        return this.#notes(prefix);
      }
    }
    return {};
  }

  #notes(prefix: string): Notes {
    // How the key's value is merged over that of an earlier file, such as by appending to an array.
    const rule: KeyRule = omitUndefined({
      cascade: this.#read(`${prefix}cascade`, () =>
        this.#fields.choice(`${prefix}cascade`, CASCADES),
      ),
      unique: this.bool(`${prefix}unique`),
      compare: this.#pattern(`${prefix}compare`),
      separator: this.#text(`${prefix}separator`),
      mergeBy: this.#text(`${prefix}mergeBy`),
    });
    const deprecated = this.#text(`${prefix}deprecated`) ?? this.#text('deprecated');
    const names = this.#read(`${prefix}env`, (node) => readVariableNames(node, `${prefix}env`));
    return omitUndefined({
      default: this.#fields.node.entries.get('default'),
      description: this.#text('description'),
      deprecated: deprecated === 'false' ? undefined : deprecated === 'true' || deprecated,
      // `env: [A, B]` gives the key the environment variable A, with B as an alias.
      env: names?.[0],
      aliases: names?.slice(1),
      secret: this.bool(`${prefix}secret`),
      rule: Object.keys(rule).length > 0 ? rule : undefined,
    });
  }
}

/** Reads a variable's name, or an array of them. */
function readVariableNames(node: Node, keyword: string): string[] {
  const items = node.kind === 'list' && node.items.length > 0 ? node.items : [node];
  return items.map((item) =>
    item.kind === 'scalar' && typeof item.value === 'string' && /^[^\s=]+$/.test(item.value)
      ? item.value
      : failWrongSetting(item, `\`${keyword}\``, "an environment variable's name, such as DB_PORT"),
  );
}

/** Merges two sets of notes; `above` wins. */
export function mergeNotes(below: Notes, above: Notes): Notes {
  return {
    ...below,
    ...above,
    ...(below.rule && above.rule && { rule: { ...below.rule, ...above.rule } }),
  };
}
