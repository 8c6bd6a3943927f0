// `prebake explain`: shows how a key got its value in one variant or, with `--all`, its value in
// every variant and what uses it.
//
// A variant is one combination of parameter values, such as `env=prod region=eu`. A run's `active`
// is the one that the command line or the environment chose.
import { fail, type Problem, type Report } from '../../base/diagnostics/problem.js';
import { formatCount } from '../../base/diagnostics/wording.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { type Params, showParams } from '../../base/tree/params.js';
import { TargetRun } from '../../pipeline/target-run.js';
import { checkFilter } from '../../stages/project/variants.js';
import { paramsAgree } from '../../tools/diff/compare-target.js';
import { surveyKey } from '../../tools/explain/explain-all.js';
import { explainKey, findLocalChange } from '../../tools/explain/explain.js';
import { locateKey } from '../../tools/explain/locate-key.js';
import { openEveryVariant } from '../../tools/history/columns.js';
import type { Cli, Define } from '../cli.js';
import { formatExplanation, formatSurvey } from '../print-explanation.js';
import {
  formatExamples,
  createJsonOption,
  chooseOneTarget,
  createOneTargetArgument,
} from '../words.js';

/**
 * Shows only a key's own problems, and counts the rest: `explain` is most needed when something
 * else is broken.
 */
class OwnProblems {
  readonly #run: TargetRun;
  readonly #found: (readonly [Params, Problem])[] = [];
  #elsewhere = 0;

  constructor(run: TargetRun) {
    this.#run = run;
  }

  readonly reportFor =
    (params: Params): Report =>
    (problem) =>
      this.#found.push([params, problem]);

  /**
   * Replaces the log's contents with the key's own problems, and counts the errors that this drops.
   */
  replaceLog(): void {
    const { log } = this.#run.session;
    const countErrors = (): number =>
      log.diagnostics().filter(({ severity }) => severity === 'error').length;
    const all = countErrors();
    log.clear();
    this.#found.forEach(([params, problem]) => this.#run.reportFor(params)(problem));
    this.#elsewhere = all - countErrors();
  }

  noteOthers(cli: Cli): void {
    if (this.#elsewhere > 0) {
      cli.note(
        `note: ${formatCount(this.#elsewhere, 'error')} elsewhere in the configuration; \`prebake check\` lists all`,
      );
    }
  }
}

async function explainActive(key: string, words: readonly string[], cli: Cli): Promise<void> {
  const session = cli.openProject();
  // `words` may hold a target's name (one configuration of the project) and `name=value` pairs.
  const { target, params } = chooseOneTarget(session, words);
  // `only: ['local']` admits the files that are marked as one developer's own, so that
  // `findLocalChange` can tell what they make of the key. The explanation itself is of the
  // committed values. `cli.args` is the words after `--`.
  const settings = { given: params, args: cli.args, only: ['local'] } as const;
  const run = TargetRun.build(session, target, settings);
  const problems = new OwnProblems(run);
  // `runUntilSettled` runs its callback again after each wait, as for a download.
  const path = await runUntilSettled(() => locateKey(run, [run.active], key));
  const explanation = await runUntilSettled(() =>
    explainKey(run, run.active, path, problems.reportFor(run.active)),
  );
  // This run discards its diagnostics: errors in a developer's local file are not the project's.
  const quiet = TargetRun.build(session.quiet(), target, settings);
  const local = await runUntilSettled(() => findLocalChange(quiet, path));
  problems.replaceLog();
  cli.result({ ...explanation, local, diagnostics: cli.log.diagnostics() }, () =>
    formatExplanation(explanation, local, cli.stdout.paint),
  );
  problems.noteOthers(cli);
}

async function explainAll(key: string, words: readonly string[], cli: Cli): Promise<void> {
  const session = cli.openProject();
  const { target, params } = chooseOneTarget(session, words);
  // Here the parameters only filter the variants, so a mistyped value must fail.
  checkFilter([target], params);
  const run = openEveryVariant(session, target, params, cli.args);
  const variants = run.variants.filter((each) => paramsAgree(each, params));
  if (variants.length === 0) {
    fail('bad-parameter', `${showParams(params)} is excluded from \`${target.name}\``, target.at);
  }
  const problems = new OwnProblems(run);
  // `locateKey` turns the typed key into its path. `surveyKey` gathers its values and its users.
  const survey = await runUntilSettled(() =>
    surveyKey(run, variants, locateKey(run, variants, key), problems.reportFor),
  );
  problems.replaceLog();
  cli.result({ ...survey, diagnostics: cli.log.diagnostics() }, () =>
    formatSurvey(survey, cli.stdout.paint),
  );
  problems.noteOthers(cli);
}

export const define: Define = (command, cli) => {
  command
    .description('Show why a key has its value, or who uses it')
    .argument('<key>', 'a key path, such as db.host')
    .addArgument(createOneTargetArgument())
    .option('--all', 'its value in every variant, and the keys and code that use it')
    .addOption(createJsonOption())
    .addHelpText('after', formatExamples('explain db.host env=prod', 'explain db.host --all'))
    .action((key: string, words: string[], { all }: { all?: boolean }) =>
      all ? explainAll(key, words, cli) : explainActive(key, words, cli),
    );
};
