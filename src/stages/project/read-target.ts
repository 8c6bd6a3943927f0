// Reads one entry of the project file's `targets`, or the options of a library call, into a
// `Target` with its parameters. Paths become absolute.
//
// A target is one configuration to generate. Its recipe is the file that lists the sources of its
// values, and its parameters (such as `env`) are the choices that those values depend on.

import { join } from 'node:path';
import { fail, labelPlace } from '../../base/diagnostics/problem.js';
import { suggestName } from '../../base/diagnostics/wording.js';
import { findFiles } from '../../base/host/files/glob.js';
import type { Host } from '../../base/host/host.js';
import { isUrl, toRelativePath, withoutCredentials } from '../../base/host/locations.js';
import {
  SettingFields,
  listSettingItems,
  failWrongSetting,
  readSettingText,
} from '../../base/options/fields.js';
import { readOptions, RUN_OPTIONS } from '../../base/options/options.js';
import { getKeyPlace } from '../../base/tree/build.js';
import type { Node } from '../../base/tree/node.js';
import { toPath } from '../../base/tree/path.js';
import { EDITIONS, type PlacedSetting, type TargetParameter, type Target } from './project.js';

export const PARAMETER_KEYS = ['values', 'files', 'from', 'production', 'default', 'otherwise'];

function listedValues(list: Node | undefined, what: string): string[] {
  const seen = new Map<string, Node>();
  for (const item of listSettingItems(list)) {
    const value = readSettingText(item, `a value of ${what}`);
    if (seen.has(value)) {
      fail('bad-parameter', `${what} lists \`${value}\` twice`, [
        item,
        labelPlace(seen.get(value), 'first here'),
      ]);
    }
    seen.set(value, item);
  }
  return [...seen.keys()];
}

/**
 * Returns what the `*` matches in each file: `tenants/*.yml` gives `east` for `tenants/east.yml`.
 */
function valuesFromFiles(node: Node, host: Host): string[] {
  const glob = readSettingText(node, '`files`');
  if (!/^[^*?]*\*[^*?]*$/.test(glob)) {
    const hint = "write it as in `files: 'tenants/*.yml'`";
    fail('bad-parameter', '`files` must have one `*`, which stands for the value', node, hint);
  }
  const pattern = toRelativePath(host.root, host.locate(glob, node));
  const start = pattern.lastIndexOf('*');
  const suffixLength = pattern.length - start - 1;
  // `typed` makes the `*` a wildcard, and not a literal character.
  const values = findFiles(host, [{ text: glob, typed: true }], node).map((path) => {
    const name = toRelativePath(host.root, path);
    return name.slice(start, name.length - suffixLength);
  });
  if (values.length === 0) {
    const hint = 'add one: each file gives the parameter a value';
    fail('bad-parameter', `no file matches \`${glob}\``, node, hint);
  }
  return values.sort();
}

function readParameter(name: string, node: Node, host: Host): TargetParameter {
  const what = `the parameter \`${name}\``;
  const at = getKeyPlace(node);
  // Those three words are keywords of a recipe, and `=` and braces are the syntax of `env=prod` and
  // of placeholders.
  if (/^$|^(ingredients|recipes|else)$|[={}]/.test(name)) {
    const message = `${what} could not be used in a recipe or on the command line`;
    fail('bad-parameter', message, at, 'give it another name');
  }
  // A parameter is an array of values, or an object of settings. `SettingFields` fails for a key
  // that is not in the list that it is given, and for a value of the wrong type.
  const fields =
    node.kind === 'mapping' ? new SettingFields(node, what, PARAMETER_KEYS) : undefined;
  const list = fields ? fields.get('values') : node;
  const files = fields?.get('files');
  if (list && files) {
    fail('bad-parameter', `${what} has both \`values\` and \`files\``, files, 'keep one');
  }
  const values = files ? valuesFromFiles(files, host) : listedValues(list, what);
  if (values.length === 0) {
    fail('bad-parameter', `${what} has no values`, at, `list them, as in \`${name}: [dev, prod]\``);
  }
  // `production` is the value for a release when nothing chooses. `from` lists the variables that
  // choose; `default` applies if none is set, and `otherwise` if its value is unknown.
  const production = fields?.choice('production', values);
  return {
    name,
    values,
    from: fields?.texts('from') ?? [],
    production,
    default: fields?.choice('default', values),
    otherwise: fields?.choice('otherwise', values),
    at,
  };
}

/** Reads the `params` of a target or of the project. Returns undefined if that key is absent. */
export function readParameters(owner: SettingFields, host: Host): TargetParameter[] | undefined {
  const node = owner.get('params');
  if (!node) {
    return undefined;
  }
  const { entries } = new SettingFields(node, '`params`').node;
  return Array.from(entries, ([name, each]) => readParameter(name, each, host));
}

/** The keys of a target that the library takes as options too. */
export const BAKE_KEYS = ['schema', 'base', 'pick', ...Object.keys(RUN_OPTIONS)];
const DEFAULT_RECIPE = 'recipes/recipe.yml';
export const TARGET_KEYS = [
  'recipe',
  'params',
  'exclude',
  'checks',
  'out',
  'emit',
  'literals',
  'variants',
  'importExtension',
  'prettierIgnore',
  'serverOnly',
  'validateAtStartup',
  'overrides',
  ...BAKE_KEYS,
];
export const TARGET_CHOICES = {
  variants: [true, false, 'compact'],
  importExtension: ['js', 'ts', 'none'],
} as const;

