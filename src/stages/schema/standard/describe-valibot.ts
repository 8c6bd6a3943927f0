// Valibot has no JSON Schema of its own. Its converter is another package, which users need not have, and which cannot
// tell us where a schema runs code.
import { addTrait, type JsonSchema, type Side } from './standard-schema.js';
import { isValibot, KEEPS_VALUE, type ValibotPart } from './valibot-part.js';

/** `v.lazy` may make new schemas without end. */
const MOST_LAZY = 200;

const OPTIONAL = ['optional', 'exact_optional', 'nullish'];
const FORMATS: Partial<Record<string, string>> = { url: 'uri', iso_date: 'date' };
const NUMBER_KEYWORDS: Partial<Record<string, string>> = {
  min_value: 'minimum',
  max_value: 'maximum',
  gt_value: 'exclusiveMinimum',
  lt_value: 'exclusiveMaximum',
  multiple_of: 'multipleOf',
};
const LENGTH_BOUNDS: Partial<Record<string, readonly string[]>> = {
  min_length: ['min'],
  max_length: ['max'],
  length: ['min', 'max'],
  non_empty: ['min'],
};
/** Transformations of text that give text. */
const KEEPS_TEXT = /^(trim.*|to_(lower|upper)_case|normalize)$/;

/** The keywords that say all that a validation checks; nothing if there are none. */
function keywordsOf({ type, requirement }: ValibotPart, json: JsonSchema): JsonSchema | undefined {
  const bounds = LENGTH_BOUNDS[type];
  if (bounds) {
    const noun = json.type === 'array' ? 'Items' : 'Length';
    return Object.fromEntries(bounds.map((bound) => [bound + noun, requirement ?? 1]));
  }
  const keyword = NUMBER_KEYWORDS[type];
  if (keyword && typeof requirement === 'number') {
    return { [keyword]: requirement };
  }
  if (type === 'integer' || type === 'safe_integer') {
    return { type: 'integer' };
  }
  if (FORMATS[type]) {
    return { format: FORMATS[type] };
  }
  // A pattern in JSON Schema has no flags.
  if (requirement instanceof RegExp && !/[ims]/.test(requirement.flags) && !json.pattern) {
    return { pattern: requirement.source };
  }
  return type === 'email' || type === 'uuid' ? { format: type } : undefined;
}

function notesOf({ title, description, metadata }: ValibotPart): JsonSchema {
  return { ...(title && { title }), ...(description && { description }), ...metadata };
}

/** A pipe's actions after those of the pipe that it starts with. */
function stepsOf(schema: ValibotPart): ValibotPart[] {
  return schema.pipe?.flatMap(stepsOf) ?? [schema];
}

class Describer {
  readonly definitions: JsonSchema = {};
  readonly #side: Side;
  readonly #lazy = new Map<ValibotPart, string>();
  /** How many have been met. */
  #transformations = 0;

  constructor(side: Side) {
    this.#side = side;
  }

  describe(schema: ValibotPart): JsonSchema {
    const [first = schema, ...actions] = stepsOf(schema);
    const notes: JsonSchema = {};
    let json = this.#bare(first);
    // After a transformation, the actions speak of another value than the input.
    let isChanged = false;
    for (const action of actions.filter(({ type }) => !KEEPS_VALUE.includes(type))) {
      Object.assign(notes, notesOf(action));
      if (action.kind === 'validation') {
        const keywords = isChanged && this.#side === 'input' ? undefined : keywordsOf(action, json);
        Object.assign(json, keywords);
        if (!keywords) {
          addTrait(json, 'rule');
        }
      } else if (action.kind !== 'metadata') {
        isChanged = true;
        this.#transformations++;
        json = this.#side === 'output' ? this.#changedBy(action) : json;
        addTrait(json, 'transform');
      }
    }
    if (schema.fallback !== undefined) {
      addTrait(json, 'rule');
      addTrait(json, 'catch');
    }
    return { ...json, ...notes };
  }

