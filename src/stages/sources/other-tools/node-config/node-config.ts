import { basename } from 'node:path';
import { fail, type Report, warning } from '../../../../base/diagnostics/problem.js';
import { type Place, Source, toWholePlace } from '../../../../base/diagnostics/source.js';
import type { EnvVariables } from '../../../../base/host/host.js';
import { SettingFields, readSettingText } from '../../../../base/options/fields.js';
import { getSecretFlag } from '../../../../base/secrets/mark-secret.js';
import { deferredNode, literal, mapping } from '../../../../base/tree/build.js';
import { describeNode } from '../../../../base/tree/describe.js';
import { Flag, type Mapping, type Node, type Primitive } from '../../../../base/tree/node.js';
import type { KeyPath } from '../../../../base/tree/path.js';
import { mapChildren } from '../../../../base/tree/walk.js';
import {
  parseLooseJson,
  parseSimpleFormat,
  type VariableFormat,
} from '../../../../runtime/variable-formats.js';
import type { SelectedIngredient } from '../../../recipe/ingredient.js';
import { MAY_BE_ABSENT } from '../../file.js';
import { resolveLocalPath } from '../../folders.js';
import type { Layer, SourceContext, SourceKind } from '../../source.js';
import {
  declareVariable,
  openVariable,
  createOptionalKey,
  type ToolVariable,
} from '../variable-value.js';
import { describeBakedVariables, createDeferNode } from './deferred-value.js';
import { findStartupVariables } from './module-variables.js';
import {
  listBakeableVariables,
  type ConfigModule,
  DeferredValue,
  runModule,
  convertModuleValue,
} from './run-module.js';

// The `nodeConfig` source: one file of a node-config folder, read as that library reads it. A data
// file is a plain layer. A module is run, and keys that hold a variable become start-up keys.
// `custom-environment-variables` gives no values, and only declares start-up keys.
//
// A layer is a tree of values that is mixed over the earlier ones. A start-up key is read from its
// variable when the user's program starts, or at once in a `live` run such as `prebake bake`. Every
// other value is "baked": fixed during the build.

const FORMATS = new Map<string, VariableFormat>([
  ['number', 'number'],
  ['boolean', 'boolean'],
  ['json', 'json'],
  ['jsonc', 'json'],
  ['json5', 'json'],
  ['yaml', 'yaml'],
  ['yml', 'yaml'],
]);

function declareMappedKey(name: Node, format: VariableFormat): Node {
  if (name.kind !== 'scalar' || typeof name.value !== 'string') {
    const message = `this must be the name of an environment variable, but it is ${describeNode(name)}`;
    fail('bad-source', message, name, 'write a name, or `{ __name, __format }`');
  }
  return declareVariable({ env: name.value, reading: { format, keepsEmpty: false } }, name);
}

function readFormat(node: Node, report: Report): VariableFormat {
  const written = readSettingText(node, '`__format`');
  const format = FORMATS.get(written);
  if (!format) {
    const message = `the format \`${written}\` is not read, so this variable gives a string`;
    report(warning('not-carried-over', message, node, 'use number, boolean, json or yaml'));
  }
  return format ?? 'text';
}

function isFormatted({ entries }: Mapping): boolean {
  return entries.has('__name') && entries.has('__format');
}

/** The start-up keys that node-config's `custom-environment-variables` declares. */
function readVariableMap(node: Node, report: Report): Node {
  return mapChildren(node, (child) => {
    if (child.kind !== 'mapping') {
      return child.kind === 'scalar' && child.value === ''
        ? undefined
        : declareMappedKey(child, 'text');
    }
    if (!isFormatted(child)) {
      return readVariableMap(child, report);
    }
    const [name = child, format = child] = ['__name', '__format'].map((k) => child.entries.get(k));
    return declareMappedKey(name, readFormat(format, report));
  });
}

/** The option `variables`: what a module finds in `process.env`, such as `NODE_ENV`. */
function readFixedVariables({ fields }: SelectedIngredient): EnvVariables {
  const node = fields.get('variables');
  const entries = node ? [...new SettingFields(node, '`variables`').node.entries] : [];
  return Object.fromEntries(
    entries.map(([name, value]) => [name, readSettingText(value, `\`${name}\``)]),
  );
}

