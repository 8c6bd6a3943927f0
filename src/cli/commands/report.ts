// `prebake report`: writes one HTML page with every key of every variant.
//
// A target is one configuration of the project, and a variant is one combination of its parameters,
// such as `env=prod region=eu`.
import { toPrintable } from '../../base/diagnostics/diagnostic.js';
import { fail } from '../../base/diagnostics/problem.js';
import { formatCount } from '../../base/diagnostics/wording.js';
import { writeAtomically } from '../../base/host/files/write-atomically.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { openRuns } from '../../pipeline/generate.js';
import { collectReport } from '../../tools/report/collect.js';
import { printPage } from '../../tools/report/print-page.js';
import type { Define } from '../cli.js';
import { formatExamples, createJsonOption, splitWords, createTargetsArgument } from '../words.js';

export const define: Define = (command, cli) => {
  command
    .description('Write one offline page of every key in every variant')
    .addArgument(createTargetsArgument('parameters for one that declares none'))
    .option('-o, --output <file>', 'the file to write, or - for standard output', 'report.html')
    .addOption(createJsonOption())
    .addHelpText('after', formatExamples('report -o report.html'))
    .action(async (words: string[], { output }: { output: string }) => {
      const { names, params } = splitWords(words);
      const session = cli.openProject();
      const { host } = session;
      const runs = openRuns(session, { targets: names, params, args: cli.args });
      // `runUntilSettled` runs its callback again after each wait, as for a download.
      const data = await runUntilSettled(() => collectReport(runs, cli.progress.update));
      // Prints the warnings so far.
      cli.flush();
      if (output === '-') {
        return cli.stdout.write(printPage(data));
      }
      const path = host.locate(output, host.cwd);
      if (host.inputs.hasFile(path)) {
        fail('not-ours', `${output} is an input of the project`, undefined, 'name another file');
      }
      writeAtomically(path, printPage(data));
      const targets = data.targets.map(({ name, rows, variants }) => ({
        name,
        keys: rows.length,
        variants: variants.length,
      }));
      const sizes = targets.map(
        ({ name, keys, variants }) =>
          `${name}: ${formatCount(keys, 'key')}, ${formatCount(variants, 'variant')}`,
      );
      // `cli.result` prints the object with `--json`, and otherwise the lines. `cli.info` returns
      // its lines, or none if the log level hides good news.
      cli.result({ ok: true, file: output, targets }, () =>
        cli.info(toPrintable(`wrote ${output} (${sizes.join('; ')})`)),
      );
    });
};
