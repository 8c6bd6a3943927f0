// Translates a schema's types into the runtime's, which convert and check a variable at start-up.
// `{ kind: 'int', min: 1 }` becomes the call `anInteger(atLeast(1))`, made through an `Encoder`,
// whose `call` either prints it into the generated code or makes it now.
import type { ObjectShape, Rule, Type as RuntimeType, Types } from '../../runtime/check.js';
import { toNamedPlace } from '../diagnostics/source.js';
import { mapping } from '../tree/build.js';
import { getOrCreate } from '../tree/memo.js';
import { Flag } from '../tree/node.js';
import { convertsOnly, KIND_ORDER } from '../types/read-text.js';
import {
  listUnionMembers,
  listNestedTypes,
  type Property,
  type Type,
  visitTypes,
} from '../types/type.js';
import type { Encoder } from './encoder.js';

const CONVERTERS = {
  int: 'asInteger',
  float: 'asNumber',
  bigint: 'asBigInt',
  bool: 'asBoolean',
} as const;

function takesAnyText({ kind, enum: values, min, max, pattern, format }: Type): boolean {
  return (
    (kind === 'string' || kind === 'any') &&
    (values ?? min ?? max ?? pattern ?? format) === undefined
  );
}

/** Drops the children of an object or array type: its kind is enough to choose a union's member. */
function toBareMember(member: Type): Type {
  const { kind } = member;
  return kind === 'object' || kind === 'array' ? { kind } : member;
}

/**
 * The runtime's type for a key that the user's validator checks. It converts a string where it can,
 * and rejects none. `encodeChecked` gives the ordinary runtime type, which is needed to choose
 * among a union's members.
 */
function encodeConversion(
  type: Type,
  separator: string | undefined,
  tools: { call: Encoder['call']; encodeChecked: (type: Type) => RuntimeType },
): RuntimeType {
  const { call, encodeChecked } = tools;
  const members = listUnionMembers(type);
  const [kind, ...others] = new Set(members.map((member) => member.kind));
  if (members.some(takesAnyText)) {
    return call('asText');
  }
  if (others.length > 0 || kind === 'null') {
    return call('orText', encodeChecked({ kind: 'union', options: members.map(toBareMember) }));
  }
  if (kind === 'array' && separator) {
    const items = encodeConversion(members[0]?.items ?? { kind: 'any' }, undefined, tools);
    return call('orText', call('aSeparatedArray', separator, { items }));
  }
  if (kind === 'array' || kind === 'object') {
    return call('asParsedJson', kind === 'array' ? '[' : '{');
  }
  return call(kind && kind in CONVERTERS ? CONVERTERS[kind as keyof typeof CONVERTERS] : 'asText');
}

/** A default that holds a reference, a tag or a secret cannot be written into the table. */
const NOT_PLAIN = Flag.Template | Flag.Tagged | Flag.Deferred | Flag.Secret;

const FORMAT_RULES = {
  url: 'validUrl',
  email: 'validEmail',
  date: 'validDate',
  'date-time': 'validDateTime',
  uuid: 'validUuid',
} as const;

/**
 * Whether an object type contains itself, like a linked list. Filling in its defaults would never
 * end.
 */
function holdsItself(type: Type): boolean {
  const listKeyTypes = ({ properties }: Type): Type[] =>
    Array.from(properties?.values() ?? [], (property) => property.type);
  return [...visitTypes(type, listKeyTypes)].some((each) => listKeyTypes(each).includes(type));
}

/**
 * Whether an object that is left out can be built from its children's defaults. `{ port = 80, host?
 * }` can, but not if `host` is required.
 */
function buildsItself(type: Type): boolean {
  if (holdsItself(type)) {
    return false;
  }
  const properties = [...(type.properties?.values() ?? [])];
  const filled = properties.filter((each) => each.default || buildsItself(each.type));
  return filled.length > 0 && properties.every((each) => !each.required || filled.includes(each));
}

/**
 * The object and array types that occur more than once. They get names, since they may be
 * recursive.
 */
