// `prebake gen`: validates every variant and writes the generated files, once or on every change.
//
// A target is one configuration of the project, and a variant is one combination of its parameters,
// such as `env=prod region=eu`. The active variant is the one that the generated `index` holds.
import { toPrintable } from '../../base/diagnostics/diagnostic.js';
import { formatCount } from '../../base/diagnostics/wording.js';
import {
  type CommandOptions,
  generateProject,
  chooseFallbackRule,
} from '../../pipeline/generate.js';
import { locateProject } from '../../pipeline/open-project.js';
import type { GenerateResult } from '../../pipeline/types.js';
import {
  formatChoiceLines,
  describeChoice,
  type VariantReport,
} from '../../stages/project/choose-variant.js';
import type { Cli, Define } from '../cli.js';
import { generateAndRecord } from '../record-gen.js';
import { formatExamples, splitWords, createTargetsArgument } from '../words.js';

const MOST_LISTED = 10;
/**
 * What `--build` adds. A parameter that nothing chooses takes its production value (`isRelease`).
 * Falling back on the first of its values, as plain `gen` may, is an error (`onFallback`). Sources
 * marked `only: build` are applied to the active variant.
 */
const FOR_RELEASE: CommandOptions = {
  choosing: { isRelease: true },
  only: ['build'],
  onFallback: 'error',
};

function summarizeWrites({ written, removed, unchanged }: GenerateResult): string[] {
  if (written.length + removed.length === 0) {
    return [`Up to date: ${formatCount(unchanged, 'file')}.`];
  }
  const each = (verb: string, files: readonly string[]): string[] =>
    files.length > MOST_LISTED
      ? [`${verb} ${formatCount(files.length, 'file')}`]
      : files.map((file) => `${verb} ${toPrintable(file)}`);
  return [...each('wrote', written), ...each('removed', removed)];
}

function print(result: GenerateResult, variants: readonly VariantReport[], cli: Cli): void {
  cli.show(result.warnings);
  // `cli.info` returns its lines, or none if the log level hides good news.
  cli.result({ ok: true, ...result, variants }, () =>
    cli.info(...formatChoiceLines(variants), ...summarizeWrites(result)),
  );
}

async function watch(
  options: CommandOptions,
  built: (result: GenerateResult) => void,
  cli: Cli,
): Promise<void> {
  // With no project there would be nothing to watch.
  locateProject(options);
  const { watchProject } = await import('../../tools/watch/watch.js');
  cli.isStreaming = true;
  const stop = await watchProject(
    // Falling back on a parameter's first value warns only if NODE_ENV is `production`.
    { onFallback: chooseFallbackRule(), ...options },
    {
      built,
      failed: (thrown) => cli.showFailure(thrown),
    },
  );
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => void stop());
  }
  cli.note('Watching for changes.');
}

export const define: Define = (command, cli) => {
  command
    .description('Validate every variant and write the output')
    .addArgument(createTargetsArgument('the parameters of the active variant'))
    .option('--build', 'for a release: take production values, and never fall back on a first one')
    .option('-w, --watch', 'go on, and generate again whenever an input changes')
    .option('--json', 'print the result as JSON; with --watch, one line for each run')
    .addHelpText('after', formatExamples('gen', 'gen --build', 'gen config env=prod --watch'))
    .action(async (words: string[], flags: { watch?: boolean; build?: boolean }) => {
      const { names: targets, params } = splitWords(words);
      let variants: VariantReport[] = [];
      const built = (result: GenerateResult): void => print(result, variants, cli);
      const options: CommandOptions = {
        ...cli.openOptions,
        ...(flags.build && FOR_RELEASE),
        onRuns(runs) {
          variants = runs.map(({ target, choice }) => describeChoice(target, choice));
        },
        targets,
        params,
        args: cli.args,
        progress: cli.progress.update,
      };
      cli.annotatesOnStdout = true;
      if (flags.watch) {
        await watch(options, built, cli);
      } else if (cli.options.logLevel === 'debug') {
        // Debug output lists each file that is read, so leave no record that would skip the next
        // run.
        built(await generateProject(options));
      } else {
        // The record lets the same command be skipped next time, if no input has changed.
        await generateAndRecord(options, cli, built);
      }
    });
};
