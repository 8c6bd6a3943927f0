// Supports Valibot: describes its schemas as JSON Schema, and guards their steps so that an
// `OpenValue` (a value unknown until start-up) passes through. Valibot's own converter is a
// separate package that users may not have, and it does not tell where a schema runs code.
//
// A trait, which `addTrait` puts in the JSON Schema, records such code: a `rule`, a `transform`, a
// `catch` (fallback), or an `unknown` result.

import { guardRule, guardSchema, guardTransform, type StepState } from './open-value.js';
import { addTrait, type JsonSchema, type Library, type Side } from './standard-schema.js';

/** A schema of Valibot's, or an action in its pipe. Which fields it has depends on its `type`. */
export interface ValibotPart {
  readonly kind: 'schema' | 'validation' | 'transformation' | 'metadata';
  readonly type: string;
  '~run': (state: StepState, config: unknown) => StepState | Promise<StepState>;
  /** The schema itself, and then its actions. */
  readonly pipe?: readonly ValibotPart[];
  readonly entries?: Record<string, ValibotPart>;
  readonly wrapped?: ValibotPart;
  readonly item?: ValibotPart;
  readonly items?: readonly ValibotPart[];
  readonly rest?: ValibotPart;
  readonly value?: ValibotPart;
  /** The members of a union, or the values of a picklist. */
  readonly options?: readonly unknown[];
  getter?: (input: unknown) => unknown;
  readonly literal?: unknown;
  readonly default?: unknown;
  readonly fallback?: unknown;
  readonly requirement?: unknown;
  readonly title?: string;
  readonly description?: string;
  readonly metadata?: Record<string, unknown>;
}

/** Transformations that change only the type. */
const KEEPS_VALUE = ['brand', 'flavor', 'readonly'];

export function isValibot(value: unknown): value is ValibotPart {
  return typeof (value as Partial<ValibotPart> | undefined)?.['~run'] === 'function';
}

/** A limit, since `v.lazy` may make new schemas forever. */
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
/** The transformations that take a string and give a string. */
const KEEPS_TEXT = /^(trim.*|to_(lower|upper)_case|normalize)$/;

/**
 * Returns the JSON Schema keywords that fully express a validation, or undefined if there are none.
 */
function toKeywords({ type, requirement }: ValibotPart, json: JsonSchema): JsonSchema | undefined {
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

function readNotes({ title, description, metadata }: ValibotPart): JsonSchema {
  return { ...(title && { title }), ...(description && { description }), ...metadata };
}

/** Flattens a schema's pipe, which may start with another pipe. */
function flattenPipe(schema: ValibotPart): ValibotPart[] {
  return schema.pipe?.flatMap(flattenPipe) ?? [schema];
}

class Describer {
  readonly definitions: JsonSchema = {};
  readonly #side: Side;
  readonly #lazy = new Map<ValibotPart, string>();
  /** How many transformations have been seen so far. */
  #transformations = 0;

  constructor(side: Side) {
    this.#side = side;
  }

  /**
   * Describes a schema with its pipe. `v.pipe(v.string(), v.minLength(1), v.transform(Number))` is
   * a string with `minLength` as input, and an unknown value as output.
   */
  describe(schema: ValibotPart): JsonSchema {
    const [first = schema, ...actions] = flattenPipe(schema);
    const notes: JsonSchema = {};
    let json = this.#bare(first);
    // After a transformation, later actions apply to its result and not to the input.
    let isChanged = false;
    for (const action of actions.filter(({ type }) => !KEEPS_VALUE.includes(type))) {
      Object.assign(notes, readNotes(action));
      if (action.kind === 'validation') {
        const keywords = isChanged && this.#side === 'input' ? undefined : toKeywords(action, json);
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

  /** Describes a schema without its pipe. */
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
    // A default passes through the pipe too, so it describes the output only if nothing transforms
    // it.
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
      // `v.object` silently drops unknown keys. Describe it as strict, so that a misspelt key is
      // reported.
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

function describeValibot(schema: ValibotPart, side: Side): JsonSchema {
  const describer = new Describer(side);
  return { ...describer.describe(schema), $defs: describer.definitions };
}

/**
 * The parts that have their guards. A schema from a package is the same object in each run of a
 * watch.
 */
const guarded = new WeakSet<object>();

/**
 * Each wraps one step, and is given its state and a function that runs it. For an open value, a
 * schema checks the key's fallback instead, a rule stops if there is none, and a transform may only
 * move it.
 */
const GUARDS = { schema: guardSchema, validation: guardRule, transformation: guardTransform };

/**
 * Patches a part and all those inside it, in place. The guards change nothing for a value that
 * holds no `OpenValue`.
 */
function guard(part: unknown): void {
  if (!isValibot(part) || part.kind === 'metadata' || guarded.has(part)) {
    return;
  }
  guarded.add(part);
  const { '~run': run, getter } = part;
  const around = GUARDS[part.kind];
  if (!KEEPS_VALUE.includes(part.type)) {
    part['~run'] = (state, config) => around(state, (own) => run.call(part, own, config));
  }
  if (getter) {
    part.getter = new Proxy(getter, {
      apply(target, _, [input]) {
        const inner = target(input);
        guard(inner);
        return inner;
      },
    });
  }
  [...Object.values(part), ...Object.values(part.entries ?? {})].flat().forEach(guard);
}

export function valibotLibrary(schema: ValibotPart): Library {
  return {
    describe: (side) => describeValibot(schema, side),
    describesTransforms: true,
    allowOpenValues: () => guard(schema),
  };
}
