import type { Place } from '../../../base/diagnostics/source.js';
import { deferred, type EntryPlace, startupValue } from '../../../base/tree/build.js';
import { Flag, type Node, type StartupValue } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import type { VariableReading } from '../../../base/types/model.js';
import type { StartupKey } from '../../../base/types/type.js';

/** A variable, and how another tool read it. */
export interface Variable {
  readonly env: string;
  readonly reading: VariableReading;
}

/** Stands for one key in a layer's `declarations`. It is never mixed, and so never evaluated. */
export function declaration(variable: Variable, at: Node): Node {
  const tag = deferred(variable.env, () => at, at, 'value', Flag.Startup);
  return { ...tag, startup: { ...variable, required: false } };
}

export function optionalKey(path: KeyPath, variable: Variable, place: Place): StartupKey {
  const key = { path, secret: false, type: undefined, required: false, description: undefined };
  return { ...key, ...variable, emptyIsUnset: !variable.reading.keepsEmpty, place };
}

/** A value that a variable gives at start-up. Unlike a start-up key, it goes away with the value that holds it. */
export function openVariable(key: StartupKey, baked: Node | undefined, at: EntryPlace): Node {
  return startupValue({ kind: 'key', key, baked, own: false, inner: [] }, at, 0);
}

/** One of two strings, by whether `test` has a value at start-up: any at all (`set`), or one that is not empty. */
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
  const flags = branches.reduce((all, node) => all | node.flags, test.flags) & Flag.Secret;
  return startupValue({ kind: 'choice', parts: [test, ...parts], test: choice }, at, flags);
}
