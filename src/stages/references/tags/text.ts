// The YAML tags that give a string: `!Sub` and `!Env` fill in variables, and `!Date`, `!DateTime`,
// `!Decimal` and `!UUID` check a format. `!Del` and `!Placeholder` are here too.
import { fail, warning } from '../../../base/diagnostics/problem.js';
import { readVariable } from '../../../base/secrets/mark-secret.js';
import { deferredNode, literal } from '../../../base/tree/build.js';
import { describeNode } from '../../../base/tree/describe.js';
import { joinText, type TextPiece } from '../../../base/tree/join-text.js';
import { Flag, type Node, type EvaluationScope } from '../../../base/tree/node.js';
import { hasFormat } from '../../../runtime/text-formats.js';
import { type Tag, type TagContext, readTextArgument } from '../language.js';
import { isSourceTextSecret } from '../value-checks.js';
import { interpolateVariables, requireTagVariable } from './interpolate.js';
import { interpolateAll } from './query.js';

/**
 * Makes a tag that turns its string argument into a string, when the value is first needed. One
 * that a later file overrides is thus never evaluated. The role `text` tells other stages that the
 * result is no array or object. `make` gets the tag's node as `at`, and a `scope` in which to look
 * up keys.
 */
function textTag(
  make: (text: string, at: Node, context: TagContext, scope: EvaluationScope) => Node,
): Tag {
  return (node, context) => {
    const text = readTextArgument(node);
    const evaluate = (scope: EvaluationScope): Node => make(text, node, context, scope);
    return deferredNode(`${node.tag} ${text}`, evaluate, node, 'text', node.flags & Flag.Secret);
  };
}

/** `!Sub`: fills in each `${…}`, from the environment or from another key. */
export const sub = textTag((text, at, { host }, scope) => interpolateAll(text, at, host, scope));

/** `!Env`: fills in `{{NAME}}` and `{{NAME:fallback}}` from the environment. */
export const env = textTag((text, at, { host }, scope) => {
  if (!text.includes('{{')) {
    const message = 'this `!Env` reads no environment variable, so its argument is the value';
    const hint =
      "write `!Env '{{NAME}}'` to read one in the build, or `!Runtime NAME` to read it at start-up";
    scope.report(warning('other-syntax', message, at, hint));
  }
  // Each chunk but the last ended in `}}`: `a{{B:c}}d` gives `a{{B:c` and `d`.
  const pieces = text.split('}}').flatMap((chunk, i, all): TextPiece[] => {
    if (i === all.length - 1) {
      return [chunk];
    }
    const match = /\{\{\s*([\w-]+)\s*(:|$)/.exec(chunk);
    if (!match) {
      return [chunk, '}}'];
    }
    const [head, name = '', colon] = match;
    // Without a fallback, an unset variable is an error, whose hint shows the last argument.
    const value = colon
      ? readVariable(host, name, at)
      : requireTagVariable(name, at, host, '{{NAME:text}}');
    const fallback = chunk.slice(match.index + head.length);
    // A piece is plain text, or a value with the name by which it was `typed`, for messages.
    return [chunk.slice(0, match.index), value ? { typed: name, value } : fallback];
  });
  return joinText(pieces, at);
});

/** Makes a tag that checks the format of its string, and returns it unchanged. */
function checkedTag(wanted: string, fits: (text: string) => boolean): Tag {
  return textTag((text, at, { host }) => {
    const value = interpolateVariables(text, at, host);
    if (value.kind === 'scalar' && fits(String(value.value))) {
      return value;
    }
    const shown = describeNode(isSourceTextSecret(at) ? { ...value, flags: Flag.Secret } : value);
    return fail('bad-tag', `this must be ${wanted}, but it is ${shown}`, at);
  });
}

/**
 * Adds the separators and time parts that ISO 8601 lets one omit: `20240131T12` becomes
 * `2024-01-31T12:00:00`.
 */
function toExtendedIso(text: string): string {
  return text
    .replace(/^(\d{4})(\d\d)(\d\d)/, '$1-$2-$3')
    .replace(
      /^(.{10}[Tt ]\d\d)(?::?(\d\d))?(?::?(\d\d))?/,
      (_, hour, minute = '00', second = '00') => `${hour}:${minute}:${second}`,
    )
    .replace(/^(.{19}),/, '$1.')
    .replace(/^(.{19,40}[+-]\d\d)$/, '$1:00');
}

const isDate = (text: string): boolean => hasFormat(toExtendedIso(text), 'date');

export const date = checkedTag('a date, such as 2024-01-31', isDate);
export const dateTime = checkedTag(
  'a date and time, such as 2024-01-31T12:00:00Z',
  (text) => isDate(text) || hasFormat(toExtendedIso(text), 'date-time'),
);
export const decimal = checkedTag('a decimal number', (text) =>
  /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text),
);
export const uuid = checkedTag('a UUID: 32 hexadecimal digits', (text) =>
  /^[\da-f]{32}$/i.test(text.replaceAll('-', '')),
);

/** `!Del` on a key makes the YAML reader drop the entry. On a value, as here, it has no effect. */
export const del: Tag = (node) => literal(readTextArgument(node), node, node.flags & Flag.Secret);

/** `!Placeholder message`: a value that a later file must override. It fails if it is evaluated. */
export const placeholder: Tag = (node) => {
  const message = readTextArgument(node).trim();
  const evaluate = (): never =>
    fail(
      'placeholder',
      `nothing overrides this placeholder${message && `: ${message}`}`,
      node,
      'set it in a later file',
    );
  return deferredNode(`${node.tag} ${message}`, evaluate, node, 'placeholder');
};
