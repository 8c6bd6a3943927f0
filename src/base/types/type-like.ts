import { remember } from '../tree/memo.js';
import type { Node, StartupValue } from '../tree/node.js';
import type { VariableReading } from './model.js';
import { childType, optionsOf, type Property, type Type } from './type.js';
import { childrenOf } from '../tree/walk.js';

const TEXT: Type = { kind: 'string' };

const KINDS: Partial<Record<string, Type['kind']>> = {
  number: 'float',
  bigint: 'bigint',
  boolean: 'bool',
};

function kindOf(node: Node): Type['kind'] {
  if (node.kind === 'list') {
    return 'array';
  }
  if (node.kind !== 'scalar') {
    return node.kind === 'mapping' ? 'object' : 'any';
  }
  return node.value === null ? 'null' : (KINDS[typeof node.value] ?? 'string');
}

function typeOfKind(kind: Type['kind'], nodes: readonly Node[]): Type {
  const children = nodes.flatMap((node) => [...childrenOf(node)]);
  if (kind === 'array') {
    return { kind, items: shapeOf(children.map(([, item]) => item)) };
  }
  if (kind !== 'object') {
    return { kind };
  }
  const columns = new Map<string, Node[]>();
  for (const [key, child] of children) {
    remember(columns, key, () => []).push(child);
  }
  const properties = new Map<string, Property>();
  columns.forEach((own, key) =>
    properties.set(key, { type: shapeOf(own), required: own.length === nodes.length }),
  );
  return { kind, properties, open: true };
}

function shapeOf(nodes: readonly Node[]): Type {
  const groups = new Map<Type['kind'], Node[]>();
  const ofKeys = new Set<Type>();
  for (const node of nodes) {
    if (node.kind === 'startup') {
      optionsOf(typeOfStartupValue(node)).forEach((option) => ofKeys.add(option));
    } else {
      remember(groups, kindOf(node), () => []).push(node);
    }
  }
  const options = [...Array.from(groups, ([kind, own]) => typeOfKind(kind, own)), ...ofKeys];
  const [first] = options;
  if (options.length > 1) {
    return { kind: 'union', options };
  }
  return first && first.kind !== 'null' ? first : { kind: 'any' };
}

function typeOfStartupValue({ formula }: StartupValue): Type {
  if (formula.kind === 'section') {
    return formula.type ?? typeLike(formula.baked);
  }
  if (formula.kind !== 'key') {
    return TEXT;
  }
  const whole = formula.key.type ?? typeLike(formula.baked);
  return formula.inner.reduce<Type | undefined>(childType, whole) ?? { kind: 'any' };
}

/** What a variable must fit where its key declares no type: the shape of the values that it replaces, else text. */
export function typeLike(...baked: readonly (Node | undefined)[]): Type {
  const type = shapeOf(baked.filter((node) => node !== undefined));
  return type.kind === 'any' ? TEXT : type;
}

/** What a variable gives when it is read by a format. JSON is taken to have the shape of the value that it is merged into. */
export function typeRead({ format }: VariableReading, baked: Node | undefined): Type {
  if (format === 'json' || format === 'yaml') {
    return shapeOf(baked ? [baked] : []);
  }
  return { kind: ({ text: 'string', number: 'float', boolean: 'bool' } as const)[format] };
}
