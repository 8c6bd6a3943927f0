// Mixing that waits until a reference, a tag or a file is evaluated. `waiting.ts` says when.
import { attempt, fail, ignore } from '../../base/diagnostics/problem.js';
import { absentAt, isAbsent } from '../../base/tree/absent.js';
import { deferred } from '../../base/tree/build.js';
import { describe, describePath } from '../../base/tree/describe.js';
import { type Deferred, Flag, type Node, type Scope } from '../../base/tree/node.js';
import { type Meeting, overriding } from './meeting.js';
import { whileEvaluating } from './mix-position.js';
import { hasRole } from './waiting.js';

/** Mixes two values once they are known. It gives nothing if the key goes away. */
export type MixAgain = (known: Meeting) => Node | undefined;

const readForm = (node: Node): Deferred['form'] =>
  node.kind === 'deferred' ? node.form : undefined;

/** A file that was not read yet, as mixing would have been given it: with its references open. */
function readLazy(node: Node, scope: Scope): Node {
  return node.kind === 'deferred' && node.role === 'lazy'
    ? readLazy(node.evaluate(scope), scope)
    : node;
}

/** One of the values is a lazy file. It may hold references, which are waited for in their turn. */
function mixLazy(meeting: Meeting, scope: Scope, mixAgain: MixAgain): Node {
  const lower = meeting.lower && readLazy(meeting.lower, scope);
  const upper = readLazy(meeting.upper, scope);
  if (isAbsent(upper)) {
    return lower ?? upper;
  }
  const position = { ...whileEvaluating(meeting.position, scope), scope: undefined };
  const known = { lower: isAbsent(lower) ? undefined : lower, upper, position, rule: meeting.rule };
  return mixAgain(known) ?? absentAt(meeting.upper);
}

function mixEvaluated(meeting: Meeting, scope: Scope, mixAgain: MixAgain): Node {
  const { rule } = meeting;
  // A value that is replaced is never evaluated.
  const isReplaced = rule.cascade === 'replace' && !(meeting.upper.flags & Flag.Untyped);
  const lower = meeting.lower && !isReplaced ? scope.open(meeting.lower) : undefined;
  const upper = scope.open(meeting.upper);
  if (isAbsent(upper)) {
    return lower ?? upper;
  }
  const position = whileEvaluating(meeting.position, scope);
  const result = mixAgain({ lower: isAbsent(lower) ? undefined : lower, upper, position, rule });
  if (!result) {
    const message = `${describePath(position.path)} cannot be removed by a value read this late`;
    fail('bad-rule', message, meeting.upper);
  }
  return result;
}

/** A node that evaluates both values when it is asked for, and then mixes them. */
export function postpone(given: Meeting, mixAgain: MixAgain): Deferred {
  const { upper, position } = given;
  // The node keeps the lower value, so no later layer may change that in place.
  const lower = given.lower && (position.inPlace?.finish(given.lower) ?? given.lower);
  const meeting = { ...given, lower };
  const isLazy = hasRole(upper, 'lazy') || hasRole(lower, 'lazy');
  const mix = isLazy ? mixLazy : mixEvaluated;
  const node = deferred(
    upper.kind === 'deferred' ? upper.text : `${describe(upper)}, to be mixed`,
    (scope) => mix(meeting, scope, mixAgain),
    overriding(upper, lower),
    isLazy ? 'lazy' : 'extendable',
    upper.kind === 'deferred' ? upper.flags & Flag.Secret : 0,
  );
  return { ...node, upper, form: readForm(upper) };
}

function textOf(node: Node): string {
  if (node.kind === 'scalar') {
    return String(node.value);
  }
  return node.kind === 'deferred' ? node.text : '';
}

/**
 * A variable's text that replaces a reference takes the type of what that refers to. The reference
 * is overridden, so its failure is nobody's concern: then the text stays a string.
 */
export function postponeTyping(
  { lower, upper, position, rule }: Meeting,
  mixAgain: MixAgain,
): Deferred {
  const evaluate = (scope: Scope): Node => {
    const known = {
      lower: lower && attempt(ignore, () => scope.peek(lower)),
      upper: scope.open(upper),
      position: whileEvaluating(position, scope),
      rule,
    };
    return mixAgain(known) ?? upper;
  };
  const flags = upper.flags & (Flag.Untyped | Flag.Secret);
  const node = deferred(textOf(upper), evaluate, overriding(upper, lower), 'value', flags);
  return { ...node, form: readForm(upper) };
}
