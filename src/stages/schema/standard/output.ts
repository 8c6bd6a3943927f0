// Converts the plain value that the user's validator returned back into a tree. It walks the output
// beside the input tree, so that values keep their source places and secrets stay secret, and it
// turns each `OpenValue` back into its start-up key.
//
// A start-up key is read from an environment variable by the generated `load`, so the validator got
// a placeholder for it, an `OpenValue`. The key's fallback (`baked`) is its value when the variable
// is unset.

import { fail } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import { list, literal, mapping } from '../../../base/tree/build.js';
import { describePath } from '../../../base/tree/describe.js';
import { type Limits, failOverLimit } from '../../../base/tree/limits.js';
import { Flag, type Node, type Primitive, type Scalar } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { getChild, listChildren } from '../../../base/tree/walk.js';
import { getChildType, type Type } from '../../../base/types/type.js';
import type { Input } from './input.js';
import type { Model } from './model.js';
import { isPlainObject, OpenValue } from './open-value.js';

interface OutputOptions {
  readonly limits: Limits;
  readonly input: Input;
  /**
   * The validator's input type. `has` tells whether a part of it has a step such as `transform`.
   */
  readonly model: Model;
  /** The place given to values that come from no file: the validator's module. */
  readonly module: Place;
  /**
   * Whether the keys that the validator does not declare are kept, as `unknownKeys: infer` asks.
   */
  readonly keepsUnknown: boolean;
  /**
   * If the validator transforms the start-up key at a path, returns the type that `load` must read
   * it as.
   */
  readonly findTransformed: (path: KeyPath) => { type: Type | undefined } | undefined;
  /**
   * Replaces a value that is not plain data, such as a `URL`; `shown` is its JSON form. Without
   * this option, such a value is an error.
   */
  readonly replaceInstance?: ((shown: Node, path: KeyPath) => Node) | undefined;
}

/** A position in the output, with the input's node and type at that path. */
interface OutputPosition {
  readonly path: KeyPath;
  readonly node: Node | undefined;
  readonly type: Type | undefined;
  /** Whether a transform of an enclosing object had access to a secret. */
  readonly mayHoldSecret: boolean;
}

function isPrimitive(value: unknown): value is Primitive {
  return value === null || ['string', 'number', 'bigint', 'boolean'].includes(typeof value);
}

function listScalars(node: Node): Scalar[] {
  if (node.kind === 'scalar') {
    return [node];
  }
  return Array.from(listChildren(node), ([, child]) => listScalars(child)).flat();
}

const isSecret = (node: Node | undefined): boolean => ((node?.flags ?? 0) & Flag.Secret) !== 0;

/**
 * Builds the tree of one run's output. A value that the validator left alone stays the same node.
 */
export class Output {
  readonly #root: Node;
  readonly #options: OutputOptions;
  /**
   * The values of the secrets, where the variables were read already. In a build there are none.
   */
  readonly #secrets: Primitive[];
  /** The values that are not secret, which the output may repeat safely. */
  readonly #others: Set<Primitive>;

  constructor(root: Node, options: OutputOptions) {
    const scalars = isSecret(root) ? listScalars(root) : [];
    this.#root = root;
    this.#options = options;
    this.#secrets = scalars.filter(isSecret).map(({ value }) => value);
    this.#others = new Set(scalars.filter((node) => !isSecret(node)).map(({ value }) => value));
  }

  toTree(value: unknown): Node {
    const type = this.#options.model.type;
    return this.#toNode(value, { path: [], node: this.#root, type, mayHoldSecret: false });
  }

