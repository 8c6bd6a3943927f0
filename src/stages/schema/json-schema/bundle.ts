// Prepares a JSON Schema for Ajv. Our own checker enforces the common keywords through the model
// (the schema as a `Type`). Ajv is needed only for the rest, so subschemas that the model covers in
// full are pruned from the bundle.

import { getOrCreate } from '../../../base/tree/memo.js';
import type { Node } from '../../../base/tree/node.js';
import type { Linked } from './dynamic-scope.js';
import { readItemSchemas, readTypeKinds, readNameList } from './parts.js';
import {
  getSchemaEntries,
  isSchema,
  REFERENCES,
  listSubschemas,
  TYPE_NAMES,
  getScalarValue,
  VOCABULARY,
} from './vocabulary.js';

export type AjvSchema = Record<string, unknown>;

/** The bundle's id. Every `$ref` includes it, so that any subschema can be compiled alone. */
export const BUNDLE_ID = 'bundle';
const DEFINITIONS = `${BUNDLE_ID}#/$defs/`;

const CHILD_KEYS = [
  'properties',
  'additionalProperties',
  'items',
  'prefixItems',
  'additionalItems',
];
const BOUND_KEYS = [
  'minimum',
  'maximum',
  'minLength',
  'maxLength',
  'minItems',
  'maxItems',
  'pattern',
];
const MODEL_KEYS = ['type', 'required', 'enum', 'const', 'format', ...CHILD_KEYS, ...BOUND_KEYS];
const MODEL_FORMATS: unknown[] = ['url', 'email', 'date', 'uuid'];
/** The keywords for which the value `false` has its own error message, and so must be kept. */
const CLOSING_KEYS = ['additionalProperties', 'unevaluatedProperties', 'items', 'unevaluatedItems'];
/** The keywords whose subschemas describe a key or an item, and not the value itself. */
const INNER_KEYS = [...CHILD_KEYS, ...CLOSING_KEYS, 'patternProperties', 'contains'];

/**
 * Returns a schema's keywords with tuples in the 2020-12 spelling, and without `type` and
 * references.
 */
function normalizeKeywords(schema: Node): Map<string, Node> {
  const entries = new Map(getSchemaEntries(schema));
  const [items, { rest }] = [entries.get('items'), readItemSchemas(schema)];
  for (const key of ['items', 'additionalItems', 'type', ...REFERENCES]) {
    entries.delete(key);
  }
  if (items?.kind === 'list' && items.items.length > 0) {
    entries.set('prefixItems', items);
  }
  if (rest) {
    entries.set('items', rest);
  }
  return entries;
}

/** Whether the model enforces all of a schema's own keywords. Subschemas are not looked at. */
function isModelled(schema: Node): boolean {
  const entries = getSchemaEntries(schema);
  // `VOCABULARY` has the keywords that decide whether a value is valid, so not `title` and the
  // like.
  const keys = [...entries.keys()].filter((key) => VOCABULARY.has(key));
  if (keys.length === 0) {
    return getScalarValue(schema) !== false;
  }
  if (keys.length === 1 && REFERENCES.includes(keys[0] ?? '')) {
    return true;
  }
  const [listed, required, format] = [
    entries.get('enum'),
    entries.get('required'),
    entries.get('format'),
  ];
  const choices = [...(listed?.kind === 'list' ? listed.items : []), entries.get('const')].filter(
    Boolean,
  );
  return (
    keys.every((key) => MODEL_KEYS.includes(key)) &&
    (entries.has('type') || choices.length > 0) &&
    choices.every((choice) => choice?.kind === 'scalar') &&
    (!format || MODEL_FORMATS.includes(getScalarValue(format))) &&
    (!required ||
      readNameList(required).every((key) => getSchemaEntries(entries.get('properties')).has(key)))
  );
}

/** A schema of any draft and any number of files, rewritten as one pruned draft 2020-12 schema. */
export class Bundle {
  /** `true` if nothing is left to check. */
  readonly schema: AjvSchema | true;
  /** The parsed node that each subschema of the bundle was copied from. */
  readonly origins = new WeakMap<object, Node>();
  /** For each schema with a reference, the schema that it names. */
  readonly #targets: ReadonlyMap<Node, Node>;
  /** The schemas of draft 2019-09, in which `contains` evaluates no item. */
  readonly #of2019: ReadonlySet<Node | undefined>;
  readonly #definitions: Record<string, AjvSchema | true> = {};
  readonly #names = { pruned: new Map<Node, string>(), whole: new Map<Node, string>() };
  readonly #modelled = new Map<Node, boolean>();

