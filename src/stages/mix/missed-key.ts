import { labelled, type Problem, warning } from '../../base/diagnostics/problem.js';
import { keyPlace } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import type { Node } from '../../base/tree/node.js';
import { type KeyPath, looseKey } from '../../base/tree/path.js';
import { leavesOf } from '../../base/tree/walk.js';

/** The value that a name would reach if some of its `_` were `__`, with the name's words for each level. */
function nestedMatch(
  words: readonly string[],
  parent: Node,
): [Node, KeyPath, string[]] | undefined {
  if (words.length === 0) {
    return [parent, [], []];
  }
  for (const [key, child] of parent.kind === 'mapping' ? parent.entries : []) {
    const loose = looseKey(key);
    const taken = words.findIndex((_, i) => words.slice(0, i + 1).join('') === loose) + 1;
    const rest = taken > 0 ? nestedMatch(words.slice(taken), child) : undefined;
    if (rest) {
      return [rest[0], [key, ...rest[1]], [words.slice(0, taken).join('_'), ...rest[2]]];
    }
  }
  return undefined;
}

/** A warning if a prefixed variable makes the new key at `path`, where `APP_DB_HOST` was meant to set `db.host`. */
export function missedKey(path: KeyPath, value: Node, lower: Node): Problem | undefined {
  const key = path.at(-1)?.toLowerCase() ?? '';
  const [[inner, leaf] = [[], value]] = leavesOf(value);
  const { variable } = leaf.source;
  // With no prefix, it is any variable of the machine: `NODE_ENV` is not meant for `node.env`.
  if (!variable || looseKey([...path, ...inner].join('')).endsWith(looseKey(variable))) {
    return undefined;
  }
  const [missed, nested = [], levels = []] = nestedMatch(key.split('_'), lower) ?? [];
  // A reference or a start-up key may well read this variable by its name.
  if (!missed || missed.kind === 'deferred') {
    return undefined;
  }
  const meant = describePath([...path.slice(0, -1), ...nested]);
  const start = variable.toLowerCase().lastIndexOf(key);
  const right = `${variable.slice(0, start)}${levels.join('__').toUpperCase()}${variable.slice(start + key.length)}`;
  return warning(
    'missed-key',
    `${variable} does not set ${meant}, but makes the new key ${describePath(path)}`,
    [leaf, labelled(keyPlace(missed), 'this stays as it is')],
    `name it ${right}, with two underscores between levels`,
  );
}
