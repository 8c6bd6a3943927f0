// Builds a string from literal text and the values of references, as for `http://{host}:{port}`. If
// a value is known only at start-up, the result is a formula that the runtime joins.
import { fail, labelPlace } from '../diagnostics/problem.js';
import { literal, startupNode } from './build.js';
import { describeNode } from './describe.js';
import { defaultLimits } from './limits.js';
import { Flag, type Node, type StartupValue } from './node.js';

/** Literal text, or the `value` of a reference. `typed` is that reference as it was written. */
export type TextPiece = string | { readonly value: Node; readonly typed: string };

/** Whether a value can be part of a string: a scalar other than null, now or at start-up. */
function canJoinText(node: Node): boolean {
  if (node.kind === 'scalar') {
    return node.value !== null;
  }
  if (node.kind !== 'startup') {
    return false;
  }
  // A `key` is one variable's value, and a `section` is an object. The other formulas give text.
  // A key with no declared type has that of `baked`, its value in the files.
  const { formula } = node;
  if (formula.kind !== 'key') {
    return formula.kind !== 'section';
  }
  // A reference to a part of the key's value, whose kind is not checked here.
  if (formula.inner.length > 0) {
    return true;
  }
  const kind = formula.key.type?.kind ?? formula.baked?.kind;
  return !['array', 'object', 'list', 'mapping'].includes(kind ?? '');
}

/**
 * The project's own limit is applied later. This fixed one keeps a string within what V8 can hold.
 */
function failTooLong(at: Node): never {
  fail(
    'limit',
    'with its references expanded, this passes the limit of 256 MiB for one string',
    at,
  );
}

/**
 * Joins the pieces of the node `at`. The result is secret, or waits for start-up, if any piece
 * does.
 */
export function joinText(pieces: readonly TextPiece[], at: Node): Node {
  const parts: (string | StartupValue)[] = [];
  let text = '';
  // `Untyped` text, as from a variable, is later converted to its key's type. So is the result.
  let flags = at.flags & Flag.Untyped;
  for (const piece of pieces) {
    if (typeof piece === 'string') {
      text += piece;
      continue;
    }
    const { value, typed } = piece;
    if (!canJoinText(value)) {
      const message = `\`${typed}\` is ${describeNode(value)}, which cannot be part of a string`;
      fail(
        'bad-reference',
        message,
        [at, labelPlace(value, 'its value')],
        'refer to a string, a number or a boolean',
      );
    }
    flags |= value.flags & (Flag.Secret | Flag.Startup);
    const written = value.kind === 'scalar' ? String(value.value) : '';
    if (text.length + written.length > defaultLimits.textSize) {
      failTooLong(at);
    }
    text += written;
    if (value.kind !== 'startup') {
      continue;
    }
    parts.push(text, value);
    text = '';
  }
  if (parts.length === 0) {
    return literal(text, at, flags);
  }
  return startupNode(
    { kind: 'text', parts: [...parts, text].filter((part) => part !== '') },
    at,
    flags & ~Flag.Untyped,
  );
}

/** A value as text that is encoded for a URL: now, or by `load` if it waits for start-up. */
export function encodeForUrl(piece: TextPiece, at: Node): Node {
  const text = joinText([piece], at);
  if (text.kind === 'scalar') {
    // Half a surrogate pair has no encoding.
    const whole = String(text.value).replace(/\p{Cs}/gu, '\ufffd');
    return literal(encodeURIComponent(whole), at, text.flags);
  }
  return text.kind === 'startup' && text.formula.kind === 'text'
    ? { ...text, formula: { ...text.formula, urlEncoded: true } }
    : text;
}
