// The project file once it is read: the project, its targets (each is one configuration to
// generate) and their parameters, and what each `edition` switches.
//
// A variant is one combination of the parameters' values, such as `env=prod region=eu`, and the
// active variant is the one that a build ships. A recipe lists the sources of each variant's
// values. A start-up key is read from an environment variable when the user's program starts.

import type { Place } from '../../base/diagnostics/source.js';
import type { WarningPolicy } from '../../base/diagnostics/warning-policy.js';
import type { RunOptions } from '../../base/options/options.js';
import type { Limits } from '../../base/tree/limits.js';
import type { Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { getChild } from '../../base/tree/walk.js';
import type { Parameter as RuntimeParameter } from '../../runtime/choice.js';

/** The behaviours that a project file's `edition` switches, so that older projects keep theirs. */
export interface Edition {
  /** What a warning counts as, unless it is advice or the project sets `warnings`. */
  readonly warnings: 'warn' | 'error';
  /** The default of `emptyVariables`. It does not reach the names of `.env` files. */
  readonly emptyVariables: 'keep' | 'unset';
  /**
   * Whether an empty variable counts as unset for a required secret, regardless of
   * `emptyVariables`.
   */
  readonly refusesEmptySecrets: boolean;
  /** What `schema: file#Name` means when the file exports a type and a validator of that name. */
  readonly sharedSchemaName: 'type' | 'validator';
  /** Whether the JSON in a start-up key's variable merges into the key's baked object. */
  readonly mergesStartupJson: boolean;
  /**
   * Whether, with `current` in `emit`, all of a target's modules choose the variant at start-up.
   */
  readonly choosesAtStartup: boolean;
  /** Whether a bundler's mode, and a build for release, choose the variant that is bundled. */
  readonly bundlerChooses: boolean;
  /** Whether the files on disk may hold the default variant, whatever the variables choose. */
  readonly commitsDefaultVariant: boolean;
}

/**
 * The behaviour of each `edition`. A project file without one, and a library call, use edition 1.
 */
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

/** A setting's value, with the place where it was written. */
export interface PlacedSetting<T> {
  readonly value: T;
  readonly at: Place;
}

/**
 * It inherits its `name`, its allowed `values`, its `default`, and `from`: the variables that set
 * it.
 */
export interface TargetParameter extends RuntimeParameter {
  /** The one of `values` that a build for release takes when nothing else chooses. */
  readonly production: string | undefined;
  readonly at: Place;
}

export interface Target {
  readonly name: string;
  readonly at: Place;
  /** The edition of the target's project. */
  readonly edition: Edition;
  /** The recipe's absolute path or URL, or the recipe itself. */
  readonly recipe: PlacedSetting<string> | Node;
  /** The recipe as the project file names it, which is the same on every machine. */
  readonly recipeName: string;
  /** An absolute path, which for a type or a validator ends in `#Name`. */
  readonly schema: PlacedSetting<string> | undefined;
  /** The absolute path of a module with rules across keys and variants. */
  readonly checks: PlacedSetting<string> | undefined;
  /** In declared order. */
  readonly params: readonly TargetParameter[];
  /**
   * The items of `exclude`. `{ env: [dev], region: [eu, us] }` leaves out each variant that matches
   * on both.
   */
  readonly exclude: readonly ReadonlyMap<string, readonly string[]>[];
  /** The absolute path of the output folder. */
  readonly out: string;
  /** The key whose content is written, and which the schema describes. Absent for the root. */
  readonly base: PlacedSetting<KeyPath> | undefined;
  /** If present, only these key paths are written. All are still validated. */
  readonly pick: readonly PlacedSetting<KeyPath>[] | undefined;
  readonly options: RunOptions;
  /**
   * The items of `emit`, as they were written; the emit stage reads them. Absent for the default.
   */
  readonly emit: readonly Node[] | undefined;
  /** Whether inferred types list a key's values (`'a' | 'b'`), in place of `string`. */
  readonly literals: boolean;
  /** Whether to generate a module for each variant, a `compact` form of them all, or none. */
  readonly variants: boolean | 'compact';
  /**
   * Whether the output has comments that keep Prettier away. Absent unless the project states it.
   */
  readonly prettierIgnore: boolean | undefined;
  /** The place of `serverOnly: true`, with which a browser build may not import the target. */
  readonly serverOnly: Place | undefined;
  /** The place of `validateAtStartup: true`, with which `load` runs the schema's own validator. */
  readonly validateAtStartup: Place | undefined;
  readonly overrides: OverridesSetting | undefined;
  /** How the imports in generated TypeScript files end. */
  readonly importExtension: 'js' | 'ts' | 'none';
}

/** The variable whose JSON is merged over a variant at start-up. */
export interface OverridesSetting extends PlacedSetting<string> {
  /**
   * The project file's `base` and `pick`, which the JSON's keys are relative to. `bake --base` does
   * not change them.
   */
  readonly base: PlacedSetting<KeyPath> | undefined;
  readonly pick: readonly PlacedSetting<KeyPath>[] | undefined;
}

export interface Project {
  readonly root: string;
  /** Absent if there is no project file. */
  readonly file: string | undefined;
  readonly edition: Edition;
  readonly targets: readonly Target[];
  /** The plugins as they were written: paths from the root, or package names. */
  readonly plugins: readonly PlacedSetting<string>[];
  /** The command of each script alias, as it was written: a string or an array of words. */
  readonly scripts: ReadonlyMap<string, Node>;
  /** If present, the only functions that expressions may call. */
  readonly functions: readonly PlacedSetting<string>[] | undefined;
  readonly limits: Limits;
  readonly warnings: WarningPolicy;
}

export function listPickedPaths({ pick }: Target): KeyPath[] | undefined {
  return pick?.map(({ value }) => value);
}

/**
 * Whether the program picks the variant when it starts, so that the target has no active variant on
 * disk. `current` in `emit` asks for the module that does the picking.
 */
export function choosesAtStartup({ edition, params, emit = [] }: Target): boolean {
  const hasCurrent = emit.some((item) => item.kind === 'scalar' && item.value === 'current');
  return edition.choosesAtStartup && params.length > 0 && hasCurrent;
}

/**
 * Whether any generated file depends on the active variant. Even with `current`, a data file or a
 * template may hold just one variant.
 */
export function hasActiveVariant(target: Target): boolean {
  const holdsOneVariant = (item: Node): boolean => {
    if (item.kind === 'scalar') {
      return !target.variants && ['json', 'yaml', 'env'].includes(String(item.value));
    }
    // An object is a user's template. It is written for each variant only if its `to` path has a
    // placeholder for every parameter.
    const to = getChild(item, 'to');
    const path = to?.kind === 'scalar' ? String(to.value) : '';
    return target.params.some(({ name }) => !path.includes(`${name}}`));
  };
  return !choosesAtStartup(target) || (target.emit ?? []).some(holdsOneVariant);
}
