/**
 * One variant, as a check sees it. A start-up key has the value that it falls back on, and a secret
 * is absent.
 */
export interface CheckedVariant<Config, Params> {
  readonly params: Params;
  readonly config: Config;
}

/** What a check is called with, once for each variant. */
export interface CheckContext<Config, Params> extends CheckedVariant<Config, Params> {
  /** Every variant of the target, this one included. */
  readonly variants: readonly CheckedVariant<Config, Params>[];
  /**
   * `fail('db.host', 'is shared with staging')` reports the line that set `db.host` in this
   * variant.
   */
  readonly fail: (path: string | readonly (string | number)[], message: string) => void;
}

/**
 * The default export of a target's `checks` file: rules across keys and variants, by their names.
 */
export type Checks<
  Config = Readonly<Record<string, unknown>>,
  Params = Readonly<Record<string, string>>,
> = Readonly<Record<string, (context: CheckContext<Config, Params>) => unknown>>;
