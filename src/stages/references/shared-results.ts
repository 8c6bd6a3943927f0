// A cache across the variants of one configuration, such as `env=dev` and `env=prod`. Variants that
// resolve a node to the same value get the very same result node. Later stages cache their work by
// node, so a variant then costs only as much as it differs from the others.
//
// A deferred node is a reference, expression or tag, and to resolve it is to compute its value.
import { copyEntries, list, literal, mapping, moveNode } from '../../base/tree/build.js';
import { addFlags } from '../../base/tree/walk.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { type Deferred, Flag, type List, type Mapping, type Node } from '../../base/tree/node.js';
import { endsInZero } from './value-checks.js';

/**
 * Caches results by a sequence of input nodes: call `after` for each input, and then use `result`.
 */
class ResultTrie {
  result: Node | undefined;
  // Most inputs are the same in every variant, and then no map is needed.
  #firstInput: Node | undefined;
  #first: ResultTrie | undefined;
  #others: Map<Node, ResultTrie> | undefined;

  after(input: Node): ResultTrie {
    if ((this.#firstInput ??= input) === input) {
      return (this.#first ??= new ResultTrie());
    }
    let next = (this.#others ??= new Map<Node, ResultTrie>()).get(input);
    if (!next) {
      this.#others.set(input, (next = new ResultTrie()));
    }
    return next;
  }
}

/** The children of an array or object that need resolving, their keys, and the results so far. */
interface CollectionCache {
  readonly outcomes: ResultTrie;
  readonly keys: readonly string[];
  readonly open: readonly Node[];
}

const getEntry = (node: Node | undefined, key: string): Node | undefined =>
  node?.kind === 'mapping' ? node.entries.get(key) : undefined;
const after = (outcomes: ResultTrie, input: Node): ResultTrie => outcomes.after(input);

// Longer strings are not shared. Using one as a map's key makes the engine flatten it, which is
// costly for a string that is growing towards the size limit.
const LONGEST_SHARED = 10_000;

/** Each cache is keyed by an immutable node, and lasts as long as that node does. */
export class SharedResults {
  readonly #values = new WeakMap<Deferred, Map<unknown, Node>>();
  readonly #byReads = new WeakMap<Deferred, ResultTrie>();
  readonly #collections = new WeakMap<Node, CollectionCache>();

  /**
   * Gives a result the place and the secrecy of the deferred node that produced it. Equal results
   * of one node become the same object.
   */
  placed(node: Deferred, result: Node): Node {
    const known = getOrCreate(this.#values, node, () => new Map<unknown, Node>());
    const own = node.flags & Flag.Secret;
    if (result.kind !== 'scalar') {
      return getOrCreate(known, result, () => moveNode(addFlags(result, own), node));
    }
    const { value, raw } = result;
    // A number such as `1.10` gets its warning where it is written, and not again at each
    // reference.
    const flags = (result.flags | own) & ~(result.start === node.start ? 0 : Flag.ChangedNumber);
    const isShared = typeof value !== 'string' || value.length <= LONGEST_SHARED;
    const old = isShared ? known.get(value) : undefined;
    if (
      old?.kind === 'scalar' &&
      old.flags === flags &&
      old.raw === raw &&
      Object.is(old.value, value)
    ) {
      return old;
    }
    // A scalar at the place of `node`. `raw` is its text as it was written, such as `1.10`.
    const made = literal(value, node, flags, raw);
    if (isShared) {
      known.set(value, made);
    }
    return made;
  }

  /**
   * For a node that refers only to scalar keys, returns the result that another variant got from
   * the same scalars, or else calls `evaluate`. Returns undefined for any other node. So
   * `{host}:{port}`, whose `reads` are those two paths, is evaluated once for each pair of nodes.
   */
  known(node: Deferred, root: Node, evaluate: (node: Deferred) => Node): Node | undefined {
    if (!node.reads) {
      return undefined;
    }
    let outcomes = this.#byReads.get(node);
    if (!outcomes) {
      this.#byReads.set(node, (outcomes = new ResultTrie()));
    }
    for (const path of node.reads) {
      const found = path.reduce(getEntry, root);
      // Do not share a result that warns of a lost `.0`, since each variant must report that.
      if (found?.kind !== 'scalar' || (found.raw !== undefined && endsInZero(found))) {
        return undefined;
      }
      outcomes = outcomes.after(found);
    }
    return (outcomes.result ??= evaluate(node));
  }

  /**
   * Resolves the deferred children of an array or object. Equal children give the same result node.
   */
  rebuilt(node: List | Mapping, resolve: (child: Node) => Node): Node {
    const cache = this.#collections.get(node) ?? this.#scanCollection(node);
    const results = cache.open.map(resolve);
    const outcomes = results.reduce(after, cache.outcomes);
    return (outcomes.result ??= this.#build(node, cache.keys, results));
  }

  #scanCollection(node: List | Mapping): CollectionCache {
    const keys: string[] = [];
    const open: Node[] = [];
    (node.kind === 'list' ? node.items : node.entries).forEach(
      (child: Node, key: string | number) => {
        if (!(child.flags & Flag.Deferred)) {
          return;
        }
        keys.push(String(key));
        open.push(child);
      },
    );
    const cache = { outcomes: new ResultTrie(), keys, open };
    this.#collections.set(node, cache);
    return cache;
  }

  #build(node: List | Mapping, keys: readonly string[], results: readonly Node[]): Node {
    if (node.kind === 'list') {
      const items = [...node.items];
      results.forEach((result, i) => (items[Number(keys[i])] = result));
      return list(items, node);
    }
    const entries = copyEntries(node);
    results.forEach((result, i) => entries.set(keys[i] ?? '', result));
    // Other flags come from the children. This one is the object's own: it was made from a name
    // such as `a.b`.
    return mapping(entries, node, node.flags & Flag.FromNestedName);
  }
}
