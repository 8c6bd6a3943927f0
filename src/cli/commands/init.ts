// `prebake init`: sets up a project, and prints what was done and what is left to do. If the
// package has another tool's configuration files, it adopts them: the new project reads them, and
// its values are compared with that tool's. It exits with 1 if a value differs, or something could
// not be carried over.
import { type Paint, toPrintable } from '../../base/diagnostics/diagnostic.js';
import { fail } from '../../base/diagnostics/problem.js';
import { formatCount, formatNameList } from '../../base/diagnostics/wording.js';
import { hasSucceeded, initPackage, type InitResult } from '../../tools/adopt/init.js';
import type { Define } from '../cli.js';
import { formatExamples, createJsonOption } from '../words.js';

const MOST_LINES = 20;

function formatSection(paint: Paint, title: string, lines: readonly string[]): string[] {
  return lines.length > 0
    ? ['', paint('bold', title), ...lines.map((line) => `  ${toPrintable(line)}`)]
    : [];
}

function listActions({ adopted, created, changed, scripts, rewriting }: InitResult): string[] {
  const lines = [
    ...(adopted === undefined ? [] : [`Adopted ${adopted}`]),
    ...created.map((file) => `created ${file}`),
    ...changed.filter((file) => file !== 'package.json').map((file) => `added to ${file}`),
    ...(scripts.length > 0
      ? [`set ${formatNameList(scripts, 'and')} in the scripts of package.json`]
      : []),
    ...(rewriting
      ? [`rewrote the imports of node-config in ${formatCount(rewriting.changed.length, 'file')}`]
      : []),
  ];
  return lines.length > 0 ? lines.map(toPrintable) : ['Nothing was changed.'];
}

function truncateLines(lines: readonly string[]): string[] {
  const more = lines.length - MOST_LINES;
  return [
    ...lines.slice(0, MOST_LINES),
    ...(more > 0 ? [`and ${more} more: \`--json\` lists all`] : []),
  ];
}

function formatSecrets({ secrets }: InitResult): string[] {
  const advice =
    'Give each `secret: true` in a schema, or tag it `!Mask`: it is then read at start-up instead.';
  return secrets.length > 0 ? [...truncateLines(secrets), advice] : [];
}

/** The result of comparing our values with those that the project's previous tool loads. */
function formatProof({ proof }: InitResult, paint: Paint): string[] {
  if (!proof) {
    return [];
  }
  // `environments` and `values` count what was compared, and `variables` those that were set for a
  // second comparison. `failed` names the variants that the tool could not load.
  const { tool, environments, values, variables, differences, failed } = proof;
  const compared = `${formatCount(environments, 'environment')}, ${formatCount(values, 'value')}`;
  const withVariables =
    variables > 0 ? `, also with ${formatCount(variables, 'variable')} set` : '';
  const isSame = environments > 0 && differences.length === 0;
  return [
    ...(isSame ? ['', `${compared}, the same as ${tool}${withVariables}`] : []),
    ...formatSection(
      paint,
      `${compared}, with differences from ${tool}:`,
      truncateLines(differences),
    ),
    ...(failed ? ['', toPrintable(`Not compared, as ${tool} fails to load it: ${failed}`)] : []),
  ];
}

function formatNextSteps({ steps }: InitResult, builds: boolean): string[] {
  const mend =
    builds || steps.length === 0
      ? []
      : ['Mend the errors that are shown: `gen` will stop at them.'];
  return [...mend, ...steps].flatMap((step, i) => {
    const [first, ...code] = step.split('\n');
    return [`${i + 1}. ${first}`, ...code.map((line) => `     ${line}`)];
  });
}

export const define: Define = (command, cli) => {
  command
    .description('Set up this package, adopting its node-config, appsettings, Helm or .env files')
    .option('--rewrite', "point the program's imports of node-config at the generated `current`")
    .addOption(createJsonOption())
    .addHelpText('after', formatExamples('init', 'init --rewrite'))
    .action(async (options: { rewrite?: boolean }) => {
      if (cli.options.config !== undefined) {
        fail(
          'usage',
          '`init` takes no `--config`',
          undefined,
          'run it in the folder that is to be set up',
        );
      }
      // In the result, `notes` tell what will behave differently, `losses` what was left out, and
      // `rewriting` what `--rewrite` did: `unserved` lists the uses that it could not convert.
      const result = await initPackage(process.cwd(), options);
      const ok = hasSucceeded(result);
      const builds = result.diagnostics.every(({ severity }) => severity !== 'error');
      const { paint } = cli.stdout;
      cli.show(result.diagnostics);
      // `cli.info` returns its lines, or none if the log level hides good news.
      cli.result({ ok, ...result }, () => [
        ...cli.info(...listActions(result)),
        ...formatSection(
          paint,
          'Likely secrets, which gen would write into the generated files:',
          formatSecrets(result),
        ),
        ...formatSection(paint, 'Notes:', result.notes),
        ...formatSection(paint, 'Left out, which changes values:', result.losses),
        ...formatSection(
          paint,
          'Uses of node-config to change by hand:',
          result.rewriting?.unserved ?? [],
        ),
        ...formatProof(result, paint),
        ...cli.info(...formatSection(paint, 'Next:', formatNextSteps(result, builds))),
      ]);
      if (!ok) {
        process.exitCode = 1;
      }
    });
};
