// The JSON Schema that editors use for a recipe. The kinds of ingredient and their options come
// from the build's own table of sources; this file adds the descriptions.
//
// A recipe is a YAML array of entries. Each has conditions on parameters, and the ingredients
// (sources of values) that apply if those hold: `- { env: prod, ingredients: [prod.yml] }`.
// `closedObject(keys, shapes)` allows only `keys`, and `addDescription` with no shape accepts any
// scalar.
import { LAYER_OPTIONS } from '../../base/options/options.js';
import { CONDITION_KEYS, ENTRY_KEYS } from '../../stages/recipe/read-recipe.js';
import { ONLY } from '../../stages/recipe/ingredient.js';
import { COMMON_OPTIONS } from '../../stages/recipe/read-ingredient.js';
import { DIALECTS } from '../../stages/sources/other-tools/dotenv/dialects.js';
import { builtInSources } from '../../stages/sources/table.js';
import {
  closedObject,
  COUNT,
  addDescription,
  describeOptions,
  FLAG,
  allowAnyKeys,
  allowChoices,
  pickSettings,
  type SchemasByKey,
  type EditorSchema,
  TEXT,
  TEXTS,
} from './shapes.js';

const ANY: EditorSchema = {};

const KINDS: SchemasByKey = {
  file: addDescription('A file, a glob or a URL.'),
  values: addDescription('Values that are written here.', ANY),
  text: addDescription('A text to parse, which is written here.'),
  env: addDescription(
    'Environment variables: those with a prefix, or `true` for those that match a key.',
  ),
  args: addDescription('Command-line arguments.', FLAG),
  tree: addDescription('A folder whose file names are keys.'),
  folder: addDescription('Every data file below a folder.'),
  versioned: addDescription('Numbered versions, in a hierarchy of folders.'),
  tagged: addDescription('Files with active tags, in a hierarchy of folders.'),
  locations: addDescription('The paths or URLs that a variable lists.'),
  module: addDescription('A TypeScript or JavaScript module.'),
  nodeConfig: addDescription('A file, as node-config reads it.'),
  dotenv: addDescription('A `.env` file, as the tool that `as` names reads it.'),
  spring: addDescription('A file, as Spring Boot reads it.'),
  userSecrets: addDescription(
    "The user's own secrets file, by its name, or `true` for the package's.",
  ),
  keyVault: addDescription('An Azure Key Vault.'),
  sops: addDescription('A file that SOPS has encrypted.'),
  secretsFrom: addDescription('The secrets that a script prints.'),
};

const OPTIONS: SchemasByKey = {
  ...describeOptions(LAYER_OPTIONS),
  optional: addDescription('Whether it may be absent.', FLAG),
  only: addDescription(
    'Keeps it out of the committed output: it is for a developer, or for a build.',
    allowChoices(ONLY),
  ),
  format: addDescription('The format, where the name does not tell it.'),
  encoding: addDescription('The encoding of a file that is not UTF-8, UTF-16 or UTF-32.'),
  document: addDescription('Only this YAML document, from 0.', COUNT),
  from: addDescription('Takes only the part at this key path.', TEXTS),
  at: addDescription('Places the values under this key path.', TEXTS),
  trusted: addDescription(
    'Whether a remote file may read local files and variables, and run code.',
    FLAG,
  ),
  headers: addDescription('The headers of the request.', allowAnyKeys(TEXT)),
  timeout: addDescription('Milliseconds for all tries together.', COUNT),
  all: addDescription('Takes every variable.', FLAG),
  start: addDescription('The folder where the walk up begins.'),
  roots: addDescription('The folders where the walk up ends.', TEXTS),
  tags: addDescription('The active tags.', TEXTS),
  platform: addDescription('Whether the tags of this platform are active too.', FLAG),
  variant: addDescription('The variants that apply over `default`.', TEXTS),
  variables: addDescription(
    'The environment variables that a module sees, by name.',
    allowAnyKeys(TEXT),
  ),
  inline: addDescription('The prefixes of the names that a bundler writes into the page.', TEXTS),
  namesOnly: addDescription('Whether only the names count, as in `.env.example`.', FLAG),
  leaves: addDescription('The names that have a value, and also names below them.', TEXTS),
  credential: addDescription('A module whose default export is the credential to sign in with.'),
  verifyChallenge: addDescription(
    'With `false`, a proxy may ask for a token of another domain.',
    FLAG,
  ),
};

/** Options whose meaning depends on the kind of ingredient. */
const OWN_OPTIONS: Readonly<Record<string, SchemasByKey>> = {
  dotenv: {
    as: addDescription('The tool whose rules expand `$`.', allowChoices(Object.keys(DIALECTS))),
  },
  locations: { as: addDescription('The kind of ingredient that reads each location.') },
};

/** Also accepts a string such as `{name}` for any choice, since parameters are filled in first. */
function allowParameters(settings: SchemasByKey): SchemasByKey {
  const formatted = { type: 'string', pattern: '\\{.+\\}' };
  const allow = (shape: EditorSchema): EditorSchema =>
    Array.isArray(shape.anyOf)
      ? { ...shape, anyOf: [...(shape.anyOf as EditorSchema[]), formatted] }
      : shape;
  return Object.fromEntries(Object.entries(settings).map(([key, shape]) => [key, allow(shape)]));
}

/**
 * An ingredient in object form. Its kind key, such as `file`, decides which options are allowed. An
 * object with no known kind is accepted, since it may be a plugin's.
 */
const INGREDIENT_OBJECT: EditorSchema = {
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

const refer = (name: string): EditorSchema => ({ $ref: `#/definitions/${name}` });

/**
 * Accepts an object, a scalar, or arrays of these to any depth, since a YAML alias can nest arrays.
 */
function nestable(name: string, object: EditorSchema): EditorSchema {
  return { anyOf: [object, { type: 'array', items: refer(name) }, TEXT] };
}

const CONDITION_OBJECT = closedObject(CONDITION_KEYS, {
  not: addDescription('Matches anything but this.', { anyOf: [refer('condition')] }),
  like: addDescription('A pattern, in which `*` is any characters, and `?` one.', TEXTS),
});

const ENTRY: EditorSchema = {
  type: 'object',
  properties: pickSettings(ENTRY_KEYS, {
    ingredients: addDescription('What the entry mixes in, in order.', {
      anyOf: [refer('ingredients')],
    }),
    recipes: addDescription('Sub-recipes, which apply after its ingredients.', {
      anyOf: [refer('ingredients')],
    }),
    else: addDescription('Makes it apply only if no earlier entry of its chain did.'),
  }),
  // Any other key is a condition on the parameter of that name.
  additionalProperties: refer('condition'),
};

export const RECIPE_SCHEMA: EditorSchema = {
  type: ['array', 'null'],
  items: ENTRY,
  definitions: {
    ingredients: nestable('ingredients', INGREDIENT_OBJECT),
    condition: nestable('condition', CONDITION_OBJECT),
  },
};
