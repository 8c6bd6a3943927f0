// Converts a resolved tree to the plain value that the user's validator takes. Each value that is
// unknown until start-up is recorded as an `Opening`, and the caller decides what to put there.
//
// Such a value is read from an environment variable by the generated `load`. Its fallback (`baked`)
// is what the files give, for when the variable is unset.

import type { Source } from '../../../base/diagnostics/source.js';
import { Flag, type Mapping, type Node } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { isSameValue } from '../../../base/tree/value.js';
import {
  getChildType,
  listUnionMembers,
  findPropertyByPath,
  type Type,
} from '../../../base/types/type.js';
import {
  getBakedFallback,
  getOptionalSection,
  getStartupKey,
} from '../../../base/tree/startup-value.js';
import { findNode } from '../../../base/tree/walk.js';
import { findDefault } from '../defaults.js';
import type { Opening } from './open-value.js';
import { isKeyOfPath, isUnset } from './schema-defaults.js';

/** Returns what the validator gets in place of an unknown value. `undefined` leaves the key out. */
export type FillOpening = (opening: Opening, fallback: unknown) => unknown;

interface InputOptions {
  /** The validator's module. A node with this `source` is one of the validator's own defaults. */
  readonly defaults: Source;
  readonly fill: FillOpening;
  /** Whether `load` runs the validator too, and so leaves it to apply its own defaults then. */
  readonly isValidatedAgain: boolean;
}

/** A resolved tree as the plain values that a validator takes. */
export class Input {
  readonly value: unknown;
  readonly openings: Opening[] = [];
  /** The `!Func` and `!Class` nodes, by the function that each stands for. */
  readonly exports = new Map<unknown, Node>();
  readonly #type: Type;
  readonly #options: InputOptions;

  constructor(root: Node, type: Type, options: InputOptions) {
    this.#type = type;
    this.#options = options;
    this.value = this.#toValue(root, type, []);
  }

  #toValue(node: Node, type: Type | undefined, path: KeyPath): unknown {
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
      : this.#toValue(node, getChildType(parent, key), [...path, key]);
  }

  #object(node: Mapping, type: Type | undefined, path: KeyPath): unknown {
    const pairs: [string, unknown][] = [];
    node.entries.forEach((child, key) => {
      const isGiven =
        child.source !== this.#options.defaults || !this.#isDefault(child, [...path, key], type);
      const value = isGiven ? this.#child(child, key, type, path) : undefined;
      if (value !== undefined) {
        pairs.push([key, value]);
      }
    });
    return Object.fromEntries(pairs);
  }

  /**
   * Whether a value is just the validator's own default. Defaults are in the tree so that
   * references can reach them, but the validator must apply them itself. `isUnset` says that no
   * file or variable gave any part of the value.
   */
  #isDefault(node: Node, path: KeyPath, parent: Type | undefined): boolean {
    if (
      node.flags & Flag.AwaitsStartup ||
      !parent ||
      !isUnset(node, path, this.#options.defaults)
    ) {
      return false;
    }
    return listUnionMembers(parent).some(({ properties }) => {
      const property = properties?.get(path.at(-1) ?? '');
      return property && !property.required && isSameValue(node, findDefault(property));
    });
  }

  #open(node: Node, type: Type | undefined, path: KeyPath): unknown {
    const { fill, isValidatedAgain } = this.#options;
    const fallback = this.#findFallback(node, path);
    const isOptional =
      getOptionalSection(node) !== undefined || getStartupKey(node)?.required === false;
    // The key has a fallback, but `#findFallback` withheld it as the validator's own default.
    const hasDefault = !fallback && getBakedFallback(node) !== undefined;
    const mayBeAbsent = !isValidatedAgain && (isOptional || hasDefault);
    // `mayBeAbsent` has the validator asked for its default. `uses` later records what it did.
    const opening = { node, path, mayBeAbsent, isValidatedAgain, uses: new Set<never>() };
    this.openings.push(opening);
    return fill(opening, fallback && this.#toValue(fallback, type, path));
  }

  /**
   * Returns a start-up value's fallback, unless that is the validator's own default for the key.
   */
  #findFallback(node: Node, path: KeyPath): Node | undefined {
    if (node.kind !== 'startup' || node.formula.kind !== 'key') {
      return undefined;
    }
    const { baked, inner } = node.formula;
    const { defaults, isValidatedAgain } = this.#options;
    // A reference to another key, or a fallback from a file, is passed as it is. `inner` is the
    // path of the part that a reference takes from that key's value.
    if (!isKeyOfPath(node, path) || baked?.source !== defaults) {
      return findNode(baked, inner);
    }
    // The fallback may instead come from the default of an enclosing object.
    const property = findPropertyByPath(this.#type, path);
    const isOwnDefault = property && isSameValue(baked, findDefault(property));
    return isOwnDefault || isValidatedAgain ? undefined : baked;
  }
}
