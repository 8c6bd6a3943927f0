// Supports Zod 3, which has no JSON Schema, for targets with `validateAtStartup`. It guards Zod's
// steps so that an `OpenValue` (a value unknown until start-up) passes through.
//
// That setting makes the generated code run the validator again when the program starts, once the
// environment variables are read.
import { chainResult, isNonArrayObject } from '../../../base/host/foreign-values.js';
import type { KeyPath } from '../../../base/tree/path.js';
import {
  guardFunction,
  guardRule,
  guardSchema,
  guardTransform,
  OpenValue,
  type StepState,
  type UserFunction,
} from './open-value.js';
import type { Library } from './standard-schema.js';

interface ParseInput {
  readonly data: unknown;
  readonly path: unknown;
  readonly parent: unknown;
}

/** Which fields a definition has depends on its `typeName`. */
interface Zod3Definition {
  readonly typeName: string;
  readonly shape?: () => Record<string, unknown>;
  readonly effect?: { readonly type: string; refinement?: UserFunction; transform?: UserFunction };
  readonly schema?: unknown;
  readonly innerType?: unknown;
  readonly valueType?: unknown;
  getter?: () => unknown;
}

interface Zod3Schema {
  readonly _def: Zod3Definition;
  _parse: (input: ParseInput) => StepState | Promise<StepState>;
}

export function isZod3(value: unknown): value is Zod3Schema {
  return (
    isNonArrayObject(value) && typeof value._parse === 'function' && isNonArrayObject(value._def)
  );
}

/**
 * The schemas that have their guards. One from a package is the same object in each run of a watch.
 */
const guarded = new WeakSet<object>();

/**
 * Patches a schema and all those inside it, in place. The guards change nothing for a value that
 * holds no `OpenValue`.
 */
function guard(schema: unknown): unknown {
  if (!isZod3(schema) || guarded.has(schema)) {
    return schema;
  }
  guarded.add(schema);
  const { _def: def } = schema;
  const { effect, getter } = def;
  const parse = schema._parse.bind(schema);
  schema._parse = (input) => {
    if (!(input.data instanceof OpenValue)) {
      return parse(input);
    }
    const { path, parent } = input;
    const valid = { status: 'valid', value: input.data };
    // `guardSchema` keeps the value open, and uses the callback to check its fallback or to get a
    // default. It changes the result, so that is copied: Zod's own may be frozen.
    return guardSchema(valid, ({ value }) =>
      chainResult(parse({ data: value, path, parent }), (result) => ({ ...result })),
    );
  };
  // A guarded rule sees each open value's fallback (its value in the files), and is aborted if it
  // reads one that has none. A guarded transform may only move open values.
  if (effect?.refinement) {
    effect.refinement = guardFunction(guardRule, effect.refinement);
  }
  if (effect?.transform) {
    effect.transform = guardFunction(guardTransform, effect.transform);
  }
  if (getter) {
    def.getter = () => guard(getter());
  }
  [...Object.values(def), ...Object.values(def.shape?.() ?? {})].flat().forEach(guard);
  return schema;
}

const WRAPPERS = ['ZodOptional', 'ZodNullable', 'ZodDefault', 'ZodReadonly'];

/**
 * Whether the schema at a path is an object that nothing transforms as a whole, so that each key of
 * its output depends only on the same key of its input.
 */
function isKeyByKey(schema: unknown, path: KeyPath): boolean {
  if (!isZod3(schema)) {
    return false;
  }
  const { typeName, effect, shape, valueType, innerType, schema: refined } = schema._def;
  if (WRAPPERS.includes(typeName) || effect?.type === 'refinement') {
    return isKeyByKey(innerType ?? refined, path);
  }
  const [key, ...rest] = path;
  const isObject = typeName === 'ZodObject' || typeName === 'ZodRecord';
  return isObject && (key === undefined || isKeyByKey(shape?.()[key] ?? valueType, rest));
}

export function zod3Library(schema: Zod3Schema): Library {
  return {
    describe: () => undefined,
    allowOpenValues: () => void guard(schema),
    isKeyByKey: (path) => isKeyByKey(schema, path),
  };
}
