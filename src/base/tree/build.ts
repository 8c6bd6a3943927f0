// The constructors of the node kinds in node.ts. Each takes the place where the node stands. An
// array or object also sums up its children's flags and sizes.
import { tryStep, Failure, type Problem, type Report } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import type { KeyRule } from '../types/type.js';
import {
  type Deferred,
  type Export,
  Flag,
  type List,
  type Mapping,
  type Node,
  type Primitive,
  type RuleNode,
  type Scalar,
  type StartupFormula,
  type StartupValue,
  type Tagged,
} from './node.js';

/**
 * A place, with the offsets of its key if it has one. Any node is an `EntryPlace`, so passing a
 * node as `at` puts the new node where that one stood.
 */
export interface EntryPlace extends Place {
  readonly keyStart?: number;
  readonly keyEnd?: number;
  /** The earlier file's value that this one replaced. */
  readonly overridden?: Node | undefined;
}

// The four common kinds are built field by field, never by spreading, so that each has one hidden
// class. V8 is fast where it meets at most four.

/**
 * A scalar whose text is never scanned for references. `raw` is how a file spelt a number, boolean
 * or null.
 */
export function literal(value: Primitive, at: EntryPlace, flags = 0, raw?: string): Scalar {
  const { source, start, end, keyStart = -1, keyEnd = -1, overridden } = at;
  return { kind: 'scalar', source, start, end, flags, keyStart, keyEnd, overridden, value, raw };
}

/** A scalar as a file gives it: its text may hold references. */
export function scalar(value: Primitive, at: EntryPlace, flags = 0, raw?: string): Scalar {
  const mayRefer = typeof value === 'string' && (value.includes('{') || value.includes('$'));
  return literal(value, at, mayRefer ? flags | Flag.Template : flags, raw);
}

interface NodeTotals {
  flags: number;
  size: number;
  textSize: number;
  depth: number;
}

/** Adds a child to its parent's totals. They are `this`, so that `forEach` needs no closure. */
function addToTotals(this: NodeTotals, child: Node, key: string | number): void {
  // `FromNestedName` is about one object alone, so it is the only flag that is not passed up.
  this.flags |= child.flags & ~Flag.FromNestedName;
  if (typeof key === 'string') {
    this.textSize += key.length;
  }
  let node = child;
  while ((node.kind === 'tagged' || node.kind === 'rule') && node.value) {
    node = node.value;
  }
  if (node.kind === 'scalar') {
    this.size++;
    if (typeof node.value === 'string') {
      this.textSize += node.value.length;
    }
  } else if (node.kind === 'mapping' || node.kind === 'list') {
    this.size += node.size;
    this.textSize += node.textSize;
    if (node.depth >= this.depth) {
      this.depth = node.depth + 1;
    }
  } else if (node.kind === 'startup') {
    this.size += node.size;
    this.textSize += node.textSize;
  } else {
    this.size++;
  }
}

function assembleList(
  items: readonly Node[],
  at: EntryPlace,
  { flags, size, textSize, depth }: NodeTotals,
): List {
  const { source, start, end, keyStart = -1, keyEnd = -1, overridden } = at;
  return {
    kind: 'list',
    source,
    start,
    end,
    flags,
    keyStart,
    keyEnd,
    overridden,
    size,
    textSize,
    depth,
    items,
  };
}

function assembleMapping(
  entries: Mapping['entries'],
  at: EntryPlace,
  { flags, size, textSize, depth }: NodeTotals,
): Mapping {
  const { source, start, end, keyStart = -1, keyEnd = -1, overridden } = at;
  return {
    kind: 'mapping',
    source,
    start,
    end,
    flags,
    keyStart,
    keyEnd,
    overridden,
    size,
    textSize,
    depth,
    entries,
  };
}

export function list(items: readonly Node[], at: EntryPlace): List {
  const totals = { flags: 0, size: 1, textSize: 0, depth: 1 };
  items.forEach(addToTotals, totals);
  return assembleList(items, at, totals);
}

/** An object node. It keeps `entries` without copying, so do not change that map afterwards. */
export function mapping(entries: ReadonlyMap<string, Node>, at: EntryPlace, ownFlags = 0): Mapping {
  const totals = {
    // An object with a `cascade` key may be a rule for mixing, such as `cascade: append`.
    flags: entries.has('cascade') ? ownFlags | Flag.Rule : ownFlags,
    size: 1,
    textSize: 0,
    depth: 1,
  };
  entries.forEach(addToTotals, totals);
  return assembleMapping(entries, at, totals);
}

function setEntry(this: Map<string, Node>, child: Node, key: string): void {
  this.set(key, child);
}

/**
 * A mutable copy of an object's entries. `new Map(entries)` would allocate an array for each entry.
 */
