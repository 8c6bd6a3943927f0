// Runs a JSONPath such as `$..hosts[?@.primary]` on the mixed configuration (`scope.root()`), for
// `!Ref` and `!Sub`. The tree still has deferred (unevaluated) nodes, and evaluating them all could
// raise false errors or cycles. So json-p3 only parses the query and applies each selector, and the
// walk is done here.
//
// `scope.open` evaluates one node, but not its children. `scope.peek` does the same, but gives
// undefined where that would be a cycle.
import type * as P3 from 'json-p3';
import { fail, getErrorMessage } from '../../../base/diagnostics/problem.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { list } from '../../../base/tree/build.js';
import { type Limits, failOverLimit } from '../../../base/tree/limits.js';
import { addFlags, getChild, listChildren } from '../../../base/tree/walk.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import {
  type Deferred,
  Flag,
  type List,
  type Mapping,
  type Node,
  type EvaluationScope,
} from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { requireKnownNow } from '../value-checks.js';

/**
 * The `evaluate` functions of values that are themselves searches. A search does not look inside
 * another's results, so the order of evaluation cannot matter.
 */
export const searches = new WeakSet<Deferred['evaluate']>();

/** One step of a search counts as this many values against `limits.values`. */
const STEP_COST = 10;

interface JsonPathMatch<T extends Node = Node> {
  readonly node: T;
  readonly path: KeyPath;
  /**
   * The path has only names and indexes, so the user asked for this very node, and it is evaluated.
   */
  readonly isNamed: boolean;
}

class JsonPathSearch {
  /** `Flag.Secret` if a filter has read a secret, which makes the result secret too. */
  flags = 0;
  readonly #p3 = loadPackage<typeof P3>('json-p3');
  readonly #query: string;
  readonly #at: Node;
  readonly #limits: Limits;
  readonly #scope: EvaluationScope;
  readonly #views = new Map<Node, P3.JSONValue>();
  #steps = 0;

  constructor(query: string, at: Node, limits: Limits, scope: EvaluationScope) {
    this.#query = query;
    this.#at = at;
    this.#limits = limits;
    this.#scope = scope;
  }

