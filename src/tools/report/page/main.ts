// The entry point of the report's page, in the browser. It connects the controls to one
// `PageState`, redraws the grid from that, and mirrors it in the URL's fragment.
//
// The grid shows one target (a generated configuration), with a row per key and a column per
// variant (a combination of parameters, such as `env=prod`).
import type { ReportData, TargetData } from '../data.js';
import { renderDetails, tabulateSpread } from './details.js';
import { byId, createElement, formatAmount } from './dom.js';
import { showFilters } from './filters.js';
import { Grid } from './grid.js';
import { type PageState, parseState, printState } from './state.js';
import { ReportView } from './view.js';

const data = JSON.parse(byId('data', HTMLScriptElement).text) as ReportData;
const targetMenu = byId('target', HTMLSelectElement);
const themeMenu = byId('theme', HTMLSelectElement);
const searchBox = byId('search', HTMLInputElement);
const differencesBox = byId('differences', HTMLInputElement);
const gridBox = byId('grid', HTMLElement);
const detailsBox = byId('details', HTMLElement);
const paperBox = byId('paper', HTMLElement);

let state = readFragment();
let view = new ReportView(state, data.texts);

// The callback is told of the selected cell, by the indexes of its row and variant in the target.
const grid = new Grid(gridBox, (row, variant) => {
  detailsBox.replaceChildren(...renderDetails(view, row, variant));
  if (row !== undefined && variant !== undefined) {
    state.key = view.target.rows[row]?.key ?? '';
    state.variant = view.labelOf(variant);
  }
});

/** Returns the target of that name, or else the first. */
function findTarget(name: string | null): TargetData {
  return data.targets.reduce((found, target) => (target.name === name ? target : found));
}

function readFragment(): PageState {
  const fragment = location.hash.slice(1);
  return parseState(fragment, findTarget(new URLSearchParams(fragment).get('target')));
}

/**
 * Saves the state in the URL. `pushState` adds a history entry; typing and moving the selection use
 * `replaceState`.
 */
function writeFragment(how: 'pushState' | 'replaceState'): void {
  const hash = `#${printState(state)}`;
  if (hash !== location.hash) {
    history[how](null, '', hash);
  }
}

function whyEmpty({ rows, variants, differing }: ReportView): string {
  if (variants.length === 0) {
    return 'No variant has all of these values.';
  }
  if (rows.length > 0) {
    return '';
  }
  return state.differencesOnly && differing === 0
    ? 'These variants do not differ.'
    : 'No key matches.';
}

function showView(): void {
  view = new ReportView(state, data.texts);
  const { target, rows, variants, differing } = view;
  const part = (some: number, all: number, noun: string): string =>
    (some === all ? '' : `${some.toLocaleString('en')} of `) + formatAmount(all, noun);
  byId('status', HTMLElement).textContent =
    `Showing ${part(rows.length, target.rows.length, 'key')} in ${part(variants.length, target.variants.length, 'variant')}.`;
  const verdict = `${differing.toLocaleString('en')} of ${formatAmount(target.rows.length, 'key')} ${differing === 1 ? 'differs' : 'differ'}`;
  byId('summary', HTMLElement).textContent =
    variants.length > 1
      ? `${verdict} across ${formatAmount(variants.length, 'variant')}`
      : formatAmount(target.rows.length, 'key');
  const empty = byId('empty', HTMLElement);
  empty.textContent = whyEmpty(view);
  empty.hidden = empty.textContent === '';
  document.documentElement.dataset.theme = state.theme;
  grid.show(view, state.key, state.variant);
}

/** Sets the controls and the table from one state, so that they cannot disagree. */
function showState(next: PageState): void {
  state = next;
  targetMenu.value = state.target.name;
  themeMenu.value = state.theme;
  searchBox.value = state.search;
  differencesBox.checked = state.differencesOnly;
  showFilters(byId('filters', HTMLElement), state, () => update({}, 'pushState'));
  showView();
}

function update(change: Partial<PageState>, how: 'pushState' | 'replaceState'): void {
  Object.assign(state, change);
  showView();
  writeFragment(how);
}

/** Builds a full table for printing, since the grid holds only the visible cells. */
function fillPaper(): void {
  const filters = [...state.chosen].flatMap(([name, values]) =>
    values.size > 0 ? `${name}=${[...values].join(', ')}` : [],
  );
  const search = state.search === '' ? [] : [`search: ${state.search}`];
  const title = [state.target.name, ...filters, ...search].join(' · ');
  paperBox.replaceChildren(createElement('h2', {}, title), tabulateSpread(view));
}

targetMenu.append(
  ...data.targets.map(({ name }) => createElement('option', { value: name }, name)),
);
byId('target-label', HTMLElement).hidden = data.targets.length < 2;
targetMenu.addEventListener('change', () => {
  showState(parseState(printState(state), findTarget(targetMenu.value)));
  writeFragment('pushState');
});
themeMenu.addEventListener('change', () => update({ theme: themeMenu.value }, 'replaceState'));
searchBox.addEventListener('input', () => update({ search: searchBox.value }, 'replaceState'));
differencesBox.addEventListener('change', () =>
  update({ differencesOnly: differencesBox.checked }, 'pushState'),
);
// Not on `keydown`: a browser limits how often the URL may change, and a key that is held repeats.
gridBox.addEventListener('keyup', () => writeFragment('replaceState'));
gridBox.addEventListener('click', () => {
  writeFragment('replaceState');
  // On a narrow screen, the history lies below the table.
  detailsBox.scrollIntoView({ block: 'nearest' });
});
document.addEventListener('keydown', (event) => {
  const { key, target } = event;
  if (key === '/' && target !== searchBox) {
    searchBox.focus();
  } else if (key === 'Enter' && target === gridBox) {
    detailsBox.focus();
  } else if (
    (key === 'Enter' && target === searchBox) ||
    (key === 'Escape' && target === detailsBox)
  ) {
    gridBox.focus();
  } else {
    return;
  }
  event.preventDefault();
});
document.addEventListener('click', ({ target }) => {
  for (const menu of document.querySelectorAll('details')) {
    menu.open &&= target instanceof Node && menu.contains(target);
  }
});
window.addEventListener('popstate', () => showState(readFragment()));
window.addEventListener('beforeprint', fillPaper);
window.addEventListener('afterprint', () => paperBox.replaceChildren());
// A preview of the print style sends no `beforeprint`.
matchMedia('print').addEventListener('change', ({ matches }) => matches && fillPaper());
showState(state);
