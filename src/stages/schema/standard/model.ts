// Builds our `Type` model of a validator's two sides, its input and its output, from the JSON
// Schemas that describe them.
//
// A validator is the user's Zod, Valibot or similar schema. Its two sides differ where it has
// defaults or transforms.

import { error, type Problem, type Report } from '../../../base/diagnostics/problem.js';
import { type Place, Source, toWholePlace } from '../../../base/diagnostics/source.js';
import { CacheEntry } from '../../../base/host/caches/cache.js';
import { describePath } from '../../../base/tree/describe.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { fromValue } from '../../../base/tree/value.js';
import {
  getChildType,
  isStartup,
  listUnionMembers,
  listNestedTypes,
  type Property,
  type Type,
  visitTypes,
} from '../../../base/types/type.js';
import { makeUnion } from '../bound.js';
import type { SchemaContext } from '../context.js';
import { linkSchema } from '../json-schema/documents.js';
import { JsonSchemaModeller } from '../json-schema/model.js';
import { omitUndefined } from '../keywords.js';
import { packModel, unpackModel } from '../pack.js';
import type { JsonSchema, Side, Trait } from './standard-schema.js';

type Descriptions = Record<Side, JsonSchema | undefined>;

/**
 * The type of a validator's input or output, with the traits (such as `transform`) of its parts.
 */
export class Model {
  readonly type: Type;
  readonly #traits: ReadonlyMap<Type, readonly string[]>;

  constructor(type: Type, traits: ReadonlyMap<Type, readonly string[]> = new Map()) {
    this.type = type;
    this.#traits = traits;
  }

  typeAt(path: KeyPath): Type | undefined {
    return path.reduce(getChildType, this.type);
  }

  has(trait: Trait, type: Type | undefined): boolean {
    return (
      !!type && listUnionMembers(type).some((option) => this.#traits.get(option)?.includes(trait))
    );
  }

  /**
   * The outermost keys that hold a transform. One inside an array, a record or a union counts for
   * all of it. A transform on `db.port` gives `[['db', 'port']]`, and `[[]]` means the type itself.
   */
  listTransformedPaths(type = this.type, above: readonly Type[] = []): KeyPath[] {
    const traits = ['transform', 'preprocess'] as const;
    if (!traits.some((trait) => this.holds(trait, type))) {
      return [];
    }
    const isOwn = traits.some((trait) => this.has(trait, type) || this.holds(trait, type.values));
    if (isOwn || !type.properties || above.includes(type)) {
      return [[]];
    }
    return Array.from(type.properties).flatMap(([key, property]) =>
      this.listTransformedPaths(property.type, [...above, type]).map((path) => [key, ...path]),
    );
  }

  /** Whether a type has a trait, or any type inside it. */
  holds(trait: Trait, type: Type | undefined): boolean {
    const reached = new Set(type && [type]);
    for (const each of reached) {
      listNestedTypes(each).forEach((part) => reached.add(part));
    }
    return [...reached].some((each) => this.has(trait, each));
  }
}

function applyTraits(type: Type, traits: readonly string[]): void {
  if (traits.includes('bigint')) {
    type.kind = 'bigint';
  }
  // `z.preprocess` must get strings unconverted, so its type becomes `any`. An object keeps its
  // keys, which may be secret.
  if (traits.includes('preprocess') && type.kind !== 'object') {
    type.kind = 'any';
    delete type.enum;
  }
  // This is a transform's result. `open` leaves its type to TypeScript, or to inference from the
  // values.
  if (traits.includes('unknown') && type.kind === 'any') {
    type.open = true;
  }
}

/** A validator's two sides, as plain data. */
interface Modelled {
  /** The whole module, which serves as the place of every type and default. */
  readonly module: Place;
  readonly sides: Partial<Record<Side, { type: Type; traits: Map<Type, string[]> }>>;
  readonly problems: Problem[];
}

/**
 * A validator has no text, so all that it declares stands at its module as a whole. The modeller's
 * places are nodes of the JSON Schema, which would be stored with the model and be most of its
 * size.
 */
function placeAtModule(root: Type, module: Place): void {
  for (const type of visitTypes(root)) {
    for (const part of [type, type.each, ...(type.properties?.values() ?? [])]) {
      if (part?.place?.source === module.source) {
        part.place = module;
      }
    }
    const places = type.places ?? {};
    for (const keyword of Object.keys(places) as (keyof Type)[]) {
      if (places[keyword]?.source === module.source) {
        places[keyword] = module;
      }
    }
  }
}

function model(descriptions: Descriptions, file: string, context: SchemaContext): Modelled {
  const module = toWholePlace(new Source(context.host.nameOf(file), '', { location: file }));
  const result: Modelled = { module, sides: {}, problems: [] };
  const report: Report = (problem) => result.problems.push(problem);
  for (const side of ['input', 'output'] as const) {
    const json = descriptions[side];
    if (!json) {
      continue;
    }
    const root = fromValue(json, module, { isLiteral: true, opaque: true });
    // Resolves the `$ref`s. The modeller then makes a `Type`, and notes the traits of each part.
    const linked = linkSchema(root, file, { ...context, report });
    // Drop the generated names of recursive parts. They are later named after their keys.
    linked.names.forEach((name, node) => /^__schema\d+$/.test(name) && linked.names.delete(node));
    const modeller = new JsonSchemaModeller(linked, report);
    const type = modeller.model(linked.root);
    placeAtModule(type, module);
    const traits = new Map([...modeller.traits].filter(([, own]) => own.length > 0));
    traits.forEach((own, each) => applyTraits(each, own));
    result.sides[side] = { type, traits };
  }
  return result;
}

/**
 * Builds the models of a validator's JSON Schemas. They are cached on disk for as long as those
 * schemas stay the same.
 */
export function buildValidatorModels(
  descriptions: Descriptions,
  { file, name }: { file: string; name: string },
  context: SchemaContext,
): { module: Place } & Record<Side, Model | undefined> {
  const { root } = context.host;
  const text = JSON.stringify(descriptions, (_, value: unknown) =>
    typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))
      ? { [typeof value]: String(value) }
      : value,
  );
  const entry = new CacheEntry<string>(root, 'validator', [root, file, name]);
  // The entry is encrypted with `text` as the key, so it cannot be read once the schemas change.
  let modelled = unpackModel(entry.read() ?? '', text) as Modelled | undefined;
  if (!modelled) {
    modelled = model(descriptions, file, context);
    entry.write(packModel(modelled, text) ?? '');
  }
  const { module, sides, problems } = modelled;
  problems.forEach(context.report);
  const modelOf = (side: Side): Model | undefined =>
    sides[side] && new Model(sides[side].type, sides[side].traits);
  return { module, input: modelOf('input'), output: modelOf('output') };
}

