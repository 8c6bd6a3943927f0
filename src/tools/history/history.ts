import type { Place } from '../../base/diagnostics/source.js';
import { isExact } from '../../stages/mix/spelling.js';
import type { ReadyLayer } from '../../pipeline/layers/prepare-layer.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { Flag, isNull, type Mapping, type Node } from '../../base/tree/node.js';
import { type KeyPath, looseKey } from '../../base/tree/path.js';
import type { Params } from '../../base/tree/params.js';
import { type KeyRule, propertyAt } from '../../base/types/type.js';
import { childOf } from '../../base/tree/walk.js';
import { idOf } from './values.js';

/** One layer as it was mixed: its own values, and the tree before and after it. */
export interface Turn {
  readonly layer: ReadyLayer;
  readonly tree: Mapping;
  readonly before: Mapping | undefined;
  readonly after: Mapping;
}

export type Action =
  'default' | 'set' | 'merged' | 'appended' | 'prepended' | 'removed' | 'skipped';

/** What one layer did to one key. */
export interface Step {
  readonly action: Action;
  readonly at: Place;
  /** As it was written. A removal has none. */
  readonly value?: Node | undefined;
  /** Set if `value` is a reference or a tag that stands for this whole section above the key. */
  readonly section?: KeyPath;
}

export function turnsOf(run: TargetRun, params: Params): Turn[] {
  const turns: Turn[] = [];
  run.mix(params, (layer, tree, before, after) => turns.push({ layer, tree, before, after }));
  return turns;
}

/** A child by a name that the layer may spell in its own way. */
function childIn(node: Node | undefined, key: string, { options }: ReadyLayer): Node | undefined {
  const child = childOf(node, key);
  if (child || isExact(options) || node?.kind !== 'mapping') {
    return child;
  }
  return [...node.entries].find(([name]) => looseKey(name) === looseKey(key))?.[1];
}

/** How far a path leads into a tree. */
interface Reach {
  /** The last node on the way. */
  readonly node: Node;
  readonly depth: number;
  readonly isAtKey: boolean;
}

const withoutRule = (node: Node): Node | undefined => (node.kind === 'rule' ? node.value : node);

function follow(tree: Node, path: KeyPath, child = childOf): Reach {
  let node = tree;
  let depth = 0;
  for (const key of path) {
    const next = child(withoutRule(node), key);
    if (!next) {
      break;
    }
    node = next;
    depth++;
  }
  return { node, depth, isAtKey: depth === path.length };
}

/** How a layer's value meets one below it: by its own rule, else the schema's, else the layer's options. */
export function cascadeOf(
  written: Node,
  declared: KeyRule | undefined,
  { options }: ReadyLayer,
): KeyRule['cascade'] {
  const value = withoutRule(written);
  const own = written.kind === 'rule' ? written.rule.cascade : undefined;
  const cascade = own ?? declared?.cascade;
  if (value?.kind === 'mapping') {
    return value.flags & Flag.FromNestedName || (cascade ?? options.objects) !== 'replace'
      ? 'update'
      : 'replace';
  }
  if (value?.kind !== 'list') {
    return cascade === 'update' ? 'replace' : (cascade ?? 'replace');
  }
  return cascade ?? (declared?.mergeBy === undefined ? (options.lists ?? 'replace') : 'update');
}

const ACTIONS = {
  replace: 'set',
  update: 'merged',
  append: 'appended',
  prepend: 'prepended',
  unset: 'removed',
} as const;

/** One key in one turn: before it, in the layer itself, and after it. */
interface KeyTurn {
  readonly old: Reach | undefined;
  readonly own: Reach;
  readonly now: Reach;
  /** What setting a value is called in this layer. */
  readonly set: 'default' | 'set';
}

/** Joining lists moves their items, so the layer's own item at this index may be another. */
function isLayersOwn({ own, now }: KeyTurn): boolean {
  const candidates = [own.node, withoutRule(own.node)];
  return own.isAtKey && candidates.some((node) => node && idOf(node) === idOf(now.node));
}

/** The step of a layer that writes the key itself. */
function ownStep({ old, own, now, set }: KeyTurn, cascade: KeyRule['cascade']): Step {
  const written = withoutRule(own.node);
  const hasLower = old && (old.isAtKey || old.node.kind === 'deferred');
  const isJoined = hasLower && !(cascade === 'update' && old.node.kind === 'scalar');
  const action = isJoined ? ACTIONS[cascade ?? 'replace'] : set;
  // The text of a variable has taken its key's type by now.
  const isTyped =
    action === set && now.isAtKey && written?.kind === 'scalar' && now.node.kind !== 'deferred';
  return { action, at: own.node, value: isTyped ? now.node : written };
}

/** A layer that left the key as it was has a step only if its null was skipped. */
function skippedStep({ old, own }: KeyTurn): Step | undefined {
  const isSkipped = isNull(own.node) && own.isAtKey && old?.isAtKey;
  return isSkipped ? { action: 'skipped', at: own.node, value: own.node } : undefined;
}

/** The step of a layer that has a reference or a tag in place of a section above the key. */
function sectionStep({ own, set }: KeyTurn, path: KeyPath): Step | undefined {
  const value = withoutRule(own.node);
  const section = path.slice(0, own.depth);
  return value?.kind === 'deferred' ? { action: set, at: own.node, value, section } : undefined;
}

/** The step of a layer that moved another value to the key, as prepending to a list does. */
function movedStep({ old, now, set }: KeyTurn): Step | undefined {
  const isSame = old?.isAtKey && idOf(old.node) === idOf(now.node);
  return isSame ? undefined : { action: set, at: now.node, value: now.node };
}

/** What a layer did to a key, if anything. */
export function stepOf(
  run: TargetRun,
  { layer, tree, before, after }: Turn,
  path: KeyPath,
): Step | undefined {
  const old = before && follow(before, path);
  const own = follow(tree, path, (node, key) => childIn(node, key, layer));
  const now = follow(after, path);
  const set = run.plan.defaults.includes(layer) ? 'default' : 'set';
  const turn: KeyTurn = { old, own, now, set };
  if (old?.node === now.node) {
    return skippedStep(turn);
  }
  if (!now.isAtKey && now.node.kind !== 'deferred') {
    return old?.isAtKey ? { action: 'removed', at: own.node } : undefined;
  }
  if (!now.isAtKey && !own.isAtKey) {
    return sectionStep(turn, path);
  }
  if (now.isAtKey && !isLayersOwn(turn)) {
    return movedStep(turn);
  }
  const declared = propertyAt(run.plan.schema?.type, path)?.rule;
  return ownStep(turn, cascadeOf(own.node, declared, layer));
}
