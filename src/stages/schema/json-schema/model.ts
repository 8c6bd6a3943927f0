// Converts a JSON Schema with resolved references into our `Type` model, which drives type
// generation, defaults and most checks. "Parts" are all the subschemas that apply to one value,
// with `$ref` and `allOf` flattened. `anyOf` and `oneOf` become unions.
//
// In an array `Type`, `tuple` has the first items' types, and `items` that of the rest, if any are
// allowed. `Linked` gives each reference's target (`targets`) and the targets' names (`names`).

import type { Report } from '../../../base/diagnostics/problem.js';
import { getKeyPlace } from '../../../base/tree/build.js';
import { listSettingItems } from '../../../base/options/fields.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import type { Node, Primitive } from '../../../base/tree/node.js';
import type { TypeKind, Property, Type } from '../../../base/types/type.js';
import { makeUnion } from '../bound.js';
import { hasKind, getPrimitiveKind } from '../fit.js';
import { entryPlace, Keywords, mergeNotes, type Notes } from '../keywords.js';
import type { Linked } from './dynamic-scope.js';
import {
  addBounds,
  findCommonKinds,
  listConditionalSchemas,
  flattenSchemas,
  listKeywordValues,
  readItemSchemas,
  readNameList,
  type Parts,
} from './parts.js';
import { getSchemaEntries, REFERENCES, TRAITS, getScalarValue, VOCABULARY } from './vocabulary.js';

/**
 * Past this many members, a further `anyOf` or `oneOf` is validated but not spelt out in the type.
 */
const MOST_MEMBERS = 256;
const OBJECT_KEYS = ['properties', 'additionalProperties', 'patternProperties', 'required'];
const EVALUATING_KEYS = [
  'properties',
  'patternProperties',
  'additionalProperties',
  'unevaluatedProperties',
];
const TYPING_KEYS = [
  'type',
  'enum',
  'const',
  'properties',
  'items',
  'prefixItems',
  'anyOf',
  'oneOf',
];
const LINKS = [...REFERENCES, 'allOf'];

/** The kind that the keywords of a schema with no `type` speak of. */
function impliedKind(parts: Parts): TypeKind {
  const has = (keys: string[]): boolean =>
    keys.some((key) => listKeywordValues(parts, key).length > 0);
  if (has(OBJECT_KEYS)) {
    return 'object';
  }
  return has(['items', 'prefixItems']) ? 'array' : 'any';
}

const shapesType = (key: string): boolean => VOCABULARY.has(key) || key === TRAITS;
const isFalse = (node: Node | undefined): boolean => getScalarValue(node) === false;

/**
 * Builds the model. It accepts everything that the schema allows, and perhaps more, which Ajv then
 * rejects.
 */
export class JsonSchemaModeller {
  /**
   * The traits of each non-union type, when the schema describes a validator such as Zod's: what
   * JSON Schema cannot say, such as that it has a transform.
   */
  readonly traits = new Map<Type, string[]>();
  readonly #linked: Linked;
  readonly #report: Report;
  readonly #ids = new Map<Node, number>();
  readonly #types = new Map<string, Type>();
  readonly #notes = new Map<Node, Notes>();
  /** Children are read after their parent's type exists, so that a type may hold itself. */
  readonly #later: (() => void)[] = [];

  constructor(linked: Linked, report: Report) {
    this.#linked = linked;
    this.#report = report;
  }

  model(root: Node): Type {
    const type = this.#modelOrAny([root]);
    for (const step of this.#later) {
      step();
    }
    return type;
  }

  #flat(schemas: Parts): Parts {
    return flattenSchemas(schemas, this.#linked.targets);
  }

