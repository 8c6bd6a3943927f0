import type { ReferenceLine } from '../data.js';
import { element } from './dom.js';
import { listSpread } from './spread.js';
import type { View } from './view.js';

const INDENT = 14;

function listSteps(view: View, steps: readonly number[]): HTMLElement {
  if (steps.length === 0) {
    return element('p', { class: 'quiet' }, 'No layer sets it in this variant.');
  }
  const items = steps.map((step) => {
    const [action, written, place] = view.target.steps[step] ?? [];
    return element(
      'li',
      {},
      element('b', {}, view.text(action)),
      ' ',
      element('code', {}, view.text(written)),
      element('small', {}, view.text(place)),
    );
  });
  return element('ol', {}, ...items);
}

function listReferences(view: View, references: readonly ReferenceLine[]): HTMLElement {
  const items = references.map(([depth, text, place]) =>
    element(
      'li',
      { style: `margin-left:${depth * INDENT}px` },
      element('code', {}, view.text(text)),
      element('small', {}, view.text(place)),
    ),
  );
  return element('ul', {}, ...items);
}

/** All that is known of one cell. */
export function detailsOf(
  view: View,
  index: number | undefined,
  variant: number | undefined,
): HTMLElement[] {
  const row = view.target.rows[index ?? -1];
  if (!row || variant === undefined) {
    return [element('p', { class: 'quiet' }, 'No value is selected.')];
  }
  const [text, , own = 0, ...steps] = view.cellOf(row, variant) ?? [];
  const { description, variable, references } = view.target.notes[own] ?? {};
  const notes = [
    description,
    row.secret && 'A secret: its value is not in this page.',
    variable && `Set at start-up by the environment variable ${variable}.`,
  ];
  return [
    element('h2', {}, row.key),
    element('p', { class: 'quiet' }, view.labelOf(variant)),
    element('pre', {}, view.text(text) || 'not set'),
    ...notes.flatMap((note) => (note ? element('p', { class: 'note' }, note) : [])),
    element('h3', {}, 'History, first to last'),
    listSteps(view, steps),
    ...(references ? [element('h3', {}, 'References'), listReferences(view, references)] : []),
    ...(view.variants.length > 1
      ? [element('h3', {}, 'Across the variants shown'), listSpread(view, row)]
      : []),
  ];
}
