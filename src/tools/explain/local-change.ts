import { attempt, ignore } from '../../base/diagnostics/problem.js';
import { showPlace } from '../../base/diagnostics/source.js';
import { MASK } from '../../base/secrets/mask.js';
import type { Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { withSectionsShown } from '../../base/tree/startup-value.js';
import { toValue } from '../../base/tree/value.js';
import { nodeAt } from '../../base/tree/walk.js';
import { overlayOf } from '../../pipeline/overlay.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { stepOf, turnsOf } from '../history/history.js';
import { fingerprint, hasSecret } from '../history/values.js';

/** What a key is on this machine, where that is not what is committed. */
export interface LocalChange {
  /** Absent if the key is removed. */
  readonly value: unknown;
  /** The line that sets it; or the local files, if they change what it refers to. */
  readonly place: string;
}

/** A path into a start-up key's object ends at that key. */
function findValue(run: TargetRun, path: KeyPath): Node | undefined {
  const tree = withSectionsShown(run.resolve(run.active));
  const nodes = path.map((_, i) => nodeAt(tree, path.slice(0, i + 1)));
  return nodes.find((node) => node?.kind === 'startup') ?? nodes.at(-1);
}

/** How the active variant's `only: local` layers change a key. One that cannot be read changes nothing. */
export function findLocalChange(run: TargetRun, path: KeyPath): LocalChange | undefined {
  return attempt(ignore, () => {
    const { overlay, active } = run;
    const layers = overlayOf(run);
    if (layers.length === 0) {
      return undefined;
    }
    const [committed, local] = [findValue(run, path), findValue(overlay, path)];
    if ((committed && fingerprint(committed)) === (local && fingerprint(local))) {
      return undefined;
    }
    const turns = turnsOf(overlay, active).filter(({ layer }) => layers.includes(layer));
    const step = turns.flatMap((turn) => stepOf(overlay, turn, path) ?? []).at(-1);
    const files = new Set(turns.map(({ tree }) => tree.source.name));
    return {
      value: local && (hasSecret(committed) ? MASK : toValue(local, 'shown')),
      place: step ? showPlace(step.at) : [...files].join(', '),
    };
  });
}
