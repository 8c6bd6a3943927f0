// What the plugins say beside the diagnostics of a run.
import { isAbsolute } from 'node:path';
import { Log } from '../base/diagnostics/log.js';
import { error, type Problem } from '../base/diagnostics/problem.js';
import { render } from '../base/diagnostics/render.js';
import { listOf } from '../base/diagnostics/wording.js';
import { showParams } from '../base/tree/params.js';
import { choiceLines, reportOf } from '../stages/project/describe-choice.js';
import { hasActiveVariant, type Target } from '../stages/project/project.js';
import type { Generated, GeneratedFile } from './generated.js';

function textOf(problem: Problem): string {
  const log = new Log();
  log.report(problem);
  return render(log.diagnostics());
}

/** An error that a bundler prints without our stack, which would say nothing of the user's mistake. */
export function plainError(text: string): Error {
  return Object.assign(new Error(text), { stack: '' });
}

export function isServerOnly(file: GeneratedFile | undefined): file is GeneratedFile {
  return file?.run.target.serverOnly !== undefined;
}

/** For a browser build that holds a `serverOnly` target. Some bundlers name the importers themselves. */
export function serverOnlyMessage(target: Target, importers: readonly string[] = []): string {
  const from = importers.length > 0 ? `, from ${listOf(new Set(importers), 'and')}` : '';
  const message = `a browser build imports the \`serverOnly\` target \`${target.name}\`${from}`;
  const hint = 'import it only on the server; for the browser, add a target that has `pick`';
  return textOf(error('server-only', message, target.serverOnly, hint));
}

/** The same, for the ids of the modules that import that file. */
export function importersMessage({ run }: GeneratedFile, ids: readonly string[]): string {
  const names = ids.map((id) => (isAbsolute(id) ? run.session.host.nameOf(id) : id));
  return serverOnlyMessage(run.target, names);
}

/** For a file that the build takes from the disk. `how` completes "index.ts …". */
export function notServedMessage({ path, run }: GeneratedFile, how: string, hint: string): string {
  const name = run.session.host.nameOf(path);
  const wanted = showParams(run.active) || 'the values of this build';
  const message = `${name} ${how}, and the file on disk does not hold ${wanted}`;
  return textOf(error('not-served', message, run.target.at, hint));
}

/** The variant of each target, from edition 2, where the files on disk do not show it. */
export function variantLines({ runs }: Generated, prefix = '[prebake] '): string[] {
  const reports = runs
    .filter(({ target }) => target.edition.commitsDefaultVariant)
    .map(({ target, choice }) => {
      const isPinned = [...choice.origins.values()].every((origin) => origin === 'given');
      return reportOf(target, choice, isPinned || hasActiveVariant(target));
    });
  return choiceLines(reports, "from the plugin's params").map((line) => prefix + line);
}
