// Formats the errors and log lines that all bundler plugins share.
//
// A target is one configuration of the project, and a variant is one combination of its parameters,
// such as `env=prod region=eu`. `serverOnly` is a target's setting that keeps it out of browser
// bundles. An edition is the version of prebake's defaults that a project has chosen.
import { Log } from '../base/diagnostics/log.js';
import { error, type Problem } from '../base/diagnostics/problem.js';
import { renderDiagnostics } from '../base/diagnostics/diagnostic.js';
import { formatNameList } from '../base/diagnostics/wording.js';
import type { TargetRun } from '../pipeline/target-run.js';
import { formatChoiceLines, describeChoice } from '../stages/project/choose-variant.js';
import { hasActiveVariant, type Target } from '../stages/project/project.js';

export function renderProblem(...problems: readonly Problem[]): string {
  const log = new Log();
  problems.forEach(log.report);
  return renderDiagnostics(log.diagnostics());
}

/**
 * An error that a bundler prints without our stack, which would say nothing of the user's mistake.
 */
export function createPlainError(text: string): Error {
  return Object.assign(new Error(text), { stack: '' });
}

/**
 * For a browser build that holds a `serverOnly` target. Some bundlers name the importers
 * themselves.
 */
export function describeServerOnlyImport(
  target: Target,
  importers: readonly string[] = [],
): string {
  const from = importers.length > 0 ? `, from ${formatNameList(new Set(importers), 'and')}` : '';
  const message = `a browser build imports the \`serverOnly\` target \`${target.name}\`${from}`;
  const hint = 'import it only on the server; for the browser, add a target that has `pick`';
  return renderProblem(error('server-only', message, target.serverOnly, hint));
}

/**
 * One log line for each target, naming its chosen variant. It is only for edition 2, where the
 * files on disk always hold the default variant.
 */
export function describeChosenVariants(
  runs: readonly TargetRun[],
  prefix = '[prebake] ',
): string[] {
  const reports = runs
    .filter(({ target }) => target.edition.commitsDefaultVariant)
    .map(({ target, choice }) => {
      // A target that chooses its variant at start-up has none to name, unless the plugin's
      // `params` fix every value. Its line names the variables that will choose.
      const isPinned = [...choice.origins.values()].every((origin) => origin === 'given');
      return describeChoice(target, choice, isPinned || hasActiveVariant(target));
    });
  return formatChoiceLines(reports, "from the plugin's params").map((line) => prefix + line);
}
