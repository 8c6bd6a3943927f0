// Evaluates the deferred nodes (references, expressions, tags and lazy files) in one variant's
// mixed tree. To open a node is to evaluate it until it is not deferred, though its children may
// still be; to resolve it is to do so for all that it holds. The resolver caches results and
// failures, finds cycles, and enforces the limits on depth and size. Deferred nodes call it back as
// their `EvaluationScope`.
//
// A variant is the configuration for one set of parameters, such as `env=prod`. A start-up key is
// one whose value is read from an environment variable when the program starts.
import { tryStep, fail, Failure, ignore, type Report } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { WaitGroup } from '../../base/host/pending.js';
import { isAbsent, startupNode } from '../../base/tree/build.js';
import { type Limits, failOverLimit, enforceLimits } from '../../base/tree/limits.js';
import { type Deferred, Flag, type Node, type EvaluationScope } from '../../base/tree/node.js';
import { getParam, type Params } from '../../base/tree/params.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { visit } from '../../base/tree/visit.js';
import { getChildIgnoringCase, getChild, mapChildren, findNode } from '../../base/tree/walk.js';
import { failMissing } from './missing-key.js';
import type { SharedResults } from './shared-results.js';

export interface ResolverOptions {
  readonly params: Params;
  /** Whether uncommitted layers, such as a developer's local file, apply. It is only passed on. */
  readonly isOverlaid: boolean;
  readonly limits: Limits;
  /** A cache across variants, by which equal results become the same node. */
  readonly sharedResults: SharedResults;
  readonly report: Report;
  /** References find keys in any case, as they must when mixing may have respelt them. */
  readonly ignoreCase: boolean;
  /**
   * Turns `!Runtime` or `!Mask` into a start-up key, where it is found only now, in an included
   * file.
   */
  readonly openTagged: (node: Deferred, path: KeyPath) => Node;
  /** Told of each path that is looked at, whether or not it has a value. */
  readonly onRead?: ((path: KeyPath) => void) | undefined;
  /** Told of each reference that is followed. */
  readonly trace?: ((from: Deferred, path: KeyPath, found: Node) => void) | undefined;
}

/** How far a deferred node has come in this variant. */
interface EvaluationState {
  isOpening: boolean;
  isResolving: boolean;
  opened: Node | undefined;
  failure: Failure | undefined;
  /** The longest chain of references that starts here. */
  levels: number;
}

const MOST_PLACES = 10;

const isCycle = (thrown: unknown): boolean =>
  thrown instanceof Failure && thrown.problems[0]?.code === 'reference-cycle';

/** Evaluates the deferred nodes of one variant: each once, and only when it is asked for. */
export class Resolver implements EvaluationScope {
  readonly report: Report;
  readonly isOverlaid: boolean;
  /** What this variant's expressions have made so far. They add to it, and check the limits. */
  readonly expressionTotals = { values: 0, characters: 0 };
  /** The tag that last included each file or variable. Those tags keep it, to find cycles. */
  readonly includers = new Map<string, Place>();
  readonly #root: Node;
  readonly #options: ResolverOptions;
  readonly #states = new Map<Deferred, EvaluationState>();
  readonly #resolved = new Map<Node, Node>();
  /** The nodes that are being evaluated, outermost first. */
  readonly #stack: Deferred[] = [];
  /** The longest chain of references found so far under the node that is being evaluated. */
  #levelsBelow = 0;
  /** The total length of the strings that evaluation has produced. */
  #textSize = 0;
  /** How many calls of `peek` are in progress. */
  #peeks = 0;
  /** The result of the last search by `#findPath`. */
  #paths = new Map<Node, KeyPath>();

  constructor(root: Node, options: ResolverOptions) {
    this.#root = root;
    this.#options = options;
    this.report = options.report;
    this.isOverlaid = options.isOverlaid;
  }

  root(): Node {
    return this.#root;
  }

