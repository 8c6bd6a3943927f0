// Read-only questions about the generated files on disk. Drift is any difference between them and
// what `gen` would write now; `prebake check` reports it.
//
// A target is one generated configuration, with its own output folder, `out`. Its manifest lists
// the files that were written, and a leftover is one of those that is no longer made.
import { basename, join } from 'node:path';
import type { SecretNameTest } from '../../base/diagnostics/excerpt.js';
import type { Host } from '../../base/host/host.js';
import type { Params } from '../../base/tree/params.js';
import type { Target } from '../project/project.js';
import { type FileChange, compareOutputs } from './compare.js';
import type { TargetOutput } from './content.js';
import { OutputDisk } from '../../base/host/files/disk.js';
import type { Drift } from './drift.js';
import { PARAMS_LINE, printShortDiff } from './short-diff.js';

/**
 * Whether a `gen` would leave the disk as it is, given that it holds the `written` texts, by path.
 */
export function isOnDisk(
  host: Host,
  outputs: readonly TargetOutput[],
  written: ReadonlyMap<string, string>,
): boolean {
  return compareOutputs(new OutputDisk(host, written), outputs).every(
    ({ changes, leftovers, manifest }) => changes.length + leftovers.length === 0 && !manifest,
  );
}

/** A declaration map is not committed, so it is never drift. */
function isCommitted({ path }: { path: string }): boolean {
  return !/^types\.d\.c?ts\.map$/.test(basename(path));
}

/**
 * How the disk differs from the outputs. It writes nothing. `isSecret` is given if the project has
 * secrets, and then the diffs mask old values that may be secret.
 */
export function findDrift(
  host: Host,
  outputs: readonly TargetOutput[],
  isSecret?: SecretNameTest,
): Drift[] {
  return compareOutputs(new OutputDisk(host), outputs).flatMap(
    ({ target, changes, leftovers, manifest }) => {
      const whole = (path: string, kind: Drift['kind']): Drift => ({
        target: target.name,
        file: host.nameOf(path),
        kind,
        line: undefined,
        diff: '',
      });
      const describe = ({ path, text, found }: FileChange): Drift =>
        found === undefined
          ? whole(path, 'missing')
          : { ...whole(path, 'changed'), ...printShortDiff(found, text, isSecret) };
      const drift = [
        ...changes.filter(isCommitted).map(describe),
        ...leftovers.filter(isCommitted).map(({ path }) => whole(path, 'leftover')),
      ];
      // `manifest` is set only if it is out of date. It changes whenever the files do, so it is
      // reported only if nothing else is.
      return drift.length === 0 && manifest ? [describe(manifest)] : drift;
    },
  );
}

/**
 * Reads from its `params` line which variant (set of parameters, such as `env=prod`) the generated
 * `index` module holds, if any.
 */
export function readVariantOnDisk(
  host: Host,
  { out }: Target,
  variants: readonly Params[],
): Params | undefined {
  const disk = new OutputDisk(host);
  for (const name of ['index.ts', 'index.js', 'index.cjs']) {
    const line = PARAMS_LINE.exec(disk.text(join(out, name)) ?? '')?.[0];
    if (line !== undefined) {
      // The quoted values, in order: `{ env: "prod", region: "eu" }` gives `"prod"` and `"eu"`.
      const values = line.match(/(?<=: )"(?:[^"\\]|\\.)*"/g) ?? [];
      return variants.find(
        (params) => JSON.stringify(Object.values(params)) === `[${values.join()}]`,
      );
    }
  }
  return undefined;
}
