import { type Problem, warning } from '../../base/diagnostics/problem.js';
import { keyPlace } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import type { Node } from '../../base/tree/node.js';
import { showPath } from '../../base/tree/path.js';
import { idOf } from '../history/values.js';
import { findSuspects } from '../../base/secrets/suspects.js';
import { SECRET_HINT } from '../../pipeline/mistakes/written-secrets.js';
import { type TargetFacts, textAt } from './target-facts.js';

/** Values that look like secrets and are not declared as such. Each is hidden in every excerpt from here on. */
export function plainSecrets(allFacts: readonly TargetFacts[]): Problem[] {
  const problems = new Map<string, Problem>();
  const seen = new Set<Node>();
  const search = (tree: Node, isOwn: (leaf: Node) => boolean): void => {
    for (const { node, path, what } of findSuspects(tree, seen)) {
      // What is taken for a placeholder may be a weak password, so it is hidden as well.
      markSecret(node);
      if (what !== undefined && isOwn(node) && !problems.has(idOf(node))) {
        const message = `${describePath(path)} looks like ${what}, written in plain text`;
        const problem = warning('plain-secret', message, keyPlace(node), SECRET_HINT);
        problems.set(idOf(node), { ...problem, key: showPath(path) });
      }
    }
  };
  for (const { turns } of allFacts) {
    // A variable or an argument is in no file.
    for (const { tree } of turns) {
      search(tree, ({ source }) => source.location !== undefined);
    }
  }
  for (const { variants } of allFacts) {
    // Included files show only once they are resolved, and then a reference looks like the value that it gave.
    const isTyped = (leaf: Node): boolean =>
      leaf.kind === 'scalar' && !leaf.source.secret && textAt(leaf).includes(String(leaf.value));
    for (const { resolved } of variants) {
      search(resolved, isTyped);
    }
  }
  return [...problems.values()];
}