function findRepeated(root: Type): Set<Type> {
  const [seen, repeated] = [new Set(listUnionMembers(root)), new Set<Type>()];
  for (const type of seen) {
    for (const part of listNestedTypes(type).flatMap(listUnionMembers)) {
      (seen.has(part) && listNestedTypes(part).length > 0 ? repeated : seen).add(part);
    }
  }
  return repeated;
}

/** The rule that a bound stands for, if there is such a bound. */
function ruleIfSet<Bound, T>(bound: Bound | undefined, make: (bound: Bound) => Rule<T>): Rule<T>[] {
  return bound === undefined ? [] : [make(bound)];
}

export interface TypeSettings {
  /** Whether an object may have keys that its type does not declare. */
  readonly allowsUnknown: boolean;
  /** Whether a validator judges every key, also one whose type it does not declare. */
  readonly convertsOnly?: boolean;
}

/** What the key that has the type adds to it. */
interface TypeUse {
  /** Defaults inside a secret's type are left out, since no secret may be written to the output. */
  readonly secret?: boolean | undefined;
  /** With it, an array may be given as `a,b`. */
  readonly separator?: string | undefined;
}

/** Turns a schema's types into those of the runtime. */
export class TypeTable {
  readonly #encoder: Encoder;
  readonly #settings: TypeSettings;
  readonly #repeated = new Set<Type>();
  /**
   * The names of repeated types. A secret's copy of a type has no defaults, so it is named apart.
   */
  readonly #names = { open: new Map<Type, string>(), secret: new Map<Type, string>() };
  readonly #named = new Map<string, RuntimeType | undefined>();

  constructor(encoder: Encoder, settings: TypeSettings) {
    this.#encoder = encoder;
    this.#settings = settings;
  }

  /** The types that others refer to by name, if there are any. */
  get named(): Types | undefined {
    return this.#named.size > 0 ? (Object.fromEntries(this.#named) as Types) : undefined;
  }

