import { fail } from '../../../base/diagnostics/problem.js';
import type { Host } from '../../../base/host/host.js';
import { deferred } from '../../../base/tree/build.js';
import { Flag, type Node, type Scope } from '../../../base/tree/node.js';
import { type KeyPath, toPath } from '../../../base/tree/path.js';
import { nameFrom } from '../known.js';
import type { Tag } from '../language.js';
import { intoText } from '../lost-zero.js';
import { textArgument } from './argument.js';
import { interpolate } from './interpolate.js';
import { search, searches } from './json-path.js';

/** A JSON Pointer, or a JSONPath of names and indexes alone: these need no package, and a miss has nearest keys. */
function plainPath(query: string): KeyPath | undefined {
  if (query.startsWith('/')) {
    return toPath(query);
  }
  const isPlain = query.replace(/\.[A-Za-z_][\w-]*|\[\d+\]/g, '') === '$';
  return isPlain ? (query.match(/[\w-]+/g) ?? []) : undefined;
}

function valueAt(query: string, at: Node, host: Host, scope: Scope): Node {
  if (!/^[$/]/.test(query)) {
    const hint = 'write a JSON Pointer, such as `/a/b`, or a JSONPath, such as `$.a.b`';
    fail('bad-reference', `\`${query}\` does not start from the root`, at, hint);
  }
  const path = plainPath(query);
  return path ? scope.get(path, at) : search(query, at, host.limits, scope);
}

/** A tag's text, with its variables and its references written out. */
export function interpolateAll(text: string, at: Node, host: Host, scope: Scope): Node {
  return interpolate(text, at, host, (query) =>
    intoText(valueAt(query, at, host, scope), at, scope.report),
  );
}

export const ref: Tag = (node, { host }) => {
  const text = textArgument(node);
  const evaluate = (scope: Scope): Node =>
    valueAt(
      nameFrom(interpolateAll(text, node, host, scope), 'the path of !Ref', node),
      node,
      host,
      scope,
    );
  if (/^\$.*(\.\.|[*?])/s.test(text)) {
    searches.add(evaluate);
  }
  const made = deferred(
    `${node.tag} ${text}`,
    evaluate,
    node,
    'extendable',
    node.flags & Flag.Secret,
  );
  return { ...made, form: { kind: 'tag', action: 'refer' } };
};
