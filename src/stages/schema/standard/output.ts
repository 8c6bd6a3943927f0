import { fail } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import { list, literal, mapping } from '../../../base/tree/build.js';
import { describePath } from '../../../base/tree/describe.js';
import { type Limits, overLimit } from '../../../base/tree/limits.js';
import { Flag, type Node, type Primitive, type Scalar } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { childOf, childrenOf } from '../../../base/tree/walk.js';
import { childType, type Type } from '../../../base/types/type.js';
import type { Input } from './input.js';
import type { Model } from './model.js';
import { isPlainObject, OpenValue } from './open-value.js';

interface OutputOptions {
  readonly limits: Limits;
  readonly input: Input;
  /** Of the input. */
  readonly model: Model;
  /** Where a value stands that no file gave. */
  readonly module: Place;
  /** Whether the keys that the validator does not declare are kept, as `unknownKeys: infer` asks. */
  readonly keepsUnknown: boolean;
  /** Tells of a start-up key that the validator transforms, with the type that `load` gives it. */
  readonly findTransformed: (path: KeyPath) => { type: Type | undefined } | undefined;
  /** What stands for a value that is no plain data. `shown` is its form in JSON. Without it, that is an error. */
  readonly replaceInstance?: ((shown: Node, path: KeyPath) => Node) | undefined;
}

/** A place in the output, with what the input has there. */
interface Site {
  readonly path: KeyPath;
  readonly node: Node | undefined;
  readonly type: Type | undefined;
  /** Whether a transform above it had a secret at hand. */
  readonly mayHoldSecret: boolean;
}

function isPrimitive(value: unknown): value is Primitive {
  return value === null || ['string', 'number', 'bigint', 'boolean'].includes(typeof value);
}

function scalarsIn(node: Node): Scalar[] {
  if (node.kind === 'scalar') {
    return [node];
  }
  return Array.from(childrenOf(node), ([, child]) => scalarsIn(child)).flat();
}

const isSecret = (node: Node | undefined): boolean => ((node?.flags ?? 0) & Flag.Secret) !== 0;

/** Makes a tree of a validator's output. What it left alone stays the same node, with its place and its flags. */
export class Output {
  readonly #root: Node;
  readonly #options: OutputOptions;
  /** The secrets that have a value, as in `bake`. In a build they are all open. */
  readonly #secrets: Primitive[];
  readonly #others: Set<Primitive>;

  constructor(root: Node, options: OutputOptions) {
    const scalars = isSecret(root) ? scalarsIn(root) : [];
    this.#root = root;
    this.#options = options;
    this.#secrets = scalars.filter(isSecret).map(({ value }) => value);
    this.#others = new Set(scalars.filter((node) => !isSecret(node)).map(({ value }) => value));
  }

  treeOf(value: unknown): Node {
    const type = this.#options.model.type;
    return this.#nodeOf(value, { path: [], node: this.#root, type, mayHoldSecret: false });
  }

  #nodeOf(value: unknown, site: Site): Node {
    const { node, path } = site;
    const at = node ?? this.#options.module;
    if (node?.kind === 'scalar' && Object.is(node.value, value)) {
      return node;
    }
    if (isPrimitive(value)) {
      const secret = this.#isMadeOfSecret(value, site) ? Flag.Secret : 0;
      return literal(value, at, secret | ((node?.flags ?? 0) & Flag.Startup));
    }
    if (value instanceof OpenValue) {
      return this.#reopened(value);
    }
    if (path.length > this.#options.limits.depth) {
      overLimit('depth', this.#options.limits, at);
    }
    if (Array.isArray(value)) {
      return this.#list(value, site);
    }
    if (isPlainObject(value)) {
      return this.#mapping(value, site);
    }
    const { input, replaceInstance } = this.#options;
    return (
      input.exports.get(value) ??
      replaceInstance?.(this.#nodeOf(toPlainData(value), site), path) ??
      refuse(value, path, at)
    );
  }

  #isMadeOfSecret(value: Primitive, { node, mayHoldSecret }: Site): boolean {
    if (this.#secrets.length === 0) {
      return false;
    }
    if (isSecret(node) || this.#secrets.includes(value)) {
      return true;
    }
    if (typeof value !== 'string' || this.#others.has(value)) {
      return false;
    }
    return mayHoldSecret || this.#secrets.some((secret) => secret && value.includes(`${secret}`));
  }