  constructor({ root, targets, of2019 }: Linked) {
    this.#of2019 = of2019;
    this.#targets = targets;
    const copy = this.#copy(root, true);
    this.schema = copy === true || Object.assign(copy, { $defs: this.#definitions });
  }

  /** The part of the bundle that a `$ref` names. */
  findTarget(reference: unknown): AjvSchema | true | undefined {
    return this.#definitions[String(reference).slice(DEFINITIONS.length)];
  }

  /** Whether the items that fit a part's `contains` count as evaluated. */
  countsContains(part: AjvSchema): boolean {
    return part.contains !== undefined && !this.#of2019.has(this.origins.get(part));
  }

  /** Collects every subschema that is reachable from a part of the bundle, through `$ref` too. */
  reach(from: unknown): Set<unknown> {
    const reached = new Set([from]);
    for (const value of reached) {
      if (typeof value !== 'object' || value === null) {
        continue;
      }
      for (const [key, inner] of Object.entries(value)) {
        if (key === '$ref' && typeof inner === 'string') {
          reached.add(this.findTarget(inner));
        } else {
          reached.add(inner);
        }
      }
    }
    return reached;
  }

  /** Whether the model enforces a schema and all that it reaches. */
  #isAllModelled(schema: Node): boolean {
    return getOrCreate(this.#modelled, schema, () => {
      const reached = new Set([schema]);
      for (const node of reached) {
        if (!isModelled(node)) {
          return false;
        }
        for (const [key, value] of getSchemaEntries(node)) {
          const closes = getScalarValue(value) === false && key !== 'properties';
          if (!closes) {
            listSubschemas(key, value).forEach((inner) => reached.add(inner));
          }
        }
        reached.add(this.#targets.get(node) ?? node);
      }
      return true;
    });
  }

  /**
   * Copies a reference's target into `$defs`, once pruned and once whole at most, and returns its
   * `$ref`.
   */
  #reference(target: Node, prunes: boolean): string {
    const names = this.#names[prunes ? 'pruned' : 'whole'];
    let name = names.get(target);
    if (name === undefined) {
      names.set(target, (name = `${prunes ? 'p' : 'w'}${names.size}`));
      this.#definitions[name] = this.#copy(target, prunes);
    }
    return DEFINITIONS + name;
  }

  #value(key: string, value: Node, prunes: boolean): unknown {
    const inner = (node: Node): unknown => {
      if (!isSchema(node)) {
        return readNameList(node);
      }
      if (getScalarValue(node) === false && CLOSING_KEYS.includes(key)) {
        return false;
      }
      const copy = this.#copy(node, prunes && CHILD_KEYS.includes(key));
      // `unknown` is our own Ajv keyword. It holds for a value that is not known until the program
      // starts, which so skips the subschema.
      return copy !== true && INNER_KEYS.includes(key)
        ? { if: { unknown: true }, else: copy }
        : copy;
    };
    // Our own `const` and `enum` keywords read their values from `origins`, so `true` is enough.
    if (key === 'const') {
      return true;
    }
    if (key === 'enum' || key === 'required') {
      return key === 'enum' || [...new Set(readNameList(value))];
    }
    // `itself`: the value is a subschema or an array of them, as in `not` and `allOf`.
    if (VOCABULARY.get(key)?.holds === 'itself') {
      return value.kind === 'list' ? value.items.map(inner) : inner(value);
    }
    if (value.kind === 'mapping') {
      return Object.fromEntries([...value.entries].map(([name, one]) => [name, inner(one)]));
    }
    return typeof getScalarValue(value) === 'bigint'
      ? Number(getScalarValue(value))
      : getScalarValue(value);
  }

  /**
   * Copies a subschema. `prunes` is true where it applies unconditionally and the model has it
   * unchanged, so it may be replaced by `true`.
   */
  #copy(schema: Node, prunes: boolean): AjvSchema | true {
    if (getScalarValue(schema) === true || (prunes && this.#isAllModelled(schema))) {
      return true;
    }
    const copy: AjvSchema = getScalarValue(schema) === false ? { not: {} } : {};
    this.origins.set(copy, schema);
    const entries = normalizeKeywords(schema);
    const target = this.#targets.get(schema);
    const isAlone = !['patternProperties', 'allOf', 'anyOf', 'oneOf'].some((key) =>
      entries.has(key),
    );
    for (const [key, value] of entries) {
      if (VOCABULARY.has(key)) {
        copy[key] = this.#value(key, value, prunes && isAlone && !target);
      }
    }
    if (target) {
      copy.$ref = this.#reference(target, prunes && Object.keys(copy).length === 0);
    }
    const kinds = readTypeKinds(schema);
    if (kinds) {
      copy.type = [...TYPE_NAMES].filter(([, kind]) => kinds.includes(kind)).map(([name]) => name);
    }
    return copy;
  }
}
