import { join } from 'node:path';
import { fail } from '../../base/diagnostics/problem.js';
import { suggest } from '../../base/diagnostics/wording.js';
import type { Host } from '../../base/host/host.js';
import { isUrl, withoutCredentials } from '../../base/host/locations.js';
import { keyPlace } from '../../base/tree/build.js';
import { Fields, itemsOf, mustBe, textOf } from '../../base/options/fields.js';
import type { Node } from '../../base/tree/node.js';
import { readOptions, RUN_OPTIONS } from '../../base/options/options.js';
import { toPath } from '../../base/tree/path.js';
import { EDITIONS } from './editions.js';
import type { Given, Parameter, Target } from './project.js';
import { readParameters } from './read-parameters.js';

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

function readExclusion(node: Node, params: readonly Parameter[]): Map<string, string[]> {
  const names = params.map(({ name }) => name);
  const { entries } = new Fields(node, 'an item of `exclude`', names).node;
  const valuesOf = ({ name, values }: Parameter): string[] =>
    itemsOf(entries.get(name)).map((item) => {
      const value = textOf(item, `\`${name}\``);
      if (values.includes(value)) {
        return value;
      }
      return fail(
        'bad-parameter',
        `\`${name}\` has no value \`${value}\``,
        item,
        suggest(value, values),
      );
    });
  return new Map(
    params.filter(({ name }) => entries.has(name)).map((param) => [param.name, valuesOf(param)]),
  );
}

function readVariableName(node: Node): string {
  const isName =
    node.kind === 'scalar' && typeof node.value === 'string' && /^[A-Za-z_]\w*$/.test(node.value);
  return isName
    ? String(node.value)
    : mustBe(node, '`overrides`', "an environment variable's name, such as SHOP_OVERRIDES");
}

/** What a target has unless its own settings say otherwise. */
interface Inherited {
  readonly recipe: Target['recipe'];
  readonly params?: readonly Parameter[] | undefined;
}

/** A target from its settings, whose keys are already checked. */
export function targetFrom(name: string, fields: Fields, host: Host, inherited: Inherited): Target {
  const [pick, emit, base, overrides] = ['pick', 'emit', 'base', 'overrides'].map((key) =>
    fields.get(key),
  );
  const params = readParameters(fields, host) ?? inherited.params ?? [];
  const options = readOptions(fields, RUN_OPTIONS);
  if (overrides && options.eager) {
    const hint = 'remove `eager`: it keeps no record of which key a value was made from';
    fail('bad-option', 'with `eager`, an override could leave a value stale', overrides, hint);
  }
  const location = (key: string): Given<string> | undefined => {
    const at = fields.get(key);
    return at && { value: host.locate(textOf(at, `\`${key}\``), at), at };
  };
  const part = {
    base: base && { value: fields.path('base') ?? [], at: base },
    pick:
      pick && itemsOf(pick).map((at) => ({ value: toPath(textOf(at, 'an item of `pick`')), at })),
  };
  const recipeName = fields.text('recipe') ?? DEFAULT_RECIPE;
  return {
    name,
    at: keyPlace(fields.node),
    edition: EDITIONS[1],
    recipe: location('recipe') ?? inherited.recipe,
    recipeName: isUrl(recipeName) ? withoutCredentials(recipeName) : recipeName,
    schema: location('schema'),
    checks: location('checks'),
    params,
    exclude: itemsOf(fields.get('exclude')).map((item) => readExclusion(item, params)),
    out: location('out')?.value ?? join(host.root, 'generated', name),
    ...part,
    overrides: overrides && { value: readVariableName(overrides), at: overrides, ...part },
    options,
    emit: emit && itemsOf(emit),
    literals: fields.bool('literals') ?? false,
    variants: fields.choice('variants', TARGET_CHOICES.variants) ?? true,
    serverOnly: fields.bool('serverOnly') ? fields.get('serverOnly') : undefined,
    validateAtStartup: fields.bool('validateAtStartup')
      ? fields.get('validateAtStartup')
      : undefined,
    prettierIgnore: fields.bool('prettierIgnore'),
    importExtension: fields.choice('importExtension', TARGET_CHOICES.importExtension) ?? 'js',
  };
}

export function readTarget(
  name: string,
  node: Node,
  host: Host,
  projectParams: readonly Parameter[] | undefined,
): Target {
  const at = keyPlace(node);
  if (/^\.*$|^-|[=/\\:*?"<>|]/.test(name)) {
    fail(
      'bad-option',
      `\`${name}\` cannot name a target`,
      at,
      "it is a folder's name and a word on the command line",
    );
  }
  return targetFrom(name, new Fields(node, `the target \`${name}\``, TARGET_KEYS), host, {
    recipe: { value: join(host.root, DEFAULT_RECIPE), at },
    params: projectParams,
  });
}