// The rest of this file copies information between a validator's models: those of its input, of its
// output, and of each as TypeScript sees it.

interface PairVisitor {
  type?(own: Type, others: readonly Type[]): void;
  property?(own: Property, others: readonly Property[], path: KeyPath): void;
}

/** Visits each part of a type, together with the parts at the same path in another type. */
function walkBeside(root: Type, otherRoot: Type, visitor: PairVisitor): void {
  const seen = new Map<Type, Set<Type | undefined>>();
  const visit = (whole: Type, beside: readonly Type[], path: KeyPath): void => {
    const others = beside.flatMap(listUnionMembers);
    const below = (key: string): Type[] =>
      others.flatMap((other) => getChildType(other, key) ?? []);
    for (const type of listUnionMembers(whole)) {
      const met = getOrCreate(seen, type, () => new Set<Type | undefined>());
      if (met.has(others[0])) {
        continue;
      }
      met.add(others[0]);
      type.properties?.forEach((property, key) => {
        const same = others.flatMap((other) => other.properties?.get(key) ?? []);
        visitor.property?.(property, same, [...path, key]);
        visit(property.type, below(key), [...path, key]);
      });
      type.tuple?.forEach((item, i) => visit(item, below(String(i)), [...path, String(i)]));
      const rest = type.items ?? type.values;
      if (rest) {
        visit(rest, below('*'), [...path, '*']);
      }
      visitor.type?.(type, others);
    }
  };
  visit(root, [otherRoot], []);
}

/**
 * Copies `secret`, `env` and merge rules to the input type from where else they are written: after
 * a `.pipe()`, or in JSDoc. A start-up key that the input lacks is an error, since a secret would
 * be baked. (A start-up key has `env` or `secret`, and is read from an environment variable; to be
 * baked is to be written into the generated code.)
 */
export function copyNotes(from: Type, input: Type, report: Report): void {
  walkBeside(from, input, {
    // `each` has the marks for every item of an array, or every undeclared key of an object.
    type({ each }, others) {
      const holders = each?.secret ? others.filter((other) => other.items ?? other.values) : [];
      holders.forEach((other) => (other.each = { secret: true, ...other.each }));
    },
    property(property, others, path) {
      const { secret, env, aliases, rule } = property;
      const hasMark = (other: Property): boolean =>
        !!other.secret === !!secret && other.env === env;
      // If one member of a union has the mark already, the others do not get it. Otherwise only
      // what is missing is filled in: the last argument restores `other`'s own fields.
      if (!(isStartup(property) && others.some(hasMark))) {
        others.forEach((other) =>
          Object.assign(other, omitUndefined({ secret, env, aliases }), { ...other }),
        );
      }
      others.forEach((other) => Object.assign(other, omitUndefined({ rule: other.rule ?? rule })));
      if (others.length === 0 && isStartup(property)) {
        const message = `${describePath(path)} is marked as a start-up key only in the validator's output`;
        const hint = 'put the mark on the key that the files set, before the transform';
        report(error('bad-schema', message, property.place, hint));
      }
    },
  });
}

/** Copies to the output type the descriptions and marks that a transform drops. */
export function copyDescriptions(input: Type, output: Type): void {
  walkBeside(output, input, {
    property(property, [other]) {
      const { description, deprecated, env, secret } = other ?? {};
      Object.assign(property, omitUndefined({ description, deprecated, env, secret }), {
        ...property,
      });
    },
  });
}

/**
 * Gives the result of each transform its TypeScript type. Where that says nothing, the type is left
 * to inference.
 */
export function fillUnknowns(output: Type, typescript: Type): void {
  const found = new Map<Type, Set<Type>>();
  walkBeside(output, typescript, {
    type(type, others) {
      if (type.kind === 'any' && type.open) {
        others.forEach((other) => getOrCreate(found, type, () => new Set()).add(other));
      }
    },
  });
  found.forEach((options, type) => {
    if (![...options].some(({ kind }) => kind === 'any')) {
      delete type.open;
      Object.assign(type, makeUnion([...options]));
    }
  });
}

/**
 * Removes the defaults inside optional objects. Our model would build such an object from them, but
 * a validator leaves it out, so the output type must not promise it.
 */
export function keepSectionsOptional(output: Type): void {
  const dropDefault = { property: (property: Property) => void delete property.default };
  walkBeside(output, output, {
    property({ required, default: own, type }) {
      if (!required && !own) {
        walkBeside(type, type, dropDefault);
      }
    },
  });
}
