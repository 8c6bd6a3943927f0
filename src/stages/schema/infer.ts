// Works out the type to generate for a target, from the trees of all its variants. Without a schema
// the type is inferred from the values. With one, the declared type is refined with what only the
// values show: undeclared keys, comments, and which keys wait for start-up.
//
// A target is one configuration to generate, and a variant is its tree for one choice of
// parameters. With `port: 80` in one variant and `port: null` in another, `port` is a number or
// null. A `startup` node is a value that the program reads from an environment variable when it
// starts. An `export` node names an export of a user's module.
//
// A `Column` has one key's values in several objects, and the `count` of those that have it. An
// object type has `properties`, and `values` for all other keys, unless it is `open` and leaves
// those to inference.

import { getOrCreate } from '../../base/tree/memo.js';
import {
  Flag,
  type List,
  type Mapping,
  type Node,
  type Primitive,
  type StartupValue,
} from '../../base/tree/node.js';
import { givesText, getOptionalSection } from '../../base/tree/startup-value.js';
import { findNode } from '../../base/tree/walk.js';
import { inferTypeFromFormat } from '../../base/types/type-like.js';
import {
  getChildType,
  type TypeKind,
  listUnionMembers,
  type Property,
  type Type,
} from '../../base/types/type.js';
import { makeUnion, copyWithoutName } from './bound.js';
import { Checker } from './checker.js';
import {
  classifyStartupWait,
  type Column,
  groupIntoColumns,
  removeDuplicates,
  isCertain,
} from './columns.js';
import { findKeyComment } from './comments.js';
import { toFinishedType } from './defaults.js';
import { getPrimitiveKind } from './fit.js';
import { splitByTag } from './tagged-items.js';

const isMapping = (node: Node): node is Mapping => node.kind === 'mapping';
const isList = (node: Node): node is List => node.kind === 'list';
const isBare = (type: Type): boolean =>
  !type.enum && !type.properties && !type.items && !type.tuple && !type.export;

/**
 * Caches the type last inferred for a group of nodes, by its first node. YAML aliases and each
 * `--watch` run ask for the same groups again.
 */
const lastTypes = new WeakMap<Node, { nodes: readonly Node[]; literals: boolean; type: Type }>();

/** Looks at all the values of one key together, so a value that variants share is seen once. */
class Inference {
  /** Whether a scalar's type lists its values (`'a' | 'b'`), in place of `string`. */
  readonly #literals: boolean;
  /** Picks the member of a union that a value fits. `true` allows unknown keys. */
  readonly #checker = new Checker(true);

  constructor(literals: boolean) {
    this.#literals = literals;
  }