  param(name: string): string | undefined {
    return getParam(this.#options.params, name);
  }

  noteRead(path: KeyPath): void {
    this.#options.onRead?.([...path]);
  }

  /** The opened value at a path from the root, or undefined if there is none. */
  find(path: KeyPath): Node | undefined {
    this.noteRead(path);
    const { limits } = this.#options;
    // No value lies that deep, and every way to join the keys with dots would be tried.
    if (path.length > limits.depth) {
      failOverLimit('depth', limits, this.#stack.at(-1));
    }
    const node = findNode(this.#root, path, this.#openChild);
    const found = node && this.open(node);
    // The key's lazily read file turned out to be empty, or to remove the key.
    if (isAbsent(found)) {
      return undefined;
    }
    const from = this.#stack.at(-1);
    if (from && found) {
      this.#options.trace?.(from, path, found);
    }
    return found;
  }

  /** Like `find`, but fails for a missing key. `keep` is a hint on how to escape the reference. */
  get(path: KeyPath, at: Place, keep?: string): Node {
    return this.find(path) ?? failMissing(path, (parent) => this.find(parent), at, keep);
  }

  open(node: Node): Node {
    if (node.kind !== 'deferred') {
      return node;
    }
    const state = this.#getState(node);
    if (state.failure) {
      throw state.failure;
    }
    const opened = (state.opened ??= this.#evaluate(node, state));
    if (state.levels > this.#levelsBelow) {
      this.#levelsBelow = state.levels;
    }
    return opened;
  }

  /** Like `open`, but gives undefined for a cycle, which a search may run into by chance. */
  peek(node: Node): Node | undefined {
    this.#peeks++;
    try {
      return this.open(node);
    } catch (thrown) {
      if (isCycle(thrown)) {
        return undefined;
      }
      throw thrown;
    } finally {
      this.#peeks--;
    }
  }

  readonly resolve = (node: Node): Node => {
    if (!(node.flags & Flag.Deferred)) {
      return node;
    }
    if (node.kind === 'deferred') {
      return this.#openAndFinish(node, this.resolve);
    }
    if (node.kind !== 'list' && node.kind !== 'mapping') {
      return node;
    }
    let result = this.#resolved.get(node);
    if (!result) {
      this.#resolved.set(node, (result = this.#resolveChildren(node, this.resolve)));
    }
    return result;
  };

  /**
   * Resolves all that can be. A value that cannot is reported, and stays deferred. Only a limit
   * stops it.
   */
  resolveAll(whole: Node, report: Report = this.report): Node {
    const { sharedResults, trace } = this.#options;
    const done = new Map<Node, Node>();
    const visit = (node: Node): Node => {
      if (node.kind === 'list' || node.kind === 'mapping') {
        if (!(node.flags & Flag.Deferred)) {
          return node;
        }
        // Only nested collections can multiply through aliases, so a flat one is not worth caching.
        if (node.depth === 1) {
          return this.#resolveChildren(node, visit);
        }
        let result = done.get(node);
        if (!result) {
          done.set(node, (result = this.#resolveChildren(node, visit)));
        }
        return result;
      }
      try {
        if (node.kind !== 'deferred') {
          return node;
        }
        // `known` reuses another variant's result, and so would hide its references from `trace`.
        return (
          (trace ? undefined : sharedResults.known(node, this.#root, this.resolve)) ??
          this.#openAndFinish(node, visit)
        );
      } catch (thrown) {
        if (!(thrown instanceof Failure) || thrown.problems[0]?.code === 'limit') {
          throw thrown;
        }
        thrown.problems.forEach(report);
        return node;
      }
    };
    return visit(whole);
  }

  /**
   * One step of a key path. A step into a start-up key is recorded, to be taken at start-up: if
   * `db` is one, `{db.host}` gives a node for `db` with `inner: ['host']`. `own: false` marks it as
   * a reference to the key, and not the key itself.
   */
  readonly #openChild = (parent: Node | undefined, key: string): Node | undefined => {
    const node = parent && this.open(parent);
    if (
      node?.kind === 'startup' &&
      node.formula.kind === 'key' &&
      node.formula.key.type?.kind !== 'string'
    ) {
      return startupNode(
        { ...node.formula, own: false, inner: [...node.formula.inner, key] },
        node,
        node.flags,
      );
    }
    return this.#options.ignoreCase ? getChildIgnoringCase(node, key) : getChild(node, key);
  };

  #resolveChildren(
    node: Node & { kind: 'list' | 'mapping' },
    resolve: (child: Node) => Node,
  ): Node {
    const { sharedResults, limits } = this.#options;
    // Go on past a child that waits for a remote file, so that all such files are fetched together.
    // `throwIfAny` then aborts the run, which is repeated once they have arrived.
    const waits = new WaitGroup();
    // Copies the node with its deferred children resolved. Equal children give the same copy.
    const whole = sharedResults.rebuilt(
      node,
      (child) => waits.attempt(() => resolve(child)) ?? child,
    );
    waits.throwIfAny();
    const result = enforceLimits(whole, limits);
    return result.flags & Flag.Absent
      ? mapChildren(result, (child) => (isAbsent(child) ? undefined : child))
      : result;
  }

  #getState(node: Deferred): EvaluationState {
    let state = this.#states.get(node);
    if (state) {
      return state;
    }
    state = {
      isOpening: false,
      isResolving: false,
      opened: undefined,
      failure: undefined,
      levels: 0,
    };
    this.#states.set(node, state);
    return state;
  }

  #evaluate(node: Deferred, state: EvaluationState): Node {
    const { limits, sharedResults, openTagged: claim } = this.#options;
    if (state.isOpening) {
      this.#failCycle(node);
    }
    this.#enter(node);
    const outerLevels = this.#levelsBelow;
    this.#levelsBelow = 0;
    state.isOpening = true;
    try {
      // `startup` is set on a `!Runtime` or `!Mask` tag. `claim` makes it the start-up key of its
      // path.
      const result = this.open(
        node.startup ? claim(node, this.#findPath(node) ?? []) : node.evaluate(this),
      );
      state.levels = this.#levelsBelow + 1;
      if (state.levels > limits.depth) {
        failOverLimit('depth', limits, node);
      }
      if (result.kind === 'scalar' && typeof result.value === 'string') {
        this.#textSize += result.value.length;
      }
      if (this.#textSize > limits.textSize) {
        failOverLimit('textSize', limits, node);
      }
      // `placed` gives the result the position and the secrecy of the node that produced it.
      return sharedResults.placed(
        node,
        result.kind === 'startup' ? enforceLimits(result, limits) : result,
      );
    } catch (thrown) {
      // Do not cache a cycle that `peek` ran into: it exists only while that JSONPath search runs.
      if (thrown instanceof Failure && !(this.#peeks > 0 && isCycle(thrown))) {
        state.failure = thrown;
      }
      throw thrown;
    } finally {
      state.isOpening = false;
      this.#levelsBelow = outerLevels;
      this.#stack.pop();
    }
  }

  /**
   * Opens a node and calls `finish` on the result. Fails if its children refer back to the node.
   */
  #openAndFinish(node: Deferred, finish: (opened: Node) => Node): Node {
    const opened = this.open(node);
    if (!(opened.flags & Flag.Deferred)) {
      return opened;
    }
    const state = this.#getState(node);
    if (state.isResolving) {
      this.#failCycle(node);
    }
    this.#enter(node);
    state.isResolving = true;
    try {
      return finish(opened);
    } finally {
      state.isResolving = false;
      this.#stack.pop();
    }
  }

  #enter(node: Deferred): void {
    if (this.#stack.length >= this.#options.limits.depth) {
      failOverLimit('depth', this.#options.limits, node);
    }
    this.#stack.push(node);
  }

  #failCycle(node: Deferred): never {
    const cycle = this.#stack.slice(this.#stack.indexOf(node));
    // Start at the link that comes first in its file, so that the cycle has one message, whichever
    // link was evaluated first.
    const order = (a: Deferred): string => `${a.source.name} ${String(a.start).padStart(12)}`;
    const first = cycle.indexOf(cycle.reduce((a, b) => (order(b) < order(a) ? b : a)));
    const links = [...cycle.slice(first), ...cycle.slice(0, first)];
    const names = links
      .map((link) => showPath(this.#findPath(link) ?? []))
      .filter((name, i, all) => name && name !== all[i - 1]);
    const message = `references go in a circle: ${[...names, ...names.slice(0, 1)].join(' → ')}`;
    const places = links.filter(
      (link, i) => i === 0 || order(link) !== order(links[i - 1] ?? link),
    );
    fail(
      'reference-cycle',
      message,
      places.slice(0, MOST_PLACES),
      'give one of them a value of its own',
    );
  }

  /**
   * Searches the tree for a node's path. Nodes do not store it, since aliases and variants share
   * them.
   */
  #findPath(wanted: Deferred): KeyPath | undefined {
    if (this.#paths.has(wanted)) {
      return this.#paths.get(wanted);
    }
    const paths = (this.#paths = new Map<Node, KeyPath>());
    visit(this.#root, (node, path) => void paths.set(node, path), {
      flags: Flag.Deferred,
      once: true,
      behind: (node) => (node.kind === 'deferred' ? this.#states.get(node)?.opened : undefined),
    });
    return paths.get(wanted);
  }
}

/**
 * Resolves a node in the middle of mixing, for the `eager` option, which resolves references
 * after each layer. Returns undefined if it cannot be resolved yet, is secret, or depends on a
 * start-up key.
 */
export function resolveEarly(node: Deferred, scope: EvaluationScope): Node | undefined {
  if (node.startup || node.flags & Flag.Secret) {
    return undefined;
  }
  const result = tryStep(ignore, () => scope.resolve(node));
  return result && !(result.flags & Flag.Startup) ? result : undefined;
}
