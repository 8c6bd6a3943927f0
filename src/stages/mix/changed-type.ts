// Warns where a layer (the values of one file or other source) changes the type of a key that no
// schema declares, as with `port: "80"` over `port: 80`, or leaves a section blank. `lower` is the
// value from the earlier layers, and `upper` the one that overrides it. A deferred node is a
// reference or tag that is not evaluated yet, and `roots` are the trees in which a reference's
// target is looked up. `position.type` is the schema's type for the key, and `rule.isInline` means
// that the value has a merge tag, such as `!Replace`.
import { labelPlace, type Problem, warning } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import { suspectSecret } from '../../base/secrets/secret-looks.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { describeNode, describePath } from '../../base/tree/describe.js';
import {
  type Deferred,
  Flag,
  type Node,
  readTagAction,
  type Scalar,
} from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { listChildKeys, findNode } from '../../base/tree/walk.js';
import {
  descendPosition as positionBelow,
  type MergeOperands,
  type MixPosition,
} from './operands.js';

type ValueKind = 'a string' | 'a number' | 'a boolean' | 'an array' | 'an object';

const NO_ROOTS: readonly Node[] = [];
/** What Kubernetes takes as a number or as a string: `2`, `500m`, `1.5Gi`, `25%`. */
const QUANTITY = /^(\d+\.?\d*|\.\d+)([KMGTPE]i|[numkMGTPE%]|[eE][+-]?\d+)?$/;
const QUANTITY_KEYS = [
  /(^|\.)(cpu|memory|storage|ephemeral-?storage)[_-]?(limit|request)?s?$/i,
  /resources\.(limits|requests)\./i,
  /(^|\.)(sizeLimit|persistence\.size|averageValue|maxSurge|maxUnavailable|minAvailable)$/,
];

/**
 * Undefined for null, which any value may replace, and for an environment variable's string, which
 * takes its key's type.
 */
function classifyScalar({ value, flags }: Scalar): ValueKind | undefined {
  if (value === null || flags & Flag.Untyped) {
    return undefined;
  }
  if (typeof value === 'string') {
    return 'a string';
  }
  return typeof value === 'boolean' ? 'a boolean' : 'a number';
}

/**
 * A value's kind, where that is known before anything is evaluated. One reference is followed in
 * `roots`.
 */
function classifyValue(
  node: Node | undefined,
  roots: readonly (Node | undefined)[],
): ValueKind | undefined {
  if (node?.kind === 'scalar') {
    return classifyScalar(node);
  }
  if (node?.kind === 'list' || node?.kind === 'mapping') {
    return node.kind === 'list' ? 'an array' : 'an object';
  }
  const hasOwnType = node?.kind === 'deferred' && !(node.flags & Flag.Untyped);
  return hasOwnType ? classifyDeferred(node, roots) : undefined;
}

function classifyDeferred(
  node: Deferred,
  roots: readonly (Node | undefined)[],
): ValueKind | undefined {
  // `!Runtime` or `!Mask`: the key is read when the program starts, and `fallback` is its default.
  if (node.startup) {
    // A declared type is checked elsewhere. A secret's fallback tells nothing: a tag's argument is
    // always a string, even in `!Mask 1`.
    const { type, secret, fallback } = node.startup;
    return type || secret ? undefined : classifyValue(fallback, roots);
  }
  // The role `text` never gives an array or object. `form` is the syntax: `outside` is one variable
  // or parameter (`{env:PORT}`), a string unless a schema converts it, and `key` one reference
  // (`{db.host}`).
  if (node.role === 'text' || node.form?.kind === 'outside') {
    return 'a string';
  }
  const path = node.form?.kind === 'key' ? node.form.path : undefined;
  const target = path && roots.map((root) => findNode(root, path)).find(Boolean);
  return classifyValue(target, NO_ROOTS);
}

/** The kind that all items of an array share, if there is one. */
function classifyItems(items: readonly Node[]): ValueKind | undefined {
  const kind = classifyValue(items[0], NO_ROOTS);
  return items.every((item) => classifyValue(item, NO_ROOTS) === kind) ? kind : undefined;
}

/** `key:` with nothing after it, as opposed to `key: null` or `key: ~`. */
function isBlank(node: Node): boolean {
  return node.kind === 'scalar' && node.value === null && node.raw === '';
}

