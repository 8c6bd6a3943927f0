// The elements of the grid. A `column` is an index among the variants in sight.
import type { Row } from '../data.js';
import { element } from './dom.js';
import type { View } from './view.js';

const LONGEST_SHOWN = 300;

/** The first column, of keys, has the index 1 for a screen reader. */
function placeCell(column: number): Record<string, string | number> {
  return {
    'aria-colindex': column + 2,
    style: `left:calc(var(--key) + ${column} * var(--column))`,
  };
}

export function makeCorner(): HTMLElement {
  return element(
    'div',
    { role: 'columnheader', 'aria-colindex': 1, class: 'key' },
    element('b', {}, 'Key'),
  );
}

export function makeColumnHeader(view: View, column: number): HTMLElement {
  const variant = view.variants[column] ?? 0;
  const [first = 'Value', ...rest] = view.target.variants[variant] ?? [];
  const label = view.labelOf(variant) || first;
  return element(
    'div',
    { role: 'columnheader', ...placeCell(column), title: label, 'aria-label': label },
    element('b', {}, first),
    element('span', {}, rest.join(' · ')),
  );
}

export function makeRowHeader({ key }: Row): HTMLElement {
  // A long key loses its start, since its end tells it from its neighbours.
  const cut = key.lastIndexOf('.') + 1;
  const name = element('bdi', {}, element('span', {}, key.slice(0, cut)), key.slice(cut));
  return element('div', { role: 'rowheader', 'aria-colindex': 1, class: 'key', title: key }, name);
}

export function makeValueCell(view: View, row: Row, column: number, id: string): HTMLElement {
  const [textId, group] = view.cellOf(row, view.variants[column] ?? 0) ?? [];
  const text = view.text(textId).slice(0, LONGEST_SHOWN) || 'not set';
  const cell = element(
    'div',
    { role: 'gridcell', ...placeCell(column), id, title: text },
    element('span', {}, text),
  );
  cell.classList.toggle('quiet', !textId || row.secret === true);
  if (group !== view.usualGroup(row)) {
    cell.classList.add('odd');
    cell.setAttribute('aria-label', `${text}, differs`);
  }
  return cell;
}
