// Supports Zod 4, through the `_zod` property that it documents for library authors. It amends
// Zod's JSON Schema with traits (where code runs), and guards Zod's steps so that an `OpenValue` (a
// value unknown until start-up) passes through.
//
// The traits are `rule` (a check that is code), `transform` (may change a value), `preprocess` (may
// take anything), `catch`, `bigint`, and `unknown` (gives a transform's result).
import { chainResult, isNonArrayObject } from '../../../base/host/foreign-values.js';
import {
  guardFunction,
  guardRule,
  guardSchema,
  guardTransform,
  type StepState,
} from './open-value.js';
import {
  addTrait,
  type JsonSchema,
  type Library,
  type Result,
  type Side,
  type StandardSchemaObject,
} from './standard-schema.js';

interface CheckDefinition {
  readonly check?: string;
  readonly format?: string;
  readonly pattern?: RegExp;
  readonly hostname?: RegExp;
  readonly protocol?: RegExp;
}

interface ZodCheck {
  readonly _zod: { readonly def: CheckDefinition; check: (state: StepState) => unknown };
}

interface ZodDefinition extends CheckDefinition {
  readonly type: string;
  readonly checks?: readonly ZodCheck[];
  readonly shape?: Record<string, unknown>;
  readonly catchall?: unknown;
  readonly in?: ZodSchema;
  readonly out?: ZodSchema;
  transform?: (value: unknown, state: unknown) => unknown;
}

interface ZodSchema {
  /** Zod Mini lacks it. */
  readonly meta?: () => JsonSchema | undefined;
  readonly _zod: {
    readonly def: ZodDefinition;
    readonly version: { readonly minor: number; readonly patch: number };
    /** The inner schema of `z.lazy`. */
    readonly innerType?: unknown;
    run: (state: StepState, context: unknown) => StepState | Promise<StepState>;
  };
}

export type ToJsonSchema = (schema: unknown, options: object) => JsonSchema;

export function isZod(value: unknown): value is ZodSchema {
  return typeof (value as Partial<ZodSchema> | undefined)?._zod?.run === 'function';
}

/** Up to 4.1.12 each copy of Zod keeps its own metadata, so only the schema itself can be asked. */
export function readZodMetadata(schema: ZodSchema): JsonSchema | undefined {
  const shared = globalThis as { __zod_globalRegistry?: Pick<Map<ZodSchema, JsonSchema>, 'get'> };
  return schema.meta?.() ?? shared.__zod_globalRegistry?.get(schema);
}

/** Whether only the schema's own copy of Zod knows its metadata, and the project's is another. */
export function hidesMetadata(schema: ZodSchema, loadVersion: () => unknown): boolean {
  const { version } = schema._zod;
  const isOld = version.minor === 0 || (version.minor === 1 && version.patch < 13);
  return isOld && !schema.meta && version !== loadVersion();
}

/**
 * The steps that have their guards. A schema from a package is the same object in each run of a
 * watch.
 */
const guarded = new WeakSet<object>();

function isNew(step: object): boolean {
  return !guarded.has(step) && Boolean(guarded.add(step));
}

/** A limit, since `z.lazy` may make new schemas forever. */
const DEEPEST = 100;

/**
 * Patches a schema and all those inside it, in place: its parser, custom checks and transform. The
 * guards change nothing for a value that holds no `OpenValue`. For one that does, the parser and
 * checks see its fallback value, and a transform's use of it is recorded.
 */
function guard(schema: unknown, depth: number): void {
  if (!isZod(schema) || depth > DEEPEST || !isNew(schema._zod)) {
    return;
  }
  const { _zod: inside } = schema;
  const { def, run } = inside;
  inside.run = (state, context) => guardSchema(state, (own) => run(own, context));
  for (const { _zod: rule } of def.checks ?? []) {
    const { check } = rule;
    if (rule.def.check === 'custom' && isNew(rule)) {
      rule.check = (state) => guardRule(state, check);
    }
  }
  const { transform } = def;
  if (transform && isNew(def)) {
    def.transform = guardFunction(guardTransform, transform);
  }
  const parts = [...Object.values(def), ...Object.values(def.shape ?? {}), inside.innerType];
  for (const part of parts.flat()) {
    guard(part, depth + 1);
  }
}

/** A pattern in JSON Schema has no flags, so it would refuse what `/x/i` takes. */
const hasFlags = ({ pattern }: CheckDefinition): boolean => /[ims]/.test(pattern?.flags ?? '');

