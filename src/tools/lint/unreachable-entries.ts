// The check `unreachable-entry`: finds entries of a recipe whose conditions no variant meets. A
// "chain" is an entry and the `else` entries that follow it.
import { labelled, type Problem, warning } from '../../base/diagnostics/problem.js';
import type { Parameter } from '../../stages/project/project.js';
import { mistakesIn } from '../../stages/recipe/condition-mistakes.js';
import type { Entry } from '../../stages/recipe/read-recipe.js';
import { remember } from '../../base/tree/memo.js';
import { idOf } from '../history/values.js';
import { type TargetFacts, textAt } from './target-facts.js';

/** What happened to one recipe entry, across all variants of all targets. */
interface EntryUsage {
  readonly entry: Entry;
  readonly params: Set<Parameter>;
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
      const chainUsesVariable: boolean[] = [];
      for (const { entry, outcome, depth } of steps) {
        const usesVariable = entry.conditions.some(({ node }) => textAt(node).includes('{env:'));
        chainUsesVariable[depth] =
          usesVariable || (entry.isElse && chainUsesVariable[depth] === true);
        const fresh = (): EntryUsage => ({
          entry,
          params: new Set(),
          isReached: false,
          isUncertain: false,
          wasTried: false,
        });
        const usage = remember(usages, idOf(entry.node), fresh);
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
  const mistakes = entry.conditions.flatMap((condition) => mistakesIn(condition, [...params]));
  if (isReached) {
    const typos = mistakes.filter(({ isTypo }) => isTypo);
    return typos.map(({ what, at, hint }) =>
      warning('unreachable-entry', `no variant meets this value: ${what}`, at, hint),
    );
  }
  const [first, ...others] = mistakes;
  const places = [first?.at ?? entry.node, ...others.map(({ at, what }) => labelled(at, what))];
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
export function unreachableEntries(allFacts: readonly TargetFacts[]): Problem[] {
  return [...collectEntryUsages(allFacts)]
    .filter(({ isUncertain }) => !isUncertain)
    .flatMap(listEntryProblems);
}
