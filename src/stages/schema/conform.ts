// Applies a schema to a tree before validation: converts scalars to their declared types, fills in
// nested defaults, and flags secrets. It reports nothing; `checker.ts` does that.

import { markSecret } from '../../base/secrets/mark-secret.js';
import { mapping } from '../../base/tree/build.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Mapping, type Node, type StartupValue } from '../../base/tree/node.js';
import { getChild, mapChildren } from '../../base/tree/walk.js';
import { type Property, getDeclaredProperty, type Type } from '../../base/types/type.js';
import { Checker } from './checker.js';
import { conformScalar } from './conform-scalar.js';
import { findDefault } from './defaults.js';
import { rankUnionMembers, hasKind, getCachedMembers } from './fit.js';

/** Whether a value needs no change, which is true of nearly all. */
function isSettled(node: Node, type: Type): boolean {
  if (node.kind === 'scalar') {
    // Text from a variable, and a number such as `1.10`, need a look even if their kind fits.
    return !(node.flags & (Flag.Untyped | Flag.ChangedNumber)) && hasKind(node.value, type);
  }
  // Scanning a short array is cheaper than caching its result.
  if (node.kind === 'list' && type.kind === 'array' && node.size <= 8 && !type.tuple) {
    const { items } = type;
    return !items || node.items.every((item) => isSettled(item, items));
  }
  return node.kind === 'deferred' || type.kind === 'any';
}

/**
 * Splits `a,b` into an array where the key has a `separator`. Merging the sources already did
 * this, except for strings that come from a reference.
 */
function splitBySeparator(node: Node, type: Type, separator: string | undefined): Node {
  const isText = separator !== undefined && node.kind === 'scalar' && node.flags & Flag.Untyped;
  return isText ? conformScalar(node, type, separator) : node;
}

/**
 * Conforms trees to one type. Results are cached by node, since variants (one tree for each
 * choice of parameters, such as `env=prod`) share most of their nodes.
 */
export class Conformer {
  readonly #type: Type;
  readonly #compile: (node: Node) => Node;
  readonly #done = new Map<Type, WeakMap<Node, Node>>();
  readonly #secrets = new WeakMap<Node, Node>();
  readonly #defaults = new Map<Type, (readonly [string, Property, Node])[]>();
  readonly #compiled = new Map<Node, Node>();
  readonly #filling = new Set<Property>();
  /** Only tests whether a value fits a union's member. `true` allows unknown keys. */
  readonly #checker = new Checker(true);

  /** `compile` turns the references inside a default into deferred nodes, to be evaluated later. */
  constructor(type: Type, compile: (node: Node) => Node) {
    this.#type = type;
    this.#compile = compile;
  }

  /** Returns the same node if nothing changes. Deferred values are left for a later call. */
  conform(root: Node): Node {
    const result = this.#visit(root, this.#type);
    // Drop `$schema`, which is meant for editors, unless the schema accepts it as a key.
    if (
      !getChild(result, '$schema') ||
      getDeclaredProperty(this.#type, '$schema') ||
      this.#type.values
    ) {
      return result;
    }
    return mapChildren(result, (child, key) => (key === '$schema' ? undefined : child));
  }

  #visit(node: Node, type: Type): Node {
    if (isSettled(node, type)) {
      return node;
    }
    let done = this.#done.get(type);
    if (!done) {
      this.#done.set(type, (done = new WeakMap()));
    }
    let result = done.get(node);
    if (!result) {
      done.set(node, (result = this.#change(node, type)));
    }
    return result;
  }

  #change(node: Node, type: Type): Node {
    if (node.kind === 'scalar') {
      const read = conformScalar(node, type);
      return read.kind === 'scalar' ? read : this.#visit(read, type);
    }
    if (node.kind === 'startup') {
      return this.#startupValue(node, type);
    }
    if (type.kind === 'union') {
      return this.#union(node, type);
    }
    if (node.kind === 'mapping' && type.kind === 'object') {
      return this.#mapping(node, type);
    }
    if (node.kind !== 'list' || type.kind !== 'array') {
      return node;
    }
    return mapChildren(node, (item, index) => {
      const inner = type.tuple?.[Number(index)] ?? type.items;
      return inner ? this.#visit(item, inner) : item;
    });
  }

  /**
   * For a key that is read from an environment variable at start-up, conforms `baked`: its fallback
   * from the files. A mere reference to such a key is left alone.
   */
  #startupValue(node: StartupValue, type: Type): Node {
    const { formula } = node;
    // A `section` is an optional object that exists only if the variable of a key inside it is set.
    const isOwn = formula.kind === 'section' || (formula.kind === 'key' && formula.own);
    if (!isOwn || !formula.baked) {
      return node;
    }
    const baked = this.#visit(formula.baked, type);
    return baked === formula.baked ? node : { ...node, formula: { ...formula, baked } };
  }

