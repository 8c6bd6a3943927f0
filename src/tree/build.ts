import { attempt, Failure, type Problem, type Report } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import type {
  Deferred,
  Export,
  Late,
  LateRecipe,
  List,
  Mapping,
  Node,
  Primitive,
  Rule,
  Scalar,
  Tagged,
} from './node.js';
import { Flag } from './node.js';
import type { KeyRule } from './type.js';

/** A place, and the offsets of its key if there is one. A node is a spot, so a new node can stand where it stood. */
export interface Spot extends Place {
  readonly keyStart?: number;
  readonly keyEnd?: number;
  readonly over?: Node | undefined;
}

// The three common kinds are spelt out field by field: objects of one shape are what keeps a large run fast.

/** A scalar whose text is never scanned for references. */
export function literal(value: Primitive, at: Spot, flags = 0, raw?: string): Scalar {
  const { source, start, end, keyStart = -1, keyEnd = -1, over } = at;
  return { kind: 'scalar', source, start, end, flags, keyStart, keyEnd, over, value, raw };
}

/** A scalar as a file gives it: its text may hold references. */
export function scalar(value: Primitive, at: Spot, flags = 0, raw?: string): Scalar {
  const mayRefer = typeof value === 'string' && (value.includes('{') || value.includes('$'));
  return literal(value, at, mayRefer ? flags | Flag.Template : flags, raw);
}

interface Totals {
  flags: number;
  size: number;
  textSize: number;
  depth: number;
}

function add(totals: Totals, child: Node): void {
  totals.flags |= child.flags & ~Flag.Split;
  let node = child;
  while ((node.kind === 'tagged' || node.kind === 'rule') && node.value) node = node.value;
  if (node.kind === 'mapping' || node.kind === 'list') {
    totals.size += node.size;
    totals.textSize += node.textSize;
    if (node.depth >= totals.depth) totals.depth = node.depth + 1;
  } else {
    totals.size++;
    if (node.kind === 'scalar' && typeof node.value === 'string') totals.textSize += node.value.length;
  }
}

export function list(items: readonly Node[], at: Spot): List {
  const totals = { flags: 0, size: 1, textSize: 0, depth: 1 };
  items.forEach((item) => add(totals, item));
  const { source, start, end, keyStart = -1, keyEnd = -1, over } = at;
  const { flags, size, textSize, depth } = totals;
  return { kind: 'list', source, start, end, flags, keyStart, keyEnd, over, size, textSize, depth, items };
}

/** The mapping keeps `entries`: do not change it afterwards. */
export function mapping(entries: ReadonlyMap<string, Node>, at: Spot, ownFlags = 0): Mapping {
  const totals = { flags: entries.has('cascade') ? ownFlags | Flag.Rule : ownFlags, size: 1, textSize: 0, depth: 1 };
  entries.forEach((child, key) => {
    totals.textSize += key.length;
    add(totals, child);
  });
  const { source, start, end, keyStart = -1, keyEnd = -1, over } = at;
  const { flags, size, textSize, depth } = totals;
  return { kind: 'mapping', source, start, end, flags, keyStart, keyEnd, over, size, textSize, depth, entries };
}

function base(at: Spot, flags: number): Pick<Node, keyof Spot | 'flags'> {
  const { source, start, end, keyStart = -1, keyEnd = -1, over } = at;
  return { source, start, end, flags, keyStart, keyEnd, over };
}

export function tagged(tag: string, value: Node, at: Spot): Tagged {
  return { kind: 'tagged', ...base(at, value.flags | Flag.Tagged), tag, value };
}

export function rule(keyRule: KeyRule, value: Node | undefined, at: Spot): Rule {
  return { kind: 'rule', ...base(at, (value?.flags ?? 0) | Flag.Rule), rule: keyRule, value };
}

export function deferred(
  text: string,
  evaluate: Deferred['evaluate'],
  at: Spot,
  role: Deferred['role'] = 'value',
  flags = 0,
): Deferred {
  return { kind: 'deferred', ...base(at, flags | Flag.Open), text, evaluate, role };
}

export function late(recipe: LateRecipe, at: Spot, flags: number): Late {
  return { kind: 'late', ...base(at, flags | Flag.Late | Flag.Startup), recipe };
}

export function exported(what: Pick<Export, 'module' | 'name' | 'text' | 'load'>, at: Spot): Export {
  return { kind: 'export', ...base(at, Flag.Export), ...what };
}

/** The same value, standing at another spot. */
export function movedTo<T extends Node>(node: T, at: Spot): T {
  const { source, start, end, keyStart = -1, keyEnd = -1, over } = at;
  return { ...node, source, start, end, keyStart, keyEnd, over };
}

/** The place of the key that holds a node, or else of the node. */
export function keyPlace(node: Node): Place {
  return node.keyStart < 0 ? node : { source: node.source, start: node.keyStart, end: node.keyEnd };
}

/** The node that `make` gives. If that fails, its problems are reported, and later stages pass over the stand-in. */
export function orFailed(text: string, at: Node, report: Report, make: () => Node): Node {
  const problems: Problem[] = [];
  const made = attempt((problem) => problems.push(problem), make);
  if (made) return made;
  problems.forEach(report);
  const evaluate = (): never => {
    throw new Failure(problems);
  };
  return deferred(text, evaluate, at, 'value', at.flags & Flag.Secret);
}
