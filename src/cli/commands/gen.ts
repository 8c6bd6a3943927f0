import { count } from '../../diagnostics/wording.js';
import { generateProject, type GenerateResult } from '../../pipeline/generate.js';
import type { Define } from '../cli.js';
import { examples, splitWords } from '../words.js';

const MOST_LISTED = 10;

function summary({ written, removed, unchanged }: Omit<GenerateResult, 'warnings'>): string[] {
  if (written.length + removed.length === 0) return [`Up to date: ${count(unchanged, 'file')}.`];
  const each = (verb: string, files: readonly string[]): string[] =>
    files.length > MOST_LISTED ? [`${verb} ${count(files.length, 'file')}`] : files.map((file) => `${verb} ${file}`);
  return [...each('wrote', written), ...each('removed', removed)];
}

export const define: Define = (command, cli) => {
  command
    .description('Validate every variant and write the output')
    .argument('[target | name=value...]', 'the targets (default: all), and the parameters of the active variant')
    .option('--json', 'print the result as JSON')
    .addHelpText('after', examples('gen', 'gen config env=prod'))
    .action(async (words: string[]) => {
      const { names: targets, params } = splitWords(words);
      const { log, args, progress } = cli;
      cli.annotatesOnStdout = true;
      const result = await generateProject({
        ...cli.openOptions,
        targets,
        params,
        log,
        args,
        progress: progress.update,
      });
      cli.flush();
      cli.result({ ok: true, ...result }, () => cli.info(...summary(result)));
    });
};
