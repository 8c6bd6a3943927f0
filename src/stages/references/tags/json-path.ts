import type * as P3 from 'json-p3';
import { fail, messageOf } from '../../../base/diagnostics/problem.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { list } from '../../../base/tree/build.js';
import { type Limits, overLimit } from '../../../base/tree/limits.js';
import { tainted } from '../../../base/tree/marks.js';
import { remember } from '../../../base/tree/memo.js';
import {
  type Deferred,
  Flag,
  type List,
  type Mapping,
  type Node,
  type Scope,
} from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { childOf, childrenOf } from '../../../base/tree/walk.js';
import { knownNow } from '../known.js';

/** The values that are searches. One does not look into another's results, so their order cannot matter. */
export const searches = new WeakSet<Deferred['evaluate']>();

/** In values: a step of a search takes as long as making this many, and counts against their limit. */
const STEP_COST = 10;

interface Hit<T extends Node = Node> {
  readonly node: T;
  readonly path: KeyPath;
  /** It was reached by names and indexes alone, so it is wanted, whatever it is. */
  readonly isNamed: boolean;
}

/** json-p3 parses the query and applies each selector. The walk is ours, so that only what it needs is evaluated. */
class Search {
  /** Those of the values that a filter has read. */
  flags = 0;
  readonly #p3 = loadPackage<typeof P3>('json-p3');
  readonly #query: string;
  readonly #at: Node;
  readonly #limits: Limits;
  readonly #scope: Scope;
  readonly #views = new Map<Node, P3.JSONValue>();
  #steps = 0;

  constructor(query: string, at: Node, limits: Limits, scope: Scope) {
    this.#query = query;
    this.#at = at;
    this.#limits = limits;
    this.#scope = scope;
  }

  hits(): Hit[] {
    let hits: Hit[] = [{ node: this.#scope.root(), path: [], isNamed: true }];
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
      const reason = messageOf(thrown).replace(/ \('.*$/s, '');
      fail('bad-reference', `\`${this.#query}\` is not a valid JSONPath: ${reason}`, this.#at);
    }
    return hits.filter(
      ({ node, isNamed }) =>
        isNamed || node.source !== this.#at.source || node.start !== this.#at.start,
    );
  }

  #step(): void {
    if (++this.#steps * STEP_COST > this.#limits.values) {
      overLimit('values', this.#limits, this.#at);
    }
  }

  /** A value that is met on the way, if it may have children. */
  #opened(node: Node): Node | undefined {
    if (node.kind !== 'deferred') {
      return node;
    }
    const isLeaf =
      node.role === 'text' ||
      node.role === 'placeholder' ||
      node.startup ||
      searches.has(node.evaluate);
    return isLeaf ? undefined : this.#scope.peek(node);
  }

  *#containers(hit: Hit, isDeep: boolean, above: Set<Node>): Generator<Hit<List | Mapping>> {
    this.#step();
    const node = hit.isNamed ? this.#scope.open(hit.node) : this.#opened(hit.node);
    if (node?.kind !== 'list' && node?.kind !== 'mapping') {
      return;
    }
    yield { node, path: hit.path, isNamed: hit.isNamed && !isDeep };
    // A value that holds itself is reported where it is resolved.
    if (!isDeep || above.has(hit.node)) {
      return;
    }
    if (above.size >= this.#limits.depth) {
      overLimit('depth', this.#limits, this.#at);
    }
    above.add(hit.node);
    for (const [key, child] of childrenOf(node)) {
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
    { node, path, isNamed }: Hit<List | Mapping>,
  ): Hit[] {
    const { FilterSelector, NameSelector, IndexSelector } = this.#p3.jsonpath.selectors;
    // A filter is handed every child, but reads one that has no children only if it uses `@` alone.
    const readsItems = /@(?![.[])/.test(this.#query);
    const valueOf = (child: Node): P3.JSONValue => {
      if (!(selector instanceof FilterSelector)) {
        return null;
      }
      const opened = readsItems ? child : this.#opened(child);
      return opened && (readsItems || opened.kind === 'list' || opened.kind === 'mapping')
        ? this.#view(opened)
        : null;
    };
    const input = new this.#p3.JSONPathNode(
      this.#lazily(node, valueOf),
      [],
      this.#view(this.#scope.root()),
    );
    const isExact = selector instanceof NameSelector || selector instanceof IndexSelector;
    // Which items match may depend on any of them and, through `$` in a filter, on any key.
    if (!isExact || !isNamed) {
      this.#scope.noteRead(selector instanceof FilterSelector && /.\$/.test(this.#query) ? [] : path);
    }
    return selector.resolve(input).flatMap(({ location }) => {
      const key = String(location[0]);
      const child = childOf(node, key);
      this.#step();
      return child ? [{ node: child, path: [...path, key], isNamed: isNamed && isExact }] : [];
    });
  }

  /** A value as a filter sees it: each part is evaluated when it is read. */
  #view(given: Node): P3.JSONValue {
    this.#step();
    const node = this.#scope.peek(given);
    if (node?.kind === 'list' || node?.kind === 'mapping') {
      return remember(this.#views, node, () => this.#lazily(node, (child) => this.#view(child)));
    }
    if (node) {
      this.flags |= knownNow(node, 'a filter', this.#at).flags & Flag.Secret;
    }
    if (node?.kind !== 'scalar') {
      return null;
    }
    return typeof node.value === 'bigint' ? Number(node.value) : node.value;
  }

  #lazily(node: List | Mapping, valueOf: (child: Node) => P3.JSONValue): P3.JSONValue {
    const view = node.kind === 'list' ? [] : {};
    for (const [key, child] of childrenOf(node)) {
      this.#step();
      Object.defineProperty(view, key, { enumerable: true, get: () => valueOf(child) });
    }
    return view;
  }
}

/** What a JSONPath finds: one match is the value itself, and several are a list. */
export function search(query: string, at: Node, limits: Limits, scope: Scope): Node {
  const finder = new Search(query, at, limits, scope);
  const values = finder.hits().map(({ node, path }) => scope.find(path) ?? scope.open(node));
  const [first] = values;
  if (!first) {
    fail('missing-reference', `nothing matches \`${query}\``, at);
  }
  return tainted(values.length === 1 ? first : list(values, at), finder.flags);
}
