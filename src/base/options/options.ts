// The options that steer how layers are read and mixed, each with its allowed values. The project
// file, the library and the command's flags all read them by these tables.
//
// An ingredient is one source, such as a file, and a layer is the tree of values that it gives.
// Each layer is mixed over the earlier ones.
import type { KeyRule } from '../types/type.js';
import type { SettingFields } from './fields.js';

/**
 * The options that can also be set on a single ingredient. The first value of each is its default.
 */
export const LAYER_OPTIONS = {
  // What an object, an array or a null does to an earlier value. `update` merges by index.
  objects: ['merge', 'replace'],
  lists: ['replace', 'append', 'prepend', 'update'],
  nulls: ['keep', 'skip', 'unset'],
  // A key that no earlier layer has.
  newKeys: ['allow', 'error'],
  // How keys match. `ignore` keeps the first spelling, and `upper` makes all upper case.
  keyCase: ['exact', 'ignore', 'upper'],
  // Whether the top-level keys `a:b`, `a__b` and `a.b` nest.
  splitKeys: [false, true],
  // Whether text from a variable or an argument is converted to its key's type.
  coerce: [true, false],
  // The syntax of a reference to another key: `{db.host}`, `${db.host}`, or none.
  references: ['braces', 'dollar', false],
  yaml: ['1.2', '1.1', 'helm'],
} as const;

/** The options of a whole target or call. */
export const RUN_OPTIONS = {
  ...LAYER_OPTIONS,
  // Which layer wins.
  precedence: ['last', 'first'],
  // Whether references are resolved after each layer, and not only at the end.
  eager: [false, true],
  // With `false`, a condition on a parameter that was not given matches.
  strict: [true, false],
  // A key that the schema lacks.
  unknownKeys: ['error', 'infer'],
  emptyVariables: ['keep', 'unset'],
} as const;

type OptionTable = Readonly<Record<string, readonly (string | boolean)[]>>;
type ChosenOptions<T extends OptionTable> = { -readonly [K in keyof T]?: T[K][number] };

export type LayerOptions = ChosenOptions<typeof LAYER_OPTIONS>;
export type RunOptions = ChosenOptions<typeof RUN_OPTIONS>;

/**
 * Reads a table's options. One that is not set is left out, so results can be merged by spreading.
 */
export function readOptions<T extends OptionTable>(
  fields: SettingFields,
  table: T,
): ChosenOptions<T> {
  const given = Object.entries(table).filter(([name]) => fields.get(name));
  return Object.fromEntries(
    given.map(([name, choices]) => [name, fields.choice(name, choices)]),
  ) as ChosenOptions<T>;
}

/** Whether mixing with these options matches keys in any case, and so may respell them. */
export function ignoresCase({ keyCase = 'exact' }: LayerOptions): boolean {
  return keyCase !== 'exact';
}

export const CASCADES = ['replace', 'update', 'append', 'prepend', 'unset'] as const;
export const RULE_KEYS = ['cascade', 'unique', 'compare', 'separator', 'mergeBy'];

/** The options of `!Runtime`, the YAML tag for a key that is read from a variable at start-up. */
export const RUNTIME_TAG_KEYS = ['env', 'type', 'default', 'secret', 'description'];

/** Reads the `RULE_KEYS`, which say how one key is mixed over an earlier layer's value. */
export function readKeyRule(fields: SettingFields): KeyRule {
  return {
    cascade: fields.choice('cascade', CASCADES),
    unique: fields.bool('unique'),
    compare: fields.pattern('compare'),
    separator: fields.text('separator'),
    mergeBy: fields.text('mergeBy'),
  };
}
