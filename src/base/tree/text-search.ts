import { literal } from './build.js';
import type { Node, Scalar } from './node.js';
import type { KeyPath } from './path.js';
import { bakedOf, givesText } from './startup-value.js';

export type Hit = readonly [path: KeyPath, text: Scalar];

const NONE: readonly Hit[] = [];

/** Finds the texts of a tree that pass a test. A list or mapping that variants share is searched once. */
export class TextSearch {
  readonly #test: (text: string) => boolean;
  readonly #hits = new WeakMap<Node, readonly Hit[]>();

  /** `test` runs on every text that a variant changes or that stands beside one, so it must be quick. */
  constructor(test: (text: string) => boolean) {
    this.#test = test;
  }

  /** The paths start at `node`. A start-up key counts with its fallback, and a text that waits for one with `0` for it. */
  in(node: Node): readonly Hit[] {
    if (node.kind === 'scalar') {
      return typeof node.value === 'string' && this.#test(node.value) ? [[[], node]] : NONE;
    }
    if (node.kind === 'startup' && givesText(node.formula)) {
      const parts = node.formula.parts.map((part) => (typeof part === 'string' ? part : '0'));
      return this.in(literal(parts.join(''), node));
    }
    if (node.kind !== 'mapping' && node.kind !== 'list') {
      const baked = bakedOf(node);
      return baked ? this.in(baked) : NONE;
    }
    let hits = this.#hits.get(node);
    if (!hits) {
      hits = this.#inChildren(node.kind === 'list' ? node.items : node.entries);
      this.#hits.set(node, hits);
    }
    return hits;
  }

  #inChildren(children: readonly Node[] | ReadonlyMap<string, Node>): readonly Hit[] {
    let hits: Hit[] | undefined;
    children.forEach((child: Node, key: string | number) => {
      const found = this.in(child);
      if (found === NONE) {
        return;
      }
      hits ??= [];
      for (const [path, text] of found) {
        hits.push([[String(key), ...path], text]);
      }
    });
    return hits ?? NONE;
  }
}