  #toNode(value: unknown, site: OutputPosition): Node {
    const { node, path } = site;
    const at = node ?? this.#options.module;
    if (node?.kind === 'scalar' && Object.is(node.value, value)) {
      return node;
    }
    if (isPrimitive(value)) {
      return literal(value, at, this.#inheritFlags(value, site));
    }
    if (value instanceof OpenValue) {
      return this.#reopened(value);
    }
    if (path.length > this.#options.limits.depth) {
      failOverLimit('depth', this.#options.limits, at);
    }
    if (Array.isArray(value)) {
      return this.#list(value, site);
    }
    if (isPlainObject(value)) {
      return this.#mapping(value, site);
    }
    const { input, replaceInstance } = this.#options;
    return (
      // A function that came in through a `!Func` or `!Class` tag turns back into that tag's node.
      input.exports.get(value) ??
      replaceInstance?.(this.#toNode(toPlainData(value), site), path) ??
      refuseInstance(value, path, at)
    );
  }

  #inheritFlags(value: Primitive, site: OutputPosition): number {
    const secret = this.#isMadeOfSecret(value, site) ? Flag.Secret : 0;
    return secret | ((site.node?.flags ?? 0) & Flag.Startup);
  }

  /**
   * Whether an output value may reveal a secret: it stands at a secret's path, equals or contains
   * one, or is a new string from a transform that saw one.
   */
  #isMadeOfSecret(value: Primitive, { node, mayHoldSecret }: OutputPosition): boolean {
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

  #below({ path, node, type, mayHoldSecret }: OutputPosition, key: string): OutputPosition {
    return {
      path: [...path, key],
      // Every part of what a transform makes from a secret text is secret: a Buffer's bytes, say.
      node: node?.kind === 'scalar' && isSecret(node) ? node : getChild(node, key),
      type: getChildType(type, key),
      mayHoldSecret:
        mayHoldSecret || (isSecret(node) && this.#options.model.has('transform', type)),
    };
  }

  #list(values: readonly unknown[], site: OutputPosition): Node {
    const { node } = site;
    const items = Array.from(values, (item, i) =>
      this.#toNode(item ?? null, this.#below(site, String(i))),
    );
    const isSame =
      node?.kind === 'list' &&
      node.items.length === items.length &&
      items.every((item, i) => item === node.items[i]);
    return isSame ? node : list(items, node ?? this.#options.module);
  }

  #mapping(object: Record<string, unknown>, site: OutputPosition): Node {
    const { node, type } = site;
    const { keepsUnknown, model, module } = this.#options;
    const entries = new Map<string, Node>();
    for (const [key, value] of Object.entries(object)) {
      if (value !== undefined) {
        entries.set(key, this.#toNode(value, this.#below(site, key)));
      }
    }
    if (node?.kind !== 'mapping') {
      return mapping(entries, node ?? module);
    }
    // Puts back the undeclared keys that the validator stripped, unless a `preprocess` step may
    // have dropped or renamed them on purpose.
    if (keepsUnknown && type && type.kind !== 'any' && !model.has('preprocess', type)) {
      node.entries.forEach((child, key) => {
        if (!entries.has(key) && !getChildType(type, key)) {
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

  /**
   * Turns an open value back into its start-up node, with the validator's output as the fallback.
   */
  #reopened({ opening: { node, path }, fallback }: OpenValue): Node {
    if (node.kind !== 'startup') {
      return node;
    }
    const { formula } = node;
    // Only a key itself, or an optional object of such keys (a section), takes a new fallback. A
    // reference to a key does not.
    if (formula.kind !== 'section' && !(formula.kind === 'key' && formula.own)) {
      return node;
    }
    const { model, findTransformed } = this.#options;
    const site = { path, node: formula.baked, type: model.typeAt(path), mayHoldSecret: false };
    const result = fallback === undefined ? undefined : this.#toNode(fallback, site);
    const transformed = findTransformed(path);
    // `otherwise` is a section's value if none of its variables is set.
    if (formula.kind === 'section') {
      return {
        ...node,
        formula: { ...formula, ...transformed, otherwise: result ?? formula.otherwise },
      };
    }
    const baked = result ?? formula.baked;
    if (transformed) {
      return { ...node, formula: { ...formula, key: { ...formula.key, ...transformed }, baked } };
    }
    return baked === formula.baked ? node : { ...node, formula: { ...formula, baked } };
  }
}

/** Converts a date, a URL, a set or the like to plain data for display. */
function toPlainData(value: unknown): unknown {
  // As text, the bytes are hidden if they may come from a secret. Numbers are not.
  if (value instanceof Uint8Array) {
    return Buffer.from(value).toString('base64');
  }
  const { toJSON, [Symbol.iterator]: iterate } = Object(value) as Record<PropertyKey, unknown>;
  if (typeof toJSON === 'function') {
    return toJSON.call(value) ?? null;
  }
  if (typeof iterate === 'function') {
    return Array.from(value as Iterable<unknown>);
  }
  return typeof value === 'function' ? '<function>' : String(value);
}

function refuseInstance(value: unknown, path: KeyPath, at: Place): never {
  const name = typeof value === 'object' ? value?.constructor?.name : undefined;
  const what = name ? `an instance of ${name}` : `a value of the type ${typeof value}`;
  return fail(
    'bad-schema',
    `the validator turns ${describePath(path)} into ${what}, which cannot be baked`,
    at,
    'let it give plain data, or set `validateAtStartup: true` on the target',
  );
}
