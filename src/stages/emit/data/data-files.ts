// The kinds of `emit` that are not code: `json`, `yaml`, `env`, `schema` and `docs`.
//
// A target is one configuration, and `emit` lists the outputs that it wants. A variant is that
// configuration for one choice of parameters, such as `env=prod`, and the active variant is the one
// that this build chose. `toWrittenData` leaves out secrets and values that are read at start-up.
import { join } from 'node:path';
import docsTemplate from '../../../../templates/docs.hbs';
import envTemplate from '../../../../templates/env.hbs';
import jsonTemplate from '../../../../templates/json.hbs';
import yamlTemplate from '../../../../templates/yaml.hbs';
import { getKeyPlace } from '../../../base/tree/build.js';
import { GENERATED_MARK as mark } from '../../../base/host/files/files.js';
import type { Mapping, Node } from '../../../base/tree/node.js';
import { getChild } from '../../../base/tree/walk.js';
import type { TargetModel, OutputFile, FinishedVariant } from '../model.js';
import { describeOrigin, renderTemplate } from '../render.js';
import { chooseToolGuards } from '../tool-guards.js';
import { toVariantFileName } from '../variant-name.js';
import { toJsonSchema } from './json-schema.js';
import { listKeyRows } from './key-table.js';
import { toMarkdownCode } from './markdown.js';
import { toWrittenData, printData, printEnv } from './print-data.js';

export const INGREDIENT_SCHEMA_FILE = 'ingredient.schema.json';

/**
 * A file for each variant, and `index` for the active one. `index` is left out if the variant is
 * chosen at start-up, which a data file cannot do.
 */
function emitPerVariant(
  model: TargetModel,
  extension: string,
  template: TemplateSpecification,
  print: (tree: Mapping) => string,
): OutputFile[] {
  // `followsCurrent` is set if the variant is chosen at start-up.
  const { target, variants, active, followsCurrent } = model;
  // The comments that keep formatters and linters off a generated file.
  const guards = chooseToolGuards(model);
  const file = (name: string, { params, tree }: FinishedVariant): OutputFile => {
    // For the header comment: `mark` says that the file is generated, and `origin` from what.
    const view = { mark, origin: describeOrigin(target, params), guards };
    const text = renderTemplate(template, { ...view, body: print(tree) });
    return { path: join(target.out, `${name}.${extension}`), text };
  };
  // `target.variants` is the setting that asks for a file for each variant.
  const listed = target.variants && target.params.length > 0 ? variants : [];
  return [
    ...(listed.length > 0 && followsCurrent ? [] : [file('index', active)]),
    ...listed.map((variant) =>
      file(`variants/${toVariantFileName(variant.params, target.params)}`, variant),
    ),
  ];
}

export function emitJson(model: TargetModel): OutputFile[] {
  return emitPerVariant(model, 'json', jsonTemplate, (tree) =>
    printData(toWrittenData(tree), 'json'),
  );
}

export function emitYaml(model: TargetModel): OutputFile[] {
  return emitPerVariant(model, 'yaml', yamlTemplate, (tree) =>
    printData(toWrittenData(tree), 'yaml'),
  );
}

export function emitEnv(model: TargetModel): OutputFile[] {
  return emitPerVariant(model, 'env', envTemplate, (tree) =>
    // The callback locates a key in its source file, for a problem with that key.
    printEnv(toWrittenData(tree), model.report, (path) =>
      getKeyPlace(path.reduce<Node>((node, key) => getChild(node, key) ?? node, tree)),
    ),
  );
}

/** The JSON Schema with which an editor checks the user's own configuration files. */
export function emitSchema({ target, ingredientType }: TargetModel): OutputFile[] {
  // `ingredientType` is the type of what one such file may hold.
  const body = printData(toJsonSchema(ingredientType(), target), 'json');
  return [
    {
      path: join(target.out, INGREDIENT_SCHEMA_FILE),
      text: renderTemplate(jsonTemplate, { body }),
    },
  ];
}

export function emitDocs(model: TargetModel): OutputFile[] {
  const { name, params, out } = model.target;
  const parameters = params.map((each) => ({
    name: toMarkdownCode(each.name),
    values: each.values.map(toMarkdownCode).join(', '),
  }));
  const view = {
    mark,
    guards: chooseToolGuards(model),
    name: toMarkdownCode(name),
    parameters,
    rows: listKeyRows(model),
  };
  return [{ path: join(out, 'index.md'), text: renderTemplate(docsTemplate, view) }];
}