  #below({ path, node, type, mayHoldSecret }: Site, key: string): Site {
    return {
      path: [...path, key],
      node: childOf(node, key),
      type: childType(type, key),
      mayHoldSecret:
        mayHoldSecret || (isSecret(node) && this.#options.model.has('transform', type)),
    };
  }

  #list(values: readonly unknown[], site: Site): Node {
    const { node } = site;
    const items = Array.from(values, (item, i) =>
      this.#nodeOf(item ?? null, this.#below(site, String(i))),
    );
    const isSame =
      node?.kind === 'list' &&
      node.items.length === items.length &&
      items.every((item, i) => item === node.items[i]);
    return isSame ? node : list(items, node ?? this.#options.module);
  }

  #mapping(object: Record<string, unknown>, site: Site): Node {
    const { node, type } = site;
    const { keepsUnknown, model, module } = this.#options;
    const entries = new Map<string, Node>();
    for (const [key, value] of Object.entries(object)) {
      if (value !== undefined) {
        entries.set(key, this.#nodeOf(value, this.#below(site, key)));
      }
    }
    if (node?.kind !== 'mapping') {
      return mapping(entries, node ?? module);
    }
    if (keepsUnknown && type && type.kind !== 'any' && !model.has('preprocess', type)) {
      node.entries.forEach((child, key) => {
        if (!entries.has(key) && !childType(type, key)) {
          entries.set(key, child);
        }
      });
    }
    const given = [...node.entries];
    const isSame =
      given.length === entries.size &&
      [...entries].every(([key, child], i) => key === given[i]?.[0] && child === given[i][1]);
    return isSame ? node : mapping(entries, node);
  }

  /** A start-up key with the validator's output as its fallback. */
  #reopened({ opening: { node, path }, fallback }: OpenValue): Node {
    if (node.kind !== 'startup') {
      return node;
    }
    const { formula } = node;
    if (formula.kind !== 'section' && !(formula.kind === 'key' && formula.own)) {
      return node;
    }
    const { model, findTransformed } = this.#options;
    const site = { path, node: formula.baked, type: model.typeAt(path), mayHoldSecret: false };
    const result = fallback === undefined ? undefined : this.#nodeOf(fallback, site);
    const typed = findTransformed(path);
    if (formula.kind === 'section') {
      return { ...node, formula: { ...formula, ...typed, otherwise: result ?? formula.otherwise } };
    }
    const baked = result ?? formula.baked;
    if (typed) {
      return { ...node, formula: { ...formula, key: { ...formula.key, ...typed }, baked } };
    }
    return baked === formula.baked ? node : { ...node, formula: { ...formula, baked } };
  }
}

/** A date, a URL, a set or the like, as people are shown it. */
function toPlainData(value: unknown): unknown {
  const { toJSON, [Symbol.iterator]: iterate } = Object(value) as Record<PropertyKey, unknown>;
  if (typeof toJSON === 'function') {
    return toJSON.call(value) ?? null;
  }
  if (typeof iterate === 'function') {
    return Array.from(value as Iterable<unknown>);
  }
  return typeof value === 'function' ? '<function>' : String(value);
}

function refuse(value: unknown, path: KeyPath, at: Place): never {
  const name = typeof value === 'object' ? value?.constructor?.name : undefined;
  const what = name ? `an instance of ${name}` : `a value of the type ${typeof value}`;
  return fail(
    'bad-schema',
    `the validator turns ${describePath(path)} into ${what}, which cannot be baked`,
    at,
    'let it give plain data, or set `validateAtStartup: true` on the target',
  );
}
