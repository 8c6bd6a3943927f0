// The check `unreachable-entry`: finds entries of a recipe whose conditions no variant meets. A
// "chain" is an entry and the `else` entries that follow it.
//
// A recipe lists which files apply under which conditions, such as `env: prod`. A variant is one
// combination of parameters, such as `env=prod region=eu`. Its `steps` are the entries that it came
// to, each with its outcome: `matched`, `unmet`, or `skipped` after an earlier match in its chain.
import { labelPlace, type Problem, warning } from '../../base/diagnostics/problem.js';
import type { TargetParameter } from '../../stages/project/project.js';
import { findConditionMistakes } from '../../stages/recipe/condition-mistakes.js';
import type { RecipeEntry } from '../../stages/recipe/read-recipe.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { identifyPlace } from '../history/values.js';
import { type TargetFacts, readPlaceText } from './target-facts.js';

/** What happened to one recipe entry, across all variants of all targets. */
interface EntryUsage {
  readonly entry: RecipeEntry;
  readonly params: Set<TargetParameter>;
  isReached: boolean;
  /** Whether it depends on an environment variable or on undeclared parameters. */
  isUncertain: boolean;
  /**
   * Whether its conditions were ever tested, which they are not if an earlier entry of its chain
   * matches.
   */
  wasTried: boolean;
}

function collectEntryUsages(allFacts: readonly TargetFacts[]): Iterable<EntryUsage> {
  const usages = new Map<string, EntryUsage>();
  for (const { run, variants, isOpenEnded } of allFacts) {
    for (const { steps } of variants) {
      // By depth of sub-recipe: whether the current chain has tested an environment variable so
      // far.
      const chainUsesVariable: boolean[] = [];
      for (const { entry, outcome, depth } of steps) {
        const usesVariable = entry.conditions.some(({ node }) =>
          readPlaceText(node).includes('{env:'),
        );
        chainUsesVariable[depth] =
          usesVariable || (entry.isElse && chainUsesVariable[depth] === true);
        const fresh = (): EntryUsage => ({
          entry,
          params: new Set(),
          isReached: false,
          isUncertain: false,
          wasTried: false,
        });
        const usage = getOrCreate(usages, identifyPlace(entry.node), fresh);
        for (const param of run.target.params) {
          usage.params.add(param);
        }
        usage.isReached ||= outcome === 'matched';
        usage.isUncertain ||= isOpenEnded || chainUsesVariable[depth];
        usage.wasTried ||= outcome !== 'skipped';
      }
    }
  }
  return usages.values();
}

function listEntryProblems({ entry, params, isReached, wasTried }: EntryUsage): Problem[] {
  // A mistake is a name or value that no declared parameter has. It `isTypo` if it is a near
  // spelling of a declared value.
  const mistakes = entry.conditions.flatMap((condition) =>
    findConditionMistakes(condition, [...params]),
  );
  if (isReached) {
    const typos = mistakes.filter(({ isTypo }) => isTypo);
    return typos.map(({ what, at, hint }) =>
      warning('unreachable-entry', `no variant meets this value: ${what}`, at, hint),
    );
  }
  const [first, ...others] = mistakes;
  const places = [first?.at ?? entry.node, ...others.map(({ at, what }) => labelPlace(at, what))];
  const reason = wasTried
    ? 'no variant that comes this far meets its conditions'
    : 'an earlier link of its chain always matches';
  const hint = first?.hint ?? 'remove it, or check `params` and `exclude` in the project file';
  return [
    warning(
      'unreachable-entry',
      `no variant reaches this entry: ${first?.what ?? reason}`,
      places,
      hint,
    ),
  ];
}

/** Entries that no variant of any target reaches, and mistyped values in those that some do. */
export function findUnreachableEntries(allFacts: readonly TargetFacts[]): Problem[] {
  return [...collectEntryUsages(allFacts)]
    .filter(({ isUncertain }) => !isUncertain)
    .flatMap(listEntryProblems);
}
