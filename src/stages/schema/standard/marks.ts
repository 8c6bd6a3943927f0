// Walks a Zod 4, Valibot or Joi schema to find its `x-secret` marks. Each library keeps metadata
// and subschemas (parts) in different fields.
//
// A mark is metadata that makes a key secret, as in `z.string().meta({ 'x-secret': true })`.
import type { Place } from '../../../base/diagnostics/source.js';
import { isNonArrayObject } from '../../../base/host/foreign-values.js';
import type { Inner, MarkReader } from '../secret-marks.js';
import type { StandardSchemaObject } from './standard-schema.js';
import { isValibot } from './valibot.js';
import { isZod, readZodMetadata } from './zod.js';

type Fields = Record<string, unknown>;

/** A part of a validator, whatever its library. */
interface Contents {
  readonly metadata: readonly unknown[];
  /** The parts that describe the same value. */
  readonly same: readonly unknown[];
  /** The parts that describe its items, or the values of its undeclared keys. */
  readonly items: readonly unknown[];
  /** The parts that describe the names of a record's keys. */
  readonly names: readonly unknown[];
  /** An object with the part of each declared key. */
  readonly keys: unknown;
}

function openZod(def: Fields, metadata: unknown, lazy: unknown): Contents {
  return {
    metadata: [metadata],
    same: [def.innerType, def.in, def.out, def.options, def.left, def.right, def.parts, lazy],
    items: [def.element, def.items, def.rest, def.valueType, def.catchall],
    names: [def.keyType],
    keys: def.shape,
  };
}

function openValibot(part: Fields): Contents {
  const { getter } = part;
  let lazy: unknown;
  try {
    lazy = typeof getter === 'function' ? (getter as () => unknown)() : undefined;
  } catch {
    // A getter that chooses a schema by the input may need one.
  }
  return {
    metadata: [part.metadata],
    same: [part.pipe, part.wrapped, part.options, lazy],
    items: [part.item, part.items, part.rest, part.value],
    names: [part.key],
    keys: part.entries,
  };
}

/** Takes a part of what Joi's `describe()` gives. */
function openJoi(part: Fields): Contents {
  return {
    metadata: [part.metas].flat(),
    same: [
      part.matches,
      part.whens,
      part.switch,
      part.schema,
      part.then,
      part.otherwise,
      part.rule,
    ],
    items: [part.items, part.ordered, part.patterns],
    names: [],
    keys: part.keys,
  };
}

function openPart(part: Fields): Contents {
  if (isZod(part)) {
    return openZod({ ...part._zod.def }, readZodMetadata(part), part._zod.innerType);
  }
  // Valibot's metadata actions have no `~run`, so `isValibot` does not recognise them.
  return isValibot(part) || part.kind === 'metadata' ? openValibot(part) : openJoi(part);
}

/**
 * Returns the part to start the walk from, or undefined for a library whose internals we do not
 * know.
 */
export function findRootPart(schema: StandardSchemaObject): Fields | undefined {
  const root: unknown = schema;
  if (!isNonArrayObject(root)) {
    return undefined;
  }
  if (schema['~standard'].vendor === 'joi') {
    return (root as { describe(): Fields }).describe();
  }
  return isZod(root) || isValibot(root) ? root : undefined;
}

/**
 * Finds the `x-secret` marks of a validator. Its parts have no source positions, so each mark is
 * reported at the whole module.
 */
export function createValidatorMarkReader(module: Place): MarkReader<Fields> {
  return {
    findMark(part) {
      const isMarked = openPart(part).metadata.some(
        (one) => isNonArrayObject(one) && one['x-secret'],
      );
      return isMarked ? module : undefined;
    },
    // The parts directly inside one, each with its relation to it. The caller does the recursion.
    listInner(outer) {
      const contents = openPart(outer);
      const inner: Inner<Fields>[] = (['same', 'items', 'names'] as const).flatMap((kind) =>
        contents[kind]
          .flat()
          .filter(isNonArrayObject)
          .map((part) => ({ kind, part })),
      );
      for (const [key, part] of Object.entries(contents.keys ?? {})) {
        inner.push({ kind: 'key', key, part: part as Fields });
      }
      return inner;
    },
  };
}
