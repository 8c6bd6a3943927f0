// Warns when a secret was added to one encrypted SOPS file, such as that of `staging`, and
// forgotten in another. A variant is the configuration for one choice of parameters, such as
// `env=prod`.

import { labelPlace, type Problem, warning } from '../../base/diagnostics/problem.js';
import { toWholePlace } from '../../base/diagnostics/source.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Mapping, type Node } from '../../base/tree/node.js';
import { type KeyPath, toLooseKey, showPath } from '../../base/tree/path.js';
import { iterateLeaves } from '../../base/tree/walk.js';

/** The trees of the SOPS files that one variant reads, in the order in which they are merged. */
export type SecretFiles = readonly Mapping[];

/** Identifies a path, ignoring case, `_` and `-`. */
const toPathId = (path: KeyPath): string => JSON.stringify(path.map(toLooseKey));

/**
 * Takes the SOPS files of all variants. Returns a function that warns of each secret that one
 * variant's files lack and another's have.
 */
export function missingSecrets(variants: readonly SecretFiles[]): (own: SecretFiles) => Problem[] {
  const keys = new Map<Mapping, Set<string>>();
  const secrets = new Map<string, readonly [KeyPath, Node]>();
  for (const file of new Set(variants.flat())) {
    const own = getOrCreate(keys, file, () => new Set<string>());
    for (const [path, node] of iterateLeaves(file)) {
      own.add(toPathId(path));
      if (node.flags & Flag.Secret) {
        getOrCreate(secrets, toPathId(path), () => [path, node] as const);
      }
    }
  }
  return (files) => {
    // Report against the last file, which is the most specific. A variant with no SOPS file gets
    // its secrets some other way.
    const source = files.at(-1)?.source;
    const missing = [...secrets].filter(([id]) => !files.some((file) => keys.get(file)?.has(id)));
    return (source ? missing : []).map(([, [path, node]]) => {
      const message = `${source?.name} lacks the secret ${describePath(path)}, which ${node.source.name} has`;
      const places = [source && toWholePlace(source), labelPlace(getKeyPlace(node), 'it is here')];
      const hint = `add it with \`sops edit ${source?.name}\``;
      return { ...warning('missing-secret', message, places, hint), key: showPath(path) };
    });
  };
}