export function copyEntries(node: Mapping | undefined): Map<string, Node> {
  const entries = new Map<string, Node>();
  node?.entries.forEach(setEntry, entries);
  return entries;
}

function commonFields(at: EntryPlace, flags: number): Pick<Node, keyof EntryPlace | 'flags'> {
  const { source, start, end, keyStart = -1, keyEnd = -1, overridden } = at;
  return { source, start, end, flags, keyStart, keyEnd, overridden };
}

export function taggedNode(tag: string, value: Node, at: EntryPlace): Tagged {
  return { kind: 'tagged', ...commonFields(at, value.flags | Flag.Tagged), tag, value };
}

export function ruleNode(keyRule: KeyRule, value: Node | undefined, at: EntryPlace): RuleNode {
  return {
    kind: 'rule',
    ...commonFields(at, (value?.flags ?? 0) | Flag.Rule),
    rule: keyRule,
    value,
  };
}

/**
 * A value that `evaluate` works out once all files are mixed, such as a reference. `text` is as it
 * was written. If `at` is itself a deferred node, the new one inherits its `form`: its syntax.
 * `role` says how a later file's value mixes with it (`value`: replaces it whole). `reads` lists
 * keys, if the result depends on those alone.
 */
export function deferredNode(
  text: string,
  evaluate: Deferred['evaluate'],
  at: EntryPlace & Partial<Pick<Deferred, 'form'>>,
  role: Deferred['role'] = 'value',
  ownFlags = 0,
  reads?: Deferred['reads'],
): Deferred {
  const { source, start, end, keyStart = -1, keyEnd = -1, overridden } = at;
  const flags = ownFlags | Flag.Deferred;
  return {
    kind: 'deferred',
    source,
    start,
    end,
    flags,
    keyStart,
    keyEnd,
    overridden,
    text,
    form: at.form,
    evaluate,
    role,
    reads,
  };
}

/** A value that the user's program finishes from environment variables when it starts. */
export function startupNode(formula: StartupFormula, at: EntryPlace, flags: number): StartupValue {
  const totals = { flags: 0, size: 1, textSize: 0, depth: 0 };
  // Only the size is summed. A string has `parts`, and any other formula has `baked`: its value
  // from the files.
  const isText = formula.kind === 'text' || formula.kind === 'choice';
  for (const part of isText ? formula.parts : [formula.baked]) {
    if (typeof part === 'string') {
      totals.textSize += part.length;
    } else if (part) {
      addToTotals.call(totals, part, 0);
    }
  }
  const { size, textSize } = totals;
  const own = commonFields(at, flags | Flag.AwaitsStartup | Flag.Startup);
  return { kind: 'startup', ...own, formula, size, textSize };
}

/** A function or class that the generated code imports from a module. */
export function exportNode(
  what: Pick<Export, 'module' | 'name' | 'text' | 'load'>,
  at: EntryPlace,
): Export {
  return { kind: 'export', ...commonFields(at, Flag.Export), ...what };
}

/** A copy of a node, at another place. */
export function moveNode<T extends Node>(node: T, at: EntryPlace): T;
export function moveNode(node: Node, at: EntryPlace): Node {
  if (node.kind === 'scalar') {
    return literal(node.value, at, node.flags, node.raw);
  }
  if (node.kind === 'mapping') {
    return assembleMapping(node.entries, at, node);
  }
  if (node.kind === 'list') {
    return assembleList(node.items, at, node);
  }
  const { source, start, end, keyStart = -1, keyEnd = -1, overridden } = at;
  return { ...node, source, start, end, keyStart, keyEnd, overridden };
}

/** The place of the key that holds a node, or else of the node. */
export function getKeyPlace(node: Node): Place {
  return node.keyStart < 0 ? node : { source: node.source, start: node.keyStart, end: node.keyEnd };
}

/**
 * Returns the node that `make` builds. If that fails, reports the problems and returns a deferred
 * node that throws them again, so that what depends on the value adds no errors of its own.
 */
export function buildOrDeferFailure(
  text: string,
  at: Node,
  report: Report,
  make: () => Node,
): Node {
  const problems: Problem[] = [];
  const made = tryStep((problem) => problems.push(problem), make);
  if (made) {
    return made;
  }
  problems.forEach(report);
  const evaluate = (): never => {
    throw new Failure(problems);
  };
  return deferredNode(text, evaluate, at, 'value', at.flags & Flag.Secret);
}

/** The value of a key whose lazily read file turned out to be empty, or to remove the key. */
export function createAbsentNode(at: Place): Node {
  return mapping(new Map(), at, Flag.Absent);
}

export function isAbsent(node: Node | undefined): boolean {
  return node?.kind === 'mapping' && node.entries.size === 0 && (node.flags & Flag.Absent) !== 0;
}
