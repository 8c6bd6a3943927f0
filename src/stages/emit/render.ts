import runtime from 'handlebars/runtime.js';
import { remember } from '../../base/tree/memo.js';

export type Helpers = NonNullable<Handlebars.RuntimeOptions['helpers']>;

/** Each built-in template, made ready once for the process. */
const compiled = new WeakMap<TemplateSpecification, HandlebarsTemplateDelegate>();

/**
 * Fills one of the precompiled files in templates/. Nothing is escaped: the view holds text that is
 * already quoted.
 */
export function render(template: TemplateSpecification, view: object, helpers?: Helpers): string {
  // The package declares no types for this entry point.
  const fill = remember(compiled, template, () =>
    (runtime as typeof Handlebars).template(template),
  );
  return fill(view, helpers && { helpers });
}
