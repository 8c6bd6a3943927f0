import { join, resolve } from 'node:path';
import { isInside } from '../../base/host/locations.js';
import { isTemporary } from '../../base/host/files/write-atomically.js';
import type { OutputFile } from '../emit/model.js';
import { hashOf, hasMark } from './content.js';
import type { Disk } from './disk.js';
import type { Manifest } from './manifest.js';
import { isRemovable, variantValues } from './removable.js';
import { folded, type ReservedPaths } from './reserved-paths.js';
import type { TargetOutput } from './target-output.js';

interface Manifests {
  /** As it is on disk. */
  readonly listed: Manifest;
  /** As it will be. */
  readonly made: Manifest;
}

/** A file on disk that the target does not make. */
interface Candidate extends OutputFile {
  /** Its path from `out`, as the manifest has it. */
  readonly name: string;
  /** Its path with links followed. */
  readonly real: string;
}

export interface Leftovers {
  /** Files of ours that are no longer made, with the text that they hold. */
  readonly leftovers: readonly OutputFile[];
  /** The paths of listed files that are no longer made, and that nothing proves to be ours. */
  readonly unproven: readonly string[];
}

/** The file of a name, if it lies in `out` or the project, and this run neither reads nor writes it. */
function candidateOf(
  disk: Disk,
  reserved: ReservedPaths,
  out: string,
  name: string,
): Candidate | undefined {
  const path = resolve(out, name);
  const homes = [out, disk.host.root];
  if (!homes.some((home) => isInside(home, path)) || !disk.entry(path)?.isFile()) {
    return undefined;
  }
  const real = disk.real(path);
  const rival = reserved.outputs.get(folded(real));
  const isInUse = reserved.inputs.has(real) || (rival && disk.real(rival.path) === real);
  if (isInUse || !homes.some((home) => isInside(disk.real(home), real))) {
    return undefined;
  }
  const text = disk.text(path);
  return text === undefined ? undefined : { name, path, real, text };
}

/** Anyone may have changed the manifest, so it only says where to look: each file must itself prove to be ours. */
export function findLeftovers(
  disk: Disk,
  reserved: ReservedPaths,
  { target, files }: TargetOutput,
  { listed, made }: Manifests,
): Leftovers {
  const inVariants = [...(disk.list(join(target.out, 'variants'))?.keys() ?? [])];
  const candidates = [...new Set([...listed.keys(), ...inVariants.map((n) => `variants/${n}`)])]
    .filter((name) => !made.has(name) && !isTemporary(name))
    .sort()
    .flatMap((name) => candidateOf(disk, reserved, target.out, name) ?? []);
  if (candidates.length === 0) {
    return { leftovers: [], unproven: [] };
  }
  const out = disk.real(target.out);
  const marked = [...files, ...candidates]
    .filter(({ text }) => hasMark(text))
    .map(({ path }) => path);
  const knownValues = variantValues(target.out, marked);
  const isOurs = ({ name, real, text }: Candidate): boolean =>
    (isInside(out, real) && hasMark(text)) ||
    ((listed.get(name) ?? []).includes(hashOf(name, text)) &&
      isRemovable({ ...target, out }, disk.real(disk.host.root), real, knownValues));
  // Two names may lead to one file.
  const ours = new Map(candidates.filter(isOurs).map((each) => [each.real, each]));
  const others = candidates.filter(({ name, real }) => listed.has(name) && !ours.has(real));
  return { leftovers: [...ours.values()], unproven: others.map(({ path }) => path) };
}
