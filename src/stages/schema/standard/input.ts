import type { Source } from '../../../base/diagnostics/source.js';
import { Flag, type Mapping, type Node } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { sameValue } from '../../../base/tree/value.js';
import { childType, optionsOf, type Type } from '../../../base/types/type.js';
import { sectionOf } from '../../../base/tree/startup-value.js';
import { nodeAt } from '../../../base/tree/walk.js';
import { defaultOf } from '../defaults.js';
import type { Opening } from './open-value.js';

/** What the validator gets where a value is not known. `undefined` leaves the key out. */
export type FillOpening = (opening: Opening, fallback: unknown) => unknown;

/** A resolved tree as the plain values that a validator takes. */
export class Input {
  readonly value: unknown;
  readonly openings: Opening[] = [];
  /** The `!Func` and `!Class` nodes, by the function that each stands for. */
  readonly exports = new Map<unknown, Node>();
  readonly #defaults: Source;
  readonly #fill: FillOpening;

  /** `defaults` is the source of the validator's own defaults. */
  constructor(root: Node, type: Type, defaults: Source, fill: FillOpening) {
    this.#defaults = defaults;
    this.#fill = fill;
    this.value = this.#valueOf(root, type, []);
  }

  #valueOf(node: Node, type: Type | undefined, path: KeyPath): unknown {
    switch (node.kind) {
      case 'scalar':
        return node.value;
      case 'list':
        return node.items.map((item, i) => this.#child(item, String(i), type, path));
      case 'mapping':
        return this.#object(node, type, path);
      case 'export': {
        const value = node.load();
        this.exports.set(value, node);
        return value;
      }
      default:
        return this.#open(node, type, path);
    }
  }

  #child(node: Node, key: string, parent: Type | undefined, path: KeyPath): unknown {
    // Most values are scalars, which need neither a type nor a path.
    return node.kind === 'scalar'
      ? node.value
      : this.#valueOf(node, childType(parent, key), [...path, key]);
  }

  #object(node: Mapping, type: Type | undefined, path: KeyPath): unknown {
    const pairs: [string, unknown][] = [];
    node.entries.forEach((child, key) => {
      const isGiven = !this.#isDefault(child, key, type);
      const value = isGiven ? this.#child(child, key, type, path) : undefined;
      if (value !== undefined) {
        pairs.push([key, value]);
      }
    });
    return Object.fromEntries(pairs);
  }

  /** Defaults are in the tree so that references can reach them. The validator applies them itself, by its own rules. */
  #isDefault(node: Node, key: string, parent: Type | undefined): boolean {
    if (node.source !== this.#defaults || node.flags & Flag.AwaitsStartup || !parent) {
      return false;
    }
    return optionsOf(parent).some(({ properties }) => {
      const property = properties?.get(key);
      return property && !property.required && sameValue(node, defaultOf(property));
    });
  }

  #open(node: Node, type: Type | undefined, path: KeyPath): unknown {
    const formula =
      node.kind === 'startup' && node.formula.kind === 'key' ? node.formula : undefined;
    const section = sectionOf(node);
    const baked = section ?? (formula && nodeAt(formula.baked, formula.inner));
    const isOwn = section !== undefined || formula?.own === true;
    const isDefault = isOwn && baked?.source === this.#defaults;
    const mayBeAbsent = isDefault || (isOwn && !formula?.key.required);
    const opening = { node, path, mayBeAbsent, uses: new Set<never>() };
    this.openings.push(opening);
    return this.#fill(opening, baked && !isDefault ? this.#valueOf(baked, type, path) : undefined);
  }
}