  #modelOrAny(schemas: Parts): Type {
    // If no value fits, the key must be absent. Ajv reports that, so the model accepts anything.
    return this.#modelAll(schemas, [], 1) ?? { kind: 'any' };
  }

  /**
   * Returns the type that satisfies all the schemas, or undefined if no value can. `chosen` are the
   * `anyOf` and `oneOf` arrays whose branch is already among the schemas, and `members` is the
   * union's size so far.
   */
  #modelAll(schemas: Parts, chosen: readonly Node[], members: number): Type | undefined {
    const all = this.#flat(schemas);
    if (all.some(isFalse)) {
      return undefined;
    }
    const parts = all.filter((part) =>
      [...getSchemaEntries(part).keys()].some((k) => shapesType(k) && !LINKS.includes(k)),
    );
    const id = [...parts, ...chosen]
      .map((part) => getOrCreate(this.#ids, part, () => this.#ids.size))
      .join();
    const known = this.#types.get(id);
    if (known) {
      return known;
    }
    // Expand one `oneOf` or `anyOf` at a time, joining each branch with the other parts: `{
    // required: [a], oneOf: [X, Y] }` becomes (X and required) | (Y and required). One whose
    // branches give no type is left to Ajv.
    const choice = [
      ...listKeywordValues(parts, 'oneOf'),
      ...listKeywordValues(parts, 'anyOf'),
    ].find(
      (list) =>
        !chosen.includes(list) &&
        members * listSettingItems(list).length <= (members > 1 ? MOST_MEMBERS : Infinity) &&
        TYPING_KEYS.some(
          (key) => listKeywordValues(this.#flat(listSettingItems(list)), key).length > 0,
        ),
    );
    const branches = listSettingItems(choice);
    // The parts that say more than this choice. If there are none, the choice cannot be met again,
    // so it stays out of `chosen` and the branch's type is shared through the cache.
    const rest = parts.filter((part) =>
      [...getSchemaEntries(part)].some(([k, v]) => shapesType(k) && v !== choice),
    );
    const options = choice
      ? branches.flatMap(
          (branch) =>
            this.#modelAll(
              [branch, ...rest],
              [...chosen, ...(rest.length > 0 ? [choice] : [])],
              members * branches.length,
            ) ?? [],
        )
      : this.#members(parts);
    const [placed] = choice
      ? [choice]
      : [...listKeywordValues(parts, 'type'), ...listKeywordValues(parts, 'enum')];
    if (options.length === 0) {
      return undefined;
    }
    const type = makeUnion(options, placed && (choice ? getKeyPlace(choice) : entryPlace(placed)));
    // The type takes the name of the first `$ref` target on the way to its first part.
    const named = all
      .slice(0, all.findIndex((part) => part === parts[0]) + 1)
      .find((part) => this.#linked.names.has(part));
    const name = named && this.#linked.names.get(named);
    if (name !== undefined) {
      type.name ??= name;
    }
    this.#types.set(id, type);
    return type;
  }

  #choices(parts: Parts): Primitive[] | undefined {
    const lists = [
      ...listKeywordValues(parts, 'enum').map(listSettingItems),
      ...listKeywordValues(parts, 'const').map((value) => [value]),
    ];
    const [first, ...others] = lists.map((list) => list.map(getScalarValue));
    if (!first?.every((value) => value !== undefined)) {
      return undefined;
    }
    return [...new Set(first)].filter((value) => others.every((list) => list.includes(value)));
  }

  /**
   * One type for each kind that the parts allow, less the kinds that their `enum` has no value of.
   */
  #members(parts: Parts): Type[] {
    const choices = this.#choices(parts);
    const kinds =
      findCommonKinds(parts) ??
      (choices ? [...new Set(choices.map(getPrimitiveKind))] : [impliedKind(parts)]);
    const [listed] = [...listKeywordValues(parts, 'enum'), ...listKeywordValues(parts, 'const')];
    const placed = listKeywordValues(parts, 'type')[0] ?? listed;
    return kinds.flatMap((kind) => {
      const type: Type = { kind, ...(placed && { place: entryPlace(placed) }) };
      if (kind === 'int' || kind === 'float') {
        // JSON Schema has no `bigint`, so `wide` lets an integer past 2^53 fit too.
        type.wide = true;
      }
      addBounds(type, parts);
      this.traits.set(type, listKeywordValues(parts, TRAITS).flatMap(readNameList));
      if (kind === 'object') {
        this.#later.push(() => this.#fillObject(type, parts));
      }
      if (kind === 'array') {
        this.#later.push(() => this.#fillList(type, parts));
      }
      if (!choices || !listed) {
        return [type];
      }
      const own = choices.filter((value) => hasKind(value, type));
      if (kind !== 'null') {
        Object.assign(type, { enum: own, places: { ...type.places, enum: entryPlace(listed) } });
      }
      return own.length > 0 ? [type] : [];
    });
  }

  #ownNotes(part: Node): Notes {
    return getOrCreate(this.#notes, part, () =>
      part.kind === 'mapping' ? new Keywords(part, this.#report).notes('x-') : {},
    );
  }

  /** The schemas that may apply to the same value as these, on a condition or as a branch. */
  #listMayApply(schemas: Parts): Parts {
    const reached = new Set(this.#flat(schemas));
    for (const part of reached) {
      const branches = [
        ...listKeywordValues([part], 'anyOf'),
        ...listKeywordValues([part], 'oneOf'),
      ].flatMap(listSettingItems);
      for (const inner of this.#flat([...listConditionalSchemas([part]), ...branches])) {
        reached.add(inner);
      }
    }
    return [...reached];
  }

  /**
   * Collects a key's notes (default, description, `x-env`, …). It is secret if any branch or
   * condition says so.
   */
  #collectNotes(schemas: Parts, others: Parts = []): Notes {
    const notes = this.#flat(schemas).reduceRight<Notes>(
      (below, part) => mergeNotes(below, this.#ownNotes(part)),
      {},
    );
    const title = getScalarValue(listKeywordValues(schemas, 'title')[0]);
    if (typeof title === 'string') {
      notes.description ??= title;
    }
    for (const part of this.#listMayApply([...schemas, ...others])) {
      const { secret, env, aliases = [] } = this.#ownNotes(part);
      if (secret) {
        notes.secret = true;
      }
      if (env !== undefined && notes.env === undefined) {
        Object.assign(notes, { env, aliases });
      }
    }
    return notes;
  }

  /** Sets `each`: the notes, such as `secret`, of every array item or undeclared key. */
  #noteItems(type: Type, schemas: Parts): void {
    const [first] = schemas;
    if (first) {
      type.each = { ...this.#collectNotes([first], schemas), place: first };
    }
  }

  #fillList(type: Type, parts: Parts): void {
    const lists = parts.map(readItemSchemas);
    const rest = lists.flatMap((list) => list.rest ?? []);
    const length = Math.min(
      Math.max(...lists.map(({ first }) => first.length)),
      Number(type.max ?? Infinity),
    );
    if (length > 0) {
      const at = (i: number): Node[] => lists.flatMap((list) => list.first[i] ?? list.rest ?? []);
      type.tuple = Array.from({ length }, (_, i) => this.#modelOrAny(at(i)));
      type.min ??= 0;
    }
    if (rest.some(isFalse)) {
      type.tuple ??= [];
    } else if (length === 0 || type.max !== length) {
      type.items = this.#modelOrAny(rest);
    }
    const { items, min, max, tuple } = type;
    // An array of fixed length becomes a tuple.
    if (items && !tuple && min === max && Number(min) <= MOST_MEMBERS) {
      type.tuple = Array.from({ length: Number(min) }, () => items);
      delete type.items;
    }
    this.#noteItems(type, [...rest, ...lists.flatMap(({ first }) => first)]);
  }

  /** The `unevaluatedProperties` that surely hold for every key which the parts do not declare. */
  #unevaluated(parts: Parts): Parts {
    const all = listKeywordValues(parts, 'unevaluatedProperties');
    const optional = this.#listMayApply([
      ...listConditionalSchemas(parts),
      ...listKeywordValues(parts, 'if'),
    ]);
    const mayEvaluateMore =
      listKeywordValues(parts, 'anyOf').length > 0 ||
      EVALUATING_KEYS.some((key) => listKeywordValues(optional, key).length > 0);
    // With several `unevaluatedProperties`, an inner one that accepts a key hides it from an outer
    // one.
    return mayEvaluateMore || (all.length > 1 && !all.every(isFalse)) ? [] : all;
  }

  #fillObject(type: Type, parts: Parts): void {
    const declared = listKeywordValues(parts, 'properties').map(getSchemaEntries);
    const conditional = listKeywordValues(
      this.#listMayApply(listConditionalSchemas(parts)),
      'properties',
    ).map(getSchemaEntries);
    const patterned = listKeywordValues(parts, 'patternProperties').flatMap((value) => [
      ...getSchemaEntries(value).values(),
    ]);
    const additional = listKeywordValues(parts, 'additionalProperties');
    // Where there are patterns, an undeclared key may be meant by one of them.
    const ofAnyKey = patterned.length > 0 ? [] : additional;
    const required = new Map(
      listKeywordValues(parts, 'required').flatMap((list) =>
        readNameList(list).map((key) => [key, list]),
      ),
    );
    const properties = (type.properties = new Map<string, Property>());
    // Keys from `$ref` and `allOf` come before a schema's own, as those of a base type do.
    const keys = [...declared.toReversed(), required, ...conditional].flatMap((entries) => [
      ...entries.keys(),
    ]);
    for (const key of new Set(keys)) {
      const own = declared.flatMap((entries) => entries.get(key) ?? []);
      const others = conditional.flatMap((entries) => entries.get(key) ?? []);
      const notes = this.#collectNotes(own.length > 0 ? own : ofAnyKey, others);
      // A key that only a condition declares is modelled only if it is secret or has a variable.
      const at = own[0] ?? required.get(key) ?? (notes.secret || notes.env ? others[0] : undefined);
      if (!at || own.some(isFalse)) {
        continue;
      }
      const ofUndeclared = required.has(key) ? ofAnyKey : [at];
      properties.set(key, {
        ...notes,
        type: this.#modelOrAny(own.length > 0 ? own : ofUndeclared),
        required: required.has(key),
        place: getKeyPlace(at),
      });
    }
    this.#fillValues(
      type,
      patterned,
      additional.length > 0 ? additional : this.#unevaluated(parts),
    );
  }

  /** Sets the type of the values under the keys that an object does not declare. */
  #fillValues(type: Type, patterned: readonly Node[], others: readonly Node[]): void {
    const rest = others.length > 0 ? this.#modelAll(others, [], 1) : { kind: 'any' as const };
    const values = [
      ...patterned.flatMap((schema) => this.#modelAll([schema], [], 1) ?? []),
      ...(rest ? [rest] : []),
    ];
    if (values.some(({ kind }) => kind === 'any')) {
      // Other keys are allowed, and their types are inferred from their values.
      type.open = true;
      if (type.properties?.size === 0) {
        type.values = { kind: 'any' };
      }
    } else if (values.length > 0) {
      type.values = makeUnion(values);
    }
    this.#noteItems(type, [...patterned, ...others]);
  }
}
