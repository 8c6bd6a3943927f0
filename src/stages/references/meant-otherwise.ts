// Warnings for strings that look like references, but that the `{a.b}` syntax leaves as they are:
// `${NAME}`, `{.sibling}`, `{env:NAME:-text}` and the like.
import { type Problem, warning } from '../../base/diagnostics/problem.js';
import { Flag, type Node, type Scalar } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { listChildren, findNode } from '../../base/tree/walk.js';

/**
 * `${NAME}`, `${NAME:-text}`, `${NAME:text}` or `${env:name}`. A second `$` or a backslash escapes
 * it.
 */
const VARIABLE = /(?<![$\\])\$\{(?:env:(\w+)|([A-Z][A-Z\d_]*))(?:[:?-][^}]{0,500})?\}/;
/** In a script or a command, the variable is for the shell that will run it. */
const FOR_A_SHELL = /\n.|&&|\|| --?[a-z]|\$\(|^(?:echo|exec|export|(?:ba|z)?sh) /;
/** `{.host}`, but not the `{{.host}}` of a Go template. */
const RELATIVE = /(?<![{\\])\{\.+([A-Za-z_][\w.-]{0,200})\}/;
/** `{env:NAME:-text}` or `{env:NAME:text}`, though braces take no fallback. */
const FALLBACK = /(?<![{\\$%])\{env:(\w+):[^{}]{0,500}\}/;
/** `${param:name}`, which only the `dollar` syntax reads. */
const PARAMETER = /(?<![$\\])\$\{param:([\w-]+)\}/;

/** `$(urlencode(${a.b}))`, with or without the marks of a reference. */
const URL_ENCODE_CALL = /(?<![$\\])\$\(\s*urlencode\s*\(\s*(?:\$?\{)?([\w.:-]*)/;

export function hasUrlEncodeCall(text: string): boolean {
  return URL_ENCODE_CALL.test(text);
}

function matchVariable(text: string): RegExpExecArray | null {
  const match = VARIABLE.exec(text);
  return match && FOR_A_SHELL.test(text) ? null : match;
}

/** Whether `checkOtherSyntax` could find anything in a text. */
export function mayHaveOtherSyntax(text: string): boolean {
  return (
    [RELATIVE, FALLBACK, PARAMETER, URL_ENCODE_CALL].some((form) => form.test(text)) ||
    !!matchVariable(text)
  );
}

/** Finds the key path of a string in a tree, where it has been compiled into a deferred node. */
function findOwnPath(text: Scalar, node: Node): KeyPath | undefined {
  if (node.kind === 'deferred') {
    return node.source === text.source && node.start === text.start ? [] : undefined;
  }
  for (const [key, child] of listChildren(node)) {
    const rest = child.flags & Flag.Deferred ? findOwnPath(text, child) : undefined;
    if (rest) {
      return [key, ...rest];
    }
  }
  return undefined;
}

function unreadVariable(node: Scalar): Problem | undefined {
  const [, prefixed, name = prefixed] = matchVariable(String(node.value)) ?? [];
  if (name === undefined) {
    return undefined;
  }
  const message = `the environment variable ${name} is not read here: \`\${…}\` stays as it is`;
  const hint = `write \`{env:${name}}\` to read it in the build, or tag the value \`!Runtime\` to read it at start-up`;
  return warning('other-syntax', message, node, hint);
}

function uncalledUrlEncode(node: Scalar): Problem | undefined {
  const [, name] = URL_ENCODE_CALL.exec(String(node.value)) ?? [];
  if (name === undefined) {
    return undefined;
  }
  // No backticks here: in a message about a secret or a URL's password, quoted text is masked.
  const shown = (node.flags & Flag.Secret ? '' : name) || 'key';
  const message = '$(urlencode(…)) stays as it is, and encodes nothing';
  return warning('other-syntax', message, node, `write {urlencode:${shown}}`);
}

function unreadFallback(node: Scalar): Problem | undefined {
  const [, name] = FALLBACK.exec(String(node.value)) ?? [];
  if (name === undefined) {
    return undefined;
  }
  const message = `the environment variable ${name} is not read here: \`{env:…}\` takes no fallback`;
  const hint = `in YAML, write \`!Sub \${${name}:-…}\`; or set \`references: dollar\`, and write \`\${env:${name}:-…}\``;
  return warning('other-syntax', message, node, hint);
}

function unreadParameter(node: Scalar): Problem | undefined {
  const [written, name] = PARAMETER.exec(String(node.value)) ?? [];
  if (name === undefined) {
    return undefined;
  }
  return warning(
    'other-syntax',
    `\`${written}\` stays as it is`,
    node,
    `write \`{param:${name}}\``,
  );
}

/**
 * Warns of `{.name}` if there is such a key beside or above the string, whose path is `own`.
 * Otherwise it may be meant for another tool, as `{.metadata.name}` is for kubectl.
 */
function relativeReference(node: Scalar, own: KeyPath, root: Node): Problem | undefined {
  const [written, name] = RELATIVE.exec(String(node.value)) ?? [];
  if (name === undefined) {
    return undefined;
  }
  const meant = own
    .map((_, depth) => [...own.slice(0, depth), ...name.split('.')])
    .findLast((path) => findNode(root, path) && showPath(path) !== showPath(own));
  if (!meant) {
    return undefined;
  }
  const message = `\`${written}\` stays as it is, since a reference starts at the top level`;
  return warning('other-syntax', message, node, `write \`{${showPath(meant)}}\``);
}

/**
 * A warning for a form such as `${NAME}` or `{.sibling}` in a string. `root` is the whole
 * configuration that holds it.
 */
export function checkOtherSyntax(node: Scalar, root: Node): Problem | undefined {
  if (!mayHaveOtherSyntax(String(node.value))) {
    return undefined;
  }
  const path = findOwnPath(node, root);
  const problem =
    uncalledUrlEncode(node) ??
    unreadVariable(node) ??
    unreadFallback(node) ??
    unreadParameter(node) ??
    relativeReference(node, path ?? [], root);
  return problem && path ? { ...problem, key: showPath(path) } : problem;
}
