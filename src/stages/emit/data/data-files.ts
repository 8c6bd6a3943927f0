// The kinds of `emit` that are not code: `json`, `yaml`, `env`, `schema` and `docs`.
import { join } from 'node:path';
import docsTemplate from '../../../../templates/docs.hbs';
import envTemplate from '../../../../templates/env.hbs';
import jsonTemplate from '../../../../templates/json.hbs';
import yamlTemplate from '../../../../templates/yaml.hbs';
import { keyPlace } from '../../../base/tree/build.js';
import { GENERATED_MARK as mark } from '../../../base/tree/generated-mark.js';
import type { Mapping, Node } from '../../../base/tree/node.js';
import { childOf } from '../../../base/tree/walk.js';
import type { Model, OutputFile, Variant } from '../model.js';
import { describeOrigin, render } from '../render.js';
import { chooseToolGuards } from '../tool-guards.js';
import { variantName } from '../variant-name.js';
import { toJsonSchema } from './json-schema.js';
import { keyTable } from './key-table.js';
import { markdownCode } from './markdown.js';
import { dataOf, printData, printEnv } from './print-data.js';

export const INGREDIENT_SCHEMA_FILE = 'ingredient.schema.json';

/**
 * A file for each variant, and `index` for the active one. `index` is left out if the variant is
 * chosen at start-up, which a data file cannot do.
 */
function emitPerVariant(
  model: Model,
  extension: string,
  template: TemplateSpecification,
  print: (tree: Mapping) => string,
): OutputFile[] {
  const { target, variants, active, followsCurrent } = model;
  const guards = chooseToolGuards(model);
  const file = (name: string, { params, tree }: Variant): OutputFile => {
    const view = { mark, origin: describeOrigin(target, params), guards };
    const text = render(template, { ...view, body: print(tree) });
    return { path: join(target.out, `${name}.${extension}`), text };
  };
  const listed = target.variants && target.params.length > 0 ? variants : [];
  return [
    ...(listed.length > 0 && followsCurrent ? [] : [file('index', active)]),
    ...listed.map((variant) =>
      file(`variants/${variantName(variant.params, target.params)}`, variant),
    ),
  ];
}

export function emitJson(model: Model): OutputFile[] {
  return emitPerVariant(model, 'json', jsonTemplate, (tree) => printData(dataOf(tree), 'json'));
}

export function emitYaml(model: Model): OutputFile[] {
  return emitPerVariant(model, 'yaml', yamlTemplate, (tree) => printData(dataOf(tree), 'yaml'));
}

export function emitEnv(model: Model): OutputFile[] {
  return emitPerVariant(model, 'env', envTemplate, (tree) =>
    printEnv(dataOf(tree), model.report, (path) =>
      keyPlace(path.reduce<Node>((node, key) => childOf(node, key) ?? node, tree)),
    ),
  );
}

export function emitSchema({ target, ingredientType }: Model): OutputFile[] {
  const body = printData(toJsonSchema(ingredientType(), target), 'json');
  return [{ path: join(target.out, INGREDIENT_SCHEMA_FILE), text: render(jsonTemplate, { body }) }];
}

export function emitDocs(model: Model): OutputFile[] {
  const { name, params, out } = model.target;
  const parameters = params.map((each) => ({
    name: markdownCode(each.name),
    values: each.values.map(markdownCode).join(', '),
  }));
  const view = {
    mark,
    guards: chooseToolGuards(model),
    name: markdownCode(name),
    parameters,
    rows: keyTable(model),
  };
  return [{ path: join(out, 'index.md'), text: render(docsTemplate, view) }];
}
