import { error, type Problem } from '../base/diagnostics/problem.js';
import type { Host } from '../base/host/host.js';
import { deferredNode, literal, mapping } from '../base/tree/build.js';
import { Flag, type Node } from '../base/tree/node.js';
import type { KeyPath } from '../base/tree/path.js';
import {
  getChild,
  listChildKeys,
  iterateLeaves,
  mapChildren,
  findNode,
} from '../base/tree/walk.js';
import { findPropertyByPath, type Type } from '../base/types/type.js';
import { isNeeded } from '../stages/schema/fit.js';
import { isPublicName } from '../stages/sources/other-tools/dotenv/names.js';
import { openVariable, createOptionalKey } from '../stages/sources/other-tools/variable-value.js';
import type { ReadyLayer } from './layers/prepare-layer.js';

// Handles public variables: `.env` names with an `inline` prefix, such as `VITE_API`, whose values
// the build writes into the bundle. If the schema requires such a name and no file gives it a
// value, the build's environment must. The generated files that are committed never depend on
// variables, so they hold a placeholder, flagged `AwaitsBuild`. An object has the flags of all it
// holds, so one test rules out a whole subtree.
//
// A layer is the tree of values from one file or other source, and its `ingredient` is the setting
// that named that source. A variant is one choice of parameters, such as `env=prod`.

/** Returns a copy of the tree with a value at a path. Missing objects on the way are created. */
function addValue(root: Node | undefined, [key, ...rest]: KeyPath, value: Node): Node {
  if (key === undefined) {
    return value;
  }
  if (root && root.kind !== 'mapping') {
    return root;
  }
  const entries = new Map(root?.entries).set(key, addValue(getChild(root, key), rest, value));
  return mapping(entries, root ?? value);
}

/**
 * Adds a deferred placeholder, which validation skips, for each required public name that has no
 * value. `type` is the schema's type. Pass the validated tree to `placeBuildValues`.
 */
export function openBuildValues(resolved: Node, layers: readonly ReadyLayer[], type: Type): Node {
  // The public lines of all `.env` layers. A `tree` that is a function is computed from earlier
  // layers, and has no lines.
  const lines = layers.flatMap(({ tree, ingredient }) =>
    ingredient?.kind === 'dotenv' && typeof tree !== 'function'
      ? [...iterateLeaves(tree)].filter(([path]) => isPublicName(path.at(-1) ?? '', ingredient))
      : [],
  );
  return lines.reduce((tree, [path, line]) => {
    const property = findPropertyByPath(type, path);
    // A needed key is required, has no default, and is not read when the program starts.
    if (!property || !isNeeded(property) || findNode(tree, path)) {
      return tree;
    }
    // A deferred node is one that is evaluated later. The arguments are its text, its result, its
    // place, its role (`placeholder` stands for no value) and its flags.
    const open = deferredNode(path.at(-1) ?? '', () => line, line, 'placeholder', Flag.AwaitsBuild);
    return addValue(tree, path, open);
  }, resolved);
}

/**
 * Replaces each deferred placeholder with a flagged `null`, since later stages take no deferred
 * nodes.
 */
export function placeBuildValues(node: Node): Node {
  if (!(node.flags & Flag.AwaitsBuild)) {
    return node;
  }
  return node.kind === 'deferred'
    ? literal(null, node, Flag.AwaitsBuild)
    : mapChildren(node, placeBuildValues);
}

/**
 * Turns each placeholder into a start-up key, for a validator that runs at start-up. Code that is
 * not bundled then reads the variable when it starts.
 */
export function readBuildValuesLater(node: Node, type: Type, path: KeyPath = []): Node {
  if (!(node.flags & Flag.AwaitsBuild)) {
    return node;
  }
  if (node.kind === 'mapping') {
    return mapChildren(node, (child, key) => readBuildValuesLater(child, type, [...path, key]));
  }
  // The variable is taken as plain text, and an empty one counts as unset.
  const reading = { format: 'text', keepsEmpty: false } as const;
  const key = createOptionalKey(path, { env: path.at(-1) ?? '', reading }, node);
  // A node that is read from the variable at start-up, with no fallback, at the place of `node`.
  // Clearing `reading` lets the schema's type convert the text.
  return openVariable(
    { ...key, reading: undefined, type: findPropertyByPath(type, path)?.type },
    undefined,
    node,
  );
}

/** An error for each placeholder that is still there after the build's variables were read. */
export function findMissingBuildValues(tree: Node): Problem[] {
  return [...(tree.flags & Flag.AwaitsBuild ? iterateLeaves(tree) : [])]
    .filter(([, node]) => node.flags & Flag.AwaitsBuild)
    .map(([path, node]) => {
      const name = path.at(-1);
      const message = `the schema requires \`${name}\`, but no file gives it a value, and its variable is not set`;
      const hint = `set ${name} for the build; a dev server also reads it from a local file`;
      return error('missing-variable', message, node, hint);
    });
}

/**
 * `own` are this variant's layers, and `all` those of every variant. Returns extra layers for the
 * public variables that are set, but that only other variants' files name. A bundler takes a public
 * variable in every mode, so this variant needs a line for it too. The borrowed line's value is
 * never used, since the variable wins over it.
 */
export function borrowPublicLines(
  own: readonly ReadyLayer[],
  all: readonly ReadyLayer[],
  host: Host,
): ReadyLayer[] {
  const isOwn = (name: string): boolean =>
    own.some(({ tree }) => typeof tree !== 'function' && getChild(tree, name));
  return all.flatMap((layer) => {
    const { tree, ingredient, overlays } = layer;
    // `overlays` marks a layer whose values a set variable replaces, in uncommitted output.
    if (!overlays || typeof tree === 'function') {
      return [];
    }
    const lines = mapChildren(tree, (line, name) => {
      const isSet = isPublicName(name, ingredient) && host.variable(name) !== undefined;
      return isSet && !isOwn(name) ? line : undefined;
    });
    // `declarations` would mark the other file's names as read at start-up, so it is dropped.
    return listChildKeys(lines).length > 0
      ? { ...layer, tree: lines, declarations: undefined }
      : [];
  });
}
