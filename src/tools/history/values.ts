// Small helpers for showing and comparing tree nodes, shared by `diff`, `explain`, `lint` and the
// report.
import { MASK } from '../../base/secrets/mask.js';
import type { Place } from '../../base/diagnostics/source.js';
import { findKeyComment } from '../../stages/schema/comments.js';
import { givesText, getStartupKey } from '../../base/tree/startup-value.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Node } from '../../base/tree/node.js';
import type { Property } from '../../base/types/type.js';
import { toJson, toValue } from '../../base/tree/value.js';

/** Whether a value is a secret, or holds one. */
export function hasSecret(node: Node | undefined): boolean {
  return ((node?.flags ?? 0) & Flag.Secret) !== 0;
}

/**
 * Whether a value is a section: an object with keys. Anything else, arrays too, is shown as one
 * value.
 */
export function isSectionNode(node: Node | undefined): boolean {
  return node?.kind === 'mapping' && node.entries.size > 0;
}

/** Formats a plain value on one line, much like JSON. */
export function showValue(value: unknown): string {
  if (value === MASK) {
    return MASK;
  }
  if (Array.isArray(value)) {
    return `[${value.map(showValue).join(', ')}]`;
  }
  if (typeof value === 'number' && !Number.isFinite(value)) {
    return String(value);
  }
  if (typeof value !== 'object' || value === null) {
    return toJson(value);
  }
  const pairs = Object.entries(value).map(([key, item]) => `${toJson(key)}: ${showValue(item)}`);
  return `{${pairs.join(', ')}}`;
}

/** Each node's `fingerprint`. A node never changes, so this holds for as long as it lives. */
const prints = new WeakMap<Node, string>();

/** Returns a string that is equal only for equal values. It contains secrets, so never print it. */
export function fingerprintNode(node: Node): string {
  return getOrCreate(prints, node, () => {
    if (node.kind === 'list') {
      return `[${node.items.map(fingerprintNode).join()}]`;
    }
    if (node.kind === 'mapping') {
      const pairs = Array.from(
        node.entries,
        ([key, child]) => `${toJson(key)}:${fingerprintNode(child)}`,
      );
      return `{${pairs.sort().join()}}`;
    }
    if (node.kind !== 'startup') {
      // `typed` gives real secrets, and references and tags as they were written.
      return `${hasSecret(node)} ${node.kind} ${showValue(toValue(node, 'typed'))}`;
    }
    // A `startup` node gets its value from variables when the program starts. `formula` says how,
    // and its `baked` is the value from the files.
    const { formula } = node;
    // A string that is joined from `parts` (`text`), or chosen among them by a `test`, differs
    // whenever one of them does.
    if (givesText(formula)) {
      return toJson([
        formula.kind === 'text' ? formula.urlEncoded : formula.test,
        formula.parts.map((part) => (typeof part === 'string' ? part : [fingerprintNode(part)])),
      ]);
    }
    // A `section` is an optional object. The remaining kind is one key, or its part at the path
    // `inner`.
    if (formula.kind === 'section') {
      return toJson({ section: formula.baked && fingerprintNode(formula.baked) });
    }
    return toJson({
      env: formula.key.env,
      aliases: formula.key.aliases,
      secret: formula.key.secret,
      inner: formula.inner,
      baked: formula.baked && fingerprintNode(formula.baked),
    });
  });
}

/**
 * Identifies a position in a file. A value keeps it through mixing and resolving, although its node
 * is replaced.
 */
export function identifyPlace({ source, start }: Place): string {
  return `${start} ${source.name}`;
}

/**
 * Returns a key's description: from the schema, else from its `!Runtime` tag, else from the comment
 * above it.
 */
export function findKeyDescription(
  property: Property | undefined,
  nodes: readonly Node[],
): string | undefined {
  return (
    property?.description ??
    getStartupKey(nodes[0])?.description ??
    findKeyComment(nodes, property?.place?.source)
  );
}
