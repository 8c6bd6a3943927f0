// Finds which keys each value of a variant was computed from. References are resolved in the build,
// so `load` must know of them to keep an override from leaving a value stale. For `url:
// 'https://{host}'`, `madeFrom` is `{ url: ['host'] }`. `copies` lists the objects that are copies
// of another.
import { attempt, ignore } from '../base/diagnostics/problem.js';
import { remember } from '../base/tree/memo.js';
import { Flag, type Node, type Scope } from '../base/tree/node.js';
import { type KeyPath, looseKey, startsWith } from '../base/tree/path.js';
import { keysIn } from '../base/tree/startup-value.js';
import { childOf, childrenOf, keysOf, leavesOf, nodeAt, placeUnder } from '../base/tree/walk.js';
import type { Overrides } from '../runtime/overrides.js';

export type References = Pick<Overrides, 'madeFrom' | 'copies'>;

/** One variant, as it is before and after its references are resolved. */
export interface TracedVariant {
  /**
   * Opens a fresh scope, with nothing cached, so that `onRead` is called for indirect reads too.
   */
  readonly openScope: (onRead: (path: KeyPath) => void) => Scope;
  readonly base: KeyPath;
  /** The finished part at `base`. */
  readonly tree: Node;
}

/** Evaluates the value at a path, and returns it with the paths that it read. */
function traceValue({ openScope }: TracedVariant, path: KeyPath): [Node | undefined, KeyPath[]] {
  let reads: KeyPath[] = [];
  const scope = openScope((read) => reads.push(read));
  const parent = path.length > 1 ? scope.find(path.slice(0, -1)) : scope.root();
  const child = nodeAt(parent && scope.open(parent), path.slice(-1));
  reads = [];
  const opened = child && scope.open(child);
  // An array is replaced as a whole, so what its items read counts as its own.
  return [opened?.kind === 'list' ? scope.resolve(opened) : opened, reads];
}

/** A path as the tree spells it: with `keyCase`, a reference finds a key in any case. */
function respellPath(root: Node, path: KeyPath): KeyPath {
  let node: Node | undefined = root;
  return path.map((step) => {
    const isSpelling = (key: string): boolean => looseKey(key) === looseKey(step);
    const key = childOf(node, step) ? step : (keysOf(node).find(isSpelling) ?? step);
    node = childOf(node, key);
    return key;
  });
}

export function traceReferences(variant: TracedVariant): References {
  const { base, tree } = variant;
  const root = placeUnder(base, tree);
  const tables = {
    madeFrom: new Map<string, Set<string>>(),
    copies: new Map<string, Set<string>>(),
  };
  const findFinished = (path: KeyPath): Node | undefined =>
    startsWith(path, base) ? nodeAt(tree, path.slice(base.length)) : undefined;
  const add = (table: keyof typeof tables, path: KeyPath, source: KeyPath): void => {
    const [name = '', from = ''] = [path, source].map((each) => each.slice(base.length).join('.'));
    remember(tables[table], name, () => new Set()).add(from);
  };
  const addSource = (path: KeyPath, value: Node, source: KeyPath): void => {
    const from = findFinished(source);
    const isCopy =
      value.kind === 'mapping' && from?.kind === 'mapping' && source.length > base.length;
    if (isCopy && keysOf(from).some((key) => value.entries.has(key))) {
      return add('copies', path, source);
    }
    const leaves = value.kind === 'mapping' ? leavesOf(value) : [[[], value] as const];
    for (const [inner, leaf] of leaves) {
      // Skip a value that is computed from that key at start-up: it follows an override by itself.
      if (!keysIn(leaf).some(({ key }) => startsWith(source, key.path))) {
        add('madeFrom', [...path, ...inner], source);
      }
    }
  };
  const visit = (node: Node, path: KeyPath): void => {
    if (!(node.flags & Flag.Deferred)) {
      return;
    }
    const isOpen = node.kind === 'mapping';
    const [opened, reads = []] = isOpen
      ? [node]
      : (attempt(ignore, () => traceValue(variant, path)) ?? []);
    const value = findFinished(path);
    const sources = reads.map((read) => respellPath(root, read));
    // No override reaches a key outside `base`.
    for (const source of sources.filter(
      (read) => startsWith(read, base) || startsWith(base, read),
    )) {
      if (value) {
        addSource(path, value, source);
      }
    }
    for (const [key, child] of opened?.kind === 'mapping' ? childrenOf(opened) : []) {
      visit(child, [...path, key]);
    }
  };
  const scope = variant.openScope(() => undefined);
  visit(scope.open(scope.root()), []);
  const toTable = (table: Map<string, Set<string>>): References['copies'] =>
    table.size > 0
      ? Object.fromEntries(Array.from(table, ([name, from]) => [name, [...from]]))
      : undefined;
  return { madeFrom: toTable(tables.madeFrom), copies: toTable(tables.copies) };
}
