// `schema` in `emit`: a JSON Schema with which an editor checks ingredient files (the user's files,
// which are merged into the configuration). It is looser than the configuration's type, since one
// file holds only a part, and any value in it may be a reference to another key, such as
// `{db.host}`, or a YAML tag.
import { CASCADES, ignoresCase, RUNTIME_TAG_KEYS } from '../../../base/options/options.js';
import { Flag } from '../../../base/tree/node.js';
import {
  listUnionMembers,
  type Property,
  type Type,
  visitTypes,
} from '../../../base/types/type.js';
import type { Target } from '../../project/project.js';
import { toWrittenData } from './print-data.js';

type JsonSchemaObject = Readonly<Record<string, unknown>>;

const INDIRECT = 'prebake.indirect';
const REFERENCE = /\{[^{}]+\}|\$[([{]/;
const VARIABLE = /^[A-Z_][A-Z\d_.]*$|^\w+_\w+$/;
/**
 * An editor validates a tag's argument as if there were no tag, and takes any scalar there for a
 * string. So strings that look like an argument are allowed for every type. A lone word such as
 * `eighty` is not: it is far more often a wrong value.
 */
const TAG_ARGUMENTS = [
  VARIABLE, // !Runtime PORT
  /^(|true|false|null|[-+]?\.?\d[\w.+-]*)$/, // !Unset, !Replace 80
  /\/|^\$|\.\w+$|#/, // !Ref /db/port, !ParseFile db.yml
  /\s/, // !Placeholder Set a port
];

const matchAnyPattern = (...patterns: RegExp[]): JsonSchemaObject => ({
  type: 'string',
  pattern: patterns.map(({ source }) => source).join('|'),
});

/**
 * What an ingredient may hold in place of any value: a reference, a rule for mixing, or a tag's
 * argument.
 */
const indirect: JsonSchemaObject = {
  anyOf: [
    matchAnyPattern(REFERENCE, ...TAG_ARGUMENTS),
    { type: 'object', properties: { cascade: { enum: CASCADES } }, required: ['cascade'] },
    // !Runtime { env: PORT }
    { type: 'object', propertyNames: { pattern: `^(${RUNTIME_TAG_KEYS.join('|')})$` } },
    // !ParseEnv [PORT, 80]
    { type: 'array', items: [matchAnyPattern(VARIABLE), {}], minItems: 2, additionalItems: false },
  ],
};
/** The argument of `!Merge`, which stands for an object. */
const mergeArgument: JsonSchemaObject = {
  type: 'array',
  minItems: 1,
  items: { type: ['object', 'string', 'null'] },
};

const SCALARS = {
  int: 'integer',
  bigint: 'integer',
  float: 'number',
  bool: 'boolean',
  null: 'null',
};

function holdsSecret(type: Type): boolean {
  return [...visitTypes(type)].some(({ properties }) =>
    [...(properties?.values() ?? [])].some(({ secret }) => secret),
  );
}

/** A key's default, if it is plain data that may be shown. */
export function findShownDefault({ default: node, secret, type }: Property): unknown {
  // `Tagged` and `Deferred` mean a YAML tag or a reference, which has no value yet.
  const isHidden =
    !node ||
    secret ||
    node.flags & (Flag.Secret | Flag.Tagged | Flag.Deferred) ||
    holdsSecret(type);
  return isHidden ? undefined : toWrittenData(node);
}

function describeString(
  { min, max, pattern, format }: Type,
  choices: Type['enum'],
): JsonSchemaObject {
  return {
    type: 'string',
    enum: choices,
    minLength: min,
    maxLength: max,
    pattern: pattern?.source,
    format: format === 'url' ? 'uri' : format,
  };
}

/**
 * The draft-07 JSON Schema of an ingredient file. No key is required, as a file need hold only a
 * part.
 */
export function toJsonSchema(root: Type, { schema, options }: Target): JsonSchemaObject {
  const definitions = new Map<string, JsonSchemaObject>([[INDIRECT, indirect]]);
  const names = new Map<Type, string>();
  const refer = (name: string): JsonSchemaObject => ({ $ref: `#/definitions/${name}` });
  // Without a schema any file may bring a new key, and these options let a key be spelt in other
  // ways.
  const isOpen =
    !schema || options.unknownKeys === 'infer' || options.splitKeys || ignoresCase(options);
  // What any value may be besides its type. Unless `nulls` is `keep`, a null skips or unsets a key.
  const others = [
    refer(INDIRECT),
    ...((options.nulls ?? 'keep') === 'keep' ? [] : [{ type: 'null' }]),
  ];

  const describeValue = (type: Type, isSecret: boolean): JsonSchemaObject => ({
    anyOf: [
      ...listUnionMembers(type).map((option) => describeOrRefer(option, isSecret)),
      ...others,
      ...(listUnionMembers(type).some(({ kind }) => kind === 'object') ? [mergeArgument] : []),
    ],
  });

  const describeProperty = (property: Property, isSecret: boolean): JsonSchemaObject => {
    const { description, deprecated, secret = false, type } = property;
    return {
      description,
      deprecated: deprecated === undefined ? undefined : true,
      default: isSecret ? undefined : findShownDefault(property),
      ...describeValue(type, isSecret || secret),
    };
  };

  // A type that is met inside itself moves to `definitions`. `type.name` cannot tell which those
  // are, since the name may be on a union around the type.
  const entered = new Set<Type>();
  const describeOrRefer = (type: Type, isSecret: boolean): JsonSchemaObject => {
    if (entered.has(type) && !names.has(type)) {
      names.set(type, `${type.name?.replace(/\W/g, '_') ?? 'type'}.${names.size}`);
    }
    const known = names.get(type);
    if (known !== undefined) {
      return refer(known);
    }
    entered.add(type);
    const body = describeKind(type, isSecret);
    entered.delete(type);
    const name = names.get(type);
    if (name !== undefined) {
      definitions.set(name, body);
    }
    return body;
  };

  const describeArray = ({ tuple, items, max }: Type, isSecret: boolean): JsonSchemaObject => {
    const rest = items && describeValue(items, isSecret);
    const first = tuple?.length ? tuple.map((item) => describeValue(item, isSecret)) : undefined;
    // There is no `minItems`, since a later file may append to the array.
    return {
      type: 'array',
      items: first ?? rest,
      additionalItems: first && (rest ?? false),
      maxItems: max,
    };
  };

  const describeObject = ({ properties, values }: Type, isSecret: boolean): JsonSchemaObject => {
    const entries = Array.from(
      properties ?? [],
      ([key, child]) => [key, describeProperty(child, isSecret)] as const,
    );
    const additionalProperties = values ? describeValue(values, isSecret) : isOpen;
    return { type: 'object', properties: Object.fromEntries(entries), additionalProperties };
  };

  const describeKind = (type: Type, isSecret: boolean): JsonSchemaObject => {
    const { kind, min, max } = type;
    // Without a schema, an `enum` is only the values seen so far, and a file may bring another.
    const choices = isSecret || !schema ? undefined : type.enum;
    switch (kind) {
      case 'string':
        return describeString(type, choices);
      case 'array':
        return describeArray(type, isSecret);
      case 'object':
        return describeObject(type, isSecret);
      case 'union':
        return describeValue(type, isSecret);
      case 'any':
      case 'export':
        return { enum: choices };
      default:
        return { type: SCALARS[kind], enum: choices, minimum: min, maximum: max };
    }
  };

  const body = describeOrRefer(root, false);
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    ...body,
    // A file may be empty, or be one `!Merge`.
    type: ['object', 'array', 'null'],
    definitions: Object.fromEntries(definitions),
  };
}