  hits(): JsonPathMatch[] {
    let hits: JsonPathMatch[] = [{ node: this.#scope.root(), path: [], isNamed: true }];
    try {
      for (const { token, selectors } of this.#p3.compile(this.#query).segments) {
        const isDeep = token.kind === this.#p3.TokenKind.DDOT;
        const parents = hits.flatMap((hit) => [...this.#containers(hit, isDeep, new Set())]);
        hits = parents.flatMap((parent) =>
          selectors.flatMap((selector) => this.#select(selector, parent)),
        );
      }
    } catch (thrown) {
      if (!(thrown instanceof this.#p3.JSONPathError || thrown instanceof RangeError)) {
        throw thrown;
      }
      const reason = getErrorMessage(thrown).replace(/ \('.*$/s, '');
      fail('bad-reference', `\`${this.#query}\` is not a valid JSONPath: ${reason}`, this.#at);
    }
    // A wildcard must not match the value that holds the query.
    return hits.filter(
      ({ node, isNamed }) =>
        isNamed || node.source !== this.#at.source || node.start !== this.#at.start,
    );
  }

  #countStep(): void {
    if (++this.#steps * STEP_COST > this.#limits.values) {
      failOverLimit('values', this.#limits, this.#at);
    }
  }

  /** Evaluates a node that a wildcard passes, unless it cannot be an array or an object. */
  #openIfContainer(node: Node): Node | undefined {
    if (node.kind !== 'deferred') {
      return node;
    }
    // A string, a placeholder, a key that is read at start-up, or another search.
    const isLeaf =
      node.role === 'text' ||
      node.role === 'placeholder' ||
      node.startup ||
      searches.has(node.evaluate);
    return isLeaf ? undefined : this.#scope.peek(node);
  }

  /** The match itself if it is an array or object, and for `..` (`isDeep`) all those inside it. */
  *#containers(
    hit: JsonPathMatch,
    isDeep: boolean,
    above: Set<Node>,
  ): Generator<JsonPathMatch<List | Mapping>> {
    this.#countStep();
    const node = hit.isNamed ? this.#scope.open(hit.node) : this.#openIfContainer(hit.node);
    if (node?.kind !== 'list' && node?.kind !== 'mapping') {
      return;
    }
    yield { node, path: hit.path, isNamed: hit.isNamed && !isDeep };
    // A value that holds itself is reported where it is resolved.
    if (!isDeep || above.has(hit.node)) {
      return;
    }
    if (above.size >= this.#limits.depth) {
      failOverLimit('depth', this.#limits, this.#at);
    }
    above.add(hit.node);
    for (const [key, child] of listChildren(node)) {
      yield* this.#containers(
        { node: child, path: [...hit.path, key], isNamed: false },
        true,
        above,
      );
    }
    above.delete(hit.node);
  }

  #select(
    selector: P3.jsonpath.JSONPathSelector,
    { node, path, isNamed }: JsonPathMatch<List | Mapping>,
  ): JsonPathMatch[] {
    const { FilterSelector, NameSelector, IndexSelector } = this.#p3.jsonpath.selectors;
    // A filter needs scalar children only if it uses a bare `@`. Otherwise they are not evaluated.
    const readsItems = /@(?![.[])/.test(this.#query);
    const readChild = (child: Node): P3.JSONValue => {
      if (!(selector instanceof FilterSelector)) {
        return null;
      }
      const opened = readsItems ? child : this.#openIfContainer(child);
      return opened && (readsItems || opened.kind === 'list' || opened.kind === 'mapping')
        ? this.#view(opened)
        : null;
    };
    const input = new this.#p3.JSONPathNode(
      this.#createLazyView(node, readChild),
      [],
      this.#view(this.#scope.root()),
    );
    const isExact = selector instanceof NameSelector || selector instanceof IndexSelector;
    // Which items match may depend on any of them and, through `$` in a filter, on any key.
    // `noteRead` records that the result depends on all under a path.
    if (!isExact || !isNamed) {
      this.#scope.noteRead(
        selector instanceof FilterSelector && /.\$/.test(this.#query) ? [] : path,
      );
    }
    return selector.resolve(input).flatMap(({ location }) => {
      const key = String(location[0]);
      const child = getChild(node, key);
      this.#countStep();
      return child ? [{ node: child, path: [...path, key], isNamed: isNamed && isExact }] : [];
    });
  }

  /** A value as a filter sees it: each part is evaluated when it is read. */
  #view(given: Node): P3.JSONValue {
    this.#countStep();
    const node = this.#scope.peek(given);
    if (node?.kind === 'list' || node?.kind === 'mapping') {
      return getOrCreate(this.#views, node, () =>
        this.#createLazyView(node, (child) => this.#view(child)),
      );
    }
    if (node) {
      // Fails for a value that is known only when the program starts.
      this.flags |= requireKnownNow(node, 'a filter', this.#at).flags & Flag.Secret;
    }
    if (node?.kind !== 'scalar') {
      return null;
    }
    return typeof node.value === 'bigint' ? Number(node.value) : node.value;
  }

  #createLazyView(node: List | Mapping, readChild: (child: Node) => P3.JSONValue): P3.JSONValue {
    const view = node.kind === 'list' ? [] : {};
    for (const [key, child] of listChildren(node)) {
      this.#countStep();
      Object.defineProperty(view, key, { enumerable: true, get: () => readChild(child) });
    }
    return view;
  }
}

/**
 * What a JSONPath finds: one match is the value itself, and several are a list. `at` is the value
 * that holds the query.
 */
export function runJsonPath(query: string, at: Node, limits: Limits, scope: EvaluationScope): Node {
  const finder = new JsonPathSearch(query, at, limits, scope);
  // `scope.find` evaluates the node at a path, as a reference to it would.
  const values = finder.hits().map(({ node, path }) => scope.find(path) ?? scope.open(node));
  const [first] = values;
  if (!first) {
    fail('missing-reference', `nothing matches \`${query}\``, at);
  }
  return addFlags(values.length === 1 ? first : list(values, at), finder.flags);
}
