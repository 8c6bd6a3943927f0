// Without a schema, the value below is all that says what a key holds.
import { labelled, type Problem, warning } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import { suspectSecret } from '../../base/secrets/secret-looks.js';
import { keyPlace } from '../../base/tree/build.js';
import { describe, describePath } from '../../base/tree/describe.js';
import {
  type Deferred,
  Flag,
  type Node,
  readTagAction,
  type Scalar,
} from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { keysOf, nodeAt } from '../../base/tree/walk.js';
import type { Meeting } from './meeting.js';
import { below as positionBelow, type MixPosition } from './mix-position.js';

type Kind = 'a string' | 'a number' | 'a boolean' | 'an array' | 'an object';

const NO_ROOTS: readonly Node[] = [];
/** What Kubernetes takes as a number or as a string: `2`, `500m`, `1.5Gi`, `25%`. */
const QUANTITY = /^(\d+\.?\d*|\.\d+)([KMGTPE]i|[numkMGTPE%]|[eE][+-]?\d+)?$/;
const QUANTITY_KEYS = [
  /(^|\.)(cpu|memory|storage|ephemeral-?storage)[_-]?(limit|request)?s?$/i,
  /resources\.(limits|requests)\./i,
  /(^|\.)(sizeLimit|persistence\.size|averageValue|maxSurge|maxUnavailable|minAvailable)$/,
];

/** Nothing for a null, which any value may replace, and for a variable's text, which takes its key's type. */
function scalarKind({ value, flags }: Scalar): Kind | undefined {
  if (value === null || flags & Flag.Untyped) {
    return undefined;
  }
  if (typeof value === 'string') {
    return 'a string';
  }
  return typeof value === 'boolean' ? 'a boolean' : 'a number';
}

/** A value's kind, where that is known before anything is evaluated. One reference is followed in `roots`. */
function kindOf(node: Node | undefined, roots: readonly (Node | undefined)[]): Kind | undefined {
  if (node?.kind === 'scalar') {
    return scalarKind(node);
  }
  if (node?.kind === 'list' || node?.kind === 'mapping') {
    return node.kind === 'list' ? 'an array' : 'an object';
  }
  const isOpen = node?.kind === 'deferred' && !(node.flags & Flag.Untyped);
  return isOpen ? deferredKind(node, roots) : undefined;
}

function deferredKind(node: Deferred, roots: readonly (Node | undefined)[]): Kind | undefined {
  if (node.startup) {
    // A declared type is checked elsewhere, and `!Mask 1` is text only by the way it is read.
    const { type, secret, fallback } = node.startup;
    return type || secret ? undefined : kindOf(fallback, roots);
  }
  // With no schema to type it, a variable or a parameter gives text.
  if (node.role === 'text' || node.form?.kind === 'outside') {
    return 'a string';
  }
  const path = node.form?.kind === 'key' ? node.form.path : undefined;
  const target = path && roots.map((root) => nodeAt(root, path)).find(Boolean);
  return kindOf(target, NO_ROOTS);
}

/** The kind that all of a list's items have. */
function itemKind(items: readonly Node[]): Kind | undefined {
  const kind = kindOf(items[0], NO_ROOTS);
  return items.every((item) => kindOf(item, NO_ROOTS) === kind) ? kind : undefined;
}

/** `key:` with nothing after it, as opposed to `key: null` or `key: ~`. */
function isBlank(node: Node): boolean {
  return node.kind === 'scalar' && node.value === null && node.raw === '';
}

/** What makes this text a value of the kind below it. */
function hintForText(text: string, below: Kind): string | undefined {
  if (below === 'a number') {
    return /^-?\d+(\.\d+)?$/.test(text) ? 'remove the quotes' : 'write a number, with no unit';
  }
  if (below === 'a boolean') {
    return /^(true|false)$/.test(text) ? 'remove the quotes' : 'write `true` or `false`';
  }
  if (below === 'an array') {
    return 'put it in brackets, or start each item with `- `';
  }
  return /^[\w-]+:\S/.test(text) ? 'put a space after the colon' : undefined;
}

function hintFor(upper: Node, below: Kind): string {
  const isText = upper.kind === 'scalar' && typeof upper.value === 'string';
  const hint = isText ? hintForText(String(upper.value), below) : undefined;
  if (hint) {
    return hint;
  }
  if (upper.kind === 'deferred' && upper.form?.kind === 'outside') {
    return 'it gives a string: declare the type of the key in a schema';
  }
  if (below === 'a string' && upper.kind === 'scalar') {
    return 'put quotes around it';
  }
  const replace = upper.source.format === 'yaml' ? ', or tag it `!Replace`' : '';
  return `write ${below}${replace}`;
}

/** No schema has said which keys are secret, so a message goes by their looks. */
function safeToShow(node: Node, path: KeyPath): Node {
  const looksSecret =
    node.kind === 'scalar' && suspectSecret(path.at(-1) ?? '', String(node.value), 'possible');
  return looksSecret ? markSecret(node) : node;
}

