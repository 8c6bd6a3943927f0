// The options that steer how layers are read and mixed, each with its allowed values. The project
// file, the library and the command's flags all read them by these tables.
import type { KeyRule } from '../types/type.js';
import type { SettingFields } from './fields.js';

/**
 * The options that can also be set on a single ingredient. The first value of each is its default.
 */
export const LAYER_OPTIONS = {
  objects: ['merge', 'replace'],
  lists: ['replace', 'append', 'prepend', 'update'],
  nulls: ['keep', 'skip', 'unset'],
  newKeys: ['allow', 'error'],
  keyCase: ['exact', 'ignore', 'upper'],
  splitKeys: [false, true],
  coerce: [true, false],
  references: ['braces', 'dollar', false],
  yaml: ['1.2', '1.1', 'helm'],
} as const;

/** The options of a whole target or call. */
export const RUN_OPTIONS = {
  ...LAYER_OPTIONS,
  precedence: ['last', 'first'],
  eager: [false, true],
  strict: [true, false],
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

/** The keys of the object that `!Runtime` takes. */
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
