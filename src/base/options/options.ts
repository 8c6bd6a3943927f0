import type { Fields } from './fields.js';
import type { KeyRule } from '../types/type.js';

/** The options that may also stand on one ingredient. Each one's default is first. */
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

type Table = Readonly<Record<string, readonly (string | boolean)[]>>;
type Chosen<T extends Table> = { -readonly [K in keyof T]?: T[K][number] };

export type LayerOptions = Chosen<typeof LAYER_OPTIONS>;
export type RunOptions = Chosen<typeof RUN_OPTIONS>;

/** The options of a table that are given. One that is not given is absent, so results can be spread over each other. */
export function readOptions<T extends Table>(fields: Fields, table: T): Chosen<T> {
  const given = Object.entries(table).filter(([name]) => fields.get(name));
  return Object.fromEntries(
    given.map(([name, choices]) => [name, fields.choice(name, choices)]),
  ) as Chosen<T>;
}

/** Whether mixing with these options matches keys in any case, and so may respell them. */
export function ignoresCase({ keyCase = 'exact' }: LayerOptions): boolean {
  return keyCase !== 'exact';
}

export const CASCADES = ['replace', 'update', 'append', 'prepend', 'unset'] as const;
export const RULE_KEYS = ['cascade', 'unique', 'compare', 'separator', 'mergeBy'];

/** The keys of the object that `!Runtime` takes. */
export const RUNTIME_TAG_KEYS = ['env', 'type', 'default', 'secret', 'description'];

export function readKeyRule(fields: Fields): KeyRule {
  return {
    cascade: fields.choice('cascade', CASCADES),
    unique: fields.bool('unique'),
    compare: fields.pattern('compare'),
    separator: fields.text('separator'),
    mergeBy: fields.text('mergeBy'),
  };
}
