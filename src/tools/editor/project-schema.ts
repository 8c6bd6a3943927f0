// The JSON Schema that editors use for prebake.yaml. Its keys and choices come from the same tables
// that the build validates with; this file adds the descriptions.
import { CODES } from '../../base/diagnostics/codes.js';
import { LEVELS } from '../../base/diagnostics/warning-policy.js';
import { RUN_OPTIONS } from '../../base/options/options.js';
import { defaultLimits } from '../../base/tree/limits.js';
import { TEMPLATE_KEYS } from '../../stages/emit/data/user-template.js';
import { listOutputKinds } from '../../stages/emit/emit.js';
import { PARAMETER_KEYS } from '../../stages/project/read-parameters.js';
import { PROJECT_CHOICES, PROJECT_KEYS } from '../../stages/project/read-project.js';
import { TARGET_CHOICES, TARGET_KEYS } from '../../stages/project/read-target.js';
import { LEVELS_FOR_ALL } from '../../stages/project/read-warnings.js';
import {
  closedObject,
  COUNT,
  described,
  describeOptions,
  FLAG,
  mapOf,
  oneOf,
  oneOrMore,
  orNull,
  type Shape,
  TEXTS,
} from './shapes.js';

const PARAMETER = closedObject(PARAMETER_KEYS, {
  values: described('Its values. The first is taken when nothing chooses.', TEXTS),
  files: described('In place of `values`, a path with one `*`, which stands for the value.'),
  from: described('The environment variables that choose the value.', TEXTS),
  production: described('The value in a build for production.'),
  default: described('The value when nothing else chooses one, even in production.'),
  otherwise: described('The value when the variable holds an unknown one.'),
});

const PARAMS = mapOf({ anyOf: [PARAMETER, TEXTS] });

const TEMPLATE = closedObject(TEMPLATE_KEYS, {
  template: described('The path of a Handlebars template.'),
  to: described('The file that it writes, in which `{name}` is a parameter.'),
});

const OPTIONS = describeOptions(RUN_OPTIONS);

const TARGET = closedObject(TARGET_KEYS, {
  ...OPTIONS,
  recipe: described('The path or URL of the recipe. By default `recipes/recipe.yml`.'),
  params: described("Its parameters, in place of the project's.", PARAMS),
  exclude: described('Combinations of parameters that do not exist.', oneOrMore(mapOf(TEXTS))),
  schema: described('A schema file, or `./file.ts#Name` for a type or a validator.'),
  checks: described('A module with rules across keys and variants.'),
  out: described('The folder of the output. By default `generated/<target>`.'),
  emit: described(
    'What is generated.',
    orNull(oneOrMore({ anyOf: [{ enum: listOutputKinds() }, TEMPLATE] })),
  ),
  base: described('The key whose content is emitted.', TEXTS),
  pick: described('The only key paths that are emitted.', TEXTS),
  literals: described('Whether inferred types are the very values.', FLAG),
  variants: described('Whether every variant is emitted, and how.', oneOf(TARGET_CHOICES.variants)),
  importExtension: described(
    'How generated TypeScript spells its imports.',
    oneOf(TARGET_CHOICES.importExtension),
  ),
  prettierIgnore: described('Whether Prettier is told to leave the output alone.', FLAG),
  serverOnly: described('Whether a build for browsers is refused this target.', FLAG),
  overrides: described(
    'A variable whose JSON is merged over the variant when the program starts.',
    { type: 'string' },
  ),
  validateAtStartup: described(
    'Whether the validator that `schema` names runs when the program starts.',
    FLAG,
  ),
});

/** An object whose keys all take one shape. */
function objectWith(keys: readonly string[], shape: Shape): Shape {
  return closedObject(keys, Object.fromEntries(keys.map((key) => [key, shape])));
}

export const PROJECT_SCHEMA: Shape = orNull(
  closedObject(PROJECT_KEYS, {
    ...OPTIONS,
    $schema: described('The path of this schema, for an editor.'),
    edition: described('Which defaults apply.', oneOf(PROJECT_CHOICES.edition)),
    params: described('The parameters of each target that has none of its own.', PARAMS),
    targets: described('What is generated, by name.', mapOf(TARGET)),
    plugins: described('The paths or packages of plugins.', TEXTS),
    scripts: described('The commands that a value may run, by alias.', mapOf(TEXTS)),
    functions: described('The only functions that values may call.', TEXTS),
    limits: described(
      'Sizes past which input is refused.',
      orNull(objectWith(Object.keys(defaultLimits), COUNT)),
    ),
    warnings: described('Which warnings fail the build: all, none, or by code.', {
      anyOf: [objectWith(CODES, oneOf(LEVELS)), oneOf(LEVELS_FOR_ALL)],
    }),
    ignoreWarnings: described(
      'The files, keys and variables whose warnings are waived, by code.',
      orNull(objectWith(CODES, TEXTS)),
    ),
  }),
);
