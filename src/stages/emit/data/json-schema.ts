import type { Target } from '../../project/project.js';
import { Flag } from '../../../base/tree/node.js';
import { CASCADES, ignoresCase, RUNTIME_TAG_KEYS } from '../../../base/options/options.js';
import { optionsOf, type Property, type Type, visitTypes } from '../../../base/types/type.js';
import { dataOf } from './data-of.js';

type Json = Readonly<Record<string, unknown>>;

const INDIRECT = 'prebake.indirect';
const REFERENCE = /\{[^{}]+\}|\$[([{]/;
const VARIABLE = /^[A-Z_][A-Z\d_.]*$|^\w+_\w+$/;
/**
 * An editor validates a tag's argument as if there were no tag, and takes any scalar there for text.
 * Any text could be one, but a lone word such as `eighty` is far more often a wrong value.
 */
const TAG_ARGUMENTS = [
  VARIABLE, // !Runtime PORT
  /^(|true|false|null|[-+]?\.?\d[\w.+-]*)$/, // !Unset, !Replace 80
  /\/|^\$|\.\w+$|#/, // !Ref /db/port, !ParseFile db.yml
  /\s/, // !Placeholder Set a port
];

const textLike = (...patterns: RegExp[]): Json => ({
  type: 'string',
  pattern: patterns.map(({ source }) => source).join('|'),
});

/** What an ingredient may hold in place of any value: a reference, a rule for mixing, or a tag's argument. */
const indirect: Json = {
  anyOf: [
    textLike(REFERENCE, ...TAG_ARGUMENTS),
    { type: 'object', properties: { cascade: { enum: CASCADES } }, required: ['cascade'] },
    // !Runtime { env: PORT }
    { type: 'object', propertyNames: { pattern: `^(${RUNTIME_TAG_KEYS.join('|')})$` } },
    // !ParseEnv [PORT, 80]
    { type: 'array', items: [textLike(VARIABLE), {}], minItems: 2, additionalItems: false },
  ],
};
/** The argument of `!Merge`, which stands for an object. */
const merged: Json = { type: 'array', minItems: 1, items: { type: ['object', 'string', 'null'] } };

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
export function shownDefault({ default: node, secret, type }: Property): unknown {
  const isHidden =
    !node ||
    secret ||
    node.flags & (Flag.Secret | Flag.Tagged | Flag.Deferred) ||
    holdsSecret(type);
  return isHidden ? undefined : dataOf(node);
}

/** The draft-07 JSON Schema of an ingredient file. No key is required, as a file need hold only a part. */
export function toJsonSchema(root: Type, { schema, options }: Target): Json {
  const definitions = new Map<string, Json>([[INDIRECT, indirect]]);
  const names = new Map<Type, string>();
  const refer = (name: string): Json => ({ $ref: `#/definitions/${name}` });
  // Without a schema any file may bring a new key, and these options let a key be spelt in other ways.
  const isOpen =
    !schema || options.unknownKeys === 'infer' || options.splitKeys || ignoresCase(options);
  const others = [
    refer(INDIRECT),
    ...((options.nulls ?? 'keep') === 'keep' ? [] : [{ type: 'null' }]),
  ];

  const valueOf = (type: Type, isSecret: boolean): Json => ({
    anyOf: [
      ...optionsOf(type).map((option) => named(option, isSecret)),
      ...others,
      ...(optionsOf(type).some(({ kind }) => kind === 'object') ? [merged] : []),
    ],
  });

  const propertyOf = (property: Property, isSecret: boolean): Json => {
    const { description, deprecated, secret = false, type } = property;
    return {
      description,
      deprecated: deprecated === undefined ? undefined : true,
      default: isSecret ? undefined : shownDefault(property),
      ...valueOf(type, isSecret || secret),
    };
  };

  // A recursive type has a name, which may be that of a union around it. So any type met inside itself is referred to.
  const entered = new Set<Type>();
  const named = (type: Type, isSecret: boolean): Json => {
    if (entered.has(type) && !names.has(type)) {
      names.set(type, `${type.name?.replace(/\W/g, '_') ?? 'type'}.${names.size}`);
    }
    const known = names.get(type);
    if (known !== undefined) {
      return refer(known);
    }
    entered.add(type);
    const body = bodyOf(type, isSecret);
    entered.delete(type);
    const name = names.get(type);
    if (name !== undefined) {
      definitions.set(name, body);
    }
    return body;
  };

  const bodyOf = (type: Type, isSecret: boolean): Json => {
    const { kind, min, max, tuple, items, values } = type;
    const choices = isSecret || !schema ? undefined : type.enum;
    switch (kind) {
      case 'string': {
        const format = type.format === 'url' ? 'uri' : type.format;
        return {
          type: kind,
          enum: choices,
          minLength: min,
          maxLength: max,
          pattern: type.pattern?.source,
          format,
        };
      }
      case 'array': {
        const rest = items && valueOf(items, isSecret);
        const first = tuple?.length ? tuple.map((item) => valueOf(item, isSecret)) : undefined;
        // It has no least length: a later file may append to it.
        return {
          type: kind,
          items: first ?? rest,
          additionalItems: first && (rest ?? false),
          maxItems: max,
        };
      }
      case 'object': {
        const properties = Array.from(
          type.properties ?? [],
          ([key, child]) => [key, propertyOf(child, isSecret)] as const,
        );
        const additionalProperties = values ? valueOf(values, isSecret) : isOpen;
        return { type: kind, properties: Object.fromEntries(properties), additionalProperties };
      }
      case 'union':
        return valueOf(type, isSecret);
      case 'any':
      case 'export':
        return { enum: choices };
      default:
        return { type: SCALARS[kind], enum: choices, minimum: min, maximum: max };
    }
  };

  const body = named(root, false);
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    ...body,
    // A file may be empty, or be one `!Merge`.
    type: ['object', 'array', 'null'],
    definitions: Object.fromEntries(definitions),
  };
}
