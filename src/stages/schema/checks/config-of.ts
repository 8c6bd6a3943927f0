import { remember } from '../../../base/tree/memo.js';
import { Flag, type Node, type StartupValue } from '../../../base/tree/node.js';
import { nodeAt } from '../../../base/tree/walk.js';

/** Variants share their nodes, and so their values. */
const values = new WeakMap<Node, unknown>();

/** What `load` gives when no variable is set. */
function fallbackOf({ formula, result }: StartupValue): unknown {
  if (result) {
    return configOf(result);
  }
  if (formula.kind === 'text' || formula.kind === 'choice') {
    const parts = formula.parts.map((part) => (typeof part === 'string' ? part : configOf(part)));
    if (formula.kind === 'choice') {
      const [tested, ifSo, otherwise] = parts;
      const holds =
        tested !== undefined && tested !== null && (formula.test === 'set' || tested !== '');
      return holds ? ifSo : otherwise;
    }
    const text = parts.includes(undefined) ? undefined : parts.join('');
    return text && formula.urlEncoded ? encodeURIComponent(text) : text;
  }
  // An optional section that no file sets exists only through its variables.
  const baked =
    formula.kind === 'section' ? formula.otherwise : nodeAt(formula.baked, formula.inner);
  return baked && configOf(baked);
}

/** A tree as the frozen values that a check reads. It has no secret, so no message of a check can show one. */
export function configOf(node: Node): unknown {
  if (node.kind === 'list') {
    return remember(values, node, () => Object.freeze(node.items.map(configOf)));
  }
  if (node.kind === 'mapping') {
    return remember(values, node, () => {
      const pairs = Array.from(node.entries, ([key, child]) => [key, configOf(child)] as const);
      return Object.freeze(Object.fromEntries(pairs.filter(([, value]) => value !== undefined)));
    });
  }
  if (node.flags & (Flag.Secret | Flag.AwaitsBuild)) {
    return undefined;
  }
  if (node.kind === 'export') {
    return node.load();
  }
  if (node.kind === 'startup') {
    return fallbackOf(node);
  }
  return node.kind === 'scalar' ? node.value : undefined;
}
