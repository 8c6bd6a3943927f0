import { fail } from '../../base/diagnostics/problem.js';
import { askedPath, type Found } from '../../tools/edit/key-path.js';
import { describePath } from '../../base/tree/describe.js';
import type { StartupValue } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import type { Load } from './load.js';
import type { AnyPath } from './path-types.js';

/** Follows several paths in turn: a section's, and then one within it. The path that it gives starts at the root. */
export function locate(load: Load, steps: readonly AnyPath[]): Pick<Found, 'path' | 'node'> {
  let found: Pick<Found, 'path' | 'node'> = { path: [], node: load.mixed.root };
  for (const step of steps) {
    if (typeof step !== 'string' && !Array.isArray(step)) {
      fail(
        'usage',
        'a path must be a string or an array of keys',
        undefined,
        "write it as in 'db.port'",
      );
    }
    const { path, node } = load.find(askedPath(step), found.node);
    found = { path: [...found.path, ...path], node };
  }
  return found;
}

function variablesOf({ formula }: StartupValue): string[] {
  if (formula.kind === 'section') {
    return [];
  }
  if (formula.kind === 'key') {
    return formula.key.required ? [formula.key.env] : [];
  }
  return formula.parts.flatMap((part) => (typeof part === 'string' ? [] : variablesOf(part)));
}

/** Fails for a start-up key with no value, unless the schema lets it be absent. */
export function requireVariable(node: StartupValue, path: KeyPath): void {
  const [name] = variablesOf(node);
  if (name === undefined) {
    return;
  }
  fail(
    'missing-variable',
    `${describePath(path)} needs the environment variable ${name}, which is not set`,
    node,
    'set it',
  );
}