/** The formats whose pattern is not all that Zod checks. */
const CHECKED_BY_CODE = ['ipv6', 'cidrv6', 'jwt', 'json_string'];

/** Whether a check does more than its JSON Schema says, as `.refine()` does. */
function isCode(check: CheckDefinition): boolean {
  if (check.check !== 'string_format') {
    return check.check === 'custom' || check.check === 'property';
  }
  if (check.format === 'url') {
    return check.hostname !== undefined || check.protocol !== undefined;
  }
  return !check.pattern || hasFlags(check) || CHECKED_BY_CODE.includes(check.format ?? '');
}

function noteChecks(def: ZodDefinition, json: JsonSchema): void {
  const checks = [def, ...(def.checks ?? []).map(({ _zod }) => _zod.def)];
  if (checks.some(isCode) || def.type === 'catch') {
    addTrait(json, 'rule');
  }
  if (checks.some(hasFlags)) {
    delete json.pattern;
    delete json.allOf;
  }
  if (checks.some(({ check }) => check === 'overwrite')) {
    addTrait(json, 'transform');
  }
  if (def.type === 'bigint') {
    json.type = 'integer';
    addTrait(json, 'bigint');
    if (def.checks?.length) {
      addTrait(json, 'rule');
    }
  }
}

/**
 * Handles `.catch()`. Its value is not a default, since an optional key stays absent; but the input
 * may omit its key.
 */
function noteCatches(def: ZodDefinition, json: JsonSchema, side: Side): void {
  if (def.type === 'catch') {
    delete json.default;
    addTrait(json, 'catch');
  }
  if (side === 'input' && Array.isArray(json.required)) {
    const catches = (part: unknown): boolean => isZod(part) && part._zod.def.type === 'catch';
    json.required = json.required.filter((key: string) => !catches(def.shape?.[key]));
  }
}

/** Adds what Zod's own JSON Schema leaves out, and corrects what it gets wrong for our purpose. */
function amend(schema: ZodSchema, json: JsonSchema, side: Side): void {
  const { def } = schema._zod;
  for (const [key, value] of Object.entries(readZodMetadata(schema) ?? {})) {
    if (/^(x-|(description|title|deprecated)$)/.test(key)) {
      json[key] ??= value;
    }
  }
  noteChecks(def, json);
  // Zod silently drops unknown keys. Describe the object as strict, so that a misspelt key is
  // reported.
  if (def.type === 'object' && !def.catchall && isNonArrayObject(json.properties)) {
    json.additionalProperties = false;
  }
  noteCatches(def, json, side);
  if (def.type === 'pipe') {
    addTrait(json, 'transform');
  }
  if (side === 'input' && def.in?._zod.def.type === 'transform') {
    addTrait(json, 'preprocess');
  }
  if (side === 'output' && (def.type === 'transform' || def.type === 'custom')) {
    addTrait(json, 'unknown');
  }
}

/**
 * Zod's own `validate` runs a schema synchronously, and starts again when it meets a promise. This
 * runs the schema once, and hands the outcome to `validate`, which words the issues.
 */
function validateOnce(
  schema: StandardSchemaObject & ZodSchema,
  value: unknown,
): Result | Promise<Result> {
  const { _zod: inside } = schema;
  return chainResult(inside.run({ value, issues: [] }, { async: true }), (outcome) => {
    const { run } = inside;
    inside.run = (state, context) => (state.value === value ? outcome : run(state, context));
    try {
      return schema['~standard'].validate(value);
    } finally {
      inside.run = run;
    }
  });
}

/** `loadConverter` gives Zod's own `toJSONSchema`, for Zod Mini and for versions before 4.2. */
export function zodLibrary(
  schema: StandardSchemaObject & ZodSchema,
  loadConverter: () => ToJsonSchema,
): Library {
  const describe = (side: Side): JsonSchema => {
    const libraryOptions = {
      unrepresentable: 'any',
      override: (part: { zodSchema: ZodSchema; jsonSchema: JsonSchema }) =>
        amend(part.zodSchema, part.jsonSchema, side),
    };
    const standard = schema['~standard'].jsonSchema;
    return standard
      ? standard[side]({ target: 'draft-2020-12', libraryOptions })
      : loadConverter()(schema, { ...libraryOptions, io: side });
  };
  // Before 4.2, a check after `.meta()` loses the metadata, so the caller also searches the source
  // text.
  const dropsMetadata = schema._zod.version.minor < 2;
  return {
    describe,
    dropsMetadata,
    describesTransforms: true,
    validate: (value) => validateOnce(schema, value),
    allowOpenValues: () => guard(schema, 0),
  };
}
