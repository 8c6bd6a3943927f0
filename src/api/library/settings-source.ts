// Lets a `Settings` object be an ingredient, as in `bake([{ ingredients: [settings] }])`. Its
// values are mixed in as a layer, but its references still resolve within that `Settings`.
//
// A `Settings` is what `openSettings` returns. An ingredient is one source of values, and a layer
// is the tree that it gives, which is merged over the earlier ones. A deferred node is a reference,
// tag or file that is not yet evaluated.
import { fail } from '../../base/diagnostics/problem.js';
import type { SourceKind } from '../../stages/sources/source.js';
import { deferredNode } from '../../base/tree/build.js';
import { Flag, type Node, type EvaluationScope } from '../../base/tree/node.js';
import { mapChildren } from '../../base/tree/walk.js';

/** Returns the tree of a `Settings`, if it has one, and the scope that resolves its references. */
type SettingsTreeGetter = () => {
  readonly node: Node | undefined;
  readonly scope: EvaluationScope;
};

/** Each `Settings` registers here, so that it can be recognised among ingredients. */
export const offers = new WeakMap<object, SettingsTreeGetter>();

const KIND = 'settings';
const MISUSED = '`settings` must be what `openSettings` gave';

/**
 * Binds the references in a tree to `scope`, so that they resolve there wherever the tree is mixed.
 */
function bindToScope(node: Node, scope: EvaluationScope): Node {
  // The flag is set if the node is, or holds, a deferred node.
  if (!(node.flags & Flag.Deferred)) {
    return node;
  }
  if (node.kind !== 'deferred') {
    return mapChildren(node, (child) => bindToScope(child, scope));
  }
  const { text, role, flags } = node;
  // A `lazy` node is a file not yet read: open just that, and bind the references in it too.
  const evaluate = (): Node =>
    role === 'lazy' ? bindToScope(scope.open(node), scope) : scope.resolve(node);
  // The new node ignores the scope that it is evaluated in. It takes the place of `node`, and keeps
  // its secret flag.
  return deferredNode(
    text,
    evaluate,
    node,
    // The role says how a node is mixed. A later layer's object replaces a `value` whole, but
    // merges into an `extendable`.
    role === 'value' ? 'extendable' : role,
    flags & Flag.Secret,
  );
}

/**
 * Returns an ingredient in object form, so that options can be added: `'a.yml'` gives `{ file:
 * 'a.yml' }`.
 */
export function asMapping(spec: unknown): Readonly<Record<string, unknown>> {
  if (typeof spec !== 'object' || spec === null || spec instanceof URL) {
    return { file: spec };
  }
  return offers.has(spec) ? { [KIND]: spec } : { ...spec };
}

/**
 * The source kind `settings`. Ingredients must be plain data, so `asData` replaces each `Settings`
 * by `{ settings: <index> }`, and the source looks that index up.
 */
export class SettingsSource {
  /** All source kinds. `settings` is added when it is first used. */
  readonly sources: Map<string, SourceKind>;
  readonly #used: SettingsTreeGetter[] = [];
  readonly #source: SourceKind = {
    read: ({ fields, value }) => {
      // `fields` are the ingredient's keys, and `value` is the node under `settings`, where an
      // error points. Each item of the result is a layer.
      const offer = this.#used[fields.int(KIND) ?? -1] ?? fail('bad-recipe', MISUSED, value);
      const { node, scope } = offer();
      return node ? [{ tree: bindToScope(node, scope) }] : [];
    },
  };

  constructor(sources: ReadonlyMap<string, SourceKind>) {
    this.sources = new Map(sources);
  }

  /** Converts one ingredient, or an array of them, to plain data. */
  asData(spec: unknown): unknown {
    if (Array.isArray(spec)) {
      return spec.map((item) => this.asData(item));
    }
    const fields = asMapping(spec);
    // Leave the ingredient alone if a plugin has registered its own `settings` source.
    if (!Object.hasOwn(fields, KIND) || (this.sources.get(KIND) ?? this.#source) !== this.#source) {
      return spec;
    }
    const offer = offers.get(fields[KIND] as object) ?? fail('bad-recipe', MISUSED);
    this.sources.set(KIND, this.#source);
    // The `Settings` has parsed its references and split its keys already, so neither is done
    // again.
    return { ...fields, [KIND]: this.#used.push(offer) - 1, references: false, splitKeys: false };
  }
}
