// The check `plain-secret`: finds passwords, tokens and the like that are written in a file. It
// searches each file's or other source's own values (the `tree` of each of `turns`), and then the
// final tree of each variant (one combination of parameters, such as `env=prod`).
import { type Problem, warning } from '../../base/diagnostics/problem.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import type { Node } from '../../base/tree/node.js';
import { showPath } from '../../base/tree/path.js';
import { identifyPlace } from '../history/values.js';
import { findSuspects } from '../../base/secrets/suspects.js';
import { SECRET_HINT } from '../../pipeline/mistakes/written-secrets.js';
import { type TargetFacts, readPlaceText } from './target-facts.js';

/**
 * Finds values that look like secrets but are not declared so. As a side effect it marks them, so
 * that later excerpts mask them.
 */
export function findPlainSecrets(allFacts: readonly TargetFacts[]): Problem[] {
  const problems = new Map<string, Problem>();
  const seen = new Set<Node>();
  const search = (tree: Node, isOwn: (leaf: Node) => boolean): void => {
    // `what` names the kind of secret, and is absent if the value is only a possible one.
    for (const { node, path, what } of findSuspects(tree, seen)) {
      // Mask even what looks like a placeholder, since it may be a weak password.
      markSecret(node);
      if (what !== undefined && isOwn(node) && !problems.has(identifyPlace(node))) {
        const message = `${describePath(path)} looks like ${what}, written in plain text`;
        const problem = warning('plain-secret', message, getKeyPlace(node), SECRET_HINT);
        problems.set(identifyPlace(node), { ...problem, key: showPath(path) });
      }
    }
  };
  for (const { turns } of allFacts) {
    // Report only values from files, not from variables or arguments.
    for (const { tree } of turns) {
      search(tree, ({ source }) => source.location !== undefined);
    }
  }
  for (const { variants } of allFacts) {
    // Values of included files appear only in the resolved tree. There a reference looks like its
    // result, so check that the value is really written at its place.
    const isWrittenOut = (leaf: Node): boolean =>
      leaf.kind === 'scalar' &&
      !leaf.source.secret &&
      readPlaceText(leaf).includes(String(leaf.value));
    for (const { resolved } of variants) {
      search(resolved, isWrittenOut);
    }
  }
  return [...problems.values()];
}