  encode(type: Type, use: TypeUse): RuntimeType {
    // The user's validator will check the value, so ours only converts the text.
    if (this.#settings.convertsOnly || convertsOnly(type)) {
      const encodeChecked = (own: Type): RuntimeType => this.#union(own, use);
      return encodeConversion(type, use.separator, { call: this.#encoder.call, encodeChecked });
    }
    findRepeated(type).forEach((each) => this.#repeated.add(each));
    return this.#union(type, use);
  }

  #union(type: Type, use: TypeUse): RuntimeType {
    // The runtime tries the members in order, `string` first, so "1" stays a string if it may.
    // The kind `export` is the type of something in a user's module, which cannot be checked.
    const rank = ({ kind }: Type): number => KIND_ORDER.indexOf(kind === 'export' ? 'any' : kind);
    const members = listUnionMembers(type)
      .toSorted((a, b) => rank(a) - rank(b))
      .map((member) =>
        this.#repeated.has(member) && use.separator === undefined
          ? this.#reference(member, use)
          : this.#member(member, use),
      );
    return members.length === 1 && members[0]
      ? members[0]
      : this.#encoder.call('either', ...members);
  }

  #reference(type: Type, use: TypeUse): RuntimeType {
    const names = this.#names[use.secret ? 'secret' : 'open'];
    let name = names.get(type);
    if (name === undefined) {
      const isFree = type.name !== undefined && !this.#named.has(type.name);
      name = isFree ? (type.name as string) : `${type.name ?? type.kind} ${this.#named.size + 1}`;
      names.set(type, name);
      // The name is taken first, since the type may hold itself.
      this.#named.set(name, undefined).set(name, this.#member(type, use));
    }
    return this.#encoder.call('namedType', name);
  }

  #member(type: Type, use: TypeUse): RuntimeType {
    const { call } = this.#encoder;
    const choices = ruleIfSet(type.enum, (values) => call('oneOf', ...values));
    switch (type.kind) {
      case 'string':
        return call('aString', ...choices, ...this.#textRules(type));
      case 'int':
        return call('anInteger', ...choices, ...this.#numberRules(type));
      case 'float':
        return call('aNumber', ...choices, ...this.#numberRules(type));
      case 'bigint':
        return call('aBigInt', ...choices, ...this.#numberRules(type));
      case 'bool':
        return call('aBoolean', ...choices);
      case 'null':
        return call('aNull');
      case 'array':
        return this.#array(type, use);
      case 'object':
        return this.#object(type, use);
      default:
        return call('anyValue', ...choices);
    }
  }

  /** `extra` holds the further rules that only a JSON Schema has. */
  #numberRules({ min, max, extra }: Type): Rule<number | bigint>[] {
    const { call } = this.#encoder;
    return [
      ...ruleIfSet(extra?.above, (bound) => call('greaterThan', bound)),
      ...ruleIfSet(extra?.below, (bound) => call('lessThan', bound)),
      ...ruleIfSet(extra?.multipleOf, (step) => call('multipleOf', step)),
      ...ruleIfSet(min, (bound) => call('atLeast', bound)),
      ...ruleIfSet(max, (bound) => call('atMost', bound)),
    ];
  }

  #lengthRules(min: Type['min'], max: Type['max']): Rule<ArrayLike<unknown>>[] {
    const { call } = this.#encoder;
    return [
      ...ruleIfSet(min, (bound) => call('minLength', bound)),
      ...ruleIfSet(max, (bound) => call('maxLength', bound)),
    ];
  }

  #textRules({ min, max, pattern, format, extra }: Type): Rule<string>[] {
    const { call } = this.#encoder;
    return [
      ...this.#lengthRules(min, max),
      ...ruleIfSet(pattern, ({ source, flags }) => call('matching', source, flags || undefined)),
      ...ruleIfSet(format, (name) => call(FORMAT_RULES[name])),
      ...(extra?.patterns ?? []).map((each) => call('matching', ...each)),
    ];
  }

  /** `tuple` has the first items' types, and `items` that of the rest, if any are allowed. */
  #array({ tuple, items, min, max, extra }: Type, { secret, separator }: TypeUse): RuntimeType {
    const { call } = this.#encoder;
    const shape = {
      first: tuple?.map((item) => this.#union(item, { secret })),
      items: items && this.#union(items, { secret }),
    };
    const most = tuple && !items ? Math.min(tuple.length, Number(max ?? Infinity)) : max;
    const rules = [
      ...(extra?.unique ? [call('uniqueItems')] : []),
      ...this.#lengthRules(min ?? tuple?.length, most),
    ];
    return separator
      ? call('aSeparatedArray', separator, shape, ...rules)
      : call('anArray', shape, ...rules);
  }

  /** `values` is the type of the undeclared keys, and `open` allows them with any type. */
  #object(type: Type, { secret }: TypeUse): RuntimeType {
    const { call } = this.#encoder;
    const { properties, values, open, extra } = type;
    const groups = new Map<keyof ObjectShape, [string, unknown][]>();
    const add = (group: keyof ObjectShape, key: string, value: unknown): void =>
      void getOrCreate(groups, group, () => []).push([key, value]);
    properties?.forEach((property, key) => {
      const isSecret = secret || property.secret;
      // The types promise a key that has a default, also where that default cannot be written.
      const isRequired = property.required || property.default !== undefined;
      const own = this.#union(property.type, { secret: isSecret });
      add(isRequired ? 'required' : 'optional', key, own);
      const fallback = isSecret ? undefined : this.#default(property);
      if (fallback !== undefined) {
        add('defaults', key, fallback);
      }
    });
    const isOpen = !properties || open || this.#settings.allowsUnknown;
    const others = values ?? (isOpen ? { kind: 'any' as const } : undefined);
    const shape = Array.from(groups, ([group, pairs]) => [group, Object.fromEntries(pairs)]);
    return call(
      'anObject',
      { ...Object.fromEntries(shape), others: others && this.#union(others, { secret }) },
      ...ruleIfSet(extra?.minKeys, (bound) => call('minKeys', bound)),
      ...ruleIfSet(extra?.maxKeys, (bound) => call('maxKeys', bound)),
    );
  }

  #default({ default: node, type }: Property): unknown {
    if (node) {
      return node.flags & NOT_PLAIN ? undefined : this.#encoder.value(node);
    }
    const empty = mapping(new Map(), toNamedPlace('the schema'));
    return buildsItself(type) ? this.#encoder.value(empty) : undefined;
  }
}
