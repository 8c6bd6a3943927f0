// Questions about start-up values. A start-up key is a key whose value the user's program reads
// from an environment variable when it starts. Its *baked* value is what the files give, and is the
// fallback when the variable is unset.
//
// A `startup` node has a `formula`, of one of these kinds:
// - `key`: one key's variable, or else `baked`. `own` is false for a reference to that key.
// - `text`, `choice`: a string that is joined from, or chosen among, its `parts`.
// - `section`: the object `baked` if a variable of one of its keys is set, and else `otherwise`.
//   With `alwaysExists`, it is not optional: `baked` is the input of a validator.
//
// A node has `Flag.AwaitsStartup` if it, or anything inside it, waits for a variable.
import type { StartupKey } from '../types/type.js';
import {
  type ChoiceFormula,
  Flag,
  type KeyFormula,
  type Node,
  type StartupFormula,
  type TextFormula,
} from './node.js';
import { listChildren, mapChildren } from './walk.js';

/**
 * Whether a value is left out of the generated `config` until start-up. An object keeps its other
 * keys, but an array cannot have holes, so one that holds a start-up value waits as a whole.
 */
export function awaitsStartup(node: Node): boolean {
  return (node.flags & Flag.AwaitsStartup) !== 0 && node.kind !== 'mapping';
}

/** Whether a formula gives a string that is made from its `parts`. */
export function givesText(formula: StartupFormula): formula is TextFormula | ChoiceFormula {
  return formula.kind === 'text' || formula.kind === 'choice';
}

function ownFormula(node: Node | undefined): KeyFormula | undefined {
  const formula = node?.kind === 'startup' ? node.formula : undefined;
  return formula?.kind === 'key' && formula.own ? formula : undefined;
}

/**
 * The start-up key that a node is. `undefined` for any other node, even a reference to such a key.
 */
export function getStartupKey(node: Node | undefined): StartupKey | undefined {
  return ownFormula(node)?.key;
}

/** A start-up key's baked value. That of a secret must never be shown. */
export function getBakedFallback(node: Node | undefined): Node | undefined {
  return ownFormula(node)?.baked;
}

/**
 * If the node is an optional section, which exists only if a variable of one of its keys is set,
 * the object of its keys.
 */
export function getOptionalSection(node: Node | undefined): Node | undefined {
  const isSection = node?.kind === 'startup' && node.formula.kind === 'section';
  return isSection ? node.formula.baked : undefined;
}

/** A copy of a tree for display, with each optional section replaced by the object of its keys. */
export function withSectionsShown<T extends Node>(tree: T): T {
  const show = (child: Node): Node => withSectionsShown(getOptionalSection(child) ?? child);
  return tree.flags & Flag.AwaitsStartup ? mapChildren(tree, show) : tree;
}

/** A start-up key as one variant has it. The `baked` value of a secret must never be written. */
export interface KeyUse {
  readonly key: StartupKey;
  readonly baked: Node | undefined;
  /** Whether it is inside an optional section, and so is required only if that section exists. */
  readonly isInSection?: boolean;
}

/** The start-up keys that trees hold or refer to, in order. */
export function listKeyUses(...trees: readonly Node[]): KeyUse[] {
  const uses: KeyUse[] = [];
  const seen = new Set<Node>();
  const visit = (node: Node | string | undefined, isInSection: boolean): void => {
    if (typeof node !== 'object' || !(node.flags & Flag.AwaitsStartup) || seen.has(node)) {
      return;
    }
    seen.add(node);
    if (node.kind !== 'startup') {
      for (const [, child] of listChildren(node)) {
        visit(child, isInSection);
      }
    } else if (givesText(node.formula)) {
      node.formula.parts.forEach((part) => visit(part, isInSection));
    } else if (node.formula.kind === 'section') {
      visit(node.formula.baked, isInSection || !node.formula.alwaysExists);
      visit(node.formula.otherwise, isInSection);
    } else {
      const { key, baked } = node.formula;
      uses.push({ key, baked, isInSection });
      visit(key.secret ? undefined : baked, isInSection);
    }
  };
  trees.forEach((tree) => visit(tree, false));
  return uses;
}
