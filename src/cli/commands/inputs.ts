// `prebake inputs`: runs a build without writing, and lists the files and variables that it read.
import { toPrintable } from '../../base/diagnostics/diagnostic.js';
import type { Host } from '../../base/host/host.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { buildOutputs } from '../../pipeline/build.js';
import { openRuns } from '../../pipeline/generate.js';
import { touchBuildLayers } from '../../pipeline/overlay.js';
import type { Define } from '../cli.js';
import { formatExamples, createJsonOption, splitWords, createTargetsArgument } from '../words.js';

function listInputs(
  host: Host,
): Record<'files' | 'absent' | 'globs' | 'variables' | 'others', string[]> {
  const { inputs } = host;
  // What prebake read for the project, and what the user's code read, such as a validator. What
  // TypeScript, git or Node read is left out.
  const readers = ['project', 'code'] as const;
  const globs = inputs.list('glob');
  const sorted = (texts: Iterable<string>): string[] => [...new Set(texts)].sort();
  // A folder that was listed shows as the glob `folder/*`, unless a glob starts there already.
  const listed = inputs
    .listPaths('listing', readers)
    .filter((path) => !globs.some((glob) => glob.path === path));
  const patterns = [...globs, ...listed.map((path) => ({ path, pattern: '*' }))];
  return {
    files: sorted(inputs.listPaths('file', readers).map((path) => host.nameOf(path))),
    absent: sorted(inputs.listPaths('absent').map((path) => host.nameOf(path))),
    globs: sorted(
      patterns.map(({ path, pattern }) => `${host.nameOf(path)}/${pattern}`.replace(/^\.\//, '')),
    ),
    variables: sorted(inputs.listVariables()),
    others: sorted(inputs.listOthers()),
  };
}

export const define: Define = (command, cli) => {
  command
    .description("List what gen reads, for a task runner's cache")
    .addArgument(createTargetsArgument('parameters'))
    .option('--paths', 'list only paths and globs')
    .addOption(createJsonOption())
    .addHelpText('after', formatExamples('inputs config --json'))
    .action(async (words: string[], options: { paths?: boolean }) => {
      const session = cli.openProject();
      const { names: targets, params } = splitWords(words);
      const runs = openRuns(session, { targets, params, args: cli.args });
      // Tags, references and templates read too, so only a whole build knows it all.
      await runUntilSettled(() => buildOutputs(runs, cli.progress.update));
      // Also read the sources marked `only: build`, which only `gen --build` and bundlers use.
      // `runUntilSettled` runs its callback again after each wait, as for a download.
      await runUntilSettled(() => runs.forEach(touchBuildLayers));
      const inputs = listInputs(session.host);
      const rest = [
        ...inputs.variables.map((name) => `env:${name}`),
        ...inputs.others.map((what) => `# ${what}`),
      ];
      const lines = [
        ...inputs.files,
        ...inputs.absent,
        ...inputs.globs,
        ...(options.paths ? [] : rest),
      ];
      cli.result(inputs, () => lines.map(toPrintable));
    });
};
