// Runs a recipe for one variant, which is one set of parameter values such as `env=prod`. It tests
// each entry's conditions, follows sub-recipes, and returns a step for each entry, with the
// ingredients (sources of values) that it selects.
//
// A recipe is a list of entries such as `{env: prod, ingredients: prod.yml, recipes: more.yml}`.
import {
  tryStep,
  fail,
  Failure,
  type Problem,
  type Report,
} from '../../base/diagnostics/problem.js';
import { formatCount } from '../../base/diagnostics/wording.js';
import type { Host } from '../../base/host/host.js';
import { WaitGroup } from '../../base/host/pending.js';
import { failOverLimit } from '../../base/tree/limits.js';
import { getOrCreate } from '../../base/tree/memo.js';
import type { Node } from '../../base/tree/node.js';
import { getParam, type Params } from '../../base/tree/params.js';
import type { Formatting } from './format-text.js';
import type { SelectedIngredient, IngredientKind, Only } from './ingredient.js';
import { IngredientPattern } from './read-ingredient.js';
import { type RecipeCondition, type RecipeEntry, readRecipe } from './read-recipe.js';

/** What became of one entry. */
export interface RecipeStep {
  readonly entry: RecipeEntry;
  /** How many sub-recipes deep it is. */
  readonly depth: number;
  /** `skipped`: it has `else`, and an earlier entry matched. `unmet`: a condition does not hold. */
  readonly outcome: 'matched' | 'skipped' | 'unmet';
  readonly unmet: RecipeCondition | undefined;
  readonly ingredients: readonly SelectedIngredient[];
}

interface SelectorOptions {
  readonly host: Host;
  readonly kinds: ReadonlyMap<string, IngredientKind>;
  /** Whether a condition on a parameter that was not given is unmet. Otherwise it is ignored. */
  readonly strict: boolean;
  /** The documents of a sub-recipe, which is named as a `file` ingredient is. */
  readonly load: (recipe: SelectedIngredient, report: Report) => readonly Node[];
}

// A step costs about as much as this many values. So `limits.values` also bounds the steps, which
// can grow exponentially when sub-recipes include one another several times.
const VALUES_A_STEP = 50;

/** Interprets recipes. What does not depend on the parameters is worked out once. */
export class Selector {
  readonly #options: SelectorOptions;
  readonly #entries = new WeakMap<Node, RecipeEntry[]>();
  readonly #patterns = new WeakMap<Node, IngredientPattern>();

  constructor(options: SelectorOptions) {
    this.#options = options;
  }

  /**
   * Every entry that the parameters reach, in order. A mistake is reported, and the other entries
   * still apply. `only: local` or `only: build` marks an ingredient or a sub-recipe that stays out
   * of the committed output. Unless that value is `admitted`, it is left out before its path is
   * filled in.
   */
  select(
    recipes: readonly Node[],
    params: Params,
    report: Report,
    admitted: readonly Only[],
  ): RecipeStep[] {
    const { host, load } = this.#options;
    const formatting = { params, host };
    const steps: RecipeStep[] = [];
    // Collects the remote sub-recipes that are not fetched yet, so that all are fetched together.
    // `throwIfAny` then aborts the run, which is repeated once they have arrived.
    const waits = new WaitGroup();
    // `tryStep` reports a failure and gives undefined, so a bad ingredient is just left out.
    const format = (nodes: readonly Node[], inherited: Only | undefined): SelectedIngredient[] =>
      nodes
        .flatMap((node) => tryStep(report, () => this.#readPattern(node)) ?? [])
        .filter(({ only }) => only === undefined || admitted.includes(only))
        .flatMap((pattern) => tryStep(report, () => pattern.format(formatting, inherited)) ?? []);
    // `chain` has the recipes that lead to this one, and `via` the places where each names the
    // next.
    const visit = (
      recipe: Node,
      chain: readonly Node[],
      via: readonly Node[],
      only?: Only,
    ): void => {
      this.#checkChain(recipe, chain, via, steps.length);
      const depth = chain.length;
      let hasMatched = false;
      for (const entry of tryStep(report, () => this.#readEntries(recipe)) ?? []) {
        if (entry.isElse && hasMatched) {
          steps.push({ entry, depth, outcome: 'skipped', unmet: undefined, ingredients: [] });
          continue;
        }
        const unmet = this.#firstUnmet(entry, formatting, report);
        hasMatched = !unmet;
        if (unmet) {
          steps.push({ entry, depth, outcome: 'unmet', unmet, ingredients: [] });
          continue;
        }
        steps.push({
          entry,
          depth,
          outcome: 'matched',
          unmet,
          ingredients: format(entry.ingredients, only),
        });
        for (const sub of format(entry.recipes, only)) {
          for (const next of waits.attempt(() => tryStep(report, () => load(sub, report))) ?? []) {
            visit(next, [...chain, recipe], [...via, sub.value], sub.only);
          }
        }
      }
    };
    tryStep(report, () => recipes.forEach((recipe) => visit(recipe, [], [])));
    waits.throwIfAny();
    return steps;
  }

  #readPattern(node: Node): IngredientPattern {
    return getOrCreate(
      this.#patterns,
      node,
      () => new IngredientPattern(node, this.#options.kinds),
    );
  }

  #readEntries(recipe: Node): RecipeEntry[] {
    return getOrCreate(this.#entries, recipe, () => readRecipe(recipe));
  }

  /**
   * The first condition that does not hold. One whose placeholder cannot be filled in is reported
   * only if all the others hold.
   */
  #firstUnmet(
    { conditions }: RecipeEntry,
    formatting: Formatting,
    report: Report,
  ): RecipeCondition | undefined {
    let undecided: { condition: RecipeCondition; problems: readonly Problem[] } | undefined;
    for (const condition of conditions) {
      const value = getParam(formatting.params, condition.name);
      try {
        if (value === undefined ? this.#options.strict : !condition.test(value, formatting)) {
          return condition;
        }
      } catch (thrown) {
        if (!(thrown instanceof Failure)) {
          throw thrown;
        }
        undecided ??= { condition, problems: thrown.problems };
      }
    }
    undecided?.problems.forEach(report);
    return undecided?.condition;
  }

  /** Fails if sub-recipes form a cycle, nest too deeply, or have made too many steps. */
  #checkChain(recipe: Node, chain: readonly Node[], via: readonly Node[], steps: number): void {
    const { limits } = this.#options.host;
    if (
      chain.some(
        ({ source, start }) => source.name === recipe.source.name && start === recipe.start,
      )
    ) {
      const names = [...chain, recipe].map(({ source }) => source.name).join(' → ');
      fail(
        'recipe-cycle',
        `recipes include each other: ${names}`,
        via,
        'remove one of these entries',
      );
    }
    if (chain.length > limits.depth) {
      failOverLimit('depth', limits, via.at(-1));
    }
    const most = Math.ceil(limits.values / VALUES_A_STEP);
    if (steps <= most) {
      return;
    }
    const message = `sub-recipes multiply past the limit of ${formatCount(most, 'step')}`;
    fail(
      'limit',
      message,
      via.at(-1),
      'if this is meant, raise `limits.values` in the project file',
    );
  }
}
