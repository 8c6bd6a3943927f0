import type { Problem, Report } from '../../../base/diagnostics/problem.js';
import { type Place, Source, wholeOf } from '../../../base/diagnostics/source.js';
import { CacheEntry } from '../../../base/host/caches/cache.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { fromValue } from '../../../base/tree/value.js';
import { childType, optionsOf, partsOf, type Type } from '../../../base/types/type.js';
import type { SchemaContext } from '../context.js';
import { linkSchema } from '../json-schema/documents.js';
import { Modeller } from '../json-schema/model.js';
import { pack, unpack } from '../pack.js';
import type { JsonSchema, Side, Trait } from './standard-schema.js';

type Descriptions = Record<Side, JsonSchema | undefined>;

/** One side of a validator in our model. */
export class Model {
  readonly type: Type;
  readonly #traits: ReadonlyMap<Type, readonly string[]>;

  constructor(type: Type, traits: ReadonlyMap<Type, readonly string[]> = new Map()) {
    this.type = type;
    this.#traits = traits;
  }

  typeAt(path: KeyPath): Type | undefined {
    return path.reduce(childType, this.type);
  }

  has(trait: Trait, type: Type | undefined): boolean {
    return !!type && optionsOf(type).some((option) => this.#traits.get(option)?.includes(trait));
  }

  /** The outermost keys that hold a transform. One inside an array, a record or a union counts for all of it. */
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
      partsOf(each).forEach((part) => reached.add(part));
    }
    return [...reached].some((each) => this.has(trait, each));
  }
}

function applyTraits(type: Type, traits: readonly string[]): void {
  if (traits.includes('bigint')) {
    type.kind = 'bigint';
  }
  // Text must reach `z.preprocess` as it is. An object keeps its keys, which may be secret.
  if (traits.includes('preprocess') && type.kind !== 'object') {
    type.kind = 'any';
    delete type.enum;
  }
  if (traits.includes('unknown') && type.kind === 'any') {
    type.open = true;
  }
}

/** A validator's two sides, as plain data. */
interface Modelled {
  /** The module as a whole, where all of it stands. */
  readonly module: Place;
  readonly sides: Partial<Record<Side, { type: Type; traits: Map<Type, string[]> }>>;
  readonly problems: Problem[];
}

function model(descriptions: Descriptions, file: string, context: SchemaContext): Modelled {
  const module = wholeOf(new Source(context.host.nameOf(file), '', { location: file }));
  const result: Modelled = { module, sides: {}, problems: [] };
  const report: Report = (problem) => result.problems.push(problem);
  for (const side of ['input', 'output'] as const) {
    const json = descriptions[side];
    if (!json) {
      continue;
    }
    const root = fromValue(json, module, { asTyped: true, opaque: true });
    const linked = linkSchema(root, file, { ...context, report });
    // A recursive part has a made-up name, and gets a better one from its key.
    linked.names.forEach((name, node) => /^__schema\d+$/.test(name) && linked.names.delete(node));
    const modeller = new Modeller(linked, report);
    const type = modeller.model(linked.root);
    const traits = new Map([...modeller.traits].filter(([, own]) => own.length > 0));
    traits.forEach((own, each) => applyTraits(each, own));
    result.sides[side] = { type, traits };
  }
  return result;
}

/** The models of a validator's JSON Schemas. They are kept between runs, while those are the same. */
export function modelsOf(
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
  let modelled = unpack(entry.read() ?? '', text) as Modelled | undefined;
  if (!modelled) {
    modelled = model(descriptions, file, context);
    entry.write(pack(modelled, text) ?? '');
  }
  const { module, sides, problems } = modelled;
  problems.forEach(context.report);
  const modelOf = (side: Side): Model | undefined =>
    sides[side] && new Model(sides[side].type, sides[side].traits);
  return { module, input: modelOf('input'), output: modelOf('output') };
}
