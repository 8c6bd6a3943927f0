// The JSON Schema that editors use for schema files in prebake's own format. Any keyword may also
// be the name of a user's key, so this offers the keywords for completion and rejects little.
//
// A declaration describes one key, as in `port: { type: integer, min: 1 }`, and may nest further
// ones. `KEYWORDS` is the build's own list, and `MEANINGS` adds the text that an editor shows.
import { CASCADES } from '../../base/options/options.js';
import { FORMATS } from '../../stages/schema/keywords.js';
import { KEYWORDS, KINDS } from '../../stages/schema/native-parts.js';
import {
  addDescription,
  FLAG,
  allowChoices,
  oneOrMore,
  pickSettings,
  type EditorSchema,
  TEXT,
  TEXTS,
} from './shapes.js';

const DECLARATION: EditorSchema = { $ref: '#/definitions/declaration' };

/** A keyword's schema. It also accepts a declaration, in case the user has a key of that name. */
function keyword(description: string, shape: EditorSchema = TEXT): EditorSchema {
  return addDescription(description, { anyOf: [shape, DECLARATION] });
}

const MEANINGS = {
  // Any other name may be one of `__types__`.
  type: keyword('Its type, or an array of types.', oneOrMore({ anyOf: [{ enum: KINDS }, TEXT] })),
  required: keyword('Whether every variant must have it.', FLAG),
  nullable: keyword('Whether it may be null.', FLAG),
  enum: keyword('The values that it may have.', TEXTS),
  min: keyword('The least value, or length.'),
  max: keyword('The greatest value, or length.'),
  pattern: keyword('A regular expression that it must match.'),
  format: keyword('The format that a string must have.', allowChoices(FORMATS)),
  default: addDescription('Its value where no layer gives one.', {}),
  description: keyword('What it is for, which the generated types show.'),
  deprecated: keyword('Warns where it is set: `true`, or what to use.'),
  env: addDescription('The environment variable that makes it a start-up key.', {}),
  secret: keyword('Whether it is kept out of the output, and read at start-up.', FLAG),
  cascade: keyword('How it is mixed with the value below it.', allowChoices(CASCADES)),
  unique: keyword('Whether joined arrays drop repeated items.', FLAG),
  compare: keyword('A regular expression for the part of an item that is compared.'),
  separator: keyword('What stands between joined strings.'),
  mergeBy: keyword('The key by which the items of two arrays are matched.'),
  items: keyword('The declaration of each item.', { type: 'array', items: DECLARATION }),
  length: keyword('The number of items.'),
  values: keyword('The declaration of the value of any key.'),
  properties: addDescription('Declarations whose keys are spelt like keywords.', {}),
};

export const NATIVE_SCHEMA: EditorSchema = {
  type: ['object', 'null'],
  properties: { __types__: { additionalProperties: DECLARATION }, __version__: TEXT },
  additionalProperties: { anyOf: [DECLARATION, { type: 'string' }] },
  definitions: {
    declaration: {
      type: 'object',
      properties: pickSettings(KEYWORDS, MEANINGS),
      additionalProperties: DECLARATION,
    },
  },
};
