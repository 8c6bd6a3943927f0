// The error for a reference to a key that does not exist. `find` looks up a path in the tree.
import { fail } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { formatCount, formatNameList, findNearestName } from '../../base/diagnostics/wording.js';
import { describeNode, describePath } from '../../base/tree/describe.js';
import type { Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { maySearch } from '../../base/tree/key-hints.js';

/**
 * A hint for a missing path: a similar key at the first step that fails, or else the keys there.
 */
export function suggestNearestKeys(
  path: KeyPath,
  find: (path: KeyPath) => Node | undefined,
): string {
  return diagnoseMissingPath(path, find).text;
}

/** The hint of `suggestNearestKeys`. `isTypo` is set if it names a similar key. */
export function diagnoseMissingPath(
  path: KeyPath,
  find: (path: KeyPath) => Node | undefined,
): { text: string; isTypo?: true } {
  let length = path.length - 1;
  while (length > 0 && !find(path.slice(0, length))) {
    length--;
  }
  const parent = path.slice(0, length);
  const node = find(parent);
  if (node?.kind === 'list') {
    return {
      text: `${describePath(parent)} has ${formatCount(node.items.length, 'item')}, counted from 0`,
    };
  }
  if (node?.kind !== 'mapping') {
    return { text: `${describePath(parent)} is ${node ? describeNode(node) : 'absent'}` };
  }
  // Hints have spent too long searching this very large object, so give no suggestion.
  if (!maySearch(node)) {
    return {
      text: `look among the ${formatCount(node.entries.size, 'key')} of ${describePath(parent)}`,
    };
  }
  const meant = findNearestName(path[length] ?? '', node.entries.keys());
  if (meant !== undefined) {
    return {
      text: `did you mean ${describePath([...parent, meant, ...path.slice(length + 1)])}?`,
      isTypo: true,
    };
  }
  return {
    text: `${length > 0 ? describePath(parent) : 'the top level'} has ${formatNameList(node.entries.keys(), 'and', 6)}`,
  };
}

/** `keep` is a further hint, on how to escape the reference if it was meant as text. */
export function failMissing(
  path: KeyPath,
  find: (path: KeyPath) => Node | undefined,
  at: Place,
  keep?: string,
): never {
  const hint = suggestNearestKeys(path, find);
  const message = `there is no key ${describePath(path)} to refer to`;
  fail(
    'missing-reference',
    message,
    at,
    keep ? `${hint}${hint.endsWith('?') ? '' : ';'} ${keep}` : hint,
  );
}
