// `prebake shop`: lists the ingredients (files and other sources) that a recipe selects for one
// variant. With `--why`, it shows each entry of the recipe, and why its conditions matched or not.
//
// A recipe is a list of entries, each with ingredients and conditions on the parameters. A variant
// is one combination of parameter values, such as `env=prod region=eu`. An entry with `else` forms
// a chain with those before it, in which only the first match counts.
import { toPrintable } from '../../base/diagnostics/diagnostic.js';
import { tryStep, Failure } from '../../base/diagnostics/problem.js';
import { showPlace } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { getWrittenText } from '../../base/tree/node.js';
import { getParam, type Params } from '../../base/tree/params.js';
import { toJson, toValue } from '../../base/tree/value.js';
import { TargetRun } from '../../pipeline/target-run.js';
import { type SelectedIngredient, ONLY } from '../../stages/recipe/ingredient.js';
import type { RecipeCondition } from '../../stages/recipe/read-recipe.js';
import type { RecipeStep } from '../../stages/recipe/selector.js';
import type { Define } from '../cli.js';
import {
  formatExamples,
  createJsonOption,
  chooseOneTarget,
  createOneTargetArgument,
} from '../words.js';

/**
 * An ingredient's name: a file's path, or its kind and argument. Inline data may hold secrets, so
 * only its place is shown.
 */
function showIngredient({ kind, value }: SelectedIngredient, host: Host): string {
  if (value.kind !== 'scalar' || kind === 'text') {
    return `${kind} at ${showPlace(value)}`;
  }
  const text = String(value.value);
  if (kind === 'file') {
    return host.nameOf(host.locate(text, value));
  }
  return `${kind}: ${text.includes('://') ? host.nameOf(text) : text}`;
}

/**
 * `skipped`: the entry has `else`, and an earlier one matched. `unmet` is a condition that fails.
 */
function explainOutcome({ entry, outcome, unmet }: RecipeStep, params: Params): string {
  const show = ({ name, node }: RecipeCondition): string => {
    const value = getParam(params, name);
    const wanted = node.kind === 'scalar' ? getWrittenText(node) : toJson(toValue(node, 'shown'));
    return `${name}: ${wanted} (${value === undefined ? 'not given' : `it is ${value}`})`;
  };
  if (outcome === 'skipped') {
    return 'an earlier link of its chain matched';
  }
  if (unmet) {
    return `needs ${show(unmet)}`;
  }
  return (
    entry.conditions.map(show).join(', ') ||
    (entry.isElse ? 'no earlier link of its chain matched' : 'no condition')
  );
}

function selectSteps(run: TargetRun): RecipeStep[] {
  try {
    // `active` is the chosen variant. `ONLY` includes the ingredients marked `only: local` or
    // `only: build`, which stay out of the committed output.
    return run.reader.select(run.active, run.session.log.report, ONLY);
  } catch (thrown) {
    // The error's excerpt may show inline values. The getter `run.plan` loads the schema, which
    // marks the secret ones so that they are masked. `tryStep` logs a failure of that, and does not
    // throw it.
    if (thrown instanceof Failure) {
      tryStep(run.session.log.report, () => run.plan);
    }
    throw thrown;
  }
}

const WORDS = { matched: 'matched', skipped: 'skipped', unmet: 'not matched' };

export const define: Define = (command, cli) => {
  command
    .description('List the ingredients that a variant selects')
    .addArgument(createOneTargetArgument())
    .option('--why', 'show every entry, and why it matched or not')
    .addOption(createJsonOption())
    .addHelpText('after', formatExamples('shop config env=prod --why'))
    .action(async (words: string[], { why }: { why?: boolean }) => {
      const session = cli.openProject();
      const { target, params } = chooseOneTarget(session, words);
      // A run holds the work on one target. A live one also reads this machine's variables, as
      // `bake` does.
      const run = TargetRun.live(session, target, { given: params });
      const { active } = run;
      // `runUntilSettled` runs its callback again after each wait, as for a download.
      const entries = (await runUntilSettled(() => selectSteps(run))).map((step) => ({
        entry: showPlace(step.entry.node),
        depth: step.depth,
        outcome: WORDS[step.outcome],
        reason: explainOutcome(step, active),
        ingredients: step.ingredients.map(
          (each) => showIngredient(each, session.host) + (each.only ? ` (only: ${each.only})` : ''),
        ),
      }));
      const ingredients = entries.flatMap((entry) => entry.ingredients);
      if (!why) {
        return cli.result(ingredients, () => ingredients.map(toPrintable));
      }
      cli.result(entries, () =>
        entries.flatMap(({ entry, depth, outcome, reason, ingredients: own }) =>
          [`${entry}  ${outcome}: ${reason}`, ...own.map((name) => `  + ${name}`)].map((line) =>
            cli.stdout.paint(
              outcome === 'matched' ? 'green' : 'dim',
              '  '.repeat(depth) + toPrintable(line),
            ),
          ),
        ),
      );
    });
};
