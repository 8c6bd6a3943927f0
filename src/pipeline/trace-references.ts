// Finds which keys each value of a variant was computed from. References are resolved in the build,
// so `load` must know of them to keep an override from leaving a value stale. For `url:
// 'https://{host}'`, `madeFrom` is `{ url: ['host'] }`. `copies` lists the objects that are copies
// of another.
//
// A variant is the configuration for one choice of parameters. `load` is the generated function
// that applies overrides when the program starts, and `base` is the section that is generated.
import { tryStep, ignore } from '../base/diagnostics/problem.js';
import { getOrCreate } from '../base/tree/memo.js';
import { Flag, type Node, type EvaluationScope } from '../base/tree/node.js';
import { type KeyPath, toLooseKey, hasPathPrefix } from '../base/tree/path.js';
import { listKeyUses } from '../base/tree/startup-value.js';
import {
  getChild,
  listChildren,
  listChildKeys,
  iterateLeaves,
  findNode,
  placeUnder,
} from '../base/tree/walk.js';
import type { Overrides } from '../runtime/overrides.js';

export type ReferenceTables = Pick<Overrides, 'madeFrom' | 'copies'>;

/** One variant, as it is before and after its references are resolved. */
export interface TracedVariant {
  /**
   * Opens a fresh scope, with nothing cached, so that `onRead` is called for indirect reads too. A
   * scope evaluates the unresolved tree: `open` one node, `resolve` its descendants too.
   */
  readonly openScope: (onRead: (path: KeyPath) => void) => EvaluationScope;
  readonly base: KeyPath;
  /** The finished part at `base`. */
  readonly tree: Node;
}

/** Evaluates the value at a path, and returns it with the paths that it read. */
function traceValue({ openScope }: TracedVariant, path: KeyPath): [Node | undefined, KeyPath[]] {
  let reads: KeyPath[] = [];
  const scope = openScope((read) => reads.push(read));
  const parent = path.length > 1 ? scope.find(path.slice(0, -1)) : scope.root();
  const child = findNode(parent && scope.open(parent), path.slice(-1));
  // Forget what was read on the way to the value.
  reads = [];
  const opened = child && scope.open(child);
  // An array is replaced as a whole, so what its items read counts as its own.
  return [opened?.kind === 'list' ? scope.resolve(opened) : opened, reads];
}

/** A path as the tree spells it: with the option `keyCase`, a reference finds a key in any case. */
function respellPath(root: Node, path: KeyPath): KeyPath {
  let node: Node | undefined = root;
  return path.map((step) => {
    const isSpelling = (key: string): boolean => toLooseKey(key) === toLooseKey(step);
    const key = getChild(node, step) ? step : (listChildKeys(node).find(isSpelling) ?? step);
    node = getChild(node, key);
    return key;
  });
}

export function traceReferences(variant: TracedVariant): ReferenceTables {
  const { base, tree } = variant;
  const root = placeUnder(base, tree);
  const tables = {
    madeFrom: new Map<string, Set<string>>(),
    copies: new Map<string, Set<string>>(),
  };
  const findFinished = (path: KeyPath): Node | undefined =>
    hasPathPrefix(path, base) ? findNode(tree, path.slice(base.length)) : undefined;
  const add = (table: keyof typeof tables, path: KeyPath, source: KeyPath): void => {
    const [name = '', from = ''] = [path, source].map((each) => each.slice(base.length).join('.'));
    getOrCreate(tables[table], name, () => new Set()).add(from);
  };
  // `b: '{a}'` is a copy if `a` is an object. Otherwise each leaf of the value is made from `a`.
  const addSource = (path: KeyPath, value: Node, source: KeyPath): void => {
    const from = findFinished(source);
    const isCopy =
      value.kind === 'mapping' && from?.kind === 'mapping' && source.length > base.length;
    if (isCopy && listChildKeys(from).some((key) => value.entries.has(key))) {
      return add('copies', path, source);
    }
    const leaves = value.kind === 'mapping' ? iterateLeaves(value) : [[[], value] as const];
    for (const [inner, leaf] of leaves) {
      // Skip a value that is computed from that key at start-up: it follows an override by itself.
      if (!listKeyUses(leaf).some(({ key }) => hasPathPrefix(source, key.path))) {
        add('madeFrom', [...path, ...inner], source);
      }
    }
  };
  const visit = (node: Node, path: KeyPath): void => {
    // The flag says that there is a reference or a tag somewhere in the node.
    if (!(node.flags & Flag.Deferred)) {
      return;
    }
    // An object needs no evaluating, and reads nothing itself. A value that fails is skipped.
    const isOpen = node.kind === 'mapping';
    const [opened, reads = []] = isOpen
      ? [node]
      : (tryStep(ignore, () => traceValue(variant, path)) ?? []);
    const value = findFinished(path);
    const sources = reads.map((read) => respellPath(root, read));
    // No override reaches a key outside `base`.
    for (const source of sources.filter(
      (read) => hasPathPrefix(read, base) || hasPathPrefix(base, read),
    )) {
      if (value) {
        addSource(path, value, source);
      }
    }
    for (const [key, child] of opened?.kind === 'mapping' ? listChildren(opened) : []) {
      visit(child, [...path, key]);
    }
  };
  const scope = variant.openScope(() => undefined);
  visit(scope.open(scope.root()), []);
  const toTable = (table: Map<string, Set<string>>): ReferenceTables['copies'] =>
    table.size > 0
      ? Object.fromEntries(Array.from(table, ([name, from]) => [name, [...from]]))
      : undefined;
  return { madeFrom: toTable(tables.madeFrom), copies: toTable(tables.copies) };
}
