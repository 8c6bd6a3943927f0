// Helm gives unquoted YAML scalars other types than YAML 1.1 does. This corrects a tree that was
// read as YAML 1.1, so that a chart's values mean what they do to Helm.
import { literal, mapping, scalar } from '../../../base/tree/build.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import {
  Flag,
  type Mapping,
  type Node,
  type Scalar,
  getWrittenText,
} from '../../../base/tree/node.js';
import { mapChildren } from '../../../base/tree/walk.js';
import { readPlainScalar } from './plain.js';

const INTEGER = /^([-+]?)(0x[\da-f]+|0o[0-7]+|0b[01]+|0[0-7]+)$/i;
const FLOAT = /^[-+]?(\.\d+|\d+(\.\d*)?)(e[-+]?\d+)?$/i;

/**
 * Helm reads numbers as Go does, and holds each as a 64-bit float: `1e3` and `0o755` are numbers,
 * `22:30` is not.
 */
function parseGoNumber(written: string): number | undefined {
  // A `_` may stand anywhere, but in a number that starts with a point only between digits.
  if (written.startsWith('.') && /\D_|_(?!\d)/.test(written)) {
    return undefined;
  }
  const text = written.replaceAll('_', '');
  const [, sign, digits] = INTEGER.exec(text) ?? [];
  if (digits !== undefined) {
    const size = Number(digits.replace(/^0(?=\d)/, '0o'));
    return size < 2 ** 64 ? (sign === '-' ? -size : size) + 0 : undefined;
  }
  return FLOAT.test(text) && Number.isFinite(Number(text)) ? Number(text) + 0 : undefined;
}

/** A scalar that was read as YAML 1.1, with Helm's type. The two agree on booleans and null. */
function retypeScalar(node: Scalar): Scalar {
  const text = getWrittenText(node);
  // Only an unquoted (`Plain`) scalar that starts like a number can differ.
  if (!(node.flags & Flag.Plain) || !/^[-+.\d]/.test(text)) {
    return node;
  }
  const value = parseGoNumber(text);
  if (value === undefined && /^[-+]?\.(inf|nan)$/i.test(text)) {
    return node;
  }
  if (value === undefined) {
    // YAML 1.1 may have read a number, but to Helm it is a string. Unlike a `literal`, a `scalar`
    // may hold references.
    return scalar(text, node, Flag.Plain);
  }
  return value === node.value ? node : literal(value, node, node.flags, text);
}

/** Helm types an unquoted key too, and then writes it as a string: `on:` is the key `true`. */
function retypeKeys(node: Mapping): Mapping {
  const entries = Array.from(node.entries, ([key, child]) => {
    const isQuoted = child.source.text.slice(child.keyStart, child.keyEnd) !== key;
    // Type the key as an unquoted value. `true` selects YAML 1.1.
    const { value } = retypeScalar(readPlainScalar(key, child, true, Flag.Plain));
    return [isQuoted || value === null ? key : String(value), child] as const;
  });
  const isSame = entries.every(([key]) => node.entries.has(key));
  return isSame ? node : mapping(new Map(entries), node);
}

/** A document that was read as YAML 1.1, as Helm reads it. */
export function applyHelmTypes(document: Node): Node {
  const done = new Map<Node, Node>();
  const visit = (node: Node): Node => {
    if (node.kind === 'scalar') {
      return retypeScalar(node);
    }
    // Aliases share their nodes, and so share the work.
    return getOrCreate(done, node, () =>
      mapChildren(node.kind === 'mapping' ? retypeKeys(node) : node, visit),
    );
  };
  return visit(document);
}
