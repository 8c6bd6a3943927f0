// Who uses a key: the other keys that are made from it, and the lines of the program that read it.
import { ignore } from '../../base/diagnostics/problem.js';
import { type Place, showPlace } from '../../base/diagnostics/source.js';
import { remember } from '../../base/tree/memo.js';
import type { Node } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import { type KeyPath, showPath, startsWith } from '../../base/tree/path.js';
import { bakedOf } from '../../base/tree/startup-value.js';
import { childrenOf } from '../../base/tree/walk.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { turnsOf } from '../history/history.js';
import { idOf } from '../history/values.js';
import { programReads } from '../lint/program-reads.js';

/** A key that refers to another. */
export interface Referrer {
  readonly key: string;
  readonly place: string;
}

/** A line of code that reads a key. */
export interface CodeRead {
  /** What it reads: the key, a part of it or a section that holds it. Empty for the whole configuration. */
  readonly key: string;
  readonly place: string;
}

/** A reference to a section takes all its keys, and one to a key takes a part of its section. */
const overlaps = (a: KeyPath, b: KeyPath): boolean => startsWith(a, b) || startsWith(b, a);

/** The paths of the values that are written at some places. A fallback counts for its start-up key. */
function findPaths(tree: Node, ids: ReadonlySet<string>): Map<string, KeyPath> {
  const paths = new Map<string, KeyPath>();
  const visit = (node: Node | undefined, path: KeyPath): void => {
    if (!node) {
      return;
    }
    // A mapping may start where its first value does, so the deeper path wins.
    if (ids.has(idOf(node)) && (paths.get(idOf(node))?.length ?? -1) < path.length) {
      paths.set(idOf(node), path);
    }
    visit(node.kind === 'deferred' ? node.startup?.fallback : bakedOf(node), path);
    for (const [key, child] of childrenOf(node)) {
      visit(child, [...path, key]);
    }
  };
  visit(tree, []);
  return paths;
}

/** The keys of one variant that refer to a path, found by evaluating them. */
export function listReferrers(run: TargetRun, params: Params, path: KeyPath): Referrer[] {
  const mixed = run.mix(params);
  // With `eager`, a reference is resolved, and gone, before the next layer.
  const stages = run.target.options.eager
    ? turnsOf(run, params).map(({ after }) => after)
    : [mixed];
  const places = new Map<string, Place>();
  for (const stage of stages) {
    const scope = run.scope(stage, params, { trace(from, to) {
      if (overlaps(to, path)) {
        remember(places, idOf(from), () => from);
      }
    }});
    scope.resolveAll(scope.root(), ignore);
  }
  if (places.size === 0) {
    return [];
  }
  // Only the resolved tree has the keys of included files.
  const ids = new Set(places.keys());
  const paths = new Map([...findPaths(run.resolve(params), ids), ...findPaths(mixed, ids)]);
  const base = run.target.base?.value ?? [];
  return [...places].flatMap(([id, place]) => {
    const from = paths.get(id);
    if (!from || startsWith(from, path)) {
      return [];
    }
    return {
      key: showPath(startsWith(from, base) ? from.slice(base.length) : from),
      place: showPlace(place),
    };
  });
}

/** The lines that read a key of the output: first those that name it, then those that take more. */
export function listCodeReads({ session, target }: TargetRun, path: KeyPath): CodeRead[] {
  // A path is compared as text, since `get('a.b')` finds a key that is spelt `a.b` too.
  const split = (each: KeyPath): string[] => each.flatMap((key) => key.split('.'));
  const key = split(path);
  const found = programReads(session.host, [target])
    .flatMap((reads) => reads.found)
    .map((read) => ({ ...read, path: split(read.path) }))
    .filter((read) => !read.isGuess && overlaps(read.path, key))
    .sort((a, b) => Math.min(b.path.length, key.length) - Math.min(a.path.length, key.length));
  const byPlace = new Map<string, CodeRead>();
  for (const read of found) {
    remember(byPlace, read.place, () => ({ key: read.path.join('.'), place: read.place }));
  }
  return [...byPlace.values()];
}
