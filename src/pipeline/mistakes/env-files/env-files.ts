// Lists the `.env` files that a target's variants select, for the checks in this folder.
import { attempt, ignore } from '../../../base/diagnostics/problem.js';
import { isUrl } from '../../../base/host/locations.js';
import { remember } from '../../../base/tree/memo.js';
import type { Node } from '../../../base/tree/node.js';
import type { Params } from '../../../base/tree/params.js';
import { childrenOf, nodeAt } from '../../../base/tree/walk.js';
import { type Ingredient, ONLY } from '../../../stages/recipe/ingredient.js';
import type { TargetRun } from '../../target-run.js';

/** A `dotenv` ingredient that a build reads. Its file need not exist. */
export interface EnvFile {
  readonly ingredient: Ingredient;
  /** The variants that select it. */
  readonly variants: readonly Params[];
  /** Each name's line. */
  readonly lines: ReadonlyMap<string, Node>;
}

/** The absolute path that an ingredient names, unless that is a URL or a glob. */
export function locateIngredient({ value, glob }: Ingredient, run: TargetRun): string | undefined {
  const path =
    value.kind === 'scalar' && !glob
      ? attempt(ignore, () => run.session.host.locate(String(value.value), value))
      : undefined;
  return path === undefined || isUrl(path) ? undefined : path;
}

/** A variant's ingredients in order, including the `only: local` and `only: build` ones. */
export function selectWithUncommitted(params: Params, { reader }: TargetRun): Ingredient[] {
  const steps = attempt(ignore, () => reader.select(params, ignore, ONLY)) ?? [];
  return steps.flatMap(({ ingredients }) => ingredients);
}

export function listEnvFiles(run: TargetRun): EnvFile[] {
  const selectors = new Map<Ingredient, Params[]>();
  for (const params of run.variants) {
    for (const ingredient of run.ingredients(params, ignore)) {
      if (ingredient.kind === 'dotenv') {
        remember(selectors, ingredient, () => []).push(params);
      }
    }
  }
  return Array.from(selectors, ([ingredient, variants]) => {
    const path = ingredient.fields.path('at') ?? [];
    // Look in both: a `namesOnly` file has its private names in `declarations`, and its public ones
    // in `tree`.
    const lines = run.reader
      .read(ingredient, ignore)
      .flatMap(({ tree, declarations }) => [declarations, tree])
      .map((node) => (typeof node === 'object' ? nodeAt(node, path) : undefined))
      .flatMap((node) => (node ? [...childrenOf(node)] : []));
    return { ingredient, variants, lines: new Map(lines) };
  });
}
