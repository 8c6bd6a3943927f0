// DOM helpers for the report's page.

/** Creates an element. String children become text nodes, never HTML. */
export function createElement<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Record<string, string | number> = {},
  ...children: readonly (Node | string)[]
): HTMLElementTagNameMap[K] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    made.setAttribute(name, String(value));
  }
  made.append(...children);
  return made;
}

export function byId<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (found instanceof kind) {
    return found;
  }
  throw new Error(`The page has no #${id}`);
}

/** "1 key", "2,000 keys". */
export function formatAmount(amount: number, noun: string): string {
  return `${amount.toLocaleString('en')} ${noun}${amount === 1 ? '' : 's'}`;
}

/**
 * Like `replaceChildren`, for children in a steady order. Those that stay are not moved, so their
 * text stays selected.
 */
export function keepChildren(parent: Element, wanted: readonly Element[]): void {
  for (const child of [...parent.children].filter((each) => !wanted.includes(each))) {
    child.remove();
  }
  wanted.forEach((child, i) => {
    if (parent.children[i] !== child) {
      parent.insertBefore(child, parent.children[i] ?? null);
    }
  });
}
