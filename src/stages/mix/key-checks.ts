// Checks on the keys that a layer (one file or other source of values) adds to an object: new keys
// where they are forbidden, environment variables that miss a nested key, and one key in two
// spellings. `lower` is the object as the earlier layers left it, and `roots[1]` is their whole
// tree. A node's `overridden` is the earlier layer's value that it replaced.
import { error, labelPlace, type Problem, warning } from '../../base/diagnostics/problem.js';
import { findNearestName } from '../../base/diagnostics/wording.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { findIntendedPaths, formatKeyHint, maySearch } from '../../base/tree/key-hints.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import { type KeyPath, toLooseKey } from '../../base/tree/path.js';
import { getChild, iterateLeaves, findNode } from '../../base/tree/walk.js';
import type { MixPosition } from './operands.js';
import { listDeclaredKeys } from './spelling.js';

/**
 * Finds the value that a name would reach if some of its `_` were `__`. For the words `db`, `max`,
 * `pool` it returns the value, the path `['db', 'maxPool']` and the levels `['db', 'max_pool']`.
 */
function nestedMatch(
  words: readonly string[],
  parent: Node,
): [Node, KeyPath, string[]] | undefined {
  if (words.length === 0) {
    return [parent, [], []];
  }
  for (const [key, child] of parent.kind === 'mapping' ? parent.entries : []) {
    const loose = toLooseKey(key);
    const taken = words.findIndex((_, i) => words.slice(0, i + 1).join('') === loose) + 1;
    const rest = taken > 0 ? nestedMatch(words.slice(taken), child) : undefined;
    if (rest) {
      return [rest[0], [key, ...rest[1]], [words.slice(0, taken).join('_'), ...rest[2]]];
    }
  }
  return undefined;
}

/**
 * A warning if a prefixed variable makes the new key at `path`, where `APP_DB_HOST` was meant to
 * set `db.host`.
 */
function checkMissedKey(path: KeyPath, value: Node, lower: Node): Problem | undefined {
  const key = path.at(-1)?.toLowerCase() ?? '';
  // The first leaf under the new key, whose source names the environment variable, if any.
  const [[inner, leaf] = [[], value]] = iterateLeaves(value);
  const { variable } = leaf.source;
  // With no prefix, it is any variable of the machine: `NODE_ENV` is not meant for `node.env`.
  if (!variable || toLooseKey([...path, ...inner].join('')).endsWith(toLooseKey(variable))) {
    return undefined;
  }
  const [missed, nested = [], levels = []] = nestedMatch(key.split('_'), lower) ?? [];
  // A deferred value (a reference, or a tag such as `!Runtime`) may well read this very variable.
  if (!missed || missed.kind === 'deferred') {
    return undefined;
  }
  const meant = describePath([...path.slice(0, -1), ...nested]);
  const start = variable.toLowerCase().lastIndexOf(key);
  const correctName = `${variable.slice(0, start)}${levels.join('__').toUpperCase()}${variable.slice(start + key.length)}`;
  return warning(
    'missed-key',
    `${variable} does not set ${meant}, but makes the new key ${describePath(path)}`,
    [leaf, labelPlace(getKeyPlace(missed), 'this stays as it is')],
    `name it ${correctName}, with two underscores between levels`,
  );
}

/**
 * Reports a new key, for `newKeys: error`. A key that any earlier layer had is not new, even if it
 * has been removed since.
 */
export function refuseIfNew(key: string, value: Node, lower: Mapping, position: MixPosition): void {
  for (let earlier: Node | undefined = lower; earlier; earlier = earlier.overridden) {
    if (getChild(earlier, key)) {
      return;
    }
  }
  const path = [...position.path, key];
  // `maySearch` turns false once hints have spent too long searching a very large object.
  const hint =
    (maySearch(lower) ? hintForNew(path, value, lower, position) : undefined) ??
    'add it to an earlier file, or set `newKeys: allow`';
  const message = `${describePath(path)} is in no earlier layer`;
  position.report(error('new-key', message, getKeyPlace(value), hint));
}

/** Guesses what a new key was meant to be: a nested key, a near spelling, or a key elsewhere. */
function hintForNew(
  path: KeyPath,
  value: Node,
  lower: Mapping,
  { type, roots }: MixPosition,
): string | undefined {
  const key = path.at(-1) ?? '';
  const missed = checkMissedKey(path, value, lower);
  if (missed) {
    return missed.hint;
  }
  if (key.includes('.') && findNode(lower, key.split('.'))) {
    return 'a dot does not nest: give each level a key of its own, or set `splitKeys: true`';
  }
  const beside = findNearestName(key, [...lower.entries.keys(), ...listDeclaredKeys(type)]);
  return formatKeyHint(beside, findIntendedPaths<Node>(path, roots[1] ?? lower, listEntries));
}

function listEntries(node: Node): Iterable<[string, Node]> {
  return node.kind === 'mapping' ? node.entries : [];
}

/** Warns if an environment variable adds a key, though it was probably meant for a nested one. */
export function warnIfMissed(
  key: string,
  value: Node,
  lower: Mapping,
  position: MixPosition,
): void {
  const problem = key.includes('_') && checkMissedKey([...position.path, key], value, lower);
  if (problem) {
    position.report(problem);
  }
}

/** Warns that two names in one object, such as `port` and `PORT`, set the same key. */
export function warnOfSecondSpelling(
  key: string,
  first: Node,
  last: Node,
  { path, report }: MixPosition,
): void {
  if (first.kind === 'mapping' && last.kind === 'mapping') {
    return;
  }
  const message = `${describePath([...path, key])} is set twice, in different spellings, and the last wins`;
  const places = [getKeyPlace(last), labelPlace(getKeyPlace(first), 'first set here')];
  report(warning('duplicate-key', message, places, 'keep one of the two'));
}
