// Two values cannot always be mixed at once. To merge an object over `!ParseFile a.yml`, say, that
// file must be read first. This file decides when mixing must wait, and makes the deferred node
// that mixes the values on first use. `lower` is the earlier layers' value, and `upper` the later
// one. A deferred node's `role` tells what it may turn out to be:
// - `value`: anything, but it is replaced as a whole.
// - `text`: the same, and never an array or object.
// - `extendable`: perhaps an object, into which a later one merges.
// - `lazy`: a file that is not read yet, and is mixed just as its contents would be.
// - `placeholder`: no value; a later layer or a variable must give one.
import { tryStep, fail, ignore } from '../../base/diagnostics/problem.js';
import type { LayerOptions } from '../../base/options/options.js';
import { createAbsentNode, deferredNode, isAbsent } from '../../base/tree/build.js';
import { describeNode, describePath } from '../../base/tree/describe.js';
import { type Deferred, Flag, type Node, type EvaluationScope } from '../../base/tree/node.js';
import { chooseTypeForString } from './coerce.js';
import { type MergeOperands, placeOverride, toEvaluatingPosition } from './operands.js';

export const hasRole = (node: Node | undefined, role: Deferred['role']): boolean =>
  node?.kind === 'deferred' && node.role === role;

/** Whether a value is written as one whole reference or expression, or as `!Ref` or `!ParseEnv`. */
function isReference(form: Deferred['form']): boolean {
  if (form?.kind === 'tag') {
    return form.action === 'refer' || form.action === 'parse';
  }
  return form?.kind === 'key' || form?.kind === 'outside' || form?.kind === 'formula';
}

/**
 * Whether a value must be evaluated to learn its type, and doing so runs no script and reads no
 * file. `Untyped` marks a string, as from a variable, that is to take its key's type.
 */
function hasHiddenType(node: Node | undefined): boolean {
  if (node?.kind !== 'deferred' || node.startup || node.form?.kind === 'script') {
    return false;
  }
  return isReference(node.form)
    ? node.role !== 'text'
    : node.role === 'value' && !!(node.flags & Flag.Untyped);
}

/**
 * Whether the upper value would be merged or joined with the lower, of which one is deferred.
 * `rule.cascade` (`replace`, `append`, …) is what the schema or a tag asks for this key, and wins
 * over the layer's `options`.
 */
function wouldCombine({ lower, upper, rule }: MergeOperands, options: LayerOptions): boolean {
  if (rule.cascade) {
    return rule.cascade !== 'replace';
  }
  // An object that was made by splitting a name, such as `DB__HOST`, sets only its own keys.
  if (upper.kind === 'mapping' && upper.flags & Flag.FromNestedName) {
    return true;
  }
  const { objects, lists = 'replace' } = options;
  const combines =
    upper.kind === 'mapping' ? objects !== 'replace' : upper.kind === 'list' && lists !== 'replace';
  return combines && hasRole(lower, 'extendable');
}

/**
 * Start-up keys (`!Runtime`, `!Mask`) and placeholders never combine with another value, so there
 * is no need to wait.
 */
function alwaysReplaces({ lower, upper }: MergeOperands): boolean {
  const isStartupKey = upper.kind === 'deferred' && upper.startup !== undefined;
  return isStartupKey || hasRole(upper, 'placeholder') || hasRole(lower, 'placeholder');
}

/** Whether the outcome depends on a value that is known only after mixing. */
export function mustWait(operands: MergeOperands, options: LayerOptions): boolean {
  const { lower, upper, position, rule } = operands;
  if (!((upper.flags | (lower?.flags ?? 0)) & Flag.Deferred)) {
    return false;
  }
  if (hasRole(upper, 'lazy') || hasRole(lower, 'lazy')) {
    return true;
  }
  if (alwaysReplaces(operands)) {
    return false;
  }
  // As with `PORT=${base}` in a `.env` file: the string must be known before it can be converted.
  const isUntypedText = upper.kind === 'deferred' && upper.flags & Flag.Untyped;
  // Dropping repeated items, or matching them by a key, needs their values.
  const comparesItems = rule.unique || rule.mergeBy !== undefined;
  if ((isUntypedText && chooseTypeForString(position.type, lower)) || comparesItems) {
    return true;
  }
  if (!lower || (lower.kind !== 'deferred' && upper.kind !== 'deferred')) {
    return false;
  }
  return wouldCombine(operands, options);
}

