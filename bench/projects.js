// A workload's input files for each tool, as text by path.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { expectedValues, nest, variantsOf } from './workloads.js';

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(folder, name)), { recursive: true });
    fs.writeFileSync(join(folder, name), text);
  }
}

export function overrideFiles({ overrides }, file) {
  const entries = Object.entries(overrides).flatMap(([param, byValue]) =>
    Object.entries(byValue).map(([value, layer]) => file(param, value, layer)),
  );
  return Object.fromEntries(entries);
}

/** A value as the YAML files have it, where a reference is a text. */
export function spellValue(value) {
  return value.target ? `${value.prefix ?? ''}{${value.target.path.join('.')}}` : value;
}

export function yamlLayer(layer) {
  return stringify(nest(layer, spellValue));
}

/** Installs one of our own dependencies in a project. */
export function linkPackage(folder, name) {
  const installed = fileURLToPath(new URL(`../node_modules/${name}`, import.meta.url));
  fs.mkdirSync(join(folder, 'node_modules'), { recursive: true });
  fs.symlinkSync(installed, join(folder, 'node_modules', name), 'junction');
}

/** A native schema that declares every key, with a rule for each number and each list's items. */
function schemaOf({ base }) {
  const rules = {
    int: { min: 0 },
    float: { min: 0, max: 100 },
    array: { items: { type: 'string' } },
  };
  const object = (children, declare) => ({ type: 'object', ...each(children, declare) });
  const each = (children, declare) =>
    Object.fromEntries(Object.entries(children).map(([name, child]) => [name, declare(child)]));
  const leaves = nest(base, (_, { type }) => ({ type, ...rules[type] }));
  return each(leaves, (section) => object(section, (group) => object(group, (leaf) => leaf)));
}

/**
 * Nested braces, with `leaves` giving the text for each type of key, and `wrap` that for an object.
 */
function declarationOf({ base }, leaves, wrap) {
  const declare = (tree) =>
    typeof tree === 'string'
      ? tree
      : wrap(
          Object.entries(tree)
            .map(([name, child]) => `${name}: ${declare(child)},\n`)
            .join(''),
        );
  return declare(nest(base, (_, { type }) => leaves[type]));
}

function typeModule(workload) {
  const leaves = {
    int: 'number',
    float: 'number',
    string: 'string',
    bool: 'boolean',
    array: 'string[]',
  };
  return `export type Config = ${declarationOf(workload, leaves, (keys) => `{\n${keys}}`)};\n`;
}

function zodModule(workload) {
  const leaves = {
    int: 'z.number().int()',
    float: 'z.number()',
    string: 'z.string()',
    bool: 'z.boolean()',
    array: 'z.array(z.string())',
  };
  return [
    "import { z } from 'zod';",
    `export const schema = ${declarationOf(workload, leaves, (keys) => `z.object({\n${keys}})`)};`,
    'export type Config = z.infer<typeof schema>;\n',
  ].join('\n');
}

/** Each form of schema: what the project file names, and the text of that file. */
const SCHEMAS = {
  native: (workload) => ['recipes/schema.json5', JSON.stringify(schemaOf(workload), null, 2)],
  type: (workload) => ['recipes/schema.ts#Config', typeModule(workload)],
  zod: (workload) => ['recipes/schema.ts#schema', zodModule(workload)],
  'z.infer': (workload) => ['recipes/schema.ts#Config', zodModule(workload)],
};

export function prebakeFiles(workload) {
  const { params, emit, variants, from } = workload;
  const declared = from ? { ...params, env: { values: params.env, from } } : params;
  const [schema, schemaText] = SCHEMAS[workload.schema]?.(workload) ?? [];
  const ingredients = [
    'base.yml',
    ...Object.keys(params).map((param) => `${param}/{${param}}.yml`),
  ];
  return {
    'package.json': '{ "private": true, "type": "module" }\n',
    'prebake.yaml': stringify({
      targets: {
        config: { recipe: 'recipes/recipe.yml', schema, params: declared, emit, variants },
      },
    }),
    'recipes/recipe.yml': stringify([{ ingredients }]),
    'recipes/base.yml': yamlLayer(workload.base),
    ...overrideFiles(workload, (param, value, layer) => [
      `recipes/${param}/${value}.yml`,
      yamlLayer(layer),
    ]),
    ...(schema && { [schema.replace(/#.*/, '')]: schemaText }),
  };
}

/**
 * The first environment's files. node-config's YAML has no references, so it is given their values.
 */
export function nodeConfigFiles(workload) {
  const [variant] = variantsOf(workload);
  const resolved = expectedValues(workload, variant);
  const leaf = (value, { path }) =>
    value.target ? path.reduce((tree, name) => tree[name], resolved) : value;
  return {
    'config/default.yml': stringify(nest(workload.base, leaf)),
    [`config/${variant[0]}.yml`]: yamlLayer(workload.overrides.env[variant[0]]),
  };
}
