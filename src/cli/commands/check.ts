// `prebake check`: builds everything in memory, and exits with 1 if the generated files on disk
// differ. Such a difference is called drift.
//
// A target is one configuration of the project, and a variant is one combination of its parameters,
// such as `env=prod region=eu`. The active variant is the one that the generated `index` holds.
import { toPrintable } from '../../base/diagnostics/diagnostic.js';
import { fail } from '../../base/diagnostics/problem.js';
import { formatCount } from '../../base/diagnostics/wording.js';
import { showParams } from '../../base/tree/params.js';
import type { OtherVariant } from '../../pipeline/check.js';
import { checkProject, type CommandOptions } from '../../pipeline/generate.js';
import type { CheckResult } from '../../pipeline/types.js';
import type { Drift } from '../../stages/output/drift.js';
import type { Cli, Define } from '../cli.js';
import { formatExamples, createJsonOption, splitWords, createTargetsArgument } from '../words.js';

const MOST_DIFFS = 10;

function readShard(text: string | undefined): CommandOptions['shard'] {
  if (text === undefined) {
    return undefined;
  }
  const [index = 0, of = 0] = /^\d+\/\d+$/.test(text) ? text.split('/').map(Number) : [];
  if (index >= 1 && index <= of) {
    return { index, of };
  }
  return fail(
    'usage',
    `\`--shard ${text}\` names no shard`,
    undefined,
    'write 1/4 for the first of four',
  );
}

const quoteWord = (word: string): string =>
  /^[\w=.,:/@+-]+$/.test(word) ? word : JSON.stringify(word);

function formatDrift(
  { drift, outsideInputs }: CheckResult,
  remedy: string,
  { stdout: { paint } }: Cli,
): string[] {
  const colours: Record<string, 'green' | 'red'> = { '+': 'green', '-': 'red' };
  const diffLine = (line: string): string =>
    `  ${paint(colours[line.charAt(0)] ?? 'dim', toPrintable(line))}`;
  const show = ({ kind, file, line, diff }: Drift, i: number): string[] => [
    `${paint('bold', kind)}: ${toPrintable(file)}${line === undefined ? '' : `:${line}`}`,
    ...(diff && i < MOST_DIFFS ? diff.split('\n').map(diffLine) : []),
  ];
  const outside = [
    'The output also depends on these, which may differ between machines:',
    ...outsideInputs.map((input) => `  ${toPrintable(input)}`),
  ];
  const verdict = `${formatCount(drift.length, 'file')} ${drift.length === 1 ? 'is' : 'are'} out of date. ${remedy}`;
  return [
    ...drift.flatMap(show),
    '',
    ...(outsideInputs.length > 0 ? [...outside, ''] : []),
    verdict,
  ];
}

/**
 * The advice for files that differ only in which variant is active. `command` formats a command
 * line.
 */
function explainOtherVariant(
  { target, found, expected }: OtherVariant,
  command: (name: string, words: readonly string[]) => string,
): string {
  const asWords = (params: typeof found): string[] => [
    target,
    ...Object.entries(params).map((pair) => pair.join('=')),
  ];
  return [
    `Only the active variant of ${target} differs: the files hold ${showParams(found)}, not ${showParams(expected)}.`,
    `Run \`${command('gen', asWords(expected))}\` to put it back, or \`${command('check', asWords(found))}\` if it is meant.`,
  ].join('\n');
}

export const define: Define = (command, cli) => {
  command
    .description('Fail if gen would change anything')
    .addArgument(createTargetsArgument('the parameters of the active variant'))
    .option('--shard <i/n>', 'check only every nth target, from the ith')
    .addOption(createJsonOption())
    .addHelpText('after', formatExamples('check', 'check --shard 1/4'))
    .action(async (words: string[], options: { shard?: string }) => {
      const { names: targets, params } = splitWords(words);
      const { args, openOptions } = cli;
      const shard = readShard(options.shard);
      // Annotations are the lines by which GitHub Actions marks a file. They print only there.
      cli.annotatesOnStdout = true;
      const result = await checkProject({
        ...openOptions,
        targets,
        params,
        args,
        shard,
        progress: cli.progress.update,
      });
      const config = openOptions.config === undefined ? [] : ['-c', openOptions.config];
      const rest = args.length > 0 ? ['--', ...args] : [];
      const line = (name: string, own: readonly string[]): string =>
        ['prebake', name, ...[...config, ...own, ...rest].map(quoteWord)].join(' ');
      const { drift, otherVariants } = result;
      // Whether some drift is not explained by a target that was generated for another variant.
      const isStale = drift.some(
        (each) => !otherVariants.some(({ target }) => target === each.target),
      );
      const remedy = [
        ...otherVariants.map((other) => explainOtherVariant(other, line)),
        ...(isStale ? [`Run \`${line('gen', words)}\` and commit the result.`] : []),
      ].join('\n');
      cli.show(result.warnings);
      // `cli.result` prints `result` with `--json`, and otherwise the lines. `cli.info` returns its
      // lines, or none if the log level hides good news.
      cli.result(result, () =>
        result.ok
          ? cli.info('The generated files are up to date.')
          : formatDrift(result, remedy, cli),
      );
      cli.annotate(
        result.drift.map(({ kind, file, line }) => ({
          severity: 'error',
          title: `prebake: ${kind} file`,
          message: remedy,
          file,
          line,
        })),
      );
      if (!result.ok) {
        process.exitCode = 1;
      }
    });
};
