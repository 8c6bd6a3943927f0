// An ingredient is one source of values that a recipe selects: a file, a URL, the environment, and
// so on. The recipe stage produces ingredients, and the sources stage fetches them.
//
// A recipe is the file that says which ingredients each variant gets, and a variant is one set of
// parameters, such as `env=prod`.
import { join } from 'node:path';
import { type Place, Source, toWholePlace } from '../../base/diagnostics/source.js';
import type { SettingFields } from '../../base/options/fields.js';
import type { LayerOptions } from '../../base/options/options.js';
import { list, mapping } from '../../base/tree/build.js';
import type { Node } from '../../base/tree/node.js';
import type { TextRun } from './format-text.js';

/**
 * The values of `only`, which marks an ingredient that stays out of the committed output: `local`
 * for a developer's own file, and `build` for values that only a build has.
 */
export const ONLY = ['local', 'build'] as const;
export type Only = (typeof ONLY)[number];

/** What a recipe must know of a kind of source to read its ingredients. */
export interface IngredientKind {
  /** Its own options, beside those that every ingredient has. */
  readonly options?: readonly string[];
  /** Set if the kind's value is data, in which `{name}` is not filled in. */
  readonly verbatim?: boolean;
}

/**
 * One selected ingredient, with `{name}` formatted. Variants that select the same one share this
 * object.
 */
export interface SelectedIngredient {
  /** A bare path or URL is a `file`. */
  readonly kind: string;
  /**
   * The value of the kind's key. It is also the ingredient's place: `host.locate(path, value)`
   * resolves its paths.
   */
  readonly value: Node;
  /** The ingredient's whole object, from which the kind reads its own options. */
  readonly fields: SettingFields;
  /** The mixing options that are written on the ingredient. */
  readonly options: LayerOptions;
  /** Whether it may be missing with no error. */
  readonly optional: boolean;
  /** Set if `only` stands on it, or on a sub-recipe that leads to it. */
  readonly only?: Only | undefined;
  /**
   * The value in parts, if it is a glob. Only a `*` or `?` that the recipe itself has is a
   * wildcard, and never one from a parameter or an environment variable.
   */
  readonly glob: readonly TextRun[] | undefined;
}

/**
 * The place of something that a program or the command line gave. Paths in it are relative to
 * `folder`.
 */
export function createInlinePlace(folder: string, name: string): Place {
  return toWholePlace(new Source(name, '', { location: join(folder, name) }));
}

/** Makes a recipe that selects just these ingredients, for a caller that has no recipe file. */
export function createInlineRecipe(ingredients: readonly Node[], at: Place): Node {
  return list([mapping(new Map([['ingredients', list(ingredients, at)]]), at)], at);
}
