import type { Place } from '../../../base/diagnostics/source.js';
import { deferredNode, type EntryPlace, startupNode } from '../../../base/tree/build.js';
import { Flag, type Node, type StartupValue } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import type { VariableReading } from '../../../base/types/model.js';
import type { StartupKey } from '../../../base/types/type.js';

// Constructors for the nodes by which the dotenv and node-config sources say "this comes from an
// environment variable at start-up".
//
// A start-up key is a key that the generated code reads from a variable when the user's program
// starts. An "open" value is one that is left unfinished until then.

/** A variable, and how another tool read it. */
export interface ToolVariable {
  readonly env: string;
  readonly reading: VariableReading;
}

/**
 * A node for a layer's `declarations`, which makes its key a start-up key. It is never mixed or
 * evaluated.
 */
export function declareVariable(variable: ToolVariable, at: Node): Node {
  const tag = deferredNode(variable.env, () => at, at, 'value', Flag.Startup);
  return { ...tag, startup: { ...variable, required: false } };
}

/** Describes a start-up key whose variable need not be set. */
export function createOptionalKey(path: KeyPath, variable: ToolVariable, place: Place): StartupKey {
  const key = { path, secret: false, type: undefined, required: false, description: undefined };
  return { ...key, ...variable, emptyIsUnset: !variable.reading.keepsEmpty, place };
}

/**
 * A value that is read from a variable at start-up. Unlike a declared start-up key, it is gone if a
 * later layer overrides it. `baked` is its value if the variable is unset.
 */
export function openVariable(key: StartupKey, baked: Node | undefined, at: EntryPlace): Node {
  // `own: false` makes it a reference to the key, and the empty `inner` takes the whole value.
  return startupNode({ kind: 'key', key, baked, own: false, inner: [] }, at, 0);
}

/**
 * One of two strings, by whether `test` has a value at start-up: any at all (`set`), or one that is
 * not empty.
 */
export function openChoice(
  choice: 'set' | 'filled',
  [test, ...branches]: readonly [test: StartupValue, ifSo: Node, otherwise: Node],
  at: EntryPlace,
): StartupValue {
  const parts = branches.map((node) => {
    if (node.kind === 'startup') {
      return node;
    }
    return node.kind === 'scalar' ? String(node.value) : '';
  });
  // The result is secret if the test or either branch is.
  const flags = branches.reduce((all, node) => all | node.flags, test.flags) & Flag.Secret;
  return startupNode({ kind: 'choice', parts: [test, ...parts], test: choice }, at, flags);
}
