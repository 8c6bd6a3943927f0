import runtime from 'handlebars/runtime.js';
import { remember } from '../tree/memo.js';

const compiled = new WeakMap<TemplateSpecification, HandlebarsTemplateDelegate>();

/** Fills one of the precompiled files in templates/. Nothing is escaped: the view holds text that is already quoted. */
export function render(template: TemplateSpecification, view: object): string {
  // The package declares no types for this entry point.
  return remember(compiled, template, () => (runtime as typeof Handlebars).template(template))(view);
}

const stencils = new WeakMap<TemplateSpecification, Map<number, string[]>>();

/**
 * `render` for a template that is filled thousands of times, always with the same names, and whose conditions ask only
 * whether a value is there. Handlebars runs once for each combination of those, with holes in place of the texts.
 */
export function stamp(template: TemplateSpecification, view: Record<string, string | boolean | undefined>): string {
  let shape = 0;
  for (const name in view) shape = shape * 2 + (view[name] ? 1 : 0);
  const byShape = remember(stencils, template, () => new Map<number, string[]>());
  const parts = remember(byShape, shape, () => {
    const holes = Object.entries(view).map(([name, value]) => [name, value ? `\0${name}\0` : '']);
    return render(template, Object.fromEntries(holes) as object).split('\0');
  });
  return parts.reduce((text, part, i) => text + (i % 2 === 0 ? part : view[part]), '');
}
