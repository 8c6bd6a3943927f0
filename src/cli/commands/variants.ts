// `prebake variants`: lists the variants, or with `--since` those that changed, as for a CI matrix.
//
// A target is one configuration of the project, and a variant is one combination of its parameters,
// such as `env=prod region=eu`.
import { toPrintable } from '../../base/diagnostics/diagnostic.js';
import { showParams } from '../../base/tree/params.js';
import { listVariants, mergeVariants } from '../../tools/diff/list-variants.js';
import type { Define } from '../cli.js';
import { formatExamples, splitWords, createTargetsArgument } from '../words.js';

export const define: Define = (command, cli) => {
  command
    .description('List the variants, or those that a change reaches')
    .addArgument(createTargetsArgument('the values that a variant must have'))
    .option(
      '--since <ref>',
      'only those that are new since a branch, tag or commit, or whose values or variables changed',
    )
    .option('--json', 'print one array of objects of parameters, for a matrix in CI')
    .addHelpText(
      'after',
      formatExamples('variants env=prod', 'variants --since origin/main --json'),
    )
    .action(async (words: string[], { since }: { since?: string }) => {
      const byTarget = await listVariants(cli.openProject(), { ...splitWords(words), since });
      // Each line is what another command takes to choose that variant.
      const lines = [...byTarget].flatMap(([target, variants]) =>
        variants.map((params) => {
          const values = showParams(params);
          return toPrintable(
            byTarget.size > 1 || !values ? `${target} ${values}`.trimEnd() : values,
          );
        }),
      );
      // `isStreaming` prints the JSON on one line, as a step's output on GitHub Actions must be.
      cli.isStreaming = true;
      // Under `--json` this prints all targets' variants, without duplicates. Otherwise, the lines.
      cli.result(mergeVariants(byTarget), () => lines);
      if (lines.length === 0 && !cli.options.json) {
        cli.note(
          since === undefined
            ? 'No variant has these values.'
            : `No variant has changed since ${toPrintable(since)}.`,
        );
      }
    });
};
