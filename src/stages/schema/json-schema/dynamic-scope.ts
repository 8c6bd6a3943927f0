// Turns `$dynamicRef` and `$recursiveRef` into plain references, which are all that our model and
// Ajv are given. The target of a dynamic reference depends on the route by which its schema was
// reached, so the schema is copied once for each route that gives different targets.
//
// For example, a list whose items are `$dynamicRef: '#item'` is copied twice if two schemas refer
// to it, each with its own `$dynamicAnchor: item`.
import { fail } from '../../../base/diagnostics/problem.js';
import { list, mapping } from '../../../base/tree/build.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import type { Node } from '../../../base/tree/node.js';
import { VOCABULARY } from './vocabulary.js';

/** A JSON Schema whose references are resolved. */
export interface Linked {
  readonly root: Node;
  /** The schema that each schema's reference names. */
  readonly targets: Map<Node, Node>;
  readonly names: Map<Node, string>;
  /** The schemas of draft 2019-09, in which `contains` evaluates no item. */
  readonly of2019: Set<Node>;
}

/** Dynamic anchors by name. The name of a `$recursiveAnchor` is the empty string. */
export type Anchors = ReadonlyMap<string, Node>;

export interface Dynamics {
  /** The anchor that each schema's dynamic reference looks for. */
  readonly references: ReadonlyMap<Node, string>;
  /** The anchors of the resource that holds a schema. */
  readonly anchorsAround: (schema: Node) => Anchors | undefined;
}

/**
 * The anchors in force, each the outermost of its name, and the copies that were made under them.
 */
interface DynamicScope {
  readonly anchors: Anchors;
  readonly copies: Map<Node, Node>;
}

const MOST_COPIES = 100_000;

class Binder {
  readonly #from: Linked;
  readonly #dynamics: Dynamics;
  readonly #wanted: Set<string>;
  readonly #to = { targets: new Map(), names: new Map(), of2019: new Set<Node>() };
  readonly #scopes = new Map<string, DynamicScope>();
  readonly #ids = new Map<Node, number>();
  /** A reference is followed after its schema's copy exists, since it may lead back there. */
  readonly #later: (() => void)[] = [];
  #count = 0;

  constructor(from: Linked, dynamics: Dynamics) {
    this.#from = from;
    this.#dynamics = dynamics;
    this.#wanted = new Set(dynamics.references.values());
  }

  bind(): Linked {
    const root = this.#copy(this.#from.root, new Map());
    for (const step of this.#later) {
      step();
    }
    return { root, ...this.#to };
  }

  /**
   * Adds the anchors of a schema's resource to the `outer` ones, which win. Equal sets of anchors
   * share one scope.
   */
  #enter(schema: Node, outer: Anchors): DynamicScope {
    const own = [...(this.#dynamics.anchorsAround(schema) ?? [])];
    const anchors = new Map([...own.filter(([name]) => this.#wanted.has(name)), ...outer]);
    const ids = [...anchors].map(
      ([name, node]) => `${name} ${getOrCreate(this.#ids, node, () => this.#ids.size)}`,
    );
    return getOrCreate(this.#scopes, ids.sort().join(), () => ({ anchors, copies: new Map() }));
  }

  #copy(schema: Node, outer: Anchors): Node {
    if (schema.kind !== 'mapping') {
      return schema;
    }
    const { anchors, copies } = this.#enter(schema, outer);
    return getOrCreate(copies, schema, () => {
      if (++this.#count > MOST_COPIES) {
        fail('bad-schema', 'the dynamic references can be reached in too many ways', schema);
      }
      const entries = Array.from(
        schema.entries,
        ([key, value]) => [key, this.#keyword(key, value, anchors)] as const,
      );
      const copy = mapping(new Map(entries), schema);
      this.#link(copy, schema, anchors);
      return copy;
    });
  }

  #keyword(key: string, value: Node, anchors: Anchors): Node {
    // `holds` is set for a keyword with subschemas: `values` if they are in an object, as in
    // `properties`.
    const holds = VOCABULARY.get(key)?.holds;
    const copy = (inner: Node): Node => this.#copy(inner, anchors);
    if (holds && value.kind === 'list') {
      return list(value.items.map(copy), value);
    }
    if (holds === 'values' && value.kind === 'mapping') {
      return mapping(new Map(Array.from(value.entries, ([name, one]) => [name, copy(one)])), value);
    }
    return holds ? copy(value) : value;
  }

  #link(copy: Node, schema: Node, anchors: Anchors): void {
    const { targets, names, of2019 } = this.#from;
    const anchor = this.#dynamics.references.get(schema);
    const target = (anchor === undefined ? undefined : anchors.get(anchor)) ?? targets.get(schema);
    if (target) {
      this.#later.push(() => this.#to.targets.set(copy, this.#copy(target, anchors)));
    }
    if (names.has(schema)) {
      this.#to.names.set(copy, names.get(schema));
    }
    if (of2019.has(schema)) {
      this.#to.of2019.add(copy);
    }
  }
}

/** The same schema, with each dynamic reference made a plain one. */
export function bindDynamicReferences(linked: Linked, dynamics: Dynamics): Linked {
  return dynamics.references.size === 0 ? linked : new Binder(linked, dynamics).bind();
}
