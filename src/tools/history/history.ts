// Reconstructs the history of a key, for `explain`, `lint` and the report. Layers are mixed one
// after another. A `Turn` is the mixing of one layer, and a `Step` is what that turn did to one
// key, found by comparing the trees before and after. `showHistory` formats steps without secrets.
//
// A layer is the values of one file or other source. In a tree, a `deferred` node is a reference or
// tag that is not yet evaluated, a `rule` node wraps a value with its way of mixing (its cascade,
// as from `!Append`), and a `startup` node is read from a variable when the program starts.
import { ignore } from '../../base/diagnostics/problem.js';
import { type Place, showPlace } from '../../base/diagnostics/source.js';
import { formatCount } from '../../base/diagnostics/wording.js';
import { MASK } from '../../base/secrets/mask.js';
import { type Deferred, Flag, isNull, type Mapping, type Node } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import { type KeyPath, toLooseKey, showPath } from '../../base/tree/path.js';
import { getBakedFallback, getStartupKey } from '../../base/tree/startup-value.js';
import { toValue } from '../../base/tree/value.js';
import { hasNode } from '../../base/tree/visit.js';
import { getChild } from '../../base/tree/walk.js';
import { type KeyRule, findPropertyByPath } from '../../base/types/type.js';
import type { ReadyLayer } from '../../pipeline/layers/prepare-layer.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { isExact } from '../../stages/mix/spelling.js';
import { hasSecret, identifyPlace, isSectionNode, showValue } from './values.js';

/** One layer as it was mixed: its own values, and the tree before and after it. */
export interface Turn {
  readonly layer: ReadyLayer;
  readonly tree: Mapping;
  readonly before: Mapping | undefined;
  readonly after: Mapping;
}

type Action = 'default' | 'set' | 'merged' | 'appended' | 'prepended' | 'removed' | 'skipped';

/** What one layer did to one key. */
export interface KeyStep {
  readonly action: Action;
  readonly at: Place;
  /** The value as written. A removal has none. */
  readonly value?: Node | undefined;
  /**
   * Set if `value` is a reference or tag that supplies a whole section above the key: that
   * section's path.
   */
  readonly section?: KeyPath;
}

export function listTurns(run: TargetRun, params: Params): Turn[] {
  const turns: Turn[] = [];
  run.mix(params, (layer, tree, before, after) => turns.push({ layer, tree, before, after }));
  return turns;
}

/** Finds a child, ignoring case and separators if the layer's options do. */
function findLayerChild(
  node: Node | undefined,
  key: string,
  { options }: ReadyLayer,
): Node | undefined {
  const child = getChild(node, key);
  if (child || isExact(options) || node?.kind !== 'mapping') {
    return child;
  }
  return [...node.entries].find(([name]) => toLooseKey(name) === toLooseKey(key))?.[1];
}

/** How far a path leads into a tree. */
interface PathReach {
  /** The last node on the way. */
  readonly node: Node;
  readonly depth: number;
  readonly isAtKey: boolean;
}

const withoutRule = (node: Node): Node | undefined => (node.kind === 'rule' ? node.value : node);