function changedType(lower: Node, upper: Node, below: Kind, path: KeyPath): Problem {
  const found = isBlank(upper) ? 'left blank, which is null' : describe(safeToShow(upper, path));
  const message = `${describePath(path)} is ${below} in an earlier layer, but here it is ${found}`;
  // A list or mapping may start on the line after its key, and the key's line is the one to waive.
  const at = (node: Node): Place =>
    node.kind === 'scalar' && !isBlank(node) ? node : keyPlace(node);
  const places = [at(upper), labelled(at(safeToShow(lower, path)), `${below} here`)];
  const hint = isBlank(upper) ? 'give it a value, or write `null`' : hintFor(upper, below);
  return warning('changed-type', message, places, hint);
}

function blankSection(lower: Node, upper: Node, path: KeyPath): Problem {
  const message = `${describePath(path)} is left blank, which wipes out what an earlier layer put in it`;
  const places = [keyPlace(upper), labelled(keyPlace(lower), 'this is lost')];
  const hint = 'remove the line to keep the earlier values, or write `null` to drop them';
  return warning('blank-section', message, places, hint);
}

function blankOver(lower: Node, upper: Node, position: MixPosition): Problem | undefined {
  const below = kindOf(lower, position.roots);
  const action = readTagAction(lower);
  const isIncluded = action === 'include' || action === 'fetch' || action === 'merge';
  if (below === 'an object' || below === 'an array' || isIncluded) {
    const isEmpty = lower.kind !== 'deferred' && keysOf(lower).length === 0;
    return isEmpty ? undefined : blankSection(lower, upper, position.path);
  }
  return below && !position.type ? changedType(lower, upper, below, position.path) : undefined;
}

/** `[80]` under `['80']`: two lists, each of one kind of item. */
function changedItems(lower: Node, upper: Node, path: KeyPath): Problem | undefined {
  if (lower.kind !== 'list' || upper.kind !== 'list' || !lower.items[0] || !upper.items[0]) {
    return undefined;
  }
  const below = itemKind(lower.items);
  const above = itemKind(upper.items);
  if (!below || !above || below === above) {
    return undefined;
  }
  return changedType(lower.items[0], upper.items[0], below, [...path, '0']);
}

/** `!Sub ${PORT}` or `$[port]` is text only because all that comes from outside is, and tells nothing of its key. */
function standsIn(node: Node): boolean {
  if (node.kind !== 'deferred') {
    return false;
  }
  const { form, role } = node;
  if (form?.kind === 'template') {
    return form.startsWithDollarForm;
  }
  return (
    form?.kind === 'outside' ||
    (role === 'text' && (form?.kind === 'tag' || form?.kind === 'script'))
  );
}

/** `false` for off, or a mapping of options. */
function switchesOn(lower: Node, upper: Node, { roots }: MixPosition): boolean {
  return lower.kind === 'scalar' && lower.value === false && kindOf(upper, roots) === 'an object';
}

/** `cpu: 2`, then `500m`. The key must be one of Kubernetes', since `timeout: 30`, then `30m` is a mistake. */
function areQuantities(lower: Node, upper: Node, { path }: MixPosition): boolean {
  const isQuantity = (node: Node): boolean =>
    node.kind === 'scalar' && QUANTITY.test(String(node.value));
  return (
    isQuantity(lower) && isQuantity(upper) && QUANTITY_KEYS.some((key) => key.test(path.join('.')))
  );
}

function changeOf(lower: Node, upper: Node, position: MixPosition): Problem | undefined {
  if (isBlank(upper)) {
    return blankOver(lower, upper, position);
  }
  // `hosts__0` addresses an item of the list below.
  const addressesItems = lower.kind === 'list' && upper.flags & Flag.FromNestedName;
  // Of `LEVEL` and `LEVEL__X`, the more exact name wins by design.
  const areBothVariables = upper.flags & Flag.FromNestedName && lower.source.location === undefined;
  if (
    position.type ||
    addressesItems ||
    areBothVariables ||
    standsIn(lower) ||
    switchesOn(lower, upper, position) ||
    areQuantities(lower, upper, position)
  ) {
    return undefined;
  }
  const below = kindOf(lower, position.roots);
  const above = kindOf(upper, position.roots);
  if (below && above && below !== above) {
    return changedType(lower, upper, below, position.path);
  }
  return changedItems(lower, upper, position.path);
}

/** A fast path for nearly every meeting: two mappings, or two lists that start alike. */
function areAlike(lower: Node, upper: Node): boolean {
  if (lower.kind === 'list' && upper.kind === 'list') {
    return kindOf(lower.items[0], NO_ROOTS) === kindOf(upper.items[0], NO_ROOTS);
  }
  return lower.kind === 'mapping' && upper.kind === 'mapping';
}

/** Warns where a layer changes the kind of a value, or blanks a section. A rule on the value says that it is meant. */
export function warnOfChangedType({ lower, upper, position, rule }: Meeting): void {
  const problem =
    lower && !rule.isInline && !areAlike(lower, upper) && changeOf(lower, upper, position);
  if (problem) {
    position.report({ ...problem, key: showPath(position.path) });
  }
}

/** The same for the keys that two mappings share, where `objects: replace` keeps them from being merged. */
export function warnOfChangedKeys({ lower, upper, position, rule }: Meeting): void {
  if (lower?.kind !== 'mapping' || upper.kind !== 'mapping' || rule.isInline) {
    return;
  }
  for (const [key, child] of upper.entries) {
    const inner = {
      lower: lower.entries.get(key),
      upper: child,
      position: positionBelow(position, key),
      rule,
    };
    warnOfChangedType(inner);
    warnOfChangedKeys(inner);
  }
}
