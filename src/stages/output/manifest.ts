// Reads and prints the manifest: the file in each target's `out` folder that lists what prebake
// wrote, so that a later run knows what it may overwrite or delete.
//
// A target is one generated configuration. The generated mark is a comment on a file's first line.
import { fail } from '../../base/diagnostics/problem.js';
import { toNamedPlace } from '../../base/diagnostics/source.js';

export const MANIFEST = '.prebake.json';
const VERSION = 1;

/**
 * The hashes of our files, by their paths from `out`. A file that carries the generated mark needs
 * none. During a write, a file has both its old and its new hash.
 */
export type Manifest = ReadonlyMap<string, readonly string[]>;

export function uniteManifests(...manifests: readonly Manifest[]): Manifest {
  const all = new Map<string, readonly string[]>();
  for (const manifest of manifests) {
    for (const [file, hashes] of manifest) {
      all.set(file, [...new Set([...(all.get(file) ?? []), ...hashes])]);
    }
  }
  return all;
}

export function printManifest(manifest: Manifest): string {
  const files = [...manifest.keys()].sort();
  const hashes = files
    .map((file) => [file, manifest.get(file)?.join(' ')] as const)
    .filter(([, hash]) => hash);
  const whole = {
    version: VERSION,
    files,
    ...(hashes.length > 0 && { hashes: Object.fromEntries(hashes) }),
  };
  return `${JSON.stringify(whole, null, 2)}\n`;
}

/** What a manifest lists; nothing if it is damaged. */
export function parseManifest(text: string, name: string): Manifest | undefined {
  let whole: { version?: unknown; files?: unknown; hashes?: Record<string, unknown> | null } | null;
  try {
    whole = JSON.parse(text.replace(/^\uFEFF/, '')) as typeof whole;
  } catch {
    return undefined;
  }
  if (typeof whole?.version === 'number' && whole.version > VERSION) {
    fail(
      'not-ours',
      `${name} was written by a later version of prebake`,
      toNamedPlace(name),
      'upgrade prebake',
    );
  }
  if (whole?.version !== VERSION || !Array.isArray(whole.files)) {
    return undefined;
  }
  const { files, hashes } = whole;
  if (!files.every((file): file is string => typeof file === 'string' && !file.includes('\0'))) {
    return undefined;
  }
  const splitHashes = (hash: unknown): string[] =>
    typeof hash === 'string' ? hash.split(' ') : [];
  return new Map(files.map((file) => [file, splitHashes(hashes?.[file])]));
}

const CONFLICT = /^<{7}.*\n([^]*?)(?:^\|{7}[^]*?)?^={7}.*\n([^]*?)^>{7}.*\n?/gm;

/**
 * Recovers what both sides of a Git merge conflict list, so that `gen` may overwrite those files.
 */
export function salvageManifest(text: string, name: string): Manifest {
  const sides = ['$1', '$2'].map((side) => text.replaceAll('\r\n', '\n').replace(CONFLICT, side));
  return uniteManifests(...sides.flatMap((side) => parseManifest(side, name) ?? []));
}
