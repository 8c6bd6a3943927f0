// The report's table of keys by variants, with virtual scrolling and keyboard navigation. Here a
// `row` or `column` is an index among those that the filters leave, which a `ReportView` lists.
//
// A variant is one combination of parameters, such as `env=prod region=eu`. `view.rows` and
// `view.variants` hold indexes into `view.target`, the unfiltered data, where a variant is an array
// of its parameters' values.
import type { ReportRow } from '../data.js';
import { createElement, keepChildren } from './dom.js';
import type { ReportView } from './view.js';

const LONGEST_SHOWN = 300;

/**
 * The attributes that position a cell. ARIA counts columns from 1, and the first holds the keys.
 */
function placeCell(column: number): Record<string, string | number> {
  return {
    'aria-colindex': column + 2,
    style: `left:calc(var(--key) + ${column} * var(--column))`,
  };
}

function makeCorner(): HTMLElement {
  return createElement(
    'div',
    { role: 'columnheader', 'aria-colindex': 1, class: 'key' },
    createElement('b', {}, 'Key'),
  );
}

function makeColumnHeader(view: ReportView, column: number): HTMLElement {
  const variant = view.variants[column] ?? 0;
  const [first = 'Value', ...rest] = view.target.variants[variant] ?? [];
  const label = view.labelOf(variant) || first;
  return createElement(
    'div',
    { role: 'columnheader', ...placeCell(column), title: label, 'aria-label': label },
    createElement('b', {}, first),
    createElement('span', {}, rest.join(' · ')),
  );
}

function makeRowHeader({ key }: ReportRow): HTMLElement {
  // A long key is cut at its start, since its end is what distinguishes it.
  const cut = key.lastIndexOf('.') + 1;
  const name = createElement(
    'bdi',
    {},
    createElement('span', {}, key.slice(0, cut)),
    key.slice(cut),
  );
  return createElement(
    'div',
    { role: 'rowheader', 'aria-colindex': 1, class: 'key', title: key },
    name,
  );
}

function makeValueCell(view: ReportView, row: ReportRow, column: number, id: string): HTMLElement {
  // Cells with equal values share a `group`. Text 0 is empty, and means that the key is not set.
  const [textId, group] = view.cellOf(row, view.variants[column] ?? 0) ?? [];
  const text = view.text(textId).slice(0, LONGEST_SHOWN) || 'not set';
  const cell = createElement(
    'div',
    { role: 'gridcell', ...placeCell(column), id, title: text },
    createElement('span', {}, text),
  );
  cell.classList.toggle('quiet', !textId || row.secret === true);
  // Highlight a value that is not the row's most common one.
  if (group !== view.usualGroup(row)) {
    cell.classList.add('odd');
    cell.setAttribute('aria-label', `${text}, differs`);
  }
  return cell;
}

const ROW_HEIGHT = 38;
const HEAD_HEIGHT = 48;
const CHARACTER_WIDTH = 7.9;
const NARROWEST_COLUMN = 150;
const SPARE = 2;

const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, value));

/**
 * Lists the indexes to draw along one axis: the visible ones, a few spare, and the active one,
 * which a screen reader must always find.
 */
function listIndexesToDraw(
  { offset, length }: { offset: number; length: number },
  size: number,
  total: number,
  active: number,
): number[] {
  const first = clamp(Math.floor(offset / size) - SPARE, 0, total);
  const end = clamp(Math.ceil((offset + length) / size) + SPARE, first, total);
  const shown = Array.from({ length: end - first }, (_, i) => first + i);
  return total === 0 ? [] : [...new Set([...shown, active])].sort((a, b) => a - b);
}

/** Only the visible cells exist in the DOM, so a large table stays fast. */
export class Grid {
  readonly #box: HTMLElement;
  readonly #onSelect: (row: number | undefined, variant: number | undefined) => void;
  readonly #sheet = createElement('div', { role: 'rowgroup' });
  /**
   * The drawn rows and cells, by id. They are reused across draws, so that selected text stays
   * selected.
   */
  #drawn = new Map<string, HTMLElement>();
  #view: ReportView | undefined;
  #row = 0;
  #column = 0;
  #longestKey = 0;
  #keyWidth = 0;
  #columnWidth = 0;

