// Infers the type of a start-up key (one that is read from a variable when the program starts) that
// declares none, from its baked values: what the files give it. With `port: 80` in a file, the
// variable PORT must be a number.
import { getOrCreate } from '../tree/memo.js';
import type { Node, StartupValue } from '../tree/node.js';
import { listChildren } from '../tree/walk.js';
import type { VariableReading } from './model.js';
import { getChildType, listUnionMembers, type Property, type Type } from './type.js';

const TEXT: Type = { kind: 'string' };

const KINDS: Partial<Record<string, Type['kind']>> = {
  number: 'float',
  bigint: 'bigint',
  boolean: 'bool',
};

function inferKind(node: Node): Type['kind'] {
  if (node.kind === 'list') {
    return 'array';
  }
  if (node.kind !== 'scalar') {
    return node.kind === 'mapping' ? 'object' : 'any';
  }
  return node.value === null ? 'null' : (KINDS[typeof node.value] ?? 'string');
}

function typeOfKind(kind: Type['kind'], nodes: readonly Node[]): Type {
  const children = nodes.flatMap((node) => [...listChildren(node)]);
  if (kind === 'array') {
    return { kind, items: inferShape(children.map(([, item]) => item)) };
  }
  if (kind !== 'object') {
    return { kind };
  }
  const columns = new Map<string, Node[]>();
  for (const [key, child] of children) {
    getOrCreate(columns, key, () => []).push(child);
  }
  const properties = new Map<string, Property>();
  columns.forEach((own, key) =>
    properties.set(key, { type: inferShape(own), required: own.length === nodes.length }),
  );
  // `open` allows keys that none of these objects has.
  return { kind, properties, open: true };
}

/** The type that covers all these values: a union, if they are of several kinds. */
function inferShape(nodes: readonly Node[]): Type {
  const groups = new Map<Type['kind'], Node[]>();
  const ofKeys = new Set<Type>();
  for (const node of nodes) {
    if (node.kind === 'startup') {
      listUnionMembers(typeOfStartupValue(node)).forEach((option) => ofKeys.add(option));
    } else {
      getOrCreate(groups, inferKind(node), () => []).push(node);
    }
  }
  const options = [...Array.from(groups, ([kind, own]) => typeOfKind(kind, own)), ...ofKeys];
  const [first] = options;
  if (options.length > 1) {
    return { kind: 'union', options };
  }
  return first && first.kind !== 'null' ? first : { kind: 'any' };
}

/**
 * A `section` is an optional object, and a `key` is one variable's value, or its part at the path
 * `inner`. Any other formula gives text. `type` is set only if one was declared.
 */
function typeOfStartupValue({ formula }: StartupValue): Type {
  if (formula.kind === 'section') {
    return formula.type ?? inferTypeFromValues(formula.baked);
  }
  if (formula.kind !== 'key') {
    return TEXT;
  }
  const whole = formula.key.type ?? inferTypeFromValues(formula.baked);
  return formula.inner.reduce<Type | undefined>(getChildType, whole) ?? { kind: 'any' };
}

/**
 * The type of a key with these baked values. If they tell nothing (none, or null), it is `string`.
 */
export function inferTypeFromValues(...baked: readonly (Node | undefined)[]): Type {
  const type = inferShape(baked.filter((node) => node !== undefined));
  return type.kind === 'any' ? TEXT : type;
}

/** The type of a variable that is parsed by a format. JSON and YAML get the baked value's type. */
export function inferTypeFromFormat({ format }: VariableReading, baked: Node | undefined): Type {
  if (format === 'json' || format === 'yaml') {
    return inferShape(baked ? [baked] : []);
  }
  return { kind: ({ text: 'string', number: 'float', boolean: 'bool' } as const)[format] };
}
