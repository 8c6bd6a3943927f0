/** How one tool reads a `.env` file. Each row was checked against the tool itself. */
export interface Dialect {
  /**
   * `nested` has `${A:-x}`, `${A-x}`, `${A:+x}` and `${A+x}`. `simple` has only the first, takes `$1` for a name, and
   * does not insist on the closing brace. With `none`, a `$` is text.
   */
  readonly grammar: 'none' | 'simple' | 'nested';
  /** `${A-x}` and `${A+x}` take an empty value for a value, as a shell does. */
  readonly tellsEmptyFromUnset?: boolean;
  /** Single quotes keep a value as it is typed. */
  readonly heedsQuotes?: boolean;
  /** An empty variable loses against the files. */
  readonly overwritesEmpty?: boolean;
  /** All the same, `$NAME` in a public name's value gives an empty variable, and not the file's line. */
  readonly refersToEmpty?: boolean;
  /** A file sees itself and the files that win over it, and a fallback wins over a value of its own. */
  readonly readsStrongestFirst?: boolean;
}

export const DIALECTS = {
  dotenv: { grammar: 'none' },
  'dotenv-expand@10': { grammar: 'simple' },
  'dotenv-expand@12': { grammar: 'nested', overwritesEmpty: true, refersToEmpty: true },
  'dotenv-expand@1000': { grammar: 'nested', overwritesEmpty: true, tellsEmptyFromUnset: true },
  next: { grammar: 'simple', readsStrongestFirst: true },
  shell: { grammar: 'nested', tellsEmptyFromUnset: true, heedsQuotes: true },
  vite: { grammar: 'nested', overwritesEmpty: true, refersToEmpty: true },
} as const satisfies Record<string, Dialect>;

export type DialectName = keyof typeof DIALECTS;
