// Checks, before anything is written, that no two outputs share a path and that no output would
// overwrite an input. Paths are compared with links followed and case ignored.
//
// A target is one generated configuration, with its own output folder, `out`. The manifest in that
// folder lists its files.
import { dirname, join } from 'node:path';
import { error, Failure, labelPlace, type Problem } from '../../base/diagnostics/problem.js';
import { isUrl } from '../../base/host/locations.js';
import type { Target } from '../project/project.js';
import type { TargetOutput } from './content.js';
import type { OutputDisk } from '../../base/host/files/disk.js';
import { MANIFEST } from './manifest.js';

/** A path as a file system that ignores case compares it. */
export function foldPathCase(path: string): string {
  return path.normalize().toLowerCase();
}

interface Reservation {
  readonly path: string;
  readonly target: Target;
}

/** The paths that a run reads and writes, with links followed. */
export interface ReservedPaths {
  readonly inputs: ReadonlySet<string>;
  /** By folded path. */
  readonly outputs: ReadonlyMap<string, Reservation>;
}

function clash(
  disk: OutputDisk,
  [first, second]: readonly [Reservation, Reservation],
  message: string,
  hint: string,
): Problem {
  const targets = [...new Set([first.target, second.target])];
  const places = targets.map(({ at, name }) => labelPlace(at, `the target \`${name}\``));
  return error('output-clash', `${disk.host.nameOf(second.path)} ${message}`, places, hint);
}

function describeDoubleWrite(disk: OutputDisk, first: Reservation, second: Reservation): Problem {
  const other = first.path === second.path ? '' : `, once as ${disk.host.nameOf(first.path)}`;
  const hint =
    'give each output its own path; paths that differ only in case are one file on macOS and Windows';
  return clash(disk, [first, second], `would be written twice${other}`, hint);
}

/** Fails unless every output has a path to itself. */
export function reservePaths(disk: OutputDisk, all: readonly TargetOutput[]): ReservedPaths {
  const inputs = new Set(
    disk.host.inputs
      .listPaths('file')
      .filter((path) => !isUrl(path))
      .map((path) => disk.real(path)),
  );
  const foldedInputs = new Set([...inputs].map(foldPathCase));
  const outputs = new Map<string, Reservation>();
  const folders = new Map<string, Reservation>();
  const problems: Problem[] = [];
  for (const { target, files } of all) {
    const manifest = join(target.out, MANIFEST);
    const rival = outputs.get(foldPathCase(disk.real(manifest)));
    if (rival) {
      const own = { path: target.out, target };
      problems.push(
        clash(disk, [rival, own], 'is the `out` of two targets', 'give each target its own `out`'),
      );
      continue;
    }
    for (const path of [manifest, ...files.map((file) => file.path)]) {
      const [key, claim] = [foldPathCase(disk.real(path)), { path, target }];
      const first = outputs.get(key);
      if (first) {
        problems.push(describeDoubleWrite(disk, first, claim));
      }
      if (foldedInputs.has(key)) {
        const hint = 'write it elsewhere, or keep the recipe from reading it';
        problems.push(clash(disk, [claim, claim], 'is both an input and an output', hint));
      }
      outputs.set(key, claim);
      // Note every folder above the file, to catch one output at `a` and another at `a/b`.
      for (let folder = dirname(key); !folders.has(folder); folder = dirname(folder)) {
        folders.set(folder, claim);
      }
    }
  }
  for (const [folder, inner] of folders) {
    const file = outputs.get(folder);
    if (file) {
      problems.push(
        clash(disk, [inner, file], 'would be both a file and a folder', 'rename one of them'),
      );
    }
  }
  if (problems.length > 0) {
    throw new Failure(problems);
  }
  return { inputs, outputs };
}
