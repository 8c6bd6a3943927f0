// `prebake lint`: prints what does nothing in the configuration (files, overrides, keys), and
// secrets in plain text. It exits with 1 if there are any findings. It looks at all targets, the
// project's separate configurations, together.
import { Option } from 'commander';
import { toPrintable, renderDiagnostics } from '../../base/diagnostics/diagnostic.js';
import { fail } from '../../base/diagnostics/problem.js';
import { formatCount } from '../../base/diagnostics/wording.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { buildRuns } from '../../pipeline/build.js';
import { type LintCheck, CHECKS, lintProject } from '../../tools/lint/lint.js';
import { toAnnotation } from '../annotations.js';
import type { Define } from '../cli.js';
import { formatExamples, createJsonOption, splitWords } from '../words.js';

export const define: Define = (command, cli) => {
  command
    .description(
      'Find entries, files, overrides and keys that do nothing, and secrets in plain text',
    )
    .argument('[name=value...]', 'parameters, for a target that declares none')
    .addOption(new Option('--skip <check...>', 'leave these checks out').choices(CHECKS))
    .addOption(createJsonOption())
    .addHelpText('after', formatExamples('lint', 'lint --skip unread-key'))
    .action(async (words: string[], { skip = [] }: { skip?: LintCheck[] }) => {
      const { names, params } = splitWords(words);
      if (names.length > 0) {
        fail(
          'usage',
          '`lint` takes no target',
          undefined,
          'it looks at all of them, since they may share files',
        );
      }
      cli.annotatesOnStdout = true;
      const session = cli.openProject();
      const runs = buildRuns(session, session.project.targets, { given: params, args: cli.args });
      // `unchecked` has the targets whose program could not be searched for unread keys.
      // `runUntilSettled` runs its callback again after each wait, as for a download.
      const { findings, unchecked } = await runUntilSettled(() =>
        lintProject(session, runs, skip, cli.progress.update),
      );
      cli.flush();
      // `cli.info` returns its lines, or none if the log level hides good news.
      cli.result({ ok: findings.length === 0, findings, unchecked }, () =>
        findings.length === 0
          ? cli.info('No findings.')
          : [
              renderDiagnostics(findings, cli.stdout.paint),
              '',
              `${formatCount(findings.length, 'finding')}.`,
            ],
      );
      for (const { target, reason } of cli.options.json ? [] : unchecked) {
        cli.note(toPrintable(`note: could not look for unread keys in \`${target}\`: ${reason}`));
      }
      cli.annotate(findings.map(toAnnotation));
      if (findings.length > 0) {
        process.exitCode = 1;
      }
    });
};