/** Whether an untyped string with no schema type replaces a reference, whose type it must take. */
export function awaitsType(
  { lower, upper, position }: MergeOperands,
  options: LayerOptions,
): boolean {
  const { type } = position;
  if (!hasHiddenType(lower) || options.coerce === false || (type && type.kind !== 'any')) {
    return false;
  }
  return upper.kind === 'scalar' || hasRole(upper, 'text') || hasRole(upper, 'value');
}

/** Calls the mixer back once both values are known. Returns undefined if the key is removed. */
export type MixAgain = (known: MergeOperands) => Node | undefined;

const readForm = (node: Node): Deferred['form'] =>
  node.kind === 'deferred' ? node.form : undefined;

/** Loads a lazy file. The references in it stay unevaluated, as in any other layer. */
function readLazy(node: Node, scope: EvaluationScope): Node {
  return node.kind === 'deferred' && node.role === 'lazy'
    ? readLazy(node.evaluate(scope), scope)
    : node;
}

/**
 * Mixes two values of which one is a lazy file. References in the file may postpone mixing again.
 */
function mixLazy(operands: MergeOperands, scope: EvaluationScope, mixAgain: MixAgain): Node {
  const lower = operands.lower && readLazy(operands.lower, scope);
  const upper = readLazy(operands.upper, scope);
  // Absent: the file turned out to be empty, or to remove the key.
  if (isAbsent(upper)) {
    return lower ?? upper;
  }
  // With no `scope`, the mixer may postpone again. Errors are still thrown.
  const position = { ...toEvaluatingPosition(operands.position, scope), scope: undefined };
  const known = {
    lower: isAbsent(lower) ? undefined : lower,
    upper,
    position,
    rule: operands.rule,
  };
  return mixAgain(known) ?? createAbsentNode(operands.upper);
}

function mixEvaluated(operands: MergeOperands, scope: EvaluationScope, mixAgain: MixAgain): Node {
  const { rule } = operands;
  // A value that is replaced is never evaluated.
  const isReplaced = rule.cascade === 'replace' && !(operands.upper.flags & Flag.Untyped);
  const lower = operands.lower && !isReplaced ? scope.open(operands.lower) : undefined;
  const upper = scope.open(operands.upper);
  if (isAbsent(upper)) {
    return lower ?? upper;
  }
  const position = toEvaluatingPosition(operands.position, scope);
  const result = mixAgain({ lower: isAbsent(lower) ? undefined : lower, upper, position, rule });
  if (!result) {
    const message = `${describePath(position.path)} cannot be removed by a value read this late`;
    fail('bad-rule', message, operands.upper);
  }
  return result;
}

/** A node that evaluates both values when it is asked for, and then mixes them. */
export function postponeMixing(given: MergeOperands, mixAgain: MixAgain): Deferred {
  const { upper, position } = given;
  // The node keeps the lower value, so no later layer may change that in place.
  const lower = given.lower && (position.inPlace?.finish(given.lower) ?? given.lower);
  const operands = { ...given, lower };
  const isLazy = hasRole(upper, 'lazy') || hasRole(lower, 'lazy');
  const mix = isLazy ? mixLazy : mixEvaluated;
  const node = deferredNode(
    upper.kind === 'deferred' ? upper.text : `${describeNode(upper)}, to be mixed`,
    (scope) => mix(operands, scope, mixAgain),
    placeOverride(upper, lower),
    isLazy ? 'lazy' : 'extendable',
    upper.kind === 'deferred' ? upper.flags & Flag.Secret : 0,
  );
  // Later stages can still tell what the upper value was, and in which syntax it was written.
  return { ...node, upper, form: readForm(upper) };
}

function readText(node: Node): string {
  if (node.kind === 'scalar') {
    return String(node.value);
  }
  return node.kind === 'deferred' ? node.text : '';
}

/**
 * Defers converting an untyped string that replaces a reference, since it takes the type of the
 * reference's target. If the reference fails, the string stays a string: an overridden reference
 * must raise no error.
 */
export function postponeConversion(
  { lower, upper, position, rule }: MergeOperands,
  mixAgain: MixAgain,
): Deferred {
  const evaluate = (scope: EvaluationScope): Node => {
    const known = {
      // Undefined if the reference fails or goes in a circle.
      lower: lower && tryStep(ignore, () => scope.peek(lower)),
      upper: scope.open(upper),
      position: toEvaluatingPosition(position, scope),
      rule,
    };
    return mixAgain(known) ?? upper;
  };
  const flags = upper.flags & (Flag.Untyped | Flag.Secret);
  const node = deferredNode(readText(upper), evaluate, placeOverride(upper, lower), 'value', flags);
  return { ...node, form: readForm(upper) };
}
