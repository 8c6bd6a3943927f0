// Writes the generated files of all targets, and deletes those that are no longer made. It never
// touches a file that prebake did not write, and a failure leaves the disk as it was. The manifest
// is the file in each `out` folder that lists what we wrote.
//
// A target is one generated configuration, and `out` is its folder.
import { dirname, join, sep } from 'node:path';
import {
  asAdvice,
  error,
  Failure,
  type Problem,
  type Report,
  warning,
} from '../../base/diagnostics/problem.js';
import { discardTemporary, isAbandoned } from '../../base/host/files/write-atomically.js';
import type { Host } from '../../base/host/host.js';
import { isInside } from '../../base/host/locations.js';
import { compareOutputs, type DiskComparison } from './compare.js';
import type { TargetOutput } from './content.js';
import { OutputDisk } from '../../base/host/files/disk.js';
import { removeIfEmpty, Transaction } from '../../base/host/files/transaction.js';

/** What a write did to the generated files, by their names. Manifests are not counted. */
interface WriteSummary {
  written: string[];
  removed: string[];
  unchanged: number;
}

function describeForeignFiles(host: Host, { target, foreign }: DiskComparison): Problem[] {
  const hint = 'move or delete it, or give the output another place';
  return foreign.map((path) =>
    error(
      'not-ours',
      `${host.nameOf(path)} is in the way, and prebake did not write it`,
      target.at,
      hint,
    ),
  );
}

/**
 * These files are in the old manifest, but neither our first-line mark nor the listed hash shows
 * that they are safe to delete.
 */
function describeUnprovenFiles(host: Host, { target, unproven }: DiskComparison): Problem[] {
  return unproven.map((path) => {
    const message = `${host.nameOf(path)} is listed as an old output, and was left, since nothing proves that prebake wrote it`;
    // Advice is a warning that does not fail the build.
    return asAdvice(warning('not-ours', message, target.at, 'delete it if you do not need it'));
  });
}

/** A device's name with any extension, a forbidden character, or a dot or a space at the end. */
const REFUSED_BY_WINDOWS = /^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)|[<>:"|?*]|[^.][. ]$/i;

/**
 * The first name in a target's output paths that Windows cannot hold. Git there cannot check it
 * out.
 */
function findUnportableName(host: Host, { target, files }: TargetOutput): Problem[] {
  const paths = [
    target.out,
    ...files.map(({ path }) => path).filter((path) => !path.startsWith(target.out + sep)),
  ];
  const name = paths
    .filter((path) => isInside(host.root, path))
    .flatMap((path) => host.nameOf(path).split('/'))
    .find((each) => REFUSED_BY_WINDOWS.test(each));
  if (name === undefined) {
    return [];
  }
  const message = `the output has \`${name}\` in its path, which Windows does not allow as the name of a file or a folder`;
  const hint = 'give the target another `out`, or the template another `to`';
  return [
    process.platform === 'win32'
      ? error('output-clash', message, target.at, hint)
      : asAdvice(warning('output-clash', message, target.at, hint)),
  ];
}

/** Removes the temporaries of killed runs, from every folder where one may have been staged. */
function removeTemporaries(disk: OutputDisk, outputs: readonly TargetOutput[]): void {
  const folders = new Set(
    outputs.flatMap(({ target, files }) => [target.out, ...files.map((f) => dirname(f.path))]),
  );
  for (const folder of folders) {
    const listing = disk.list(folder);
    // A new folder is staged in its parent, so the loop goes on to that if this folder does not
    // exist (no `listing`), or if the parent is within the project.
    if (!listing || isInside(disk.host.root, dirname(folder))) {
      folders.add(dirname(folder));
    }
    for (const name of listing?.keys() ?? []) {
      if (isAbandoned(folder, name)) {
        discardTemporary(join(folder, name));
      }
    }
  }
}

/** Removes the folders inside `out` that held only leftovers: our files that are no longer made. */
function removeEmptyFolders({ target, leftovers }: DiskComparison): void {
  for (let folder of new Set(leftovers.map(({ path }) => dirname(path)))) {
    while (folder !== target.out && isInside(target.out, folder) && removeIfEmpty(folder)) {
      folder = dirname(folder);
    }
  }
}

/**
 * Brings the disk in line with the outputs, all or nothing. `previous` is what the last successful
 * call was given: a file that is the same object is not read again.
 */
export function writeOutput(
  host: Host,
  outputs: readonly TargetOutput[],
  report: Report,
  previous?: readonly TargetOutput[],
): WriteSummary {
  const unportable = outputs.flatMap((output) => findUnportableName(host, output));
  if (unportable.some(({ severity }) => severity === 'error')) {
    throw new Failure(unportable);
  }
  unportable.forEach(report);
  const disk = new OutputDisk(host);
  const comparisons = compareOutputs(disk, outputs, previous);
  const problems = comparisons.flatMap((comparison) => describeForeignFiles(host, comparison));
  if (problems.length > 0) {
    throw new Failure(problems);
  }
  const manifests = comparisons.flatMap(({ manifest }) => manifest ?? []);
  const changes = comparisons.flatMap((comparison) => comparison.changes);
  const leftovers = comparisons.flatMap((comparison) => comparison.leftovers);

  removeTemporaries(disk, outputs);
  // Changes are only staged until `commit`, which applies them all or restores the old files.
  const transaction = new Transaction(disk);
  // The `interim` manifest lists both the old and the new files until the end, so that a killed run
  // loses track of neither.
  for (const manifest of manifests) {
    transaction.write({ ...manifest, text: manifest.interim });
  }
  for (const leftover of leftovers) {
    transaction.remove(leftover);
  }
  for (const change of changes) {
    transaction.write(change);
  }
  for (const manifest of manifests) {
    if (manifest.text !== manifest.interim) {
      transaction.write(manifest);
    }
  }
  transaction.commit();
  comparisons.forEach(removeEmptyFolders);
  comparisons.flatMap((comparison) => describeUnprovenFiles(host, comparison)).forEach(report);
  return {
    written: changes.map(({ path }) => host.nameOf(path)),
    removed: leftovers.map(({ path }) => host.nameOf(path)),
    unchanged: comparisons.reduce((sum, { unchanged }) => sum + unchanged, 0),
  };
}
