// Looks up other keys from a tag, by a JSON Pointer (`/a/b`) or a JSONPath (`$.a.b`): the `!Ref`
// tag, and `${/a/b}` in the argument of any tag that allows it.
import { fail } from '../../../base/diagnostics/problem.js';
import type { Host } from '../../../base/host/host.js';
import { deferredNode } from '../../../base/tree/build.js';
import { Flag, type Node, type EvaluationScope } from '../../../base/tree/node.js';
import { type KeyPath, toPath } from '../../../base/tree/path.js';
import { type Tag, readTextArgument } from '../language.js';
import { checkLostZero, requirePublicName } from '../value-checks.js';
import { interpolateVariables } from './interpolate.js';
import { runJsonPath, searches } from './json-path.js';

/**
 * The key path of a JSON Pointer, or of a JSONPath that has only names and indexes. These need no
 * library, and a missing key gets a better hint.
 */
function parsePlainPath(query: string): KeyPath | undefined {
  if (query.startsWith('/')) {
    return toPath(query);
  }
  const isPlain = query.replace(/\.[A-Za-z_][\w-]*|\[\d+\]/g, '') === '$';
  return isPlain ? (query.match(/[\w-]+/g) ?? []) : undefined;
}

function runQuery(query: string, at: Node, host: Host, scope: EvaluationScope): Node {
  if (!/^[$/]/.test(query)) {
    const hint = 'write a JSON Pointer, such as `/a/b`, or a JSONPath, such as `$.a.b`';
    fail('bad-reference', `\`${query}\` does not start from the root`, at, hint);
  }
  const path = parsePlainPath(query);
  return path ? scope.get(path, at) : runJsonPath(query, at, host.limits, scope);
}

/** Fills in both the environment variables and the references in a tag's argument. */
export function interpolateAll(text: string, at: Node, host: Host, scope: EvaluationScope): Node {
  // `checkLostZero` returns the value, and warns if a number such as `3.0` becomes "3".
  return interpolateVariables(text, at, host, (query) =>
    checkLostZero(runQuery(query, at, host, scope), at, scope.report),
  );
}

export const ref: Tag = (node, { host }) => {
  const text = readTextArgument(node);
  // The query may hold `${…}` itself. `requirePublicName` fails if that brings in a secret, or a
  // value that is known only at start-up.
  const evaluate = (scope: EvaluationScope): Node =>
    runQuery(
      requirePublicName(interpolateAll(text, node, host, scope), 'the path of !Ref', node),
      node,
      host,
      scope,
    );
  // A query with `..`, a wildcard or a filter is a search, which other searches must not look into.
  if (/^\$.*(\.\.|[*?])/s.test(text)) {
    searches.add(evaluate);
  }
  // It is evaluated on first use. `extendable` lets a later file's object merge into the result.
  const made = deferredNode(
    `${node.tag} ${text}`,
    evaluate,
    node,
    'extendable',
    node.flags & Flag.Secret,
  );
  return { ...made, form: { kind: 'tag', action: 'refer' } };
};