  /** `onSelect` is told of the active cell, by its indexes in the target. */
  constructor(
    box: HTMLElement,
    onSelect: (row: number | undefined, variant: number | undefined) => void,
  ) {
    this.#box = box;
    this.#onSelect = onSelect;
    box.append(this.#sheet);
    box.addEventListener('scroll', () => this.#draw(), { passive: true });
    box.addEventListener('keydown', (event) => this.#press(event));
    box.addEventListener('click', ({ target }) => {
      // Gives -1 for a header, which keeps that axis as it is, and -2 outside any cell.
      const indexOf = (name: string): number =>
        Number(target instanceof Element && target.closest(`[${name}]`)?.getAttribute(name)) - 2;
      const [row, column] = [indexOf('aria-rowindex'), indexOf('aria-colindex')];
      if (row > -2) {
        this.#select(row < 0 ? this.#row : row, column < 0 ? this.#column : column);
      }
    });
    new ResizeObserver(() => this.#draw()).observe(box);
  }

  /**
   * Shows another view, and selects the cell with this key and variant label, or else the first.
   */
  show(view: ReportView, key: string, label: string): void {
    const row = view.rows.findIndex((index) => view.target.rows[index]?.key === key);
    const column = view.variants.findIndex((variant) => view.labelOf(variant) === label);
    this.#view = view;
    this.#drawn.clear();
    this.#longestKey = view.target.rows.reduce((most, { key }) => Math.max(most, key.length), 12);
    this.#box.setAttribute('aria-rowcount', String(view.rows.length + 1));
    this.#box.setAttribute('aria-colcount', String(view.variants.length + 1));
    // The box must have its new size before it can scroll to the active cell.
    [this.#row, this.#column] = [0, 0];
    this.#draw();
    this.#select(row, column);
  }

  #press(event: KeyboardEvent): void {
    const page = Math.floor((this.#box.clientHeight - HEAD_HEIGHT) / ROW_HEIGHT);
    const far = event.ctrlKey || event.metaKey ? Infinity : 0;
    const moves = new Map<string, readonly [number, number]>([
      ['ArrowUp', [-1, 0]],
      ['ArrowDown', [1, 0]],
      ['ArrowLeft', [0, -1]],
      ['ArrowRight', [0, 1]],
      ['PageUp', [-page, 0]],
      ['PageDown', [page, 0]],
      ['Home', [-far, -Infinity]],
      ['End', [far, Infinity]],
    ]);
    const move = moves.get(event.key);
    if (!move || event.altKey) {
      return;
    }
    event.preventDefault();
    this.#select(this.#row + move[0], this.#column + move[1]);
  }

  #select(row: number, column: number): void {
    const [view, box] = [this.#view, this.#box];
    if (!view) {
      return;
    }
    this.#row = clamp(row, 0, view.rows.length - 1);
    this.#column = clamp(column, 0, view.variants.length - 1);
    const [top, left] = [this.#row * ROW_HEIGHT, this.#column * this.#columnWidth];
    box.scrollTop = clamp(box.scrollTop, top + ROW_HEIGHT + HEAD_HEIGHT - box.clientHeight, top);
    box.scrollLeft = Math.min(
      left,
      Math.max(box.scrollLeft, left + this.#columnWidth + this.#keyWidth - box.clientWidth),
    );
    this.#draw();
    this.#onSelect(view.rows[this.#row], view.variants[this.#column]);
  }

  #draw(): void {
    const [view, box] = [this.#view, this.#box];
    if (!view) {
      return;
    }
    const { clientWidth, clientHeight, scrollTop, scrollLeft } = box;
    this.#keyWidth = Math.round(
      Math.min(this.#longestKey * CHARACTER_WIDTH + 34, clientWidth * 0.42),
    );
    const room = clientWidth - this.#keyWidth;
    this.#columnWidth = Math.max(
      NARROWEST_COLUMN,
      Math.floor(room / Math.max(1, view.variants.length)),
    );
    const columns = listIndexesToDraw(
      { offset: scrollLeft, length: room },
      this.#columnWidth,
      view.variants.length,
      this.#column,
    );
    const rows = listIndexesToDraw(
      { offset: scrollTop, length: clientHeight },
      ROW_HEIGHT,
      view.rows.length,
      this.#row,
    );
    const size = `width:${this.#keyWidth + view.variants.length * this.#columnWidth}px;height:${HEAD_HEIGHT + view.rows.length * ROW_HEIGHT}px`;
    const measures = `--row:${ROW_HEIGHT}px;--head:${HEAD_HEIGHT}px;--key:${this.#keyWidth}px;--column:${this.#columnWidth}px`;
    this.#sheet.setAttribute('style', `${size};${measures}`);
    this.#drawCells(view, rows, columns);
    if (rows.length > 0 && columns.length > 0) {
      box.setAttribute('aria-activedescendant', `cell-${this.#row}-${this.#column}`);
    } else {
      box.removeAttribute('aria-activedescendant');
    }
  }

  #drawCells(view: ReportView, rows: readonly number[], columns: readonly number[]): void {
    const [earlier, drawn] = [this.#drawn, new Map<string, HTMLElement>()];
    const reuse = (id: string, make: () => HTMLElement): HTMLElement => {
      const made = earlier.get(id) ?? make();
      drawn.set(id, made);
      return made;
    };
    const head = reuse('head', () =>
      createElement('div', { role: 'row', 'aria-rowindex': 1, class: 'head' }),
    );
    const titles = columns.map((column) => {
      const title = reuse(`head ${column}`, () => makeColumnHeader(view, column));
      title.classList.toggle('current', column === this.#column);
      return title;
    });
    keepChildren(head, [reuse('corner', makeCorner), ...titles]);
    const lines = rows.flatMap((index) => {
      const row = view.target.rows[view.rows[index] ?? 0];
      if (!row) {
        return [];
      }
      const style = `top:${HEAD_HEIGHT + index * ROW_HEIGHT}px`;
      const line = reuse(`${index}`, () =>
        createElement('div', { role: 'row', 'aria-rowindex': index + 2, style }),
      );
      line.classList.toggle('current', index === this.#row);
      const cells = columns.map((column) => {
        const id = `cell-${index}-${column}`;
        const cell = reuse(id, () => makeValueCell(view, row, column, id));
        cell.setAttribute('aria-selected', String(index === this.#row && column === this.#column));
        return cell;
      });
      keepChildren(line, [reuse(`${index} key`, () => makeRowHeader(row)), ...cells]);
      return line;
    });
    keepChildren(this.#sheet, [head, ...lines]);
    this.#drawn = drawn;
  }
}