function readExclusion(node: Node, params: readonly TargetParameter[]): Map<string, string[]> {
  const names = params.map(({ name }) => name);
  const { entries } = new SettingFields(node, 'an item of `exclude`', names).node;
  const readValues = ({ name, values }: TargetParameter): string[] =>
    listSettingItems(entries.get(name)).map((item) => {
      const value = readSettingText(item, `\`${name}\``);
      if (values.includes(value)) {
        return value;
      }
      return fail(
        'bad-parameter',
        `\`${name}\` has no value \`${value}\``,
        item,
        suggestName(value, values),
      );
    });
  return new Map(
    params.filter(({ name }) => entries.has(name)).map((param) => [param.name, readValues(param)]),
  );
}

function readVariableName(node: Node): string {
  const isName =
    node.kind === 'scalar' && typeof node.value === 'string' && /^[A-Za-z_]\w*$/.test(node.value);
  return isName
    ? String(node.value)
    : failWrongSetting(
        node,
        '`overrides`',
        "an environment variable's name, such as SHOP_OVERRIDES",
      );
}

/** Reads `base` and `pick`, which select the part of the tree that is written. */
function readPart(fields: SettingFields): Pick<Target, 'base' | 'pick'> {
  const [base, pick] = [fields.get('base'), fields.get('pick')];
  return {
    base: base && { value: fields.path('base') ?? [], at: base },
    pick:
      pick &&
      listSettingItems(pick).map((at) => ({
        value: toPath(readSettingText(at, 'an item of `pick`')),
        at,
      })),
  };
}

/** Returns the node of a boolean setting if it is true, for diagnostics to point at. */
function findSwitch(fields: SettingFields, key: string): Node | undefined {
  return fields.bool(key) ? fields.get(key) : undefined;
}

/** What a target has unless its own settings say otherwise. */
interface Inherited {
  readonly recipe: Target['recipe'];
  readonly params?: readonly TargetParameter[] | undefined;
}

/** Builds a target from its settings. The caller has already rejected unknown keys. */
export function buildTarget(
  name: string,
  fields: SettingFields,
  host: Host,
  inherited: Inherited,
): Target {
  const [emit, overrides] = ['emit', 'overrides'].map((key) => fields.get(key));
  const params = readParameters(fields, host) ?? inherited.params ?? [];
  const options = readOptions(fields, RUN_OPTIONS);
  // `overrides` names a variable whose JSON is merged in at start-up. `eager` resolves references
  // while the sources are merged, so they could not follow such a change.
  if (overrides && options.eager) {
    const hint = 'remove `eager`: it keeps no record of which key a value was made from';
    fail('bad-option', 'with `eager`, an override could leave a value stale', overrides, hint);
  }
  const location = (key: string): PlacedSetting<string> | undefined => {
    const at = fields.get(key);
    return at && { value: host.locate(readSettingText(at, `\`${key}\``), at), at };
  };
  const part = readPart(fields);
  const recipeName = fields.text('recipe') ?? DEFAULT_RECIPE;
  return {
    name,
    at: getKeyPlace(fields.node),
    // The edition selects older or newer behaviour. A library call keeps edition 1. `readProject`
    // replaces it with the project file's.
    edition: EDITIONS[1],
    recipe: location('recipe') ?? inherited.recipe,
    recipeName: isUrl(recipeName) ? withoutCredentials(recipeName) : recipeName,
    schema: location('schema'),
    checks: location('checks'),
    params,
    exclude: listSettingItems(fields.get('exclude')).map((item) => readExclusion(item, params)),
    out: location('out')?.value ?? join(host.root, 'generated', name),
    ...part,
    overrides: overrides && { value: readVariableName(overrides), at: overrides, ...part },
    options,
    emit: emit && listSettingItems(emit),
    literals: fields.bool('literals') ?? false,
    variants: fields.choice('variants', TARGET_CHOICES.variants) ?? true,
    serverOnly: findSwitch(fields, 'serverOnly'),
    validateAtStartup: findSwitch(fields, 'validateAtStartup'),
    prettierIgnore: fields.bool('prettierIgnore'),
    importExtension: fields.choice('importExtension', TARGET_CHOICES.importExtension) ?? 'js',
  };
}

export function readTarget(
  name: string,
  node: Node,
  host: Host,
  projectParams: readonly TargetParameter[] | undefined,
): Target {
  const at = getKeyPlace(node);
  if (/^\.*$|^-|[=/\\:*?"<>|]/.test(name)) {
    fail(
      'bad-option',
      `\`${name}\` cannot name a target`,
      at,
      "it is a folder's name and a word on the command line",
    );
  }
  return buildTarget(name, new SettingFields(node, `the target \`${name}\``, TARGET_KEYS), host, {
    recipe: { value: join(host.root, DEFAULT_RECIPE), at },
    params: projectParams,
  });
}
