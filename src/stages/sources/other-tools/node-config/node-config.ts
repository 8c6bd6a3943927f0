import { basename } from 'node:path';
import { type Place, Source, wholeOf } from '../../../../base/diagnostics/source.js';
import type { Variables } from '../../../../base/host/host.js';
import { Fields, textOf } from '../../../../base/options/fields.js';
import { secrecyOf } from '../../../../base/secrets/secret-variables.js';
import { deferred, literal, mapping } from '../../../../base/tree/build.js';
import { Flag, type Node, type Primitive } from '../../../../base/tree/node.js';
import type { KeyPath } from '../../../../base/tree/path.js';
import { mapChildren } from '../../../../base/tree/walk.js';
import { parseLooseJson, parseSimpleFormat } from '../../../../runtime/variable-formats.js';
import type { Ingredient } from '../../../recipe/ingredient.js';
import { MAY_BE_ABSENT } from '../../file.js';
import { localPath } from '../../folders.js';
import type { Layer, SourceContext, SourceKind } from '../../source.js';
import { openVariable, optionalKey, type Variable } from '../variable-value.js';
import { bakedVariables, deferredValue } from './deferred-value.js';
import { treeOf } from './module-tree.js';
import { openVariables } from './module-variables.js';
import { bakeableVariables, type ConfigModule, DeferredValue, runModule } from './run-module.js';
import { declarationsOf } from './variable-map.js';

function fixedVariables({ fields }: Ingredient): Variables {
  const node = fields.get('variables');
  const entries = node ? [...new Fields(node, '`variables`').node.entries] : [];
  return Object.fromEntries(entries.map(([name, value]) => [name, textOf(value, `\`${name}\``)]));
}

/** In a live run, the value that a key takes from its variable. Nothing if that is unset. */
function givenValue(
  { env, reading }: Variable,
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
  // Whether the variable is a secret's is known only once the layers are read.
  const evaluate = (): Node =>
    literal(value as Primitive, at, Flag.Startup | secrecyOf(context.host, env));
  return value === undefined ? undefined : deferred(env, evaluate, at, 'text');
}

function moduleTree(module: ConfigModule, context: SourceContext): Layer['tree'] {
  const { host, report, live } = context;
  const at = wholeOf(new Source(host.nameOf(module.path), '', { location: module.path }));
  const unset = runModule(module, {});
  const open = openVariables(module, unset);
  const openNames = new Set(Array.from(open.values(), ({ env }) => env));
  const baked = [...unset.reads.keys()].filter((name) => !openNames.has(name));
  if (baked.length > 0) {
    report(bakedVariables(baked, at));
  }
  const special = (each: unknown, path: KeyPath): Node | undefined => {
    if (each instanceof DeferredValue) {
      return deferredValue({ value: each, path, module, at, live });
    }
    const variable = open.get(JSON.stringify(path));
    if (!variable || live) {
      return variable && givenValue(variable, context, at);
    }
    const fallback = treeOf(each, path, {
      at,
      report,
      limits: host.limits,
      special: () => undefined,
    });
    return openVariable(optionalKey(path, variable, at), fallback, at);
  };
  const treeFrom = (value: unknown): Node =>
    treeOf(value, [], { at, report, limits: host.limits, special }) ?? mapping(new Map(), at);
  if (baked.filter((name) => host.variable(name) !== undefined).length === 0) {
    return treeFrom(unset.value);
  }
  // Only when the layers are mixed is it known which variables are those of secrets.
  let tree: Node | undefined;
  return () => {
    const given = Object.entries(bakeableVariables(host)).filter(([name]) => !openNames.has(name));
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
function typedByLooks(node: Node): Node {
  if (node.kind !== 'scalar') {
    return mapChildren(node, typedByLooks);
  }
  const text = String(node.value);
  const value = WORDS.has(text) ? WORDS.get(text) : (parseSimpleFormat(text, 'number') ?? text);
  return literal(value as Primitive, node);
}

function treesOf(
  path: string,
  ingredient: Ingredient,
  context: SourceContext,
): Layer['tree'][] | undefined {
  const { host } = context;
  const { value: at } = ingredient;
  if (!/\.[cm]?[jt]s$/.test(path)) {
    const format = context.parseOptions.format ?? (/\.jsonc?$/.test(path) ? 'json5' : undefined);
    const trees = context.readFile(path, at, { format })?.map(({ tree }) => tree);
    return path.endsWith('.properties') ? trees?.map(typedByLooks) : trees;
  }
  const text = host.source(path, at)?.text;
  if (text === undefined) {
    return undefined;
  }
  return [moduleTree({ path, text, host, at, fixed: fixedVariables(ingredient) }, context)];
}

/** One file of a node-config folder, as node-config reads it. `custom-environment-variables` declares start-up keys. */
export const nodeConfig: SourceKind = {
  options: ['variables'],
  read(ingredient, context) {
    const { value: at, optional } = ingredient;
    const path = localPath(context.host, textOf(at, '`nodeConfig`'), at);
    const trees = treesOf(path, ingredient, context);
    if (!trees) {
      return optional ? [] : context.host.missing(path, at, MAY_BE_ABSENT);
    }
    const isMap = basename(path).startsWith('custom-environment-variables.');
    return trees.map((tree): Layer => {
      if (!isMap) {
        return { tree, defaults: { references: false } };
      }
      const empty = mapping(new Map(), at);
      const map = typeof tree === 'function' ? tree(empty) : tree;
      return { tree: empty, declarations: declarationsOf(map, context.report) };
    });
  },
};
