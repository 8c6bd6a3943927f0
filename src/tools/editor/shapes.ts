// Building blocks for the JSON Schemas that the package ships for editors. They are as lenient as
// the build, which reads `8` as a string and null as absent, so an editor never rejects a valid
// file.
import type { RUN_OPTIONS } from '../../base/options/options.js';

/** A draft-07 JSON Schema. */
export type EditorSchema = Readonly<Record<string, unknown>>;

/** The shapes of some settings, by key. Each has the description that an editor shows. */
export type SchemasByKey = Readonly<Record<string, EditorSchema>>;

const NULL: EditorSchema = { type: 'null' };
export const TEXT: EditorSchema = { type: ['string', 'number', 'boolean', 'null'] };
export const COUNT: EditorSchema = { type: ['integer', 'string', 'null'] };

/** One item, or an array of them. */
export function oneOrMore(item: EditorSchema): EditorSchema {
  return { anyOf: [item, { type: 'array', items: item }] };
}

export const TEXTS = oneOrMore(TEXT);

/**
 * Accepts one of the choices, quoted or not: `edition: 2` or `edition: '2'`. Completion offers only
 * the unquoted form.
 */
export function allowChoices(choices: readonly (string | boolean)[]): EditorSchema {
  const unquoted = choices.map((each) =>
    /^\d+(\.\d+)?$/.test(String(each)) ? Number(each) : each,
  );
  const quoted = unquoted.filter((each) => typeof each !== 'string').map(String);
  const other = { type: ['string', 'null'], enum: [...quoted, null], doNotSuggest: true };
  return { anyOf: [{ enum: unquoted }, other] };
}

export const FLAG = allowChoices([true, false]);

/** An object whose keys are the user's. */
export function allowAnyKeys(value: EditorSchema): EditorSchema {
  return { type: ['object', 'null'], additionalProperties: value };
}

/** Returns the schema for each of `keys`. A key that `settings` lacks accepts any value. */
export function pickSettings(keys: Iterable<string>, settings: SchemasByKey): SchemasByKey {
  return Object.fromEntries(Array.from(keys, (key) => [key, settings[key] ?? {}]));
}

/** An object that allows only these keys. */
export function closedObject(keys: Iterable<string>, settings: SchemasByKey): EditorSchema {
  return { type: 'object', properties: pickSettings(keys, settings), additionalProperties: false };
}

/** Also accepts null, which the build treats as absent. */
export function allowNull(shape: EditorSchema): EditorSchema {
  return { anyOf: [shape, { ...NULL, doNotSuggest: true }] };
}

export function addDescription(description: string, shape: EditorSchema = TEXT): EditorSchema {
  return { description, ...shape };
}

const OPTION_MEANINGS: Readonly<Record<keyof typeof RUN_OPTIONS, string>> = {
  objects: 'Whether an object is merged with the one below it, or replaces it.',
  lists: 'How an array is mixed with the one below it.',
  nulls: 'Whether a null is a value, is skipped, or removes its key.',
  newKeys: 'With `error`, a key that no earlier layer has is taken for a typo.',
  keyCase: 'Whether keys match only in the same case.',
  splitKeys: 'Whether a key such as `db.host` nests.',
  coerce: 'Whether text from a variable takes the type of the value below it.',
  references: 'The syntax of references: `{key}`, `${key}`, or none.',
  yaml: 'The version of YAML of the ingredients.',
  precedence: 'Whether the last or the first ingredient wins.',
  eager: 'Whether references are resolved after each layer.',
  strict: 'With `false`, a condition on a parameter that was not given matches.',
  unknownKeys: 'With `infer`, the schema may cover only some keys.',
  emptyVariables: 'Whether an empty environment variable is a value, or is unset.',
};

/** The settings of a table of mixing options. */
export function describeOptions(table: Partial<typeof RUN_OPTIONS>): SchemasByKey {
  return Object.fromEntries(
    Object.entries(table).map(([name, choices]) => [
      name,
      addDescription(OPTION_MEANINGS[name as keyof typeof RUN_OPTIONS], allowChoices(choices)),
    ]),
  );
}
