// When two values cannot be mixed until a reference, a tag or a file is evaluated.
import { type Deferred, Flag, type Node } from '../../base/tree/node.js';
import type { LayerOptions } from '../../base/options/options.js';
import { typeForText } from './coerce.js';
import type { Meeting } from './meeting.js';

export const hasRole = (node: Node | undefined, role: Deferred['role']): boolean =>
  node?.kind === 'deferred' && node.role === role;

/** Whether a value's type is known only once it is evaluated, and that runs no script and reads no file. */
function hasHiddenType(node: Node | undefined): boolean {
  if (node?.kind !== 'deferred' || node.startup || node.form?.kind === 'script') {
    return false;
  }
  const { form } = node;
  const isReference =
    form?.kind === 'tag'
      ? form.action === 'refer' || form.action === 'parse'
      : form?.kind === 'key' || form?.kind === 'outside' || form?.kind === 'formula';
  return isReference
    ? node.role !== 'text'
    : node.role === 'value' && !!(node.flags & Flag.Untyped);
}

/** Whether the upper value would be merged or joined with the lower, of which one is deferred. */
function wouldCombine({ lower, upper, rule }: Meeting, options: LayerOptions): boolean {
  if (rule.cascade) {
    return rule.cascade !== 'replace';
  }
  if (upper.kind === 'mapping' && upper.flags & Flag.FromNestedName) {
    return true;
  }
  const { objects, lists = 'replace' } = options;
  const combines =
    upper.kind === 'mapping' ? objects !== 'replace' : upper.kind === 'list' && lists !== 'replace';
  return combines && hasRole(lower, 'extendable');
}

/** A start-up key or a placeholder replaces what is below it, and a placeholder is only replaced. */
function alwaysReplaces({ lower, upper }: Meeting): boolean {
  const isStartupKey = upper.kind === 'deferred' && upper.startup !== undefined;
  return isStartupKey || hasRole(upper, 'placeholder') || hasRole(lower, 'placeholder');
}

/** Whether the outcome depends on a value that is known only after mixing. */
export function mustWait(meeting: Meeting, options: LayerOptions): boolean {
  const { lower, upper, position, rule } = meeting;
  if (!((upper.flags | (lower?.flags ?? 0)) & Flag.Deferred)) {
    return false;
  }
  if (hasRole(upper, 'lazy') || hasRole(lower, 'lazy')) {
    return true;
  }
  if (alwaysReplaces(meeting)) {
    return false;
  }
  const isUntypedText = upper.kind === 'deferred' && upper.flags & Flag.Untyped;
  const comparesItems = rule.unique || rule.mergeBy !== undefined;
  if ((isUntypedText && typeForText(position.type, lower)) || comparesItems) {
    return true;
  }
  if (!lower || (lower.kind !== 'deferred' && upper.kind !== 'deferred')) {
    return false;
  }
  return wouldCombine(meeting, options);
}

/** Whether text with no declared type replaces a reference, and so takes the type of what that refers to. */
export function awaitsType({ lower, upper, position }: Meeting, options: LayerOptions): boolean {
  const { type } = position;
  if (!hasHiddenType(lower) || options.coerce === false || (type && type.kind !== 'any')) {
    return false;
  }
  return upper.kind === 'scalar' || hasRole(upper, 'text') || hasRole(upper, 'value');
}