  #mapping(node: Mapping, type: Type): Node {
    // For the keys that `properties` does not declare, `values` is the type and `each` the
    // settings.
    const { properties, values, each } = type;
    let declared = 0;
    const changed = mapChildren(node, (child, key) => {
      const property = properties?.get(key);
      if (property) {
        declared++;
      }
      const inner = property ? property.type : values;
      const separator = (property ?? each)?.rule?.separator;
      const result = inner ? this.#visit(splitBySeparator(child, inner, separator), inner) : child;
      return (property ?? each)?.secret ? this.#hide(result) : result;
    });
    return declared === (properties?.size ?? 0) ? changed : this.#fill(changed, type);
  }

  /** Adds the default of each declared key that an object lacks. */
  #fill(node: Mapping, type: Type): Mapping {
    const defaults = getOrCreate(this.#defaults, type, () =>
      [...(type.properties ?? [])].flatMap(([key, property]) => {
        const value = findDefault(property);
        return value ? [[key, property, value] as const] : [];
      }),
    );
    let entries: Map<string, Node> | undefined;
    for (const [key, property, value] of defaults) {
      // `#filling` stops a default of a recursive type from being filled into itself forever.
      if (node.entries.has(key) || this.#filling.has(property)) {
        continue;
      }
      this.#filling.add(property);
      try {
        const compiled = getOrCreate(this.#compiled, value, () => this.#compile(value));
        const filled = this.#visit(compiled, property.type);
        (entries ??= new Map(node.entries)).set(key, property.secret ? this.#hide(filled) : filled);
      } finally {
        this.#filling.delete(property);
      }
    }
    return entries ? mapping(entries, node) : node;
  }

  /**
   * Conforms a value to the member that it is meant for: one that it fits as it is, else one that
   * it fits once conformed, else the closest.
   */
  #union(node: Node, union: Type): Node {
    const candidates = rankUnionMembers(node, union);
    const [closest] = candidates;
    if (closest && candidates.length === 1) {
      return this.#visit(node, closest);
    }
    const fitting = candidates.filter((member) =>
      this.#checker.fits(this.#visit(node, member), member),
    );
    // While an unresolved reference may still decide between members, apply no member's defaults.
    if (closest && (fitting.length === 1 || !(node.flags & Flag.Deferred))) {
      return this.#visit(
        node,
        fitting.find((member) => this.#checker.fits(node, member)) ?? fitting[0] ?? closest,
      );
    }
    return this.#hideAny(node, getCachedMembers(union));
  }

  /** Flags each value that is secret in any of these types. */
  #hideAny(node: Node, types: readonly Type[]): Node {
    if (types.length === 0) {
      return node;
    }
    return mapChildren(node, (child, key) => {
      if (types.some((type) => type.properties?.get(key)?.secret)) {
        return this.#hide(child);
      }
      const inner = types.flatMap(
        (type) =>
          type.properties?.get(key)?.type ??
          type.values ??
          type.tuple?.[Number(key)] ??
          type.items ??
          [],
      );
      return this.#hideAny(child, [...new Set(inner.flatMap(getCachedMembers))]);
    });
  }

  /** Flags a value as secret, along with the values that it overrode. */
  #hide(node: Node): Node {
    return getOrCreate(this.#secrets, node, () => {
      const secret = markSecret(node);
      const over = node.overridden && this.#hide(node.overridden);
      return over === node.overridden ? secret : { ...secret, overridden: over };
    });
  }
}
