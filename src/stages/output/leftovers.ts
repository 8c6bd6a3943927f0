// Finds leftovers: files that an earlier run wrote and this one does not, and that `gen` therefore
// deletes. The manifest (`.prebake.json`) lists them, but anyone can edit it and compute a hash. So
// a file is deleted only if it has our mark and lies in the target's `out` folder, or if its hash
// matches and its path is one that the target could have written.
//
// A target is one generated configuration. It writes a file for each variant (such as `env=prod`)
// to `out/variants`, and a user's template writes to its `to` path, which may lie outside `out`.
// The mark is a comment on the first line that says that prebake generated the file.
import { basename, dirname, join, resolve } from 'node:path';
import { isTemporary } from '../../base/host/files/write-atomically.js';
import { isInside, toRelativePath } from '../../base/host/locations.js';
import { fillPlaceholders } from '../../base/options/placeholders.js';
import { getChild } from '../../base/tree/walk.js';
import type { OutputFile } from '../emit/model.js';
import type { Target } from '../project/project.js';
import { hashOutputFile, hasMark, type TargetOutput } from './content.js';
import type { OutputDisk } from '../../base/host/files/disk.js';
import type { Manifest } from './manifest.js';
import { foldPathCase, type ReservedPaths } from './reserved-paths.js';

/** Our own JSON outputs, which cannot carry the mark, having no comments. */
const OWN_DATA = /^(index|variants\/[^/]+)\.json$/;
/** Source code, documents and package files, which are unlikely to be a template's old output. */
const PROJECT_FILES = new RegExp(
  [
    String.raw`\.([cm]?[jt]sx?|vue|svelte|astro|hbs|md)$`,
    String.raw`(^|/)(\.git\w*|node_modules)(/|$)`,
    String.raw`(^|/)(package\.json|[jt]sconfig[^/]*|prebake\.\w+|\.prebake\.json|licen[cs]e[^/]*|[^/]*[.-]lock(\.\w+)?)$`,
  ].join('|'),
  'i',
);

/** Matches a path against a template's `to`: `prod.json` against `{env}.json` gives `['prod']`. */
function matchTemplatePath(path: string, to: string, root: string): string[] | undefined {
  const marked = fillPlaceholders(to, () => '\0');
  const pattern = resolve(root, marked).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`^${pattern.replaceAll('\0', String.raw`([\w~-]+)`)}$`).exec(path)?.slice(1);
}

/** The parameter values from each of the target's templates whose `to` matches the path. */
function matchTemplates({ emit = [] }: Target, root: string, path: string): string[][] {
  return emit
    .map((item) => getChild(item, 'to'))
    .map((to) =>
      to?.kind === 'scalar' ? matchTemplatePath(path, String(to.value), root) : undefined,
    )
    .filter((values) => values !== undefined);
}

/** Whether one of the target's templates could write to this path. */
export function fitsTemplate(target: Target, root: string, path: string): boolean {
  return matchTemplates(target, root, path).length > 0;
}

/** The values in the names of variants' files: `variants/prod.eu.ts` has `prod` and `eu`. */
function collectVariantValues(out: string, paths: readonly string[]): Set<string> {
  const own = paths.filter((path) => dirname(path) === join(out, 'variants'));
  return new Set(own.flatMap((path) => basename(path).split('.').slice(0, -1)));
}

/**
 * Whether a matching hash is enough to delete a file. `{env}.json` matches `package.json` too, so a
 * template's file must be named after a variant that existed: `knownValues` come from the marked
 * files in `variants/`. If there are none, the path must not look like one of `PROJECT_FILES`.
 */
function isRemovable(
  target: Target,
  root: string,
  path: string,
  knownValues: ReadonlySet<string>,
): boolean {
  const isLikely = (values: readonly string[]): boolean =>
    knownValues.size > 0
      ? values.every((value) => knownValues.has(value))
      : !PROJECT_FILES.test(toRelativePath(root, path));
  return (
    OWN_DATA.test(toRelativePath(target.out, path)) ||
    matchTemplates(target, root, path).some(isLikely)
  );
}

interface Manifests {
  /**
   * As it is on disk. A manifest maps each path from `out` to the hashes that its file may have.
   */
  readonly listed: Manifest;
  /** As this run will write it. */
  readonly made: Manifest;
}

/** A file on disk that the target does not make. */
interface UnmadeFile extends OutputFile {
  /** Its path from `out`, as the manifest has it. */
  readonly name: string;
  /** Its path with links followed. */
  readonly real: string;
}

export interface Leftovers {
  /** Files of ours that are no longer made, with the text that they hold. */
  readonly leftovers: readonly OutputFile[];
  /**
   * The paths of listed files that are no longer made, and that neither the mark nor a hash proves
   * to be ours. They are not deleted.
   */
  readonly unproven: readonly string[];
}

/**
 * Reads a listed file, if it lies in `out` or the project, and this run neither reads nor writes
 * it.
 */
function readCandidate(
  disk: OutputDisk,
  reserved: ReservedPaths,
  out: string,
  name: string,
): UnmadeFile | undefined {
  const path = resolve(out, name);
  const allowedFolders = [out, disk.host.root];
  if (!allowedFolders.some((home) => isInside(home, path)) || !disk.entry(path)?.isFile()) {
    return undefined;
  }
  const real = disk.real(path);
  // `reserved` has the paths that this run reads and writes. Outputs are keyed without regard to
  // case, so a `rival` may still be another file.
  const rival = reserved.outputs.get(foldPathCase(real));
  const isInUse = reserved.inputs.has(real) || (rival && disk.real(rival.path) === real);
  if (isInUse || !allowedFolders.some((home) => isInside(disk.real(home), real))) {
    return undefined;
  }
  const text = disk.text(path);
  return text === undefined ? undefined : { name, path, real, text };
}

/** Looks at the files in the old manifest and in `variants/` that the target no longer makes. */
export function findLeftovers(
  disk: OutputDisk,
  reserved: ReservedPaths,
  { target, files }: TargetOutput,
  { listed, made }: Manifests,
): Leftovers {
  const inVariants = [...(disk.list(join(target.out, 'variants'))?.keys() ?? [])];
  const candidates = [...new Set([...listed.keys(), ...inVariants.map((n) => `variants/${n}`)])]
    .filter((name) => !made.has(name) && !isTemporary(name))
    .sort()
    .flatMap((name) => readCandidate(disk, reserved, target.out, name) ?? []);
  if (candidates.length === 0) {
    return { leftovers: [], unproven: [] };
  }
  const out = disk.real(target.out);
  const marked = [...files, ...candidates]
    .filter(({ text }) => hasMark(text))
    .map(({ path }) => path);
  const knownValues = collectVariantValues(target.out, marked);
  const isOurs = ({ name, real, text }: UnmadeFile): boolean =>
    (isInside(out, real) && hasMark(text)) ||
    ((listed.get(name) ?? []).includes(hashOutputFile(name, text)) &&
      isRemovable({ ...target, out }, disk.real(disk.host.root), real, knownValues));
  // Two names may lead to one file.
  const ours = new Map(candidates.filter(isOurs).map((each) => [each.real, each]));
  const others = candidates.filter(({ name, real }) => listed.has(name) && !ours.has(real));
  return { leftovers: [...ours.values()], unproven: others.map(({ path }) => path) };
}
