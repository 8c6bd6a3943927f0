// Lists the `.env` files that a target's variants select, for the checks in this folder.
//
// A variant is one choice of parameters, such as `env=prod`. It selects ingredients: the files or
// other sources to read. One with `only` stays out of the committed output.
import { tryStep, ignore } from '../../../base/diagnostics/problem.js';
import { isUrl } from '../../../base/host/locations.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import type { Node } from '../../../base/tree/node.js';
import type { Params } from '../../../base/tree/params.js';
import { listChildren, findNode } from '../../../base/tree/walk.js';
import { type SelectedIngredient, ONLY } from '../../../stages/recipe/ingredient.js';
import type { TargetRun } from '../../target-run.js';

/** A `dotenv` ingredient that a build reads. Its file need not exist. */
export interface SelectedEnvFile {
  readonly ingredient: SelectedIngredient;
  /** The variants that select it. */
  readonly variants: readonly Params[];
  /** Each name's line. */
  readonly lines: ReadonlyMap<string, Node>;
}

/** The absolute path that an ingredient names, unless that is a URL or a glob. */
export function locateIngredient(
  { value, glob }: SelectedIngredient,
  run: TargetRun,
): string | undefined {
  const path =
    value.kind === 'scalar' && !glob
      ? tryStep(ignore, () => run.session.host.locate(String(value.value), value))
      : undefined;
  return path === undefined || isUrl(path) ? undefined : path;
}

/** A variant's ingredients in order, including the `only: local` and `only: build` ones. */
export function selectWithUncommitted(params: Params, { reader }: TargetRun): SelectedIngredient[] {
  // `ONLY` lists every value of `only`, so that none is left out.
  const steps = tryStep(ignore, () => reader.select(params, ignore, ONLY)) ?? [];
  return steps.flatMap(({ ingredients }) => ingredients);
}

export function listEnvFiles(run: TargetRun): SelectedEnvFile[] {
  const selectors = new Map<SelectedIngredient, Params[]>();
  for (const params of run.variants) {
    for (const ingredient of run.ingredients(params, ignore)) {
      if (ingredient.kind === 'dotenv') {
        getOrCreate(selectors, ingredient, () => []).push(params);
      }
    }
  }
  return Array.from(selectors, ([ingredient, variants]) => {
    // `at` is the key path under which the file's names are placed.
    const path = ingredient.fields.path('at') ?? [];
    // Reading gives layers. Look in both of their trees: a `namesOnly` file has its private names
    // in `declarations`, and its public ones in `tree`. A `tree` that is a function has no lines.
    const lines = run.reader
      .read(ingredient, ignore)
      .flatMap(({ tree, declarations }) => [declarations, tree])
      .map((node) => (typeof node === 'object' ? findNode(node, path) : undefined))
      .flatMap((node) => (node ? [...listChildren(node)] : []));
    return { ingredient, variants, lines: new Map(lines) };
  });
}
