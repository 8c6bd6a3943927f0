// Compares the files that each target would write with those on disk. `gen` acts on the result, and
// `check` reports it. A file counts as ours if its first line has the generated mark, or if the
// manifest (`.prebake.json` in the target's `out` folder) lists it with a hash.
//
// A target is one generated configuration, with its own output folder, `out`. The mark is a comment
// that says that prebake generated the file. A leftover is a file that an earlier run wrote, and
// this one does not.
import { join, sep } from 'node:path';
import { resolveDestination } from '../../base/host/files/write-atomically.js';
import { toRelativePath } from '../../base/host/locations.js';
import { GENERATED_MARK } from '../../base/host/files/files.js';
import { getOrCreate } from '../../base/tree/memo.js';
import type { OutputFile } from '../emit/model.js';
import type { Target } from '../project/project.js';
import { hashOutputFile, hasMark, hasSameContent, type TargetOutput } from './content.js';
import type { OutputDisk } from '../../base/host/files/disk.js';
import { findLeftovers, fitsTemplate, type Leftovers } from './leftovers.js';
import {
  type Manifest,
  MANIFEST,
  parseManifest,
  printManifest,
  salvageManifest,
  uniteManifests,
} from './manifest.js';
import { foldPathCase, type ReservedPaths, reservePaths } from './reserved-paths.js';

/** A file that is to be written. */
export interface FileChange extends OutputFile {
  /** What it holds now, if it is there. */
  readonly found: string | undefined;
}

/** How one target's output differs from the disk. */
export interface DiskComparison extends Leftovers {
  readonly target: Target;
  readonly changes: readonly FileChange[];
  /** The paths of those changes that would overwrite something of the user's. */
  readonly foreign: readonly string[];
  readonly unchanged: number;
  /** Absent if the manifest is right as it is. `interim` lists both the old files and the new. */
  readonly manifest: (FileChange & { readonly interim: string }) | undefined;
}

/**
 * Each output's stamp (inode, size and change time) when it last matched the disk. A watch keeps
 * unchanged outputs, and so need not read them again.
 */
const stamps = new WeakMap<OutputFile, string>();
/**
 * A file's name and hash in the manifest. A watch keeps unchanged files, so they are hashed once.
 */
const entries = new WeakMap<OutputFile, readonly [string, readonly string[]]>();

/**
 * The manifest for a target's files. A marked file inside `out` needs no hash. Outside `out` it
 * does, since a mark there may be another target's.
 */
function buildManifest({ target: { out }, files }: TargetOutput): Manifest {
  const buildEntry = ({ path, text }: OutputFile): readonly [string, readonly string[]] => {
    const isBelow = path.startsWith(out + sep);
    const name = isBelow
      ? path.slice(out.length + 1).replaceAll(sep, '/')
      : toRelativePath(out, path);
    return [name, isBelow && hasMark(text) ? [] : [hashOutputFile(name, text)]];
  };
  return new Map(files.map((file) => getOrCreate(entries, file, () => buildEntry(file))));
}

/**
 * Whether we may overwrite a file, even if it was edited. For a kind of file that we mark, being in
 * the manifest is not enough: it must still contain the mark somewhere, or be empty.
 */
function isOurs(
  disk: OutputDisk,
  target: Target,
  { path, text, found = '' }: FileChange,
  listed: Manifest,
): boolean {
  const name = toRelativePath(target.out, path);
  const hashes = listed.get(name);
  if (hasMark(found) || !hashes) {
    return hasMark(found);
  }
  if (found.includes(GENERATED_MARK) || found.trim() === '') {
    return true;
  }
  // We mark this file, but the one on disk has no mark. It is the user's, unless it comes from a
  // user's template, which may have gained the mark since.
  if (hasMark(text) && !fitsTemplate(target, disk.host.root, path)) {
    return false;
  }
  // A link may lead to any file, so what lies behind one must be just as we wrote it.
  return disk.entry(path)?.isSymbolicLink()
    ? hashes.includes(hashOutputFile(name, found))
    : hashes.length > 0;
}

/**
 * The files that are missing or differ. One in `known` is not read while its stamp is unchanged.
 */