  infer(all: readonly Node[]): Type {
    const first = all[0];
    // Nearly every key has values of one kind, and needs none of the grouping that a union takes.
    if (first?.kind === 'scalar' && !this.#literals) {
      const kind = getPrimitiveKind(first.value);
      if (
        all.length === 1 ||
        all.every((node) => node.kind === 'scalar' && getPrimitiveKind(node.value) === kind)
      ) {
        return { kind };
      }
    }
    const nodes = removeDuplicates(all);
    if (!first || first.kind === 'scalar') {
      return this.#join(nodes);
    }
    const last = lastTypes.get(first);
    const isSame = last?.literals === this.#literals && last.nodes.length === nodes.length;
    if (isSame && last.nodes.every((node, i) => node === nodes[i])) {
      return last.type;
    }
    const type = this.#join(nodes);
    lastTypes.set(first, { nodes, literals: this.#literals, type });
    return type;
  }

  #join(nodes: readonly Node[]): Type {
    if (nodes[0] && nodes.every(isMapping)) {
      return this.#object(nodes);
    }
    if (nodes[0] && nodes.every(isList)) {
      return this.#array(nodes);
    }
    const groups = new Map<string, Node[]>();
    for (const node of nodes) {
      const name = node.kind === 'export' ? `${node.module}#${node.name}` : node.kind;
      getOrCreate(
        groups,
        node.kind === 'scalar' ? getPrimitiveKind(node.value) : name,
        () => [],
      ).push(node);
    }
    const all = removeDuplicates([...groups.values()].flatMap((group) => this.#typesOf(group)));
    // An unrestricted type, such as `string`, absorbs the others of its kind, such as `'a' | 'b'`.
    const options = all.filter(
      (type) => (all.find((one) => one.kind === type.kind && isBare(one)) ?? type) === type,
    );
    return options.length === 0 || options.some(({ kind }) => kind === 'any')
      ? { kind: 'any' }
      : makeUnion(options);
  }

  /** Infers the types of a group of nodes that are all of one kind. */
  #typesOf(group: readonly Node[]): Type[] {
    const [first] = group;
    switch (first?.kind) {
      case 'scalar':
        return [this.#scalars(getPrimitiveKind(first.value), group)];
      case 'list':
        return [this.#array(group.filter(isList))];
      case 'mapping':
        return [this.#object(group.filter(isMapping))];
      case 'export':
        return [{ kind: 'export', export: { module: first.module, name: first.name } }];
      case 'startup':
        return startupTypes(group.filter((node) => node.kind === 'startup'));
      default:
        return [];
    }
  }

  #array(lists: readonly List[]): Type {
    const items = lists.length === 1 ? (lists[0]?.items ?? []) : lists.flatMap((one) => one.items);
    const type = this.infer(items);
    // `splitByTag` makes a discriminated union of objects that differ by a key such as `type`.
    return { kind: 'array', items: this.#literals ? splitByTag(type, items) : type };
  }

  #object(mappings: readonly Mapping[]): Type {
    const properties = new Map<string, Property>();
    groupIntoColumns(mappings).forEach((column, key) =>
      properties.set(key, this.#property(column, mappings.length)),
    );
    return { kind: 'object', properties };
  }

  #scalars(kind: TypeKind, group: readonly Node[]): Type {
    if (!this.#literals || kind === 'null') {
      return { kind };
    }
    const values = new Set<Primitive>();
    for (const node of group) {
      // A literal type would publish a secret, and would be wrong for a value that a variable can
      // change.
      if (node.kind !== 'scalar' || node.flags & (Flag.Secret | Flag.Startup)) {
        return { kind };
      }
      // Infinity and NaN have no literal type.
      if (typeof node.value === 'number' && !Number.isFinite(node.value)) {
        return { kind };
      }
      values.add(node.value);
    }
    return { kind, enum: [...values] };
  }

  #property({ nodes, count }: Column, total: number): Property {
    const property: Property = { type: this.infer(nodes), required: count === total };
    // `always`, `sometimes` or `undefined`: whether the value is known only at start-up. If so, it
    // `isCertain` only if it is sure to exist then, even with no optional variable set.
    const awaitsStartup = classifyStartupWait(nodes);
    const description = findKeyComment(nodes);
    if (awaitsStartup) {
      Object.assign(property, {
        awaitsStartup,
        required: property.required && nodes.every(isCertain),
      });
    }
    if (description !== undefined) {
      property.description = description;
    }
    return property;
  }

  /**
   * Adds to a declared type what only the values can tell. Returns the same object if they add
   * nothing. With `comments`, a key with no description takes the YAML comment above it.
   */
  refine(all: readonly Node[], type: Type, comments: boolean): Type {
    // An `open` `any` is a part that the schema leaves to inference, such as a transform's result.
    if (type.kind === 'any' && type.open && all.length > 0) {
      return this.infer(all);
    }
    // A `wide` number comes from JSON Schema, and also accepts integers that need a `bigint`.
    if (type.wide && all.some((node) => node.kind === 'scalar' && typeof node.value === 'bigint')) {
      return makeUnion([type, { kind: 'bigint' }]);
    }
    if (
      all.length === 0 ||
      (type.kind !== 'union' && type.kind !== 'array' && type.kind !== 'object')
    ) {
      return type;
    }
    // An object that files give in some variants may be made from variables in others. Include
    // those, so that the type holds for both.
    const nodes = removeDuplicates(
      all.some(isMapping) ? all.map((node) => getOptionalSection(node) ?? node) : all,
    );
    if (type.kind === 'union') {
      return this.#refineUnion(nodes, type);
    }
    if (type.kind === 'object') {
      return this.#refineObject(nodes.filter(isMapping), type, comments);
    }
    return this.#refineArray(nodes.filter(isList), type);
  }

  #refineArray(lists: readonly List[], type: Type): Type {
    const at = (from: number, to?: number): Node[] =>
      lists.flatMap(({ items }) => items.slice(from, to));
    const tuple = type.tuple?.map((item, i) => this.refine(at(i, i + 1), item, false));
    const items = type.items && this.refine(at(tuple?.length ?? 0), type.items, false);
    if (items === type.items && !tuple?.some((item, i) => item !== type.tuple?.[i])) {
      return type;
    }
    return { ...copyWithoutName(type), ...(tuple && { tuple }), ...(items && { items }) };
  }

  #refineUnion(nodes: readonly Node[], union: Type): Type {
    const groups = new Map(listUnionMembers(union).map((member): [Type, Node[]] => [member, []]));
    for (const node of nodes) {
      groups.get(this.#checker.memberFor(node, union) ?? union)?.push(node);
    }
    const options = [...groups].map(([member, own]) => this.refine(own, member, false));
    return options.every((option) => groups.has(option))
      ? union
      : { ...copyWithoutName(union), options };
  }

  #refineObject(mappings: readonly Mapping[], type: Type, comments: boolean): Type {
    const changed = new Map<string, Property>();
    const others: Node[][] = [];
    groupIntoColumns(mappings).forEach((column, key) => {
      const declared = type.properties?.get(key);
      if (!declared && type.values && !type.open) {
        return void others.push(column.nodes);
      }
      const property = declared
        ? this.#refineProperty(column, mappings.length, declared, comments)
        : this.#property(column, mappings.length);
      if (property !== declared) {
        changed.set(key, property);
      }
    });
    const values = type.values && this.refine(others.flat(), type.values, false);
    if (changed.size === 0 && values === type.values) {
      return type;
    }
    return {
      ...copyWithoutName(type),
      properties: new Map([...(type.properties ?? []), ...changed]),
      ...(values && { values }),
    };
  }

  #refineProperty(
    { nodes, count }: Column,
    total: number,
    declared: Property,
    comments: boolean,
  ): Property {
    // A named type may be used in many places, so the comments of one of them do not describe it.
    const type = this.refine(nodes, declared.type, comments && declared.type.name === undefined);
    const awaitsStartup = classifyStartupWait(nodes);
    const wantsComment = comments && declared.description === undefined && !declared.secret;
    const description = wantsComment ? findKeyComment(nodes, declared.place?.source) : undefined;
    if (type === declared.type && !awaitsStartup && description === undefined) {
      return declared;
    }
    const required = awaitsStartup ? count === total && nodes.every(isCertain) : declared.required;
    return {
      ...declared,
      type,
      required,
      ...(awaitsStartup && { awaitsStartup }),
      ...(description !== undefined && { description }),
    };
  }
}

