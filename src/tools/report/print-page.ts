// Assembles the report's HTML from the template, style sheet and scripts in page/, which the
// package's build embeds as strings.
import { createHash } from 'node:crypto';
import details from './page/details.ts?js';
import dom from './page/dom.ts?js';
import filters from './page/filters.ts?js';
import grid from './page/grid.ts?js';
import main from './page/main.ts?js';
import template from './page/page.hbs';
import state from './page/state.ts?js';
import style from './page/style.css?text';
import view from './page/view.ts?js';
import { renderTemplate } from '../../stages/emit/render.js';
import type { ReportData } from './data.js';

/** Returns the report as one self-contained page, whose security policy forbids any fetch. */
export function printPage(data: ReportData): string {
  // The modules are concatenated into one script, so their imports are removed, and their top-level
  // names must be unique.
  const script = [dom, state, view, grid, details, filters, main]
    .join('')
    .replace(/^import [^;]*;\n/gm, '');
  return renderTemplate(template, {
    style,
    script,
    scriptHash: createHash('sha256').update(script).digest('base64'),
    // Escape `<`, so that no value can close the script element.
    data: JSON.stringify(data).replaceAll('<', '\\u003c'),
  });
}
