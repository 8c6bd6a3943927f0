// The panel beside the report's grid: the selected cell's value and history, and its "spread",
// which is the key's distinct values across the variants shown. Printing uses the spread too.
//
// A variant is one combination of parameters, such as `env=prod region=eu`. Here it is an index in
// `view.target.variants`. Strings are indexes too, which `view.text` looks up. `view.target` has
// all the data, and `view.variants` and `view.rows` the indexes that the filters leave.
import type { ReferenceLine, ReportRow } from '../data.js';
import { createElement, formatAmount } from './dom.js';
import type { ReportView } from './view.js';

const MOST_VALUES = 24;
const MOST_NAMED = 4;

/**
 * Describes some variants briefly: by parameter values ("env=prod") if those select exactly them,
 * else by name, or by count if there are more than `most`.
 */
function nameVariants(view: ReportView, some: readonly number[], most: number): string {
  if (some.length === view.variants.length) {
    return some.length === 1 ? view.labelOf(some[0] ?? 0) : `all ${some.length} variants`;
  }
  const valueOf = (variant: number, param: number): string =>
    view.target.variants[variant]?.[param] ?? '';
  // The parameters that narrow the choice: those of which `some` lacks a value that is shown.
  const limits = view.target.params
    .map(({ name }, i) => ({
      name,
      i,
      values: new Set(some.map((variant) => valueOf(variant, i))),
    }))
    .filter(({ i, values }) => view.variants.some((variant) => !values.has(valueOf(variant, i))));
  const covered = view.variants.filter((variant) =>
    limits.every(({ i, values }) => values.has(valueOf(variant, i))),
  );
  if (covered.length === some.length && limits.every(({ values }) => values.size <= most)) {
    return limits.map(({ name, values }) => `${name}=${[...values].join(', ')}`).join(' · ');
  }
  return some.length <= most
    ? some.map((variant) => view.labelOf(variant)).join('; ')
    : formatAmount(some.length, 'variant');
}

/** Groups the variants shown by their value in a row, most common first. */
function groupValues(view: ReportView, row: ReportRow): { text: string; some: number[] }[] {
  const groups = new Map<number, { text: string; some: number[] }>();
  for (const variant of view.variants) {
    // A cell starts with its text, and a number that equal values share.
    const [text, group = 0] = view.cellOf(row, variant) ?? [];
    const own = groups.get(group) ?? { text: view.text(text) || 'not set', some: [] };
    groups.set(group, own);
    own.some.push(variant);
  }
  return [...groups.values()].sort((a, b) => b.some.length - a.some.length);
}

function listSpread(view: ReportView, row: ReportRow): HTMLElement {
  const groups = groupValues(view, row);
  const items = groups
    .slice(0, MOST_VALUES)
    .map(({ text, some }) =>
      createElement(
        'li',
        {},
        createElement('code', {}, text),
        createElement('small', {}, nameVariants(view, some, MOST_NAMED)),
      ),
    );
  const rest = groups.length - items.length;
  return createElement(
    'ul',
    {},
    ...items,
    ...(rest > 0 ? [createElement('li', {}, `and ${formatAmount(rest, 'more value')}`)] : []),
  );
}

/** Every row of the view, for printing. A page has no room for a column of each variant. */
export function tabulateSpread(view: ReportView): HTMLElement {
  const heads = ['Key', 'Value', 'Variants'].map((title) => createElement('th', {}, title));
  const table = createElement(
    'table',
    {},
    createElement('thead', {}, createElement('tr', {}, ...heads)),
  );
  for (const row of view.rows.flatMap((index) => view.target.rows[index] ?? [])) {
    const groups = groupValues(view, row);
    const lines = groups.map(({ text, some }, i) => {
      // A value that most variants have is labelled "the other N", without a list.
      const isUsual =
        groups.length > 1 && some.length > Math.max(MOST_NAMED, view.variants.length / 2);
      const names = isUsual ? `the other ${some.length}` : nameVariants(view, some, Infinity);
      const key = createElement('th', { scope: 'row' }, i === 0 ? row.key : '');
      return createElement(
        'tr',
        {},
        key,
        createElement('td', {}, createElement('code', {}, text)),
        createElement('td', {}, names),
      );
    });
    table.append(createElement('tbody', {}, ...lines));
  }
  return table;
}

const INDENT = 14;

/** A value's history. Each step is what one layer (a file or other source) did to it, and where. */
function listSteps(view: ReportView, steps: readonly number[]): HTMLElement {
  if (steps.length === 0) {
    return createElement('p', { class: 'quiet' }, 'No layer sets it in this variant.');
  }
  const items = steps.map((step) => {
    const [action, written, place] = view.target.steps[step] ?? [];
    return createElement(
      'li',
      {},
      createElement('b', {}, view.text(action)),
      ' ',
      createElement('code', {}, view.text(written)),
      createElement('small', {}, view.text(place)),
    );
  });
  return createElement('ol', {}, ...items);
}

function listReferences(view: ReportView, references: readonly ReferenceLine[]): HTMLElement {
  const items = references.map(([depth, text, place]) =>
    createElement(
      'li',
      { style: `margin-left:${depth * INDENT}px` },
      createElement('code', {}, view.text(text)),
      createElement('small', {}, view.text(place)),
    ),
  );
  return createElement('ul', {}, ...items);
}

/** Builds the panel for one row and variant. */
export function renderDetails(
  view: ReportView,
  index: number | undefined,
  variant: number | undefined,
): HTMLElement[] {
  const row = view.target.rows[index ?? -1];
  if (!row || variant === undefined) {
    return [createElement('p', { class: 'quiet' }, 'No value is selected.')];
  }
  // A cell is its text, its group of equal values, the index of its notes, and then its history.
  const [text, , own = 0, ...steps] = view.cellOf(row, variant) ?? [];
  const { description, variable, references } = view.target.notes[own] ?? {};
  const notes = [
    description,
    row.secret && 'A secret: its value is not in this page.',
    variable && `Set at start-up by the environment variable ${variable}.`,
  ];
  return [
    createElement('h2', {}, row.key),
    createElement('p', { class: 'quiet' }, view.labelOf(variant)),
    createElement('pre', {}, view.text(text) || 'not set'),
    ...notes.flatMap((note) => (note ? createElement('p', { class: 'note' }, note) : [])),
    createElement('h3', {}, 'History, first to last'),
    listSteps(view, steps),
    ...(references
      ? [createElement('h3', {}, 'References'), listReferences(view, references)]
      : []),
    ...(view.variants.length > 1
      ? [createElement('h3', {}, 'Across the variants shown'), listSpread(view, row)]
      : []),
  ];
}
