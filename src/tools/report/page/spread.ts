// A key's values across the variants in sight, each once: beside a selected cell, and on paper.
import type { Row } from '../data.js';
import { counted, element } from './dom.js';
import type { View } from './view.js';

const MOST_VALUES = 24;
const MOST_NAMED = 4;

/** Some of the variants in sight, in few words. More than `most` that fit no pattern are only counted. */
function nameVariants(view: View, some: readonly number[], most: number): string {
  if (some.length === view.variants.length) {
    return some.length === 1 ? view.labelOf(some[0] ?? 0) : `all ${some.length} variants`;
  }
  const valueOf = (variant: number, param: number): string =>
    view.target.variants[variant]?.[param] ?? '';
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
    : counted(some.length, 'variant');
}

/** The most common value comes first. */
function groupValues(view: View, row: Row): { text: string; some: number[] }[] {
  const groups = new Map<number, { text: string; some: number[] }>();
  for (const variant of view.variants) {
    const [text, group = 0] = view.cellOf(row, variant) ?? [];
    const own = groups.get(group) ?? { text: view.text(text) || 'not set', some: [] };
    groups.set(group, own);
    own.some.push(variant);
  }
  return [...groups.values()].sort((a, b) => b.some.length - a.some.length);
}

export function listSpread(view: View, row: Row): HTMLElement {
  const groups = groupValues(view, row);
  const items = groups
    .slice(0, MOST_VALUES)
    .map(({ text, some }) =>
      element(
        'li',
        {},
        element('code', {}, text),
        element('small', {}, nameVariants(view, some, MOST_NAMED)),
      ),
    );
  const rest = groups.length - items.length;
  return element(
    'ul',
    {},
    ...items,
    ...(rest > 0 ? [element('li', {}, `and ${counted(rest, 'more value')}`)] : []),
  );
}

/** Every row of the view, for printing. A page has no room for a column of each variant. */
export function tabulateSpread(view: View): HTMLElement {
  const heads = ['Key', 'Value', 'Variants'].map((title) => element('th', {}, title));
  const table = element('table', {}, element('thead', {}, element('tr', {}, ...heads)));
  for (const row of view.rows.flatMap((index) => view.target.rows[index] ?? [])) {
    const groups = groupValues(view, row);
    const lines = groups.map(({ text, some }, i) => {
      // What more than half have needs no list.
      const isUsual =
        groups.length > 1 && some.length > Math.max(MOST_NAMED, view.variants.length / 2);
      const names = isUsual ? `the other ${some.length}` : nameVariants(view, some, Infinity);
      const key = element('th', { scope: 'row' }, i === 0 ? row.key : '');
      return element(
        'tr',
        {},
        key,
        element('td', {}, element('code', {}, text)),
        element('td', {}, names),
      );
    });
    table.append(element('tbody', {}, ...lines));
  }
  return table;
}
