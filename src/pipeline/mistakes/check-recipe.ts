// Finds recipe entries that are valid but cannot be what was meant. Any unknown key of an entry is
// read as a condition on a parameter, so a typo silently selects the wrong files.
//
// A recipe is an array of entries, such as `{ env: prod, ingredients: [prod.yml] }`. Its first key
// is a condition, and an ingredient is a file or other source to read if it holds. A target is one
// configuration to generate, with its own recipe and parameters.
import { labelPlace, type Problem, warning } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { isNull } from '../../base/tree/node.js';
import type { Target } from '../../stages/project/project.js';
import { findConditionMistakes } from '../../stages/recipe/condition-mistakes.js';
import { COMMON_OPTIONS } from '../../stages/recipe/read-ingredient.js';
import type { RecipeCondition, RecipeEntry } from '../../stages/recipe/read-recipe.js';
import type { Session } from '../session.js';
import { listOtherTargets } from './other-targets.js';

const locateFirstKey = ({ node }: RecipeEntry): Place =>
  getKeyPlace([...node.entries.values()][0] ?? node);

/** Whether a line of `ingredients` or `recipes` is commented out between two entries. */
function hasCommentedFiles({ node }: RecipeEntry, next: RecipeEntry): boolean {
  return /^ +# *(ingredients|recipes):/m.test(node.source.text.slice(node.start, next.node.start));
}

/**
 * Reports an entry that has a condition but nothing to apply. Two forms are deliberate:
 * `ingredients: []`, and a bare condition that keeps some variants out of the `else` after it.
 */
function findEmptyEntry(entry: RecipeEntry, next: RecipeEntry | undefined): Problem | undefined {
  const given = ['ingredients', 'recipes'].flatMap((key) => entry.node.entries.get(key) ?? []);
  const isConditional = entry.conditions.length > 0 || entry.isElse;
  if (!isConditional || given.some((node) => !isNull(node))) {
    return undefined;
  }
  const message = 'this entry has a condition, but nothing to apply';
  const wasEmptied = given.length > 0 || !next || hasCommentedFiles(entry, next);
  if (!wasEmptied && next.isElse) {
    return undefined;
  }
  if (wasEmptied || (next.conditions.length > 0 && entry.conditions.length > 0)) {
    const hint = 'give it `ingredients`, or `ingredients: []` if it is to select none';
    return warning('bad-recipe', message, locateFirstKey(entry), hint);
  }
  // Probably one entry split in two: `- env: prod`, and then `- ingredients: prod.yml`.
  const places = [
    locateFirstKey(entry),
    labelPlace(locateFirstKey(next), 'a new entry starts here'),
  ];
  return warning('bad-recipe', message, places, 'remove the `-` between the two');
}

/** An entry with no condition always matches, so an `else` after it never does. */
function findUnreachableElse(
  entry: RecipeEntry,
  before: RecipeEntry | undefined,
): Problem | undefined {
  if (!entry.isElse || !before || before.conditions.length > 0) {
    return undefined;
  }
  return warning(
    'unreachable-entry',
    'no variant reaches this `else`, since the entry before it has no condition',
    [locateFirstKey(entry), labelPlace(locateFirstKey(before), 'this always matches')],
    'give that entry a condition, or remove this one',
  );
}

/** Catches `{ ingredients: a.yml, optional: true }`, where `optional` is read as a parameter. */
function findMisplacedOption(
  { name, node }: RecipeCondition,
  session: Session,
): Problem | undefined {
  const { sources } = session.extensions;
  const isOption =
    COMMON_OPTIONS.includes(name) ||
    [...sources.values()].some(({ options }) => options?.includes(name));
  // `env` is a kind of ingredient too, but far more often a parameter.
  if (!isOption && (name === 'env' || !sources.has(name))) {
    return undefined;
  }
  const example = isOption ? `{ file: …, ${name}: … }` : `{ ${name}: … }`;
  return warning(
    'unreachable-entry',
    `\`${name}\` belongs to an ingredient, but here it is read as a condition`,
    getKeyPlace(node),
    `move it, as in \`ingredients: ${example}\``,
  );
}

/** The other targets that use the same recipe file. A condition may be about their parameters. */
function listSharingTargets({ node }: RecipeEntry, session: Session, target: Target): Target[] {
  return listOtherTargets(session, target)
    .filter(({ entries }) => entries.some((other) => other.node.source.name === node.source.name))
    .map((other) => other.target);
}

function checkCondition(
  condition: RecipeCondition,
  entry: RecipeEntry,
  session: Session,
  target: Target,
): Problem[] {
  // A mistake is a name, value or pattern that fits none of the given parameters.
  if (findConditionMistakes(condition, target.params).length === 0) {
    return [];
  }
  const declares = ({ params }: Target): boolean =>
    params.some(({ name }) => name === condition.name);
  // `warnOfUnsetParams` reports a parameter that only another target declares.
  if (!declares(target) && session.project.targets.some(declares)) {
    return [];
  }
  const misplaced = declares(target) ? undefined : findMisplacedOption(condition, session);
  if (misplaced) {
    return [misplaced];
  }
  const sharers = listSharingTargets(entry, session, target);
  // A target that declares no parameters may be given any.
  if (sharers.some(({ params }) => params.length === 0)) {
    return [];
  }
  const params = [target, ...sharers].flatMap((each) => each.params);
  return findConditionMistakes(condition, params).map(({ what, at, hint }) =>
    warning('unreachable-entry', what, at, hint),
  );
}

/** The mistakes in the entries of one recipe, for a target that declares its parameters. */
export function checkRecipe(
  entries: readonly RecipeEntry[],
  session: Session,
  target: Target,
): Problem[] {
  return entries.flatMap((entry, i) => {
    const problems = entry.conditions.flatMap((each) =>
      checkCondition(each, entry, session, target),
    );
    if (problems.length > 0) {
      return problems;
    }
    return (
      findEmptyEntry(entry, entries[i + 1]) ?? findUnreachableElse(entry, entries[i - 1]) ?? []
    );
  });
}
