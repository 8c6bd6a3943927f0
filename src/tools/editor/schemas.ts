// The package's build writes these to dist/schemas/. The command does not load this file.
//
// They give completion in prebake.yaml, in a recipe (the list of a configuration's sources), and in
// a schema in prebake's own format.
import { NATIVE_SCHEMA } from './native-schema.js';
import { PROJECT_SCHEMA } from './project-schema.js';
import { RECIPE_SCHEMA } from './recipe-schema.js';
import type { EditorSchema } from './shapes.js';

const $schema = 'http://json-schema.org/draft-07/schema#';

/** The JSON Schemas for editors, by the name of their file less `.json`. */
export const EDITOR_SCHEMAS = {
  project: { $schema, title: 'prebake project file', ...PROJECT_SCHEMA },
  recipe: { $schema, title: 'prebake recipe', ...RECIPE_SCHEMA },
  schema: { $schema, title: 'prebake schema', ...NATIVE_SCHEMA },
} satisfies Record<string, EditorSchema>;
