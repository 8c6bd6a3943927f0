import { deferred } from '../tree/build.js';
import { Flag, type Node, type Scalar } from '../tree/node.js';
import type { Scope } from '../tree/scope.js';
import { joinText, type Piece } from './join-text.js';
import type { Language } from './language.js';
import { lookupOf } from './lookup.js';

/** The `dollar` syntax: `${a.b}`. */
export function compileDollar(node: Scalar, { host }: Language): Node {
  const text = String(node.value);
  const parts = text.split(/(\$\{[^{}]+\})/);
  if (parts.length === 1) return node;
  const evaluate = (scope: Scope): Node => {
    const pieces = parts.flatMap((typed, i): Piece[] => {
      const lookup = i % 2 === 1 ? lookupOf(typed.slice(2, -1), node, host) : undefined;
      if (lookup) return [{ typed, value: lookup.get(scope, `to keep the text, write \`\\${typed}\``) }];
      return typed === '' ? [] : [typed];
    });
    const [only] = pieces;
    return pieces.length === 1 && typeof only === 'object' ? only.value : joinText(pieces, node);
  };
  return deferred(text, evaluate, node, 'value', node.flags & (Flag.Loose | Flag.Secret));
}
