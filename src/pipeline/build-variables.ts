// An `inline` name that the schema requires, and that no file sets, is required of the build. A
// committed variant sees no variables, so it holds a placeholder for the value.
import { error, type Problem } from '../base/diagnostics/problem.js';
import { deferred, literal, mapping } from '../base/tree/build.js';
import { Flag, type Node } from '../base/tree/node.js';
import type { KeyPath } from '../base/tree/path.js';
import { childOf, leavesOf, mapChildren, nodeAt } from '../base/tree/walk.js';
import { propertyAt, type Type } from '../base/types/type.js';
import { isNeeded } from '../stages/schema/fit.js';
import { isPublicName } from '../stages/sources/other-tools/dotenv/names.js';
import { openVariable, optionalKey } from '../stages/sources/other-tools/variable-value.js';
import type { ReadyLayer } from './layers/prepare-layer.js';

/** A mapping with a value added at a path. Where the path has no section yet, that is made. */
function addValue(root: Node | undefined, [key, ...rest]: KeyPath, value: Node): Node {
  if (key === undefined) {
    return value;
  }
  if (root && root.kind !== 'mapping') {
    return root;
  }
  const entries = new Map(root?.entries).set(key, addValue(childOf(root, key), rest, value));
  return mapping(entries, root ?? value);
}

/**
 * A resolved tree in which each such name stands deferred, which a validator passes over. `type` is
 * the schema's. Give the validator's result to `placeBuildValues`.
 */
export function openBuildValues(resolved: Node, layers: readonly ReadyLayer[], type: Type): Node {
  const lines = layers.flatMap(({ tree, ingredient }) =>
    ingredient?.kind === 'dotenv' && typeof tree !== 'function'
      ? [...leavesOf(tree)].filter(([path]) => isPublicName(path.at(-1) ?? '', ingredient))
      : [],
  );
  return lines.reduce((tree, [path, line]) => {
    const property = propertyAt(type, path);
    if (!property || !isNeeded(property) || nodeAt(tree, path)) {
      return tree;
    }
    const open = deferred(path.at(-1) ?? '', () => line, line, 'placeholder', Flag.AwaitsBuild);
    return addValue(tree, path, open);
  }, resolved);
}

/** The same tree with a scalar in place of each, which the later stages can carry. */
export function placeBuildValues(node: Node): Node {
  if (!(node.flags & Flag.AwaitsBuild)) {
    return node;
  }
  return node.kind === 'deferred'
    ? literal(null, node, Flag.AwaitsBuild)
    : mapChildren(node, placeBuildValues);
}

/** For a validator that runs at start-up. Code that no bundler has built reads each such name then. */
export function readBuildValuesLater(node: Node, type: Type, path: KeyPath = []): Node {
  if (!(node.flags & Flag.AwaitsBuild)) {
    return node;
  }
  if (node.kind === 'mapping') {
    return mapChildren(node, (child, key) => readBuildValuesLater(child, type, [...path, key]));
  }
  const reading = { format: 'text', keepsEmpty: false } as const;
  const key = optionalKey(path, { env: path.at(-1) ?? '', reading }, node);
  return openVariable(
    { ...key, reading: undefined, type: propertyAt(type, path)?.type },
    undefined,
    node,
  );
}

/** An error for each placeholder that is left, although the variables were read. */
export function findMissingBuildValues(tree: Node): Problem[] {
  return [...(tree.flags & Flag.AwaitsBuild ? leavesOf(tree) : [])]
    .filter(([, node]) => node.flags & Flag.AwaitsBuild)
    .map(([path, node]) => {
      const name = path.at(-1);
      const message = `the schema requires \`${name}\`, but no file gives it a value, and its variable is not set`;
      const hint = `set ${name} for the build; a dev server also reads it from a local file`;
      return error('missing-variable', message, node, hint);
    });
}