/** A hint on how to rewrite a string as a value of the earlier layer's kind. */
function suggestFixForString(text: string, below: ValueKind): string | undefined {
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

function suggestFix(upper: Node, below: ValueKind): string {
  const isText = upper.kind === 'scalar' && typeof upper.value === 'string';
  const hint = isText ? suggestFixForString(String(upper.value), below) : undefined;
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

/** Marks a value as secret if it looks like one, since there is no schema to say so. */
function hideIfSecret(node: Node, path: KeyPath): Node {
  const looksSecret =
    node.kind === 'scalar' && suspectSecret(path.at(-1) ?? '', String(node.value), 'possible');
  return looksSecret ? markSecret(node) : node;
}

function changedType(lower: Node, upper: Node, below: ValueKind, path: KeyPath): Problem {
  const found = isBlank(upper)
    ? 'left blank, which is null'
    : describeNode(hideIfSecret(upper, path));
  const message = `${describePath(path)} is ${below} in an earlier layer, but here it is ${found}`;
  // An array or object may start on the line after its key. Point at the key, where a comment that
  // waives the warning would stand.
  const at = (node: Node): Place =>
    node.kind === 'scalar' && !isBlank(node) ? node : getKeyPlace(node);
  const places = [at(upper), labelPlace(at(hideIfSecret(lower, path)), `${below} here`)];
  const hint = isBlank(upper) ? 'give it a value, or write `null`' : suggestFix(upper, below);
  return warning('changed-type', message, places, hint);
}

function blankSection(lower: Node, upper: Node, path: KeyPath): Problem {
  const message = `${describePath(path)} is left blank, which wipes out what an earlier layer put in it`;
  const places = [getKeyPlace(upper), labelPlace(getKeyPlace(lower), 'this is lost')];
  const hint = 'remove the line to keep the earlier values, or write `null` to drop them';
  return warning('blank-section', message, places, hint);
}

/** Checks a blank `key:`, which wipes out an object or array, or turns a scalar into null. */
function checkBlankOverride(lower: Node, upper: Node, position: MixPosition): Problem | undefined {
  const below = classifyValue(lower, position.roots);
  const action = readTagAction(lower);
  // A tag such as `!ParseFile` or `!Merge` is not evaluated yet, but is taken to give a section.
  const isIncluded = action === 'include' || action === 'fetch' || action === 'merge';
  if (below === 'an object' || below === 'an array' || isIncluded) {
    const isEmpty = lower.kind !== 'deferred' && listChildKeys(lower).length === 0;
    return isEmpty ? undefined : blankSection(lower, upper, position.path);
  }
  return below && !position.type ? changedType(lower, upper, below, position.path) : undefined;
}

/** Finds a change in the type of an array's items, as with `['80']` over `[80]`. */
function checkItemTypes(lower: Node, upper: Node, path: KeyPath): Problem | undefined {
  if (lower.kind !== 'list' || upper.kind !== 'list' || !lower.items[0] || !upper.items[0]) {
    return undefined;
  }
  const below = classifyItems(lower.items);
  const above = classifyItems(upper.items);
  if (!below || !above || below === above) {
    return undefined;
  }
  return changedType(lower.items[0], upper.items[0], below, [...path, '0']);
}

/**
 * Whether a value such as `!Sub ${PORT}` or `$[port]` is a string only because variables and
 * scripts always give strings. It then says nothing about its key's type.
 */
function isIncidentalString(node: Node): boolean {
  if (node.kind !== 'deferred') {
    return false;
  }
  const { form, role } = node;
  // Text around references counts only if it starts with one in `$` syntax, as `${SIZE}0` does.
  if (form?.kind === 'template') {
    return form.startsWithDollarForm;
  }
  return (
    form?.kind === 'outside' ||
    (role === 'text' && (form?.kind === 'tag' || form?.kind === 'script'))
  );
}

/** Allows a common idiom: `cache: false` for off, overridden by an object of options. */
function switchesOn(lower: Node, upper: Node, { roots }: MixPosition): boolean {
  return (
    lower.kind === 'scalar' && lower.value === false && classifyValue(upper, roots) === 'an object'
  );
}

/**
 * Allows Kubernetes quantities: `cpu: 500m` over `cpu: 2`. The key must be one of Kubernetes',
 * since `timeout: 30m` over `timeout: 30` is a mistake.
 */
function areQuantities(lower: Node, upper: Node, { path }: MixPosition): boolean {
  const isQuantity = (node: Node): boolean =>
    node.kind === 'scalar' && QUANTITY.test(String(node.value));
  return (
    isQuantity(lower) && isQuantity(upper) && QUANTITY_KEYS.some((key) => key.test(path.join('.')))
  );
}

function findTypeChange(lower: Node, upper: Node, position: MixPosition): Problem | undefined {
  if (isBlank(upper)) {
    return checkBlankOverride(lower, upper, position);
  }
  // `FromNestedName` marks an object that was made by splitting a name at `__`. Over an array, as
  // with `hosts__0`, it addresses an item.
  const addressesItems = lower.kind === 'list' && upper.flags & Flag.FromNestedName;
  // Between the environment variables `LEVEL` and `LEVEL__X`, the longer name wins by design. A
  // source with no `location` is no file.
  const areBothVariables = upper.flags & Flag.FromNestedName && lower.source.location === undefined;
  if (
    position.type ||
    addressesItems ||
    areBothVariables ||
    isIncidentalString(lower) ||
    switchesOn(lower, upper, position) ||
    areQuantities(lower, upper, position)
  ) {
    return undefined;
  }
  const below = classifyValue(lower, position.roots);
  const above = classifyValue(upper, position.roots);
  if (below && above && below !== above) {
    return changedType(lower, upper, below, position.path);
  }
  return checkItemTypes(lower, upper, position.path);
}

/** A fast path for the usual case: two objects, or two arrays whose first items have one kind. */
function areAlike(lower: Node, upper: Node): boolean {
  if (lower.kind === 'list' && upper.kind === 'list') {
    return classifyValue(lower.items[0], NO_ROOTS) === classifyValue(upper.items[0], NO_ROOTS);
  }
  return lower.kind === 'mapping' && upper.kind === 'mapping';
}

/** Warns if the upper value changes the type. A tag such as `!Replace` says that this is meant. */
export function warnOfChangedType({ lower, upper, position, rule }: MergeOperands): void {
  const problem =
    lower && !rule.isInline && !areAlike(lower, upper) && findTypeChange(lower, upper, position);
  if (problem) {
    position.report({ ...problem, key: showPath(position.path) });
  }
}

/**
 * Checks the keys that two objects share, where one replaces the other and so no merge checks them.
 */
export function warnOfChangedKeys({ lower, upper, position, rule }: MergeOperands): void {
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
