// Gathers what the lint checks need to know about a target. For each variant, `steps` are the
// recipe's entries with whether they matched, and `turns` are the layers as they were mixed.
//
// A target is one configuration to generate, and a variant is one combination of its parameters,
// such as `env=prod`. Its recipe is a list of entries, each with conditions on the parameters and
// with ingredients (sources of values, mostly files). Each ingredient gives layers, which are
// merged in order.
import { ignore } from '../../base/diagnostics/problem.js';
import { listPlaceholderNames } from '../../base/options/placeholders.js';
import type { Place } from '../../base/diagnostics/source.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import type { RecipeStep } from '../../stages/recipe/selector.js';
import type { Node } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import { type Turn, listTurns } from '../history/history.js';

/** What the checks know of one target. */
export interface TargetFacts {
  readonly run: TargetRun;
  readonly variants: readonly {
    readonly params: Params;
    readonly steps: readonly RecipeStep[];
    readonly turns: readonly Turn[];
    readonly resolved: Node;
  }[];
  /** The turns of all variants, one for each distinct `tree`: a layer's own values. */
  readonly turns: readonly Turn[];
  /**
   * Set if the recipe uses parameters that the target does not declare, so that not all variants
   * are known.
   */
  readonly isOpenEnded: boolean;
}

export function readPlaceText({ source, start, end }: Place): string {
  return start < 0 ? '' : source.text.slice(start, end);
}

/** Returns the file paths that an ingredient or sub-recipe names. Inline data has none. */
export function listIngredientPaths(node: Node): (Node & { kind: 'scalar' })[] {
  if (node.kind === 'scalar') {
    return typeof node.value === 'string' ? [node] : [];
  }
  const parts =
    node.kind === 'mapping' ? [...node.entries].filter(([key]) => /^(file|module)$/.test(key)) : [];
  return parts.flatMap(([, child]) => listIngredientPaths(child));
}

/**
 * Whether an entry has a condition, or a path with a parameter such as `{region}`. `{env:NAME}` is
 * an environment variable instead.
 */
function usesParams({ entry }: RecipeStep): boolean {
  const paths = [...entry.ingredients, ...entry.recipes].flatMap(listIngredientPaths);
  return (
    entry.conditions.length > 0 ||
    paths.some(({ value }) =>
      listPlaceholderNames(String(value)).some((name) => !name.startsWith('env:')),
    )
  );
}

/** Gathers the facts. Every variant of the target must be valid. */
export function gatherTargetFacts(run: TargetRun): TargetFacts {
  const variants = run.variants.map((params) => ({
    params,
    steps: run.reader.select(params, ignore),
    turns: listTurns(run, params),
    resolved: run.resolve(params),
  }));
  return {
    run,
    variants,
    turns: [
      ...new Map(
        variants.flatMap(({ turns }) => turns.map((turn) => [turn.tree, turn] as const)),
      ).values(),
    ],
    isOpenEnded:
      run.target.params.length === 0 && variants.some(({ steps }) => steps.some(usesParams)),
  };
}
