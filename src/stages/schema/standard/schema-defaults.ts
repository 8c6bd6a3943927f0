// Tells a validator's own defaults from the values that files set. The defaults are in the tree so
// that references can reach them, but the validator applies them by its own rules, so they must be
// left out of its input. A section is a nested object.
//
// A start-up key is one that the generated `load` reads from an environment variable when the
// program starts; its fallback (`baked`) is the value that the files give. It and all that holds it
// have `Flag.AwaitsStartup`. A default is recognised by its `source`, which is the validator's
// module.
//
// A `startup` node's `formula` is a `key` (with `inner`, a path into its value), a string made of
// `parts`, or a `section`: the object `baked` if a variable of one of its keys is set, and else
// `otherwise`.
import type { Source } from '../../../base/diagnostics/source.js';
import { startupNode } from '../../../base/tree/build.js';
import {
  Flag,
  type Mapping,
  type Node,
  type SectionFormula,
  type StartupValue,
} from '../../../base/tree/node.js';
import { type KeyPath, showPath } from '../../../base/tree/path.js';
import {
  getBakedFallback,
  givesText,
  getOptionalSection,
  getStartupKey,
} from '../../../base/tree/startup-value.js';
import { visit, type NodeVisitor } from '../../../base/tree/visit.js';
import { listChildren, mapChildren, findNode } from '../../../base/tree/walk.js';
import { getChildType, listUnionMembers, type Type } from '../../../base/types/type.js';

/** A validator's input type, and the source in which its defaults stand. */
export interface SchemaDefaults {
  readonly type: Type;
  readonly source: Source;
}

/**
 * Whether a value is the start-up key declared at this path, and not a reference to another key.
 * `path` starts at the part of the tree that the schema describes, so only the ends are compared.
 */
export function isKeyOfPath(node: Node, path: KeyPath): boolean {
  const key = getStartupKey(node);
  return key !== undefined && showPath(key.path.slice(-path.length)) === showPath(path);
}

/** Whether no file and no variable has given any part of the value at a path. */
export function isUnset(node: Node, path: KeyPath, defaults: Source): boolean {
  if (isKeyOfPath(node, path) || getOptionalSection(node)) {
    const baked = getBakedFallback(node);
    return !baked || isUnset(baked, path, defaults);
  }
  return (
    node.source === defaults &&
    [...listChildren(node)].every(([key, child]) => isUnset(child, [...path, key], defaults))
  );
}

function isOptional(path: KeyPath, type: Type): boolean {
  const [parent, key] = [
    path.slice(0, -1).reduce<Type | undefined>(getChildType, type),
    path.at(-1),
  ];
  if (!parent || key === undefined) {
    return false;
  }
  return listUnionMembers(parent).some(
    ({ properties }) => properties?.get(key)?.required === false,
  );
}

/**
 * Whether a value is an optional object that is in the tree only for its defaults and start-up
 * keys.
 */
export function isUnsetSection(node: Node, path: KeyPath, schema: SchemaDefaults): boolean {
  return (
    node.kind === 'mapping' && isOptional(path, schema.type) && isUnset(node, path, schema.source)
  );
}

/** Wraps a section so that it exists only if a variable of one of its start-up keys is set. */
export function makeConditional(
  section: Node,
  path: KeyPath,
): StartupValue & { formula: SectionFormula } {
  const formula = {
    kind: 'section',
    path,
    type: undefined,
    baked: section,
    otherwise: undefined,
  } as const;
  return { ...startupNode(formula, section, section.flags & Flag.Secret), formula };
}

/** The references to start-up keys in a tree, by the path of the key. */
export function findReferences(root: Node): Map<string, StartupValue> {
  const references = new Map<string, StartupValue>();
  const noteParts = (part: string | StartupValue): void => {
    if (typeof part === 'string') {
      return;
    }
    if (part.formula.kind === 'key') {
      references.set(showPath(part.formula.key.path), part);
    } else if (givesText(part.formula)) {
      part.formula.parts.forEach(noteParts);
    }
  };
  const note: NodeVisitor = (node, path) =>
    void (node.kind === 'startup' && !isKeyOfPath(node, path) && noteParts(node));
  visit(root, note, {
    flags: Flag.AwaitsStartup,
    // Also search inside fallbacks and optional sections.
    behind: (node) => getBakedFallback(node) ?? getOptionalSection(node),
  });
  return references;
}

/**
 * Removes the validator's defaults from a tree. What remains is its input at start-up: the files'
 * values and the start-up keys. An optional `cache: { ttl: 60, url: <start-up key> }` that no file
 * sets loses `ttl`, and exists only if the variable of `url` is set.
 */
export function leaveDefaultsOut(root: Mapping, schema: SchemaDefaults): Mapping {
  const references = findReferences(root);
  const strip = (node: Node, path: KeyPath): Node | undefined => {
    const isDefault = isOptional(path, schema.type) && isUnset(node, path, schema.source);
    if (node.kind === 'startup') {
      const { formula } = node;
      if (formula.kind === 'section') {
        const baked = formula.baked && stripChildren(formula.baked, path);
        return { ...node, formula: { ...formula, baked } };
      }
      // `load` reads a key once, so one that is referred to keeps its default.
      const isOwnDefault = formula.kind === 'key' && isDefault;
      return isOwnDefault && !references.has(showPath(formula.key.path))
        ? { ...node, formula: { ...formula, baked: undefined } }
        : node;
    }
    if (!isDefault) {
      return stripChildren(node, path);
    }
    return node.flags & Flag.AwaitsStartup
      ? makeConditional(stripChildren(node, path), path)
      : undefined;
  };
  const stripChildren = <T extends Node>(node: T, path: KeyPath): T =>
    mapChildren(node, (child, key) => strip(child, [...path, key]));
  return stripChildren(root, []);
}

/**
 * Returns the tree that `load` would give if no variable were set; a value that needs a variable
 * stays open: it remains a `startup` node. With `schema`, the result is input for the validator, so
 * optional values that no file sets are removed too.
 */
export function settleWithoutVariables(root: Node, schema?: SchemaDefaults): Node {
  const settle = (node: Node, path: KeyPath): Node | undefined => {
    if (!(node.flags & Flag.AwaitsStartup)) {
      return node;
    }
    if (schema && isOptional(path, schema.type) && isUnset(node, path, schema.source)) {
      return undefined;
    }
    if (node.kind !== 'startup') {
      return mapChildren(node, (child, key) => settle(child, [...path, key]));
    }
    const { formula } = node;
    // A string that is built from start-up keys stays open.
    if (givesText(formula)) {
      return node;
    }
    if (formula.kind === 'section') {
      return formula.otherwise;
    }
    const fallback = formula.key.secret ? undefined : findNode(formula.baked, formula.inner);
    if (fallback) {
      return settle(fallback, path);
    }
    return formula.key.required ? node : undefined;
  };
  return settle(root, []) ?? root;
}