/**
 * Infers the types of start-up values. They get no literal types, since a variable may replace the
 * `baked` value, which is the fallback from the files.
 */
function startupTypes(nodes: readonly StartupValue[]): Type[] {
  const types: Type[] = [];
  const baked: Node[] = [];
  // A formula gives a string, an optional object (`section`, which is `otherwise` if it does not
  // exist), or one key's value or its part at the path `inner`. A `type` is set only if it was
  // declared.
  for (const { formula } of nodes) {
    if (givesText(formula)) {
      types.push({ kind: 'string' });
    } else if (formula.kind === 'section') {
      const values = formula.type ? [] : [formula.baked, formula.otherwise];
      types.push(...(formula.type ? listUnionMembers(formula.type) : []));
      baked.push(...values.filter((value) => value !== undefined));
    } else if (formula.key.type) {
      const declared = formula.inner.reduce<Type | undefined>(getChildType, formula.key.type);
      types.push(...listUnionMembers(declared ?? { kind: 'any' }));
    } else {
      const value = findNode(formula.baked, formula.inner);
      if (value) {
        baked.push(value);
      }
      // A key adopted from another tool is parsed by that tool's format, such as `json`.
      if (formula.key.reading) {
        types.push(...listUnionMembers(inferTypeFromFormat(formula.key.reading, value)));
      } else if (!value || (value.kind === 'scalar' && value.value === null)) {
        types.push({ kind: 'string' });
      }
    }
  }
  // `toFinishedType` makes each non-secret key that has a default required.
  const declared = removeDuplicates(types).map((type) => toFinishedType(type));
  return baked.length > 0
    ? [...declared, ...listUnionMembers(new Inference(false).infer(baked))]
    : declared;
}

/**
 * The type that holds for every variant: the declared one where there is one, and otherwise what
 * the values show.
 */
export function inferType(
  trees: readonly Node[],
  options: { declared: Type | undefined; literals: boolean },
): Type {
  const inference = new Inference(options.literals);
  return options.declared
    ? inference.refine(trees, toFinishedType(options.declared), true)
    : inference.infer(trees);
}
