// The state of the report's page, and its form in the URL, such as `#target=app&p.env=prod`.
//
// The page shows one target (a generated configuration), with a column for each variant (a
// combination of parameter values, labelled as `env=prod region=eu`).
import type { TargetData } from '../data.js';

/**
 * All that the page shows. It is kept in the URL's fragment, so that a view can be reloaded and
 * linked to.
 */
export interface PageState {
  target: TargetData;
  search: string;
  differencesOnly: boolean;
  /** By a parameter's name, the values to show. None chosen shows all. */
  chosen: Map<string, Set<string>>;
  /** The selected cell: its key, and its variant's label. */
  key: string;
  variant: string;
  theme: string;
}

// This keeps a parameter that is named `key` or `target` apart from the page's own fields.
const PARAMETER_PREFIX = 'p.';

/** A fragment may be of another target, or an older report: what does not apply is dropped. */
export function parseState(fragment: string, target: TargetData): PageState {
  const fields = new URLSearchParams(fragment);
  const chosen = target.params.map(({ name, values }) => {
    const asked = fields.getAll(PARAMETER_PREFIX + name);
    // A parameter with one value has no control, with which its filter could be cleared.
    return [
      name,
      new Set(values.length > 1 ? values.filter((value) => asked.includes(value)) : []),
    ] as const;
  });
  return {
    target,
    search: fields.get('search') ?? '',
    differencesOnly: fields.has('differences'),
    chosen: new Map(chosen),
    key: fields.get('key') ?? '',
    variant: fields.get('variant') ?? '',
    theme: /^(light|dark)$/.exec(fields.get('theme') ?? '')?.[0] ?? 'system',
  };
}

export function printState(state: PageState): string {
  const { target, search, differencesOnly, chosen, key, variant, theme } = state;
  const fields = [
    ['target', target.name],
    ['search', search],
    ['differences', differencesOnly ? '1' : ''],
    ['key', key],
    ['variant', variant],
    ['theme', theme === 'system' ? '' : theme],
  ].filter(([, value]) => value !== '');
  const filters = [...chosen].flatMap(([name, values]) =>
    Array.from(values, (value) => [PARAMETER_PREFIX + name, value]),
  );
  return new URLSearchParams([...fields, ...filters]).toString();
}
