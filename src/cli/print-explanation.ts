// Formats the result of `prebake explain` for a terminal: a `KeyExplanation` of a key in one
// variant or, with `--all`, a `Survey` of it in every variant.
//
// A variant is one combination of parameter values, such as `env=prod region=eu`. A layer is the
// values of one file or other source, merged over the earlier ones. A local layer is a developer's
// own, and is not committed.
import { type Paint, toPrintable } from '../base/diagnostics/diagnostic.js';
import { formatCount } from '../base/diagnostics/wording.js';
import { showParams } from '../base/tree/params.js';
import type { Survey } from '../tools/explain/explain-all.js';
import type { KeyExplanation, LocalChange } from '../tools/explain/explain.js';
import { type ShownReference, showReference } from '../tools/explain/references.js';
import { showValue } from '../tools/history/values.js';

// A value longer than this does not widen the column for the other rows.
const WIDEST_COLUMN = 60;

/** `note` goes on a line of its own. */
type ExplanationRow = readonly [text: string, place: string, note?: string];

function formatTable(title: string, rows: readonly ExplanationRow[], paint: Paint): string[] {
  const width = rows.reduce(
    (most, [{ length }]) => (length > WIDEST_COLUMN ? most : Math.max(most, length)),
    0,
  );
  const lines = rows.flatMap(([text, place, note]) => [
    `  ${toPrintable(text).padEnd(width)}  ${place && paint('cyan', toPrintable(place))}`.trimEnd(),
    ...(note ? [`    ${toPrintable(note)}`] : []),
  ]);
  return rows.length > 0 ? ['', paint('bold', title), ...lines] : [];
}

function formatHeading(
  title: string,
  notes: readonly (string | false | undefined)[],
  paint: Paint,
): string[] {
  const lines = notes.flatMap((note) => (note ? note.split(/\r?\n/) : []));
  return [
    paint('bold', toPrintable(title)),
    ...lines.filter(Boolean).map((line) => `  ${toPrintable(line)}`),
  ];
}

const formatSetting = (key: string, value: unknown): string =>
  value === undefined ? `${key} is not set` : `${key} = ${showValue(value)}`;

function listReferenceRows(references: readonly ShownReference[], indent = ''): ExplanationRow[] {
  return references.flatMap((each) => [
    [indent + showReference(each), each.place] as const,
    ...listReferenceRows(each.references, `${indent}  `),
  ]);
}

function listNotes(explanation: KeyExplanation): (string | false | undefined)[] {
  const { key, params, description, deprecated, variable, secret, emitted } = explanation;
  const source = variable === key ? 'of that name' : variable;
  return [
    description,
    deprecated && `deprecated${deprecated === true ? '' : `: ${deprecated}`}`,
    Object.keys(params).length > 0 && `in: ${showParams(params)}`,
    explanation.default !== undefined && `default: ${showValue(explanation.default)}`,
    variable && `${secret ? 'secret, ' : ''}set at start-up by the environment variable ${source}`,
    secret && !variable && 'secret',
    !emitted && 'not in the output: `base` or `pick` leaves it out',
  ];
}

export function formatExplanation(
  explanation: KeyExplanation,
  local: LocalChange | undefined,
  paint: Paint,
): string[] {
  const { key, value, layers, references, keys } = explanation;
  // `keys` is set if the key is a section, and has the values inside it.
  const title = keys ? `${key} has ${formatCount(keys.length, 'key')}` : formatSetting(key, value);
  const keyRows = (keys ?? []).map((each): ExplanationRow => [
    formatSetting(each.key, each.value),
    each.place,
  ]);
  const widest = Math.max(0, ...layers.map(({ action }) => action.length));
  // `action` is what the layer did to the key, and `written` its value before any evaluation.
  const layerRows = layers.map(({ action, written, place }): ExplanationRow => [
    `${action.padEnd(widest)}  ${written}`,
    place,
  ]);
  const localRows: ExplanationRow[] = local ? [[formatSetting(key, local.value), local.place]] : [];
  return [
    ...formatHeading(title, listNotes(explanation), paint),
    ...formatTable('Keys:', keyRows, paint),
    ...formatTable('Layers, first to last:', layerRows, paint),
    ...formatTable('References:', listReferenceRows(references), paint),
    ...formatTable('On this machine, a local layer changes it:', localRows, paint),
  ];
}

/**
 * Names what a line of code reads. If that is a parent of the key, the code may not use the key
 * itself.
 */
function describeRead(read: string, key: string): string {
  if (read === '') {
    return 'the whole configuration';
  }
  return key.startsWith(`${read}.`) ? `all of ${read}` : read;
}

export function formatSurvey(survey: Survey, paint: Paint): string[] {
  const { key, description, variantCount, values, referrers, reads } = survey;
  const where = (variants: readonly string[]): string =>
    variantCount > 1 ? `in: ${variants.join('; ')}` : '';
  const valueRows = values.map((each): ExplanationRow => [
    formatSetting(each.key, each.value),
    each.place ?? '',
    where(each.variants),
  ]);
  const referrerRows = referrers.map((each): ExplanationRow => [
    each.key,
    each.place,
    each.count < variantCount ? where(each.variants) : '',
  ]);
  const readRows = reads.map((each): ExplanationRow => [describeRead(each.key, key), each.place]);
  return [
    ...formatHeading(`${key}, in ${formatCount(variantCount, 'variant')}`, [description], paint),
    ...formatTable('Values:', valueRows, paint),
    ...(referrers.length > 0
      ? formatTable('Keys that refer to it:', referrerRows, paint)
      : ['', 'No key refers to it.']),
    ...(reads.length > 0
      ? formatTable('Code that reads it:', readRows, paint)
      : ['', 'No code is seen to read it.']),
  ];
}
