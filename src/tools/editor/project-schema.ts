// The JSON Schema that editors use for prebake.yaml. Its keys and choices come from the same tables
// that the build validates with; this file adds the descriptions.
//
// `closedObject(keys, shapes)` allows only `keys`, so a new setting must be in the build's table
// too. `addDescription` with no shape accepts any scalar, and `TEXTS` is one scalar or an array of
// them.
import { CODES } from '../../base/diagnostics/codes.js';
import { LEVELS } from '../../base/diagnostics/warning-policy.js';
import { RUN_OPTIONS } from '../../base/options/options.js';
import { defaultLimits } from '../../base/tree/limits.js';
import { TEMPLATE_KEYS } from '../../stages/emit/data/user-template.js';
import { listOutputKinds } from '../../stages/emit/emit.js';
import { PARAMETER_KEYS, TARGET_CHOICES, TARGET_KEYS } from '../../stages/project/read-target.js';
import {
  LEVELS_FOR_ALL,
  PROJECT_CHOICES,
  PROJECT_KEYS,
} from '../../stages/project/read-project.js';
import {
  closedObject,
  COUNT,
  addDescription,
  describeOptions,
  FLAG,
  allowAnyKeys,
  allowChoices,
  oneOrMore,
  allowNull,
  type EditorSchema,
  TEXTS,
} from './shapes.js';

const PARAMETER = closedObject(PARAMETER_KEYS, {
  values: addDescription('Its values. The first is taken when nothing chooses.', TEXTS),
  files: addDescription('In place of `values`, a path with one `*`, which stands for the value.'),
  from: addDescription('The environment variables that choose the value.', TEXTS),
  production: addDescription('The value in a build for production.'),
  default: addDescription('The value when nothing else chooses one, even in production.'),
  otherwise: addDescription('The value when the variable holds an unknown one.'),
});

const PARAMS = allowAnyKeys({ anyOf: [PARAMETER, TEXTS] });

const TEMPLATE = closedObject(TEMPLATE_KEYS, {
  template: addDescription('The path of a Handlebars template.'),
  to: addDescription('The file that it writes, in which `{name}` is a parameter.'),
});

const OPTIONS = describeOptions(RUN_OPTIONS);

const TARGET = closedObject(TARGET_KEYS, {
  ...OPTIONS,
  recipe: addDescription('The path or URL of the recipe. By default `recipes/recipe.yml`.'),
  params: addDescription("Its parameters, in place of the project's.", PARAMS),
  exclude: addDescription(
    'Combinations of parameters that do not exist.',
    oneOrMore(allowAnyKeys(TEXTS)),
  ),
  schema: addDescription('A schema file, or `./file.ts#Name` for a type or a validator.'),
  checks: addDescription('A module with rules across keys and variants.'),
  out: addDescription('The folder of the output. By default `generated/<target>`.'),
  emit: addDescription(
    'What is generated.',
    allowNull(oneOrMore({ anyOf: [{ enum: listOutputKinds() }, TEMPLATE] })),
  ),
  base: addDescription('The key whose content is emitted.', TEXTS),
  pick: addDescription('The only key paths that are emitted.', TEXTS),
  literals: addDescription('Whether inferred types are the very values.', FLAG),
  variants: addDescription(
    'Whether every variant is emitted, and how.',
    allowChoices(TARGET_CHOICES.variants),
  ),
  importExtension: addDescription(
    'How generated TypeScript spells its imports.',
    allowChoices(TARGET_CHOICES.importExtension),
  ),
  prettierIgnore: addDescription('Whether Prettier is told to leave the output alone.', FLAG),
  serverOnly: addDescription('Whether a build for browsers is refused this target.', FLAG),
  overrides: addDescription(
    'A variable whose JSON is merged over the variant when the program starts.',
    { type: 'string' },
  ),
  validateAtStartup: addDescription(
    'Whether the validator that `schema` names runs when the program starts.',
    FLAG,
  ),
});

/** An object whose keys all take one shape. */
function objectWith(keys: readonly string[], shape: EditorSchema): EditorSchema {
  return closedObject(keys, Object.fromEntries(keys.map((key) => [key, shape])));
}

export const PROJECT_SCHEMA: EditorSchema = allowNull(
  closedObject(PROJECT_KEYS, {
    ...OPTIONS,
    $schema: addDescription('The path of this schema, for an editor.'),
    edition: addDescription('Which defaults apply.', allowChoices(PROJECT_CHOICES.edition)),
    params: addDescription('The parameters of each target that has none of its own.', PARAMS),
    targets: addDescription('What is generated, by name.', allowAnyKeys(TARGET)),
    plugins: addDescription('The paths or packages of plugins.', TEXTS),
    scripts: addDescription('The commands that a value may run, by alias.', allowAnyKeys(TEXTS)),
    functions: addDescription('The only functions that values may call.', TEXTS),
    limits: addDescription(
      'Sizes past which input is refused.',
      allowNull(objectWith(Object.keys(defaultLimits), COUNT)),
    ),
    warnings: addDescription('Which warnings fail the build: all, none, or by code.', {
      anyOf: [objectWith(CODES, allowChoices(LEVELS)), allowChoices(LEVELS_FOR_ALL)],
    }),
    ignoreWarnings: addDescription(
      'The files, keys and variables whose warnings are waived, by code.',
      allowNull(objectWith(CODES, TEXTS)),
    ),
  }),
);
