// Checks a variant that has `only: build` layers. Their values are not committed, so they must not
// change the generated type, which was inferred without them.
//
// A variant is the configuration for one choice of parameters, and a layer is one source of its
// values. One with `only: build`, such as a CI variable, is read for a build but not for the
// generated files that are committed.

import { asAdvice, error, type Report, warning } from '../../base/diagnostics/problem.js';
import { findNearestName } from '../../base/diagnostics/wording.js';
import { maySearchAmong } from '../../base/tree/key-hints.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { describeNode, describePath } from '../../base/tree/describe.js';
import { Flag, type Mapping, type Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { getChild, listChildKeys, mapChildren } from '../../base/tree/walk.js';
import { getChildType, listUnionMembers, type Type } from '../../base/types/type.js';
import { hasKind, hasShape } from './fit.js';

/** A key of the tree that is checked. */
interface CheckedKey {
  readonly path: KeyPath;
  readonly type: Type;
  /** What the key holds without the `only: build` layers. */
  readonly plain: Node | undefined;
}

/** Lists the keys that the generated type requires and an object lacks. */
function lostKeys(node: Node, { properties }: Type): string[] {
  const promised = [...(properties ?? [])].filter(([, { required }]) => required);
  return promised.map(([key]) => key).filter((key) => !getChild(node, key));
}

function fits(node: Node, type: Type): boolean {
  if (node.kind === 'scalar') {
    return hasKind(node.value, type) && (type.enum?.includes(node.value) ?? true);
  }
  return hasShape(node, type) && lostKeys(node, type).length === 0;
}

function reportMisfit(node: Node, { path }: CheckedKey, report: Report): void {
  const message = `an \`only: build\` layer makes ${describePath(path)} ${describeNode(node)}, which its generated type does not allow`;
  const hint = 'such a layer changes no type: declare a wider one in a schema';
  report(error('wrong-type', message, node, hint));
}

function reportNewKey(node: Node, path: KeyPath, known: readonly string[], report: Report): void {
  // `maySearchAmong` limits the time that is spent on hints among very many keys.
  const meant = maySearchAmong(known) ? findNearestName(path.at(-1) ?? '', known) : undefined;
  const message = `${describePath(path)} is left out: an \`only: build\` layer cannot add a key`;
  const hint = meant ? `did you mean \`${meant}\`?` : 'give the key a value in a committed file';
  const problem = warning('new-key', message, getKeyPlace(node), hint);
  // Variables with the layer's prefix may be there for other purposes, but a near miss is a
  // mistake. Advice, unlike a warning, does not fail the build.
  report(meant ? problem : asAdvice(problem));
}

function checkAgainstType(node: Node, position: CheckedKey, report: Report): Node {
  const { path, type, plain } = position;
  const options = listUnionMembers(type);
  // A value that the build lacks (`AwaitsBuild`) is reported elsewhere, as missing.
  const isMissing = node.kind === 'scalar' && node.flags & Flag.AwaitsBuild;
  if (node === plain || isMissing || options.some(({ kind }) => kind === 'any')) {
    return node;
  }
  // A value from a variable at start-up, or from a module's export, cannot be checked until the
  // program runs. It need only be of the same sort as in `plain`.
  const isOpen = node.kind === 'startup' || node.kind === 'export';
  if (isOpen ? node.kind !== plain?.kind : !options.some((option) => fits(node, option))) {
    reportMisfit(node, position, report);
    return node;
  }
  return mapChildren(node, (child, key) => {
    const [own, before] = [getChildType(type, key), getChild(plain, key)];
    if (own) {
      return checkAgainstType(child, { path: [...path, key], type: own, plain: before }, report);
    }
    if (before) {
      return child;
    }
    reportNewKey(child, [...path, key], listChildKeys(plain), report);
    return undefined;
  });
}

/**
 * Checks `tree` against the type inferred from `plain`, the same variant without its `only: build`
 * layers. A value of another type is an error, and a key that the type lacks is dropped.
 */
export function keepType(tree: Mapping, plain: Mapping, type: Type, report: Report): Mapping {
  const result = checkAgainstType(tree, { path: [], type, plain }, report);
  return result.kind === 'mapping' ? result : tree;
}