  #changedBy(action: ValibotPart): JsonSchema {
    if (action.kind === 'schema') {
      return this.describe(action);
    }
    return KEEPS_TEXT.test(action.type) ? { type: 'string' } : this.#unknown();
  }

  #unknown(): JsonSchema {
    const json = {};
    addTrait(json, this.#side === 'output' ? 'unknown' : 'rule');
    return json;
  }

  #all(schemas: readonly unknown[] = []): JsonSchema[] {
    return schemas.filter(isValibot).map((schema) => this.describe(schema));
  }

  /** A schema without its pipe. */
  #bare(schema: ValibotPart): JsonSchema {
    const { type, options, wrapped } = schema;
    if (wrapped) {
      return this.#wrapper(schema, wrapped);
    }
    if (schema.entries) {
      return this.#object(schema);
    }
    if (schema.getter) {
      return this.#reference(schema, schema.getter);
    }
    if (type === 'picklist' || type === 'enum' || type === 'literal') {
      return { enum: options ?? [schema.literal] };
    }
    if (options) {
      return { [type === 'intersect' ? 'allOf' : 'anyOf']: this.#all(options) };
    }
    return this.#collection(schema) ?? this.#simple(type);
  }

  #simple(type: string): JsonSchema {
    if (['string', 'number', 'boolean', 'null'].includes(type)) {
      return { type };
    }
    if (type === 'bigint') {
      const json = { type: 'integer' };
      addTrait(json, 'bigint');
      return json;
    }
    return type === 'any' || type === 'unknown' ? {} : this.#unknown();
  }

  #collection({ type, item, items, rest, value }: ValibotPart): JsonSchema | undefined {
    if (type === 'record' && value) {
      return { type: 'object', additionalProperties: this.describe(value) };
    }
    if (item) {
      return { type: 'array', items: this.describe(item) };
    }
    if (!items?.length) {
      return undefined;
    }
    return {
      type: 'array',
      prefixItems: this.#all(items),
      minItems: items.length,
      items: rest ? this.describe(rest) : type === 'loose_tuple',
    };
  }

  #wrapper(schema: ValibotPart, wrapped: ValibotPart): JsonSchema {
    const transformationsBefore = this.#transformations;
    const inner = this.describe(wrapped);
    const given: unknown = typeof schema.default === 'function' ? schema.default() : schema.default;
    const takesNull = schema.type === 'nullable' || schema.type === 'nullish';
    const replacesNull = takesNull && given !== undefined && given !== null;
    const hasNull = takesNull && !(replacesNull && this.#side === 'output');
    const json: JsonSchema = hasNull ? { anyOf: [inner, { type: 'null' }] } : inner;
    if (hasNull && inner.description) {
      json.description = inner.description;
    }
    // A default is an input: it still passes through the pipe.
    const isTrue = this.#side === 'input' || this.#transformations === transformationsBefore;
    if (OPTIONAL.includes(schema.type) && given !== undefined && isTrue) {
      json.default = given;
    }
    return json;
  }

  #object({ type, entries = {}, rest }: ValibotPart): JsonSchema {
    const isRequired = (entry: ValibotPart): boolean =>
      OPTIONAL.includes(entry.type)
        ? this.#side === 'output' && entry.default !== undefined
        : this.#side === 'output' || entry.fallback === undefined;
    const pairs = Object.entries(entries);
    return {
      type: 'object',
      properties: Object.fromEntries(pairs.map(([key, entry]) => [key, this.describe(entry)])),
      required: pairs.filter(([, entry]) => isRequired(entry)).map(([key]) => key),
      // `v.object` drops the keys that it does not know, and a misspelt key would go with them.
      additionalProperties: rest ? this.describe(rest) : type === 'loose_object',
    };
  }

  #reference(lazy: ValibotPart, getter: (input: unknown) => unknown): JsonSchema {
    let name = this.#lazy.get(lazy);
    if (name === undefined) {
      // A getter that takes the input may choose a schema by it.
      const inner = this.#lazy.size < MOST_LAZY && getter.length === 0 && getter(undefined);
      if (!isValibot(inner)) {
        return this.#unknown();
      }
      name = `__schema${this.#lazy.size}`;
      this.#lazy.set(lazy, name);
      this.definitions[name] = this.describe(inner);
    }
    return { $ref: `#/$defs/${name}` };
  }
}

export function describeValibot(schema: ValibotPart, side: Side): JsonSchema {
  const describer = new Describer(side);
  return { ...describer.describe(schema), $defs: describer.definitions };
}
