import { ignore } from '../../base/diagnostics/problem.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { type KeyPath, showPath, splitKey } from '../../base/tree/path.js';
import { collectFromNodes } from '../../base/tree/visit.js';
import { type TargetFacts, textAt } from './target-facts.js';

/** A JSONPath that searches, and so may find any key. */
const SEARCH = /^!.*\$[^\s}]*(\.\.|[*?[])/s;

/** The paths in references as they are typed: a build evaluates neither a secret's fallback nor, twice, an eager value. */
function typedPaths(node: Node): KeyPath[] {
  if (node.kind !== 'deferred') {
    return [];
  }
  if (SEARCH.test(node.text)) {
    return [[]];
  }
  const names =
    `${node.text} ${textAt(node)}`.match(/(?<=\{|\$\.|^!Ref \/)[\p{L}\w-][\p{L}\w./-]*/gu) ?? [];
  return names.map((name) => splitKey(name.replace(/[./]$/, ''), /[./]/));
}

/** The keys that other keys are made from, in any variant. Paths start at the root, before `base`. */
export function referredKeys({ run, variants, turns }: TargetFacts): KeyPath[] {
  // A module's function is given the whole configuration.
  if (
    turns.some(
      ({ layer }) => typeof layer.tree === 'function' && layer.ingredient?.kind === 'module',
    )
  ) {
    return [[]];
  }
  const paths = new Map(
    collectFromNodes(
      turns.map(({ tree }) => tree),
      typedPaths,
      { flags: Flag.Deferred },
    ).map((path) => [showPath(path), path]),
  );
  for (const { params } of variants) {
    const scope = run.scope(run.mix(params), params, { trace: (_, path) => paths.set(showPath(path), path) });
    scope.resolveAll(scope.root(), ignore);
  }
  return [...paths.values()];
}
