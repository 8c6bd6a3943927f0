// Formats the result of `prebake diff` as Markdown tables, for a comment on a pull request. Rows
// are dropped where the comment would be too long.
//
// A target is one configuration of the project, and a variant is one combination of its parameters,
// such as `env=prod region=eu`. A new variant is shown against its neighbour, the existing variant
// that it is compared with.
import { toPrintable } from '../base/diagnostics/diagnostic.js';
import { formatCount, shortenText } from '../base/diagnostics/wording.js';
import { escapeMarkdown } from '../stages/emit/data/markdown.js';
import type { KeyChangeReport, VariableChange } from '../tools/diff/compare.js';
import type { TargetChanges } from '../tools/diff/since.js';
import { showValue } from '../tools/history/values.js';
import {
  describeNeighbour,
  describeVariableChange,
  summarizeTargetChanges,
  listVariantNotes,
} from './print-changes.js';

// GitHub refuses a comment of more than 65,536 characters.
const LONGEST_TABLES = 56_000;
const LONGEST_CELL = 400;
/** The most groups of new variants that get tables, for each target. */
const MOST_NEW = 10;

/** Formats a user's text as inline code, so that GitHub does not read `@name` or `#1` in it. */
function code(text: string): string {
  const cut = toPrintable(shortenText(text, LONGEST_CELL));
  return /[`|]/.test(cut) ? `<code>${escapeMarkdown(cut)}</code>` : `\`${cut}\``;
}

const row = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;

/** `variants` has phrases for the variants that the change applies to. */
type ChangeWithVariants<T> = T & { readonly variants?: readonly string[] };

/** A table with a last column for the variants, if its rows have any. `room` is in characters. */
function printTable(
  titles: readonly string[],
  changes: readonly ChangeWithVariants<{ cells: readonly string[] }>[],
  room: number,
): string[] {
  if (changes.length === 0) {
    return [];
  }
  const hasVariants = changes.some(({ variants }) => variants?.length);
  const heads = [...titles.map(escapeMarkdown), ...(hasVariants ? ['Variants'] : [])];
  let used = 0;
  const rows = changes
    .map(({ cells, variants = [] }) =>
      row(hasVariants ? [...cells, variants.map(code).join('<br>')] : cells),
    )
    .filter(({ length }) => (used += length + 1) <= room);
  const rest = changes.length - rows.length;
  return [
    '',
    row(heads),
    row(heads.map(() => '---')),
    ...rows,
    ...(rest > 0 ? ['', `And ${formatCount(rest, 'more change')}.`] : []),
  ];
}

interface ChangeTables {
  readonly changes: readonly ChangeWithVariants<KeyChangeReport>[];
  readonly variables: readonly ChangeWithVariants<VariableChange>[];
}

/**
 * A table of changed variables, and one of changed keys. The variables get the `room` first, since
 * a deployment that lacks one does not start. `titles` head the columns of old and new values.
 */
export function printChangeTables(
  { changes, variables }: ChangeTables,
  titles: readonly [string, string],
  room = LONGEST_TABLES,
): string[] {
  const variableRows = variables.map((each) => ({
    ...each,
    cells: [code(each.variable), code(each.subject), escapeMarkdown(describeVariableChange(each))],
  }));
  const first = printTable(['Variable', 'For', 'Change'], variableRows, room);
  const value = (each: unknown): string =>
    each === undefined ? '_not set_' : code(showValue(each));
  const keyRows = changes.map((each) => ({
    ...each,
    cells: [code(each.key), value(each.from), value(each.to)],
  }));
  return [...first, ...printTable(['Key', ...titles], keyRows, room - first.join('\n').length)];
}

/**
 * Each item is a group of new variants: `added` names it, and `neighbour` what it is compared with.
 */
function printNewVariants({ newVariants }: TargetChanges, room: number): string[] {
  const rest = newVariants.length - MOST_NEW;
  return [
    ...newVariants
      .slice(0, MOST_NEW)
      .flatMap((each) => [
        '',
        `#### New: ${code(each.added)}, ${describeNeighbour(each, code(each.neighbour))}`,
        ...printChangeTables(each, ['Neighbour', 'New'], room),
      ]),
    ...(rest > 0 ? ['', `And ${formatCount(rest, 'more new value')}.`] : []),
  ];
}

export function formatMarkdownSince(targets: readonly TargetChanges[], ref: string): string[] {
  // The room is shared equally: one part for each target, and one for each group of new variants.
  const tables = targets.reduce(
    (sum, { newVariants }) => sum + 1 + Math.min(newVariants.length, MOST_NEW),
    0,
  );
  const room = LONGEST_TABLES / tables;
  return [
    `## Configuration changes since ${code(ref)}`,
    ...(targets.length === 0 ? ['', 'No variant changes.'] : []),
    ...targets.flatMap((target) => [
      '',
      `### ${code(target.target)}: ${summarizeTargetChanges(target)}`,
      ...listVariantNotes(target).flatMap(([title, phrases]) => [
        '',
        `${title}: ${phrases.map(code).join(', ')}`,
      ]),
      ...printChangeTables(target, ['Before', 'After'], room),
      ...printNewVariants(target, room),
    ]),
  ];
}
