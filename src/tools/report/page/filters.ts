// The report's filter controls: a group of checkboxes for each parameter.
//
// A parameter is a choice that the configuration depends on, such as `env`. With none of its values
// checked, all are shown.
import { createElement } from './dom.js';
import type { PageState } from './state.js';

// A parameter with more values than this gets a menu.
const MOST_IN_LINE = 5;

function createMenu(name: string, group: HTMLElement, chosen: ReadonlySet<string>): HTMLElement {
  const summary = createElement('summary', { class: 'chip' });
  const menu = createElement('details', {}, summary, group);
  const showChosen = (): void => {
    summary.textContent = `${name}: ${chosen.size > 2 ? `${chosen.size} chosen` : [...chosen].join(', ') || 'all'}`;
  };
  showChosen();
  menu.addEventListener('change', showChosen);
  menu.addEventListener('keydown', ({ key }) => {
    if (key !== 'Escape') {
      return;
    }
    menu.open = false;
    summary.focus();
  });
  // Make the group focusable, so that clicking a label keeps the focus inside the menu.
  group.tabIndex = -1;
  menu.addEventListener('focusout', ({ relatedTarget }) => {
    menu.open &&= relatedTarget instanceof Node && menu.contains(relatedTarget);
  });
  return menu;
}

/**
 * Fills a box with a filter for each parameter, which keeps the state's chosen values up to date.
 */
export function showFilters(box: HTMLElement, state: PageState, onChange: () => void): void {
  const controls = state.target.params.map(({ name, values }) => {
    const chosen = state.chosen.get(name) ?? new Set();
    const chips = values.map((value) => {
      const input = createElement('input', { type: 'checkbox', autocomplete: 'off' });
      input.checked = chosen.has(value);
      input.addEventListener('change', () => {
        if (input.checked) {
          chosen.add(value);
        } else {
          chosen.delete(value);
        }
        onChange();
      });
      return createElement('label', { class: 'chip' }, input, value);
    });
    const group = createElement('div', { role: 'group', 'aria-label': name }, ...chips);
    if (values.length > MOST_IN_LINE) {
      return createMenu(name, group, chosen);
    }
    group.prepend(createElement('span', { class: 'quiet', 'aria-hidden': 'true' }, name));
    return values.length > 1 ? group : '';
  });
  box.replaceChildren(...controls);
}
