import { createHash } from 'node:crypto';
import cells from './page/cells.ts?js';
import details from './page/details.ts?js';
import dom from './page/dom.ts?js';
import filters from './page/filters.ts?js';
import grid from './page/grid.ts?js';
import main from './page/main.ts?js';
import template from './page/page.hbs';
import spread from './page/spread.ts?js';
import state from './page/state.ts?js';
import style from './page/style.css?text';
import view from './page/view.ts?js';
import { render } from '../../stages/emit/render.js';
import type { ReportData } from './data.js';

/** The report as one page that needs no other file, and may fetch none. */
export function printPage(data: ReportData): string {
  // The modules share one script, so they need not import each other.
  const script = [dom, state, view, cells, grid, spread, details, filters, main]
    .join('')
    .replace(/^import [^;]*;\n/gm, '');
  return render(template, {
    style,
    script,
    scriptHash: createHash('sha256').update(script).digest('base64'),
    // With no `<` in it, no value can end the element that holds it.
    data: JSON.stringify(data).replaceAll('<', '\\u003c'),
  });
}
