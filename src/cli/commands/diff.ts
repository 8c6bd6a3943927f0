// `prebake diff`: compares two variants (`--to`), or every variant with its state at a git ref
// (`--since`). It exits with 1 if there are differences.
//
// A target is one configuration of the project, and a variant is one combination of its parameters,
// such as `env=prod region=eu`. A run's `active` is the variant that its parameters chose.
import { Option } from 'commander';
import { toPrintable } from '../../base/diagnostics/diagnostic.js';
import { fail } from '../../base/diagnostics/problem.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { showParams } from '../../base/tree/params.js';
import { TargetRun } from '../../pipeline/target-run.js';
import { escapeMarkdown } from '../../stages/emit/data/markdown.js';
import { compareVariables, listChangedKeys, toComparedVariant } from '../../tools/diff/compare.js';
import { listChangesSince } from '../../tools/diff/since.js';
import type { Cli, Define } from '../cli.js';
import { printChangeTables, formatMarkdownSince } from '../print-changes-markdown.js';
import {
  formatChangeLine,
  countChanges,
  formatVariableLine,
  formatChangesSince,
} from '../print-changes.js';
import { formatExamples, chooseOneTarget, splitWords } from '../words.js';

interface DiffFlags {
  readonly to?: string[];
  readonly since?: string;
  readonly format: 'text' | 'markdown' | 'json';
  readonly markdown?: boolean;
}

/** Prints the differences between two variants, and tells whether there are any. */
async function diffVariants(
  words: readonly string[],
  toWords: readonly string[],
  asMarkdown: boolean,
  cli: Cli,
): Promise<boolean> {
  const session = cli.openProject();
  const first = chooseOneTarget(session, words);
  const from = TargetRun.build(session, first.target, { given: first.params, args: cli.args });
  // `splitWords` parts the `name=value` words (`params`) from the `names` of targets. If `--to`
  // names no target, it means the first one.
  const isSameTarget = splitWords(toWords).names.length === 0;
  const second = chooseOneTarget(session, [
    ...(isSameTarget ? splitWords(words).names : []),
    ...toWords,
  ]);
  const given = { ...from.active, ...second.params };
  const to = TargetRun.build(session, second.target, { given, args: cli.args });
  // `bake` gives a variant's final values. `runUntilSettled` runs its callback again after each
  // wait, as for a download.
  const [before, after] = await runUntilSettled(
    () =>
      [
        toComparedVariant(from.target, from.bake(from.active)),
        toComparedVariant(to.target, to.bake(to.active)),
      ] as const,
  );
  cli.log.stopIfFailed();
  const changes = listChangedKeys(before.tree, after.tree);
  // The environment variables that each side reads when the program starts.
  const variables = compareVariables(before.variables, after.variables);
  const differs = changes.length + variables.length > 0;
  const describeSide = ({ target, active }: TargetRun): object => ({
    target: target.name,
    params: active,
  });
  const labelSide = ({ target, active }: TargetRun, given: readonly string[]): string =>
    [isSameTarget ? '' : (splitWords(given).names[0] ?? target.name), showParams(active)]
      .join(' ')
      .trim() || target.name;
  const labels = [labelSide(from, words), labelSide(to, toWords)] as const;
  const summary = differs ? `differences in ${countChanges(changes, variables)}` : 'no differences';
  const title = `${labels.join(' → ')}: ${summary}`;
  const { paint } = cli.stdout;
  // Prints the object under `--json`, and otherwise the callback's lines.
  cli.result(
    { ok: !differs, from: describeSide(from), to: describeSide(to), changes, variables },
    () => {
      if (asMarkdown) {
        return [
          `## ${escapeMarkdown(title)}`,
          ...printChangeTables({ changes, variables }, labels),
        ];
      }
      const lines = [
        paint('bold', toPrintable(title)),
        ...changes.map((change) => `  ${formatChangeLine(change, paint)}`),
        ...(variables.length > 0 ? ['', paint('cyan', 'Environment variables')] : []),
        ...variables.map((change) => `  ${formatVariableLine(change, paint)}`),
      ];
      // `cli.info` returns its lines, or none if the log level hides good news.
      return differs ? lines : cli.info(...lines);
    },
  );
  return differs;
}

/** Prints what has changed since a git ref, and returns whether anything has. */
async function diffSince(
  words: readonly string[],
  ref: string,
  asMarkdown: boolean,
  cli: Cli,
): Promise<boolean> {
  const { names, params } = splitWords(words);
  const { commit, targets } = await listChangesSince(cli.openProject(), ref, names, params);
  cli.result({ ok: targets.length === 0, since: ref, commit, targets }, () => {
    if (asMarkdown) {
      return formatMarkdownSince(targets, ref);
    }
    return targets.length > 0
      ? formatChangesSince(targets, cli.stdout.paint)
      : cli.info(`No changes since ${toPrintable(ref)}.`);
  });
  return targets.length > 0;
}

export const define: Define = (command, cli) => {
  command
    .description('Compare two variants, or every variant with a git ref')
    .argument(
      '[target | name=value...]',
      'the first variant; with --since, the targets and variants to look at',
    )
    .option('--to <name=value...>', 'the second variant; what it does not state follows the first')
    .addOption(
      new Option('--since <ref>', 'a branch, tag or commit to compare the files with').conflicts(
        'to',
      ),
    )
    .addOption(
      new Option('--format <format>', 'how to print it')
        .choices(['text', 'markdown', 'json'])
        .default('text'),
    )
    .addOption(
      new Option('--markdown', 'the same as --format markdown, for a pull request').conflicts(
        'format',
      ),
    )
    .addOption(new Option('--json', 'the same as --format json').conflicts(['format', 'markdown']))
    .addHelpText(
      'after',
      formatExamples('diff env=staging --to env=prod', 'diff --since origin/main --markdown'),
    )
    .action(async (words: string[], { to, since, format, markdown }: DiffFlags) => {
      if (format === 'json') {
        cli.options = { ...cli.options, json: true };
      }
      const asMarkdown = markdown === true || format === 'markdown';
      if (since === undefined && !to) {
        fail(
          'usage',
          'there is nothing to compare with',
          undefined,
          'add `--to env=prod` or `--since origin/main`',
        );
      }
      const differs = await (since === undefined
        ? diffVariants(words, to ?? [], asMarkdown, cli)
        : diffSince(words, since, asMarkdown, cli));
      if (differs) {
        process.exitCode = 1;
      }
    });
};