function followPath(tree: Node, path: KeyPath, child = getChild): PathReach {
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

/** An object made from a nested name, such as `db.host`, always merges, whatever the rule. */
function isReplacing(object: Mapping, rule: string | undefined): boolean {
  return rule === 'replace' && !(object.flags & Flag.FromNestedName);
}

/**
 * Returns how a layer's value is merged with the one below it. Its own rule (such as `!Append`)
 * wins, then the schema's, then the layer's options.
 */
export function findCascade(
  written: Node,
  declared: KeyRule | undefined,
  { options }: ReadyLayer,
): KeyRule['cascade'] {
  const value = withoutRule(written);
  const own = written.kind === 'rule' ? written.rule.cascade : undefined;
  const cascade = own ?? declared?.cascade;
  switch (value?.kind) {
    case 'mapping':
      return isReplacing(value, cascade ?? options.objects) ? 'replace' : 'update';
    case 'list':
      return cascade ?? (declared?.mergeBy === undefined ? (options.lists ?? 'replace') : 'update');
    default:
      return cascade && cascade !== 'update' ? cascade : 'replace';
  }
}

const ACTIONS = {
  replace: 'set',
  update: 'merged',
  append: 'appended',
  prepend: 'prepended',
  unset: 'removed',
} as const;

/**
 * One key in one turn: in the tree before it (`old`), in the layer (`own`), and after it (`now`).
 */
interface KeyTurn {
  readonly old: PathReach | undefined;
  readonly own: PathReach;
  readonly now: PathReach;
  /** The action for plainly setting a value: `default` in the layer of the schema's defaults. */
  readonly set: 'default' | 'set';
}

/**
 * Whether the resulting value is the one that this layer wrote. Joining arrays moves items, so the
 * item now at an index may come from another layer.
 */
function isLayersOwn({ own, now }: KeyTurn): boolean {
  const candidates = [own.node, withoutRule(own.node)];
  return (
    own.isAtKey &&
    candidates.some((node) => node && identifyPlace(node) === identifyPlace(now.node))
  );
}

/** The step of a layer that writes the key itself. */
function ownStep({ old, own, now, set }: KeyTurn, cascade: KeyRule['cascade']): KeyStep {
  const written = withoutRule(own.node);
  // A deferred node on the way may yet give the key a value. With nothing below, or a scalar under
  // an `update`, the layer just sets the key.
  const hasLower = old && (old.isAtKey || old.node.kind === 'deferred');
  const isJoined = hasLower && !(cascade === 'update' && old.node.kind === 'scalar');
  const action = isJoined ? ACTIONS[cascade ?? 'replace'] : set;
  // Show the mixed value, in which a string from a variable has been converted to the key's type.
  const isConverted =
    action === set && now.isAtKey && written?.kind === 'scalar' && now.node.kind !== 'deferred';
  return { action, at: own.node, value: isConverted ? now.node : written };
}

/** A layer that left the key as it was has a step only if its null was skipped. */
function skippedStep({ old, own }: KeyTurn): KeyStep | undefined {
  const isSkipped = isNull(own.node) && own.isAtKey && old?.isAtKey;
  return isSkipped ? { action: 'skipped', at: own.node, value: own.node } : undefined;
}

/** The step of a layer that has a reference or a tag in place of a section above the key. */
function sectionStep({ own, set }: KeyTurn, path: KeyPath): KeyStep | undefined {
  const value = withoutRule(own.node);
  const section = path.slice(0, own.depth);
  return value?.kind === 'deferred' ? { action: set, at: own.node, value, section } : undefined;
}

/** The step of a layer that moved another value to the key, as prepending to a list does. */
function movedStep({ old, now, set }: KeyTurn): KeyStep | undefined {
  const isSame = old?.isAtKey && identifyPlace(old.node) === identifyPlace(now.node);
  return isSame ? undefined : { action: set, at: now.node, value: now.node };
}

/** What a layer did to a key, if anything. */
export function findKeyStep(
  run: TargetRun,
  { layer, tree, before, after }: Turn,
  path: KeyPath,
): KeyStep | undefined {
  const old = before && followPath(before, path);
  const own = followPath(tree, path, (node, key) => findLayerChild(node, key, layer));
  const now = followPath(after, path);
  const set = run.plan.defaults.includes(layer) ? 'default' : 'set';
  const turn: KeyTurn = { old, own, now, set };
  // Nodes never change, so the same node means that the layer left the key alone.
  if (old?.node === now.node) {
    return skippedStep(turn);
  }
  // The path ends early. The key is gone, unless it ends at a deferred node, which may supply it.
  if (!now.isAtKey && now.node.kind !== 'deferred') {
    return old?.isAtKey ? { action: 'removed', at: own.node } : undefined;
  }
  if (!now.isAtKey && !own.isAtKey) {
    return sectionStep(turn, path);
  }
  if (now.isAtKey && !isLayersOwn(turn)) {
    return movedStep(turn);
  }
  const declared = findPropertyByPath(run.plan.schema?.type, path)?.rule;
  return ownStep(turn, findCascade(own.node, declared, layer));
}

export interface ShownStep {
  readonly action: Action;
  readonly written: string;
  readonly place: string;
}

/**
 * How much of a key may be shown. `made`: it is derived from a secret, so its written text and
 * references may be shown, but not its value. `own`: it is a secret, so nothing may.
 */
export type KeySecrecy = 'none' | 'made' | 'own';

/** One key in one variant. */
interface KeyOutcome {
  readonly run: TargetRun;
  readonly params: Params;
  /** Its resolved value, if it is set. */
  readonly node: Node | undefined;
  readonly secrecy: KeySecrecy;
  /** The schema's default. */
  readonly fallback: Node | undefined;
}

export function judgeSecrecy(node: Node | undefined): KeySecrecy {
  if (!hasSecret(node) || isSectionNode(node)) {
    return 'none';
  }
  // A `startup` node with no key of its own is built from others, as a URL with a password is.
  return node?.kind === 'startup' && !getStartupKey(node) ? 'made' : 'own';
}

/**
 * Adds steps for values that belong to no layer, such as those of an included file. They are found
 * through each node's `overridden` link, and inserted before the step that overrode them.
 */
function withHiddenSteps(
  steps: readonly KeyStep[],
  final: Node | undefined,
  defaults: Node | undefined,
): KeyStep[] {
  const all = [...steps];
  let position = all.length;
  for (let node = final; node; node = node.overridden) {
    const id = identifyPlace(node);
    const known = all.findIndex(
      ({ at, value }) => identifyPlace(at) === id || (value && identifyPlace(value) === id),
    );
    if (known >= 0) {
      position = known;
    }
    // Skip overridden arrays and objects: their secrets are marked only if they are a layer's own.
    else if (
      node.kind !== 'startup' &&
      (node === final || node.kind === 'scalar' || node.kind === 'deferred')
    ) {
      all.splice(position, 0, {
        action: defaults && identifyPlace(defaults) === id ? 'default' : 'set',
        at: node,
        value: node,
      });
    }
  }
  return all;
}

/** A value as it was written. */
function showWritten(value: Node): string {
  if (value.kind === 'mapping' && isSectionNode(value)) {
    return formatCount(value.entries.size, 'key');
  }
  if (value.kind !== 'deferred' || hasSecret(value) || value.form?.kind !== 'tag') {
    return showValue(toValue(value, 'shown'));
  }
  const { env, fallback } = value.startup ?? {};
  const words = [value.text, env, fallback && `(else ${showValue(toValue(fallback, 'shown'))})`];
  return words.filter(Boolean).join(' ');
}

/** Whether evaluating a value runs no code of the user's, and reads no file. */
function onlyRefers({ form, role }: Deferred): boolean {
  switch (form?.kind) {
    case 'tag':
      // `refer` is `!Ref`. The role `text` is that of a tag which never gives an array or object.
      return form.action === 'refer' || role === 'text';
    case 'template':
      return !form.hasScript;
    default:
      return form !== undefined && form.kind !== 'script' && form.kind !== 'defer';
  }
}

/**
 * Whether an overridden value was made from a secret. The build never evaluated it, so its flags
 * cannot tell: its references are followed here.
 */
function wasSecret(value: Node, { run, params }: KeyOutcome): boolean {
  // `resolveAll` evaluates the node against the variant's mixed tree.
  const refersToSecret = (node: Node): boolean =>
    node.kind === 'deferred' &&
    onlyRefers(node) &&
    hasSecret(run.scope(run.mix(params), params).resolveAll(node, ignore));
  return hasSecret(value) || hasNode(value, refersToSecret, { flags: Flag.Deferred });
}

/** Formats a key's steps. Secrets are masked, and so are the values that a secret overrode. */
export function showHistory(steps: readonly KeyStep[], outcome: KeyOutcome): ShownStep[] {
  const { node, secrecy, fallback } = outcome;
  const winner = steps.findLast(({ action }) => action !== 'skipped');
  const all = withHiddenSteps(steps, getBakedFallback(node) ?? node, fallback);
  // A plain value may have won over a secret, which in turn overrode a password.
  const lastSecret = all.findLastIndex(
    (step, i) =>
      i > 0 &&
      step !== winner &&
      step.value &&
      !isSectionNode(step.value) &&
      wasSecret(step.value, outcome),
  );
  const mayShow = (step: KeyStep): boolean => {
    if (secrecy !== 'none') {
      return secrecy === 'made' && step === winner && step.value?.kind === 'deferred';
    }
    if (all.indexOf(step) < lastSecret) {
      return false;
    }
    // Mask overridden scalars too: a section with a secret in it may have replaced a connection
    // string.
    return !hasSecret(node) || step === winner || isSectionNode(step.value);
  };
  return all.map((step) => {
    const { action, at, value, section } = step;
    const text = value && (mayShow(step) ? showWritten(value) : MASK);
    const suffix = section ? ` (for all of ${showPath(section)})` : '';
    return { action, written: text ? text + suffix : '', place: showPlace(at) };
  });
}
