import runtime from 'handlebars/runtime.js';
import { remember } from '../tree/memo.js';

const compiled = new WeakMap<TemplateSpecification, HandlebarsTemplateDelegate>();

/** Fills one of the precompiled files in templates/. Nothing is escaped: the view holds text that is already quoted. */
export function render(template: TemplateSpecification, view: object): string {
  // The package declares no types for this entry point.
  return remember(compiled, template, () => (runtime as typeof Handlebars).template(template))(view);
}
