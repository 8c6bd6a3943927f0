// Helpers for type inference that view several objects as a table: each key is a column, with its
// values in all the objects.
//
// A start-up key is one that the generated `load` reads from an environment variable when the
// program starts.

import { awaitsStartup, givesText, getOptionalSection } from '../../base/tree/startup-value.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import type { Property } from '../../base/types/type.js';

/** The values that one key has in several objects. */
export interface Column {
  readonly nodes: Node[];
  /** How many of the objects have the key. */
  count: number;
}

export function removeDuplicates<T>(items: readonly T[]): readonly T[] {
  return items.length > 1 ? [...new Set(items)] : items;
}

/**
 * Groups the values of several objects by key. Keys keep the order in which they are first seen.
 */
export function groupIntoColumns(mappings: readonly Mapping[]): Map<string, Column> {
  const columns = new Map<string, Column>();
  const add = (child: Node, key: string): void => {
    const column = columns.get(key);
    if (!column) {
      return void columns.set(key, { nodes: [child], count: 1 });
    }
    column.count++;
    // A cheap way to skip most repeats of a shared node. Some may remain.
    if (column.nodes[0] !== child && column.nodes[column.nodes.length - 1] !== child) {
      column.nodes.push(child);
    }
  };
  for (const { entries } of mappings) {
    entries.forEach(add);
  }
  return columns;
}

/** Whether a key's value is known only at start-up in all of these objects, in some, or in none. */
export function classifyStartupWait(nodes: readonly Node[]): Property['awaitsStartup'] {
  if (!nodes.some(awaitsStartup)) {
    return undefined;
  }
  // An optional section (an object that exists only if one of its variables is set) stays in the
  // type of the generated `config`, though no file sets it.
  return nodes.every((node) => awaitsStartup(node) && !getOptionalSection(node))
    ? 'always'
    : 'sometimes';
}

/**
 * Whether this value is sure to exist after `load`. An optional start-up key with no fallback is
 * not.
 */
export function isCertain(node: Node): boolean {
  // A string that is built from variables (`givesText`) always exists.
  if (node.kind !== 'startup' || givesText(node.formula)) {
    return true;
  }
  const { formula } = node;
  // `otherwise` is the value of an optional section when none of its variables is set.
  if (formula.kind === 'section') {
    return formula.otherwise !== undefined && isCertain(formula.otherwise);
  }
  // `baked` is the fallback from the files. That of a secret is never written, so it does not
  // count.
  const { key, baked } = formula;
  return key.required || (baked !== undefined && !key.secret && isCertain(baked));
}
