// The JSON Schema that editors use for a recipe. The kinds of ingredient and their options come
// from the build's own table of sources; this file adds the descriptions.
import { LAYER_OPTIONS } from '../../base/options/options.js';
import { CONDITION_KEYS } from '../../stages/recipe/conditions.js';
import { ONLY } from '../../stages/recipe/ingredient.js';
import { COMMON_OPTIONS } from '../../stages/recipe/read-ingredient.js';
import { ENTRY_KEYS } from '../../stages/recipe/read-recipe.js';
import { DIALECTS } from '../../stages/sources/other-tools/dotenv/dialects.js';
import { builtInSources } from '../../stages/sources/table.js';
import {
  closedObject,
  COUNT,
  described,
  describeOptions,
  FLAG,
  mapOf,
  oneOf,
  pickSettings,
  type Settings,
  type Shape,
  TEXT,
  TEXTS,
} from './shapes.js';

const ANY: Shape = {};

const KINDS: Settings = {
  file: described('A file, a glob or a URL.'),
  values: described('Values that are written here.', ANY),
  text: described('A text to parse, which is written here.'),
  env: described(
    'Environment variables: those with a prefix, or `true` for those that match a key.',
  ),
  args: described('Command-line arguments.', FLAG),
  tree: described('A folder whose file names are keys.'),
  folder: described('Every data file below a folder.'),
  versioned: described('Numbered versions, in a hierarchy of folders.'),
  tagged: described('Files with active tags, in a hierarchy of folders.'),
  locations: described('The paths or URLs that a variable lists.'),
  module: described('A TypeScript or JavaScript module.'),
  nodeConfig: described('A file, as node-config reads it.'),
  dotenv: described('A `.env` file, as the tool that `as` names reads it.'),
  spring: described('A file, as Spring Boot reads it.'),
  userSecrets: described("The user's own secrets file, by its name, or `true` for the package's."),
  keyVault: described('An Azure Key Vault.'),
  sops: described('A file that SOPS has encrypted.'),
  secretsFrom: described('The secrets that a script prints.'),
};

const OPTIONS: Settings = {
  ...describeOptions(LAYER_OPTIONS),
  optional: described('Whether it may be absent.', FLAG),
  only: described(
    'Keeps it out of the committed output: it is for a developer, or for a build.',
    oneOf(ONLY),
  ),
  format: described('The format, where the name does not tell it.'),
  encoding: described('The encoding of a file that is not UTF-8, UTF-16 or UTF-32.'),
  document: described('Only this YAML document, from 0.', COUNT),
  from: described('Takes only the part at this key path.', TEXTS),
  at: described('Places the values under this key path.', TEXTS),
  trusted: described(
    'Whether a remote file may read local files and variables, and run code.',
    FLAG,
  ),
  headers: described('The headers of the request.', mapOf(TEXT)),
  timeout: described('Milliseconds for all tries together.', COUNT),
  all: described('Takes every variable.', FLAG),
  start: described('The folder where the walk up begins.'),
  roots: described('The folders where the walk up ends.', TEXTS),
  tags: described('The active tags.', TEXTS),
  platform: described('Whether the tags of this platform are active too.', FLAG),
  variant: described('The variants that apply over `default`.', TEXTS),
  variables: described('The environment variables that a module sees, by name.', mapOf(TEXT)),
  inline: described('The prefixes of the names that a bundler writes into the page.', TEXTS),
  namesOnly: described('Whether only the names count, as in `.env.example`.', FLAG),
  leaves: described('The names that have a value, and also names below them.', TEXTS),
  credential: described('A module whose default export is the credential to sign in with.'),
  verifyChallenge: described('With `false`, a proxy may ask for a token of another domain.', FLAG),
};

/** Options whose meaning depends on the kind of ingredient. */
const OWN_OPTIONS: Readonly<Record<string, Settings>> = {
  dotenv: { as: described('The tool whose rules expand `$`.', oneOf(Object.keys(DIALECTS))) },
  locations: { as: described('The kind of ingredient that reads each location.') },
};

/** Also accepts a string such as `{name}` for any choice, since parameters are filled in first. */
function allowParameters(settings: Settings): Settings {
  const formatted = { type: 'string', pattern: '\\{.+\\}' };
  const allow = (shape: Shape): Shape =>
    Array.isArray(shape.anyOf)
      ? { ...shape, anyOf: [...(shape.anyOf as Shape[]), formatted] }
      : shape;
  return Object.fromEntries(Object.entries(settings).map(([key, shape]) => [key, allow(shape)]));
}

/**
 * An ingredient in object form. Its kind key, such as `file`, decides which options are allowed. An
 * object with no known kind is accepted, since it may be a plugin's.
 */
const INGREDIENT_OBJECT: Shape = {
  type: 'object',
  properties: pickSettings(builtInSources.keys(), KINDS),
  allOf: Array.from(builtInSources, ([kind, { options = [] }]) => ({
    if: { type: 'object', required: [kind] },
    then: closedObject([kind, ...options, ...COMMON_OPTIONS], {
      ...KINDS,
      ...allowParameters({ ...OPTIONS, ...OWN_OPTIONS[kind] }),
    }),
  })),
};

const refer = (name: string): Shape => ({ $ref: `#/definitions/${name}` });

/**
 * Accepts an object, a scalar, or arrays of these to any depth, since a YAML alias can nest arrays.
 */
function nestable(name: string, object: Shape): Shape {
  return { anyOf: [object, { type: 'array', items: refer(name) }, TEXT] };
}

const CONDITION_OBJECT = closedObject(CONDITION_KEYS, {
  not: described('Matches anything but this.', { anyOf: [refer('condition')] }),
  like: described('A pattern, in which `*` is any characters, and `?` one.', TEXTS),
});

const ENTRY: Shape = {
  type: 'object',
  properties: pickSettings(ENTRY_KEYS, {
    ingredients: described('What the entry mixes in, in order.', { anyOf: [refer('ingredients')] }),
    recipes: described('Sub-recipes, which apply after its ingredients.', {
      anyOf: [refer('ingredients')],
    }),
    else: described('Makes it apply only if no earlier entry of its chain did.'),
  }),
  // Any other key is a condition on the parameter of that name.
  additionalProperties: refer('condition'),
};

export const RECIPE_SCHEMA: Shape = {
  type: ['array', 'null'],
  items: ENTRY,
  definitions: {
    ingredients: nestable('ingredients', INGREDIENT_OBJECT),
    condition: nestable('condition', CONDITION_OBJECT),
  },
};