/** In a live run, the value that a key takes from its variable. Nothing if that is unset. */
function readVariableNow(
  { env, reading }: ToolVariable,
  context: SourceContext,
  at: Place,
): Node | undefined {
  const text = context.host.variable(env);
  if (text === undefined || (text === '' && !reading.keepsEmpty)) {
    return undefined;
  }
  const { format } = reading;
  const isJson = format === 'json' || format === 'yaml';
  const value = isJson ? parseLooseJson(text, format) : parseSimpleFormat(text, format);
  // Whether the variable is a secret's is known only once the layers are read, so the node is
  // deferred until then. `'text'` promises that it gives no array or object.
  const evaluate = (): Node =>
    literal(value as Primitive, at, Flag.Startup | getSecretFlag(context.host, env));
  return value === undefined ? undefined : deferredNode(env, evaluate, at, 'text');
}

function readModuleTree(module: ConfigModule, context: SourceContext): Layer['tree'] {
  const { host, report, live } = context;
  const at = toWholePlace(new Source(host.nameOf(module.path), '', { location: module.path }));
  // A run with no variable set. It gives the module's `value`, and the variables that it `reads`.
  const unset = runModule(module, {});
  // The keys that simply hold a variable, by the JSON of their paths. Any other variable that the
  // module reads is baked in, with a warning.
  const open = findStartupVariables(module, unset, context.moduleCache.startupVariables);
  const openNames = new Set(Array.from(open.values(), ({ env }) => env));
  const baked = [...unset.reads.keys()].filter((name) => !openNames.has(name));
  if (baked.length > 0) {
    report(describeBakedVariables(baked, at));
  }
  // Replaces a value of node-config's `deferConfig(fn)`, or a key that holds a variable.
  // `undefined` converts a value as usual.
  const special = (each: unknown, path: KeyPath): Node | undefined => {
    if (each instanceof DeferredValue) {
      return createDeferNode({ value: each, path, module, at, live });
    }
    const variable = open.get(JSON.stringify(path));
    if (!variable || live) {
      return variable && readVariableNow(variable, context, at);
    }
    const fallback = convertModuleValue(each, path, {
      at,
      report,
      limits: host.limits,
      special: () => undefined,
    });
    // A value that reads the variable at start-up, and is `fallback` if that is unset.
    return openVariable(createOptionalKey(path, variable, at), fallback, at);
  };
  const treeFrom = (value: unknown): Node =>
    convertModuleValue(value, [], { at, report, limits: host.limits, special }) ??
    mapping(new Map(), at);
  if (baked.map((name) => host.variable(name)).every((text) => text === undefined)) {
    return treeFrom(unset.value);
  }
  // Run the module during mixing: only then is it known which variables are secret, and must be
  // withheld.
  let tree: Node | undefined;
  return () => {
    const given = Object.entries(listBakeableVariables(host)).filter(
      ([name]) => !openNames.has(name),
    );
    return (tree ??= treeFrom(runModule(module, Object.fromEntries(given)).value));
  };
}

const WORDS = new Map([
  ['', null],
  ['null', null],
  ['true', true],
  ['false', false],
]);

/** node-config's reader of `.properties` guesses each value's type. */
function guessTypes(node: Node): Node {
  if (node.kind !== 'scalar') {
    return mapChildren(node, guessTypes);
  }
  const text = String(node.value);
  const value = WORDS.has(text) ? WORDS.get(text) : (parseSimpleFormat(text, 'number') ?? text);
  return literal(value as Primitive, node);
}

function readTrees(
  path: string,
  ingredient: SelectedIngredient,
  context: SourceContext,
): Layer['tree'][] | undefined {
  const { host } = context;
  const { value: at } = ingredient;
  if (!/\.[cm]?[jt]s$/.test(path)) {
    const format = context.parseOptions.format ?? (/\.jsonc?$/.test(path) ? 'json5' : undefined);
    const trees = context.readFile(path, at, { format })?.map(({ tree }) => tree);
    return path.endsWith('.properties') ? trees?.map(guessTypes) : trees;
  }
  const text = host.source(path, at)?.text;
  if (text === undefined) {
    return undefined;
  }
  return [readModuleTree({ path, text, host, at, fixed: readFixedVariables(ingredient) }, context)];
}

export const nodeConfig: SourceKind = {
  options: ['variables'],
  read(ingredient, context) {
    const { value: at, optional } = ingredient;
    const path = resolveLocalPath(context.host, readSettingText(at, '`nodeConfig`'), at);
    const trees = readTrees(path, ingredient, context);
    if (!trees) {
      return optional ? [] : context.host.missing(path, at, MAY_BE_ABSENT);
    }
    const isMap = basename(path).startsWith('custom-environment-variables.');
    return trees.map((tree): Layer => {
      if (!isMap) {
        // In node-config's files, braces are text and refer to no other key.
        return { tree, defaults: { references: false } };
      }
      const empty = mapping(new Map(), at);
      const map = typeof tree === 'function' ? tree(empty) : tree;
      return { tree: empty, declarations: readVariableMap(map, context.report) };
    });
  },
};
