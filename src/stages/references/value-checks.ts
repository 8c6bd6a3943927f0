// Checks on a value that a reference, expression or tag is about to use: that it is known during
// the build, that it is no secret where it would be shown, and that it loses no digits as a string.
// A start-up key is one whose value is read only when the program starts.
import { fail, labelPlace, type Report, warning } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { Flag, type Node } from '../../base/tree/node.js';

/**
 * Returns the value, or fails if it depends on a start-up key. `user` names what needs it in the
 * message: "an expression".
 */
export function requireKnownNow(value: Node, user: string, at: Place): Node {
  if (!(value.flags & (Flag.Startup | Flag.AwaitsStartup))) {
    return value;
  }
  const places = [
    at,
    value.start === at.start && value.source === at.source
      ? undefined
      : labelPlace(value, 'this one'),
  ];
  const hint = 'refer to it in a string instead, or work this out in the program, after `load()`';
  return fail(
    'start-up-key',
    `${user} cannot use a start-up key, which is set when the program starts`,
    places,
    hint,
  );
}

/**
 * The string of a value that is used as a name or a path. Messages show those, so it must not be
 * secret; nor may it depend on a start-up key.
 */
export function requirePublicName(value: Node, user: string, at: Place): string {
  if (requireKnownNow(value, user, at).flags & Flag.Secret) {
    fail(
      'bad-reference',
      `${user} cannot be made from a secret`,
      at,
      'messages and reports would show it',
    );
  }
  return value.kind === 'scalar' ? String(value.value) : '';
}

/**
 * Whether a value's source text is secret. Its flag is not enough: a schema marks a secret only
 * after the value is compiled, by hiding its span in the source.
 */
export function isSourceTextSecret({ flags, source, start }: Node): boolean {
  return (flags & Flag.Secret) !== 0 || source.secret || source.hidden.has(start);
}

/** Whether a number is written like `3.0`. That is harmless, until it goes into a string as "3". */
export function endsInZero(node: Node): boolean {
  return (
    node.kind === 'scalar' &&
    typeof node.value === 'number' &&
    /^-?\d+\.\d*0$/.test(node.raw ?? '') &&
    // `1.10` warns wherever it stands, and a secret's digits are not to be shown.
    !(node.flags & (Flag.ChangedNumber | Flag.Secret))
  );
}

/**
 * Returns a value that is about to go into the string `text`, and warns if it loses a `.0` there.
 */
export function checkLostZero(value: Node, text: Node, report: Report): Node {
  if (value.kind === 'scalar' && endsInZero(value)) {
    const message = `${value.raw} becomes ${value.value} inside a string`;
    const places = [value, labelPlace(text, 'it is used here')];
    const hint = `put quotes around it to keep it as typed, or write ${value.value}`;
    report(warning('changed-number', message, places, hint));
  }
  return value;
}
