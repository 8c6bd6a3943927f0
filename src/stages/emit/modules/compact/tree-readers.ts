// `variants: compact` merges two kinds of tree across variants (`env=dev`, `env=prod` and so on):
// the configuration's nodes, and the plain objects that tell the generated `load` which variables
// to read. A reader gives both the same interface.
import { Flag, type Node } from '../../../../base/tree/node.js';
import { awaitsStartup } from '../../../../base/tree/startup-value.js';
import type { SourceFile } from '../../print/source-file.js';
import { RawCode, printInline } from '../../print/syntax.js';
import { AS_VALUE, printDataBlock, printTree } from '../../print/values.js';

export interface TreeReader<T> {
  /** An object's entries; `undefined` for any other value. `items` is the same for an array. */
  entries(value: T): ReadonlyMap<string, T> | undefined;
  items(value: T): readonly T[] | undefined;
  /** Values with the same identity are equal, but equal values may have different identities. */
  identity(value: T): unknown;
  print(value: T, depth: number): string;
}

/**
 * Reads a configuration's nodes, and skips the start-up values, which are read from variables when
 * the program starts, and so are not in the generated `config`.
 */
export function createNodeReader(file: SourceFile): TreeReader<Node> {
  return {
    entries(node) {
      if (node.kind !== 'mapping') {
        return undefined;
      }
      // The flag marks a start-up value and its ancestors. `awaitsStartup` is true of the value,
      // and of an array that holds one, but not of an object, which keeps its other keys.
      return node.flags & Flag.AwaitsStartup
        ? new Map([...node.entries].filter(([, child]) => !awaitsStartup(child)))
        : node.entries;
    },
    items: (node) => (node.kind === 'list' ? node.items : undefined),
    identity: (node) => node,
    // `AS_VALUE` prints an expression, and not a type. `depth` is the indentation.
    print: (node, depth) => printTree(node, AS_VALUE, file, depth),
  };
}

/**
 * Reads plain JavaScript values, in which a `RawCode` (source text to print as it is) is a leaf.
 */
export const DATA_READER: TreeReader<unknown> = {
  entries(value) {
    const isObject = typeof value === 'object' && value !== null;
    return isObject && !Array.isArray(value) && !(value instanceof RawCode)
      ? new Map(Object.entries(value).filter(([, child]) => child !== undefined))
      : undefined;
  },
  items: (value) => (Array.isArray(value) ? value : undefined),
  identity: printInline,
  print: printDataBlock,
};
