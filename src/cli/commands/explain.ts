import { printable } from '../../base/diagnostics/render.js';
import { count } from '../../base/diagnostics/wording.js';
import { settle } from '../../base/host/pending.js';
import { explain, type Explanation } from '../../tools/explain/explain.js';
import { type Reference, showReference } from '../../tools/explain/references.js';
import { showValue } from '../../tools/history/values.js';
import { TargetRun } from '../../pipeline/target-run.js';
import { showParams } from '../../base/tree/params.js';
import type { Cli, Define } from '../cli.js';
import { examples, jsonOption, oneTargetArgument } from '../definitions.js';
import { oneTarget } from '../words.js';

// A longer value does not push the places of all the others aside.
const WIDEST_COLUMN = 60;

type Row = readonly [text: string, place: string];

function referenceRows(references: readonly Reference[], indent = ''): Row[] {
  return references.flatMap((each) => [
    [indent + showReference(each), each.place] as const,
    ...referenceRows(each.references, `${indent}  `),
  ]);
}

function linesOf(explanation: Explanation, { stdout: { paint } }: Cli): string[] {
  const {
    key,
    value,
    params,
    description,
    deprecated,
    variable,
    secret,
    emitted,
    layers,
    references,
    keys,
  } = explanation;
  const table = (title: string, rows: readonly Row[]): string[] => {
    const width = rows.reduce(
      (most, [{ length }]) => (length > WIDEST_COLUMN ? most : Math.max(most, length)),
      0,
    );
    const lines = rows.map(
      ([text, place]) => `  ${printable(text).padEnd(width)}  ${paint('cyan', printable(place))}`,
    );
    return rows.length > 0 ? ['', paint('bold', title), ...lines] : [];
  };
  const valueText = value === undefined ? 'is not set' : `= ${showValue(value)}`;
  const verdict = keys ? `has ${count(keys.length, 'key')}` : valueText;
  const notes = [
    ...(description?.split(/\r?\n/) ?? []),
    deprecated && `deprecated${deprecated === true ? '' : `: ${deprecated}`}`,
    Object.keys(params).length > 0 && `in: ${showParams(params)}`,
    explanation.default !== undefined && `default: ${showValue(explanation.default)}`,
    variable &&
      `${secret ? 'secret, ' : ''}set at start-up by the environment variable ${variable}`,
    secret && !variable && 'secret',
    !emitted && 'not in the output: `base` or `pick` leaves it out',
  ];
  const widest = Math.max(0, ...layers.map(({ action }) => action.length));
  return [
    paint('bold', printable(`${key} ${verdict}`)),
    ...notes.flatMap((note) => (note ? `  ${printable(note)}` : [])),
    ...table(
      'Keys:',
      (keys ?? []).map((each) => [`${each.key} = ${showValue(each.value)}`, each.place]),
    ),
    ...table(
      'Layers, first to last:',
      layers.map(({ action, written, place }) => [`${action.padEnd(widest)}  ${written}`, place]),
    ),
    ...table('References:', referenceRows(references)),
  ];
}

export const define: Define = (command, cli) => {
  command
    .description('Show why a key has its value')
    .argument('<key>', 'a key path, such as db.host')
    .addArgument(oneTargetArgument())
    .addOption(jsonOption())
    .addHelpText('after', examples('explain db.host env=prod'))
    .action(async (key: string, words: string[]) => {
      const session = cli.openProject();
      const { target, params } = oneTarget(session, words);
      const run = TargetRun.build(session, target, { given: params, args: cli.args });
      const { explanation, problems } = await settle(() => explain(run, key));
      // Only the key's own problems are shown: this command is most needed when something else is broken.
      const errors = (): number =>
        cli.log.diagnostics().filter(({ severity }) => severity === 'error').length;
      const all = errors();
      cli.log.clear();
      problems.forEach(run.reportFor(run.active));
      const others = all - errors();
      cli.result({ ...explanation, diagnostics: cli.log.diagnostics() }, () =>
        linesOf(explanation, cli),
      );
      if (others <= 0) {
        return;
      }
      cli.note(
        `note: ${count(others, 'error')} elsewhere in the configuration; \`prebake check\` lists all`,
      );
    });
};
