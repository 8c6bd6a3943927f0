import { fail, labelled } from '../diagnostics/problem.js';
import { startupValue, literal } from './build.js';
import { describe } from './describe.js';
import { defaultLimits } from './limits.js';
import { Flag, type StartupValue, type Node } from './node.js';

/** A piece of a longer text: as it was typed, or the value of a reference, with the reference as it was typed. */
export type Piece = string | { readonly value: Node; readonly typed: string };

function isWritable(node: Node): boolean {
  if (node.kind === 'scalar') {
    return node.value !== null;
  }
  if (node.kind !== 'startup') {
    return false;
  }
  const { formula } = node;
  if (formula.kind !== 'key') {
    return formula.kind !== 'section';
  }
  if (formula.inner.length > 0) {
    return true;
  }
  const kind = formula.key.type?.kind ?? formula.baked?.kind;
  return !['array', 'object', 'list', 'mapping'].includes(kind ?? '');
}

/** The resolver applies the limit that is set. This one keeps a text within what the engine can hold. */
function failTooLong(at: Node): never {
  fail(
    'limit',
    'with its references expanded, this passes the limit of 256 MiB for one string',
    at,
  );
}

/** The text that `at` stands for. It is secret if a piece is, and waits for start-up if a piece does. */
export function joinText(pieces: readonly Piece[], at: Node): Node {
  const parts: (string | StartupValue)[] = [];
  let text = '';
  let flags = at.flags & Flag.Untyped;
  for (const piece of pieces) {
    if (typeof piece === 'string') {
      text += piece;
      continue;
    }
    const { value, typed } = piece;
    if (!isWritable(value)) {
      const message = `\`${typed}\` is ${describe(value)}, which cannot be part of a string`;
      fail(
        'bad-reference',
        message,
        [at, labelled(value, 'its value')],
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
  return startupValue(
    { kind: 'text', parts: [...parts, text].filter((part) => part !== '') },
    at,
    flags & ~Flag.Untyped,
  );
}

/** A value as text that is encoded for a URL: now, or by `load` if it waits for start-up. */
export function encodeForUrl(piece: Piece, at: Node): Node {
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
