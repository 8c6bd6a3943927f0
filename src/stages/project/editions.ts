/** Everything that a project file's `edition` switches. docs/guides/upgrading.md has the users' table. */
export interface Edition {
  /** What a warning counts as, unless it is advice or the project sets `warnings`. */
  readonly warnings: 'warn' | 'error';
  /** The default of `emptyVariables`. It does not reach the names of `.env` files. */
  readonly emptyVariables: 'keep' | 'unset';
  /** Whether an empty variable is unset for a required secret, whatever else is said. */
  readonly refusesEmptySecrets: boolean;
  /** What `schema: file#Name` means when the file exports a type and a validator of that name. */
  readonly sharedSchemaName: 'type' | 'validator';
  /** Whether the JSON in a start-up key's variable merges into the key's baked object. */
  readonly mergesStartupJson: boolean;
  /** Whether, with `current` in `emit`, all of a target's modules choose the variant at start-up. */
  readonly choosesAtStartup: boolean;
  /** Whether a bundler's mode, and a build for release, choose the variant that is bundled. */
  readonly bundlerChooses: boolean;
  /** Whether the files on disk may hold the default variant, whatever the variables choose. */
  readonly commitsDefaultVariant: boolean;
}

/** By the value of `edition`. A project file that has none, and a call of the library, have 1. */
export const EDITIONS: Readonly<Record<'1' | '2', Edition>> = {
  1: {
    warnings: 'warn',
    emptyVariables: 'keep',
    refusesEmptySecrets: false,
    sharedSchemaName: 'type',
    mergesStartupJson: false,
    choosesAtStartup: false,
    bundlerChooses: false,
    commitsDefaultVariant: false,
  },
  2: {
    warnings: 'error',
    emptyVariables: 'unset',
    refusesEmptySecrets: true,
    sharedSchemaName: 'validator',
    mergesStartupJson: true,
    choosesAtStartup: true,
    bundlerChooses: true,
    commitsDefaultVariant: true,
  },
};
