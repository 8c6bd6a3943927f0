// Marks values as secret. A secret node has `Flag.Secret`, and its range in the file is masked in
// excerpts: the source lines that errors quote. The variable of a secret key is secret too,
// whatever else reads it.
import type { Place } from '../diagnostics/source.js';
import type { Host } from '../host/host.js';
import { literal } from '../tree/build.js';
import { Flag, type Node, type Scalar } from '../tree/node.js';
import { mapChildren, changeFlags } from '../tree/walk.js';

/** Masks a range of a file in every excerpt that a diagnostic shows of it. */
export function hideInExcerpts({ source, start, end }: Place): void {
  // A secret that starts with `!` is read as a tag with no value, so its text lies before its
  // place.
  const before =
    end === start && start > 0 ? source.text.slice(Math.max(0, start - 500), start) : '';
  const from = start - (/!\S+\s*$/.exec(before)?.[0].length ?? 0);
  if (end > from) {
    source.hidden.set(from, Math.max(end, source.hidden.get(from) ?? 0));
  }
}

/**
 * YAML reads `password: {x}` as an object, whose key would show the secret. This makes it a string.
 */
function bracesAsString(node: Node): Node {
  if (node.kind !== 'mapping' || node.start < 0) {
    return node;
  }
  const written = node.source.text.slice(node.start, node.end);
  return /^\{[^\s,:{}]+\}$/.test(written) ? literal(written, node) : node;
}

/**
 * Gives the same tree with every value flagged as secret, and hides those values in the excerpts of
 * their file.
 */
export function markSecret(node: Node): Node {
  return changeFlags(bracesAsString(node), Flag.Secret, 0, hideInExcerpts);
}

/** Records a secret key's variable. Names are compared ignoring case, as Windows does. */
export function addSecretVariable(host: Host, name: string): void {
  host.secretVariables.add(name.toUpperCase());
}

export function isSecretVariable(host: Host, name: string | undefined): boolean {
  return name !== undefined && host.secretVariables.has(name.toUpperCase());
}

/** `Flag.Secret` if the variable is secret, and otherwise 0. */
export function getSecretFlag(host: Host, name: string): number {
  return isSecretVariable(host, name) ? Flag.Secret : 0;
}

/**
 * Reads a variable as a string node, placed at `at`, which is later converted to its key's type
 * (`Flag.Untyped`). `undefined` if it is not set.
 */
export function readVariable(host: Host, name: string, at: Place): Scalar | undefined {
  const text = host.variable(name, at);
  return text === undefined
    ? undefined
    : literal(text, at, Flag.Untyped | getSecretFlag(host, name));
}

/**
 * The name of the variable that a node came from, in the environment or on a line of a `.env` file.
 */
export function findVariableName({ source, keyStart, keyEnd, kind }: Node): string | undefined {
  const isLine = source.format === 'env' && keyStart >= 0 && kind !== 'mapping';
  return isLine ? source.text.slice(keyStart, keyEnd) : source.variable;
}

/** Marks as secret each value that came from a secret variable, such as a line of a `.env` file. */
export function markSecretVariables<T extends Node>(tree: T, host: Host): T {
  const mark = (node: Node): Node =>
    node.kind !== 'mapping' && isSecretVariable(host, findVariableName(node))
      ? markSecret(node)
      : mapChildren(node, mark);
  return host.secretVariables.size > 0 ? mapChildren(tree, mark) : tree;
}
