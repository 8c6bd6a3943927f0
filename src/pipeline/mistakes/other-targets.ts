// A project may generate several configurations, its targets. Each has a recipe, whose entries say
// which files to read for each variant: each choice of parameters, such as `env=prod`.
import { tryStep, ignore } from '../../base/diagnostics/problem.js';
import { Pending } from '../../base/host/pending.js';
import { getOrCreate } from '../../base/tree/memo.js';
import type { Target } from '../../stages/project/project.js';
import { listTargetVariants } from '../../stages/project/variants.js';
import { ONLY } from '../../stages/recipe/ingredient.js';
import type { RecipeEntry } from '../../stages/recipe/read-recipe.js';
import { LayerReader } from '../layers/layer-reader.js';
import type { Session } from '../session.js';

/** A target, with the entries of its recipe and of the sub-recipes that its variants reach. */
export interface Neighbour {
  readonly target: Target;
  readonly entries: readonly RecipeEntry[];
}

function readEntries(session: Session, target: Target): RecipeEntry[] {
  const reader = new LayerReader(session, target, {});
  const variants =
    tryStep(ignore, () => listTargetVariants(target, {}, session.project.limits)) ?? [];
  try {
    // Selecting makes the reader load each sub-recipe that is reached. `ONLY` admits the
    // uncommitted sources too.
    variants.forEach((params) => tryStep(ignore, () => reader.select(params, ignore, ONLY)));
  } catch (thrown) {
    // Do not wait for another target's remote recipe: use the entries read so far.
    if (!(thrown instanceof Pending)) {
      throw thrown;
    }
  }
  return reader.recipesRead().flat();
}

/**
 * Lists the project's other targets, which may share a recipe or a folder with this one. It reads
 * their recipes, so call it only once something looks wrong.
 */
export function listOtherTargets(session: Session, own: Target): Neighbour[] {
  return session.project.targets
    .filter(({ name }) => name !== own.name)
    .map((target) => ({
      target,
      entries: getOrCreate(session.recipeEntries, target, () => readEntries(session, target)),
    }));
}
