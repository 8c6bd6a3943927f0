// Renders the built-in Handlebars templates, and the line of their header that names the source.
import runtime from 'handlebars/runtime.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { type Params, showParams } from '../../base/tree/params.js';
import type { Target } from '../project/project.js';
import { toCommentLines } from './print/syntax.js';

export type Helpers = NonNullable<Handlebars.RuntimeOptions['helpers']>;

/** Caches the render function of each precompiled template. */
const compiled = new WeakMap<TemplateSpecification, HandlebarsTemplateDelegate>();

/**
 * Fills one of the precompiled files in templates/. Nothing is escaped: the view holds text that is
 * already quoted.
 */
export function renderTemplate(
  template: TemplateSpecification,
  view: object,
  helpers?: Helpers,
): string {
  // The package declares no types for this entry point.
  const fill = getOrCreate(compiled, template, () =>
    (runtime as typeof Handlebars).template(template),
  );
  return fill(view, helpers && { helpers });
}

/**
 * The second line of a generated file's header. It names the configuration (the target), and the
 * file that lists its sources (the recipe). `variant`, such as `env=prod`, is given if the file
 * holds the values of just one.
 */
export function describeOrigin({ name, recipeName }: Target, variant: Params = {}): string {
  const shown = showParams(variant);
  const line = `Target: ${name}. Recipe: ${recipeName}.${shown && ` Variant: ${shown}.`}`;
  return toCommentLines(line).join(' ');
}