function findChanges(
  disk: OutputDisk,
  files: readonly OutputFile[],
  known: ReadonlySet<OutputFile>,
): FileChange[] {
  const changes: FileChange[] = [];
  for (const file of files) {
    const stamp = known.has(file) ? disk.stamp(file.path) : undefined;
    if (stamp !== undefined && stamp === stamps.get(file)) {
      continue;
    }
    const found = disk.text(file.path);
    if (found === undefined || !hasSameContent(file.path, found, file.text)) {
      changes.push({ ...file, found });
    } else if (stamp !== undefined) {
      stamps.set(file, stamp);
    }
  }
  return changes;
}

/** The output whose path differs from a leftover's only in case. */
function findCaseTwin(
  leftover: string,
  disk: OutputDisk,
  reserved: ReservedPaths,
  files: readonly OutputFile[],
): OutputFile | undefined {
  const twin = reserved.outputs.get(foldPathCase(disk.real(leftover)))?.path;
  const isSameFile =
    twin !== undefined && resolveDestination(twin) === resolveDestination(leftover);
  return isSameFile ? files.find(({ path }) => path === twin) : undefined;
}

function compareTarget(
  disk: OutputDisk,
  reserved: ReservedPaths,
  output: TargetOutput,
  known: ReadonlySet<OutputFile>,
): DiskComparison {
  const { target, files } = output;
  const changes = findChanges(disk, files, known);
  // Read the manifest after the files: a concurrent run lists its files there before it writes
  // them.
  const path = join(target.out, MANIFEST);
  const [found, name] = [disk.text(path), disk.host.nameOf(path)];
  const intact = found === undefined ? undefined : parseManifest(found, name);
  // A manifest with merge conflict markers still gives the files of both sides.
  const listed = intact ?? salvageManifest(found ?? '', name);
  const made = buildManifest(output);
  const text = printManifest(made);
  const isRight = intact !== undefined && printManifest(intact) === text;
  const manifest = isRight
    ? undefined
    : { path, text, found, interim: printManifest(uniteManifests(listed, made)) };

  // A leftover is marked and in `out`, or has its listed hash at a path that the target could have
  // written. Other listed files that are no longer made are `unproven`, and are not deleted.
  const { leftovers, unproven } = findLeftovers(disk, reserved, output, { listed, made });
  // On a file system that ignores case, a leftover may be an output whose name changed case. It is
  // removed and then written again.
  for (const file of leftovers.flatMap(
    ({ path }) => findCaseTwin(path, disk, reserved, files) ?? [],
  )) {
    const index = changes.findIndex((change) => change.path === file.path);
    changes.splice(index < 0 ? changes.length : index, 1, { ...file, found: undefined });
  }
  const gone = new Set(leftovers.map((leftover) => foldPathCase(leftover.path)));
  // Foreign: a file of the user's, or something that is no plain file, stands at the path.
  const isForeign = (change: FileChange): boolean => {
    if (change.found === undefined) {
      // A plain file that is listed and cannot be found was removed by another run just now.
      return disk.entry(change.path)?.isFile() === false && !gone.has(foldPathCase(change.path));
    }
    return !isOurs(disk, target, change, listed);
  };
  const foreign = [...changes, ...(manifest && found === undefined ? [manifest] : [])].filter(
    isForeign,
  );
  const unchanged = files.length - changes.length;
  return {
    target,
    changes,
    foreign: foreign.map((change) => change.path),
    leftovers,
    unproven,
    unchanged,
    manifest,
  };
}

/**
 * Compares every target with the disk. `written` is what a watch wrote last time: those files are
 * read again only if their stamps have changed.
 */
export function compareOutputs(
  disk: OutputDisk,
  outputs: readonly TargetOutput[],
  written: readonly TargetOutput[] = [],
): DiskComparison[] {
  // Fails if two outputs share a path, or if one would overwrite an input.
  const reserved = reservePaths(disk, outputs);
  const known = new Set(written.flatMap(({ files }) => files));
  return outputs.map((output) => compareTarget(disk, reserved, output, known));
}
