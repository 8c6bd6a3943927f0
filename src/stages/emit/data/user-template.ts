import { resolve } from 'node:path';
import { fail } from '../../../base/diagnostics/problem.js';
import { suggest } from '../../../base/diagnostics/wording.js';
import { Fields, textOf } from '../../../base/options/fields.js';
import { fillPlaceholders } from '../../../base/options/placeholders.js';
import type { Node } from '../../../base/tree/node.js';
import { paramOf } from '../../../base/tree/params.js';
import { withForwardSlashes } from '../../../base/host/locations.js';
import type { Model, OutputFile, Variant } from '../model.js';
import { variantName } from '../variant-name.js';
import { compileTemplate } from './compile-template.js';
import { dataOf } from './data-of.js';

export const TEMPLATE_KEYS = ['template', 'to'];

const EXAMPLE = 'write `{ template: site.hbs, to: "nginx/{env}.conf" }`';

function pathFor(to: Node, { params }: Variant, { host, target }: Model): string {
  const path = fillPlaceholders(textOf(to, '`to`'), (name) => {
    const value = paramOf(params, name);
    if (value === undefined) {
      const hint =
        suggest(name, Object.keys(params)) ?? 'declare it under `params`, or double the braces';
      fail(
        'missing-parameter',
        `\`to\` needs the parameter \`${name}\`, which the target does not have`,
        to,
        hint,
      );
    }
    const parameter = target.params.find((each) => each.name === name);
    const undeclared = {
      name,
      values: [value],
      from: [],
      production: undefined,
      default: undefined,
      at: to,
    };
    return variantName(params, [parameter ?? undeclared]);
  });
  if (/(^|[/\\])\.{0,2}$|\0/.test(path)) {
    fail('bad-option', '`to` must name a file', to, EXAMPLE);
  }
  return resolve(host.root, withForwardSlashes(path, host.root));
}

/** The user's own template, once for each path that `to` gives. */
export function emitTemplate(model: Model, item: Node): OutputFile[] {
  const { host, variants, active } = model;
  const fields =
    item.kind === 'mapping' ? new Fields(item, 'a template', TEMPLATE_KEYS) : undefined;
  const [template, to] = [fields?.get('template'), fields?.get('to')];
  if (!template || !to) {
    fail('bad-option', 'a template needs both `template` and `to`', item, EXAMPLE);
  }
  const file = host.locate(textOf(template, '`template`'), template);
  const fill = compileTemplate(host.source(file, template) ?? host.missing(file, template), model);

  // Of the variants that share a path, the one most like the active variant is written.
  const likeness = ({ params }: Variant): number =>
    Object.entries(params).filter(([name, value]) => paramOf(active.params, name) === value).length;
  const chosen = new Map<string, Variant>();
  for (const variant of variants) {
    const path = pathFor(to, variant, model);
    const rival = chosen.get(path);
    if (!rival || likeness(variant) > likeness(rival)) {
      // `active` has the `only` layers too.
      chosen.set(path, variant.params === active.params ? active : variant);
    }
  }
  return Array.from(chosen, ([path, { tree, params }]) => ({
    path,
    text: fill({ config: dataOf(tree), params }),
  }));
}
