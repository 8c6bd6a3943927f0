// The layout of versioned configuration on disk. A version is the file
// `<level>/.fr_config/<name>/<variant>/v<N>.fr_config`, where a level is any folder. A marker file
// `.v<N>.<tag>` beside it gives it a tag. A variant here is just a sub-folder's name, such as
// `linux`, and its files override those of `default`.
import { join } from 'node:path';
import { fail } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import type { Host } from '../../../base/host/host.js';

export const DEFAULT_VARIANT = 'default';
export const DEFAULT_TAGS: readonly string[] = ['published', 'latest'];
/** The key that holds a version's own notes, such as its message. It is not configuration. */
export const INFO_KEY = '__info__';
/** The key that names the next level to read, in place of the folder above. */
export const PARENT_KEY = '$parent';

export interface Version {
  readonly number: number;
  readonly path: string;
  /** The path of each of its markers, by tag. `latest` needs no marker. */
  readonly tags: ReadonlyMap<string, string>;
}

/** The folder that holds the versions of one variant at one level. */
export function locateVariantFolder(
  level: string,
  name: string,
  variant: string,
  at?: Place,
): string {
  const bad = [name, variant].find((part) => /^\.{0,2}$|[/\\]/.test(part));
  if (bad !== undefined) {
    fail(
      'bad-source',
      `\`${bad}\` cannot be the name of a versioned source or of a variant`,
      at,
      'use no path in it',
    );
  }
  return join(level, '.fr_config', name, variant);
}

/** The versions in a variant's folder, oldest first. */
export function listVersions(host: Host, folder: string, at?: Place): Version[] {
  const names = host.list(folder, at) ?? [];
  const markers = names.flatMap((name) => {
    const [, digits, tag] = /^\.v(\d+)\.(.+)$/i.exec(name) ?? [];
    return tag === undefined ? [] : [{ number: Number(digits), tag, path: join(folder, name) }];
  });
  return names
    .flatMap((name): Version[] => {
      const number = Number(/^v(\d+)\.fr_config$/i.exec(name)?.[1]);
      const tags = new Map(
        markers.filter((marker) => marker.number === number).map(({ tag, path }) => [tag, path]),
      );
      return Number.isNaN(number) ? [] : [{ number, path: join(folder, name), tags }];
    })
    .sort((a, b) => a.number - b.number);
}

/**
 * The newest version with the first of `tags` that any version has. `latest` matches every version.
 * So `[published, latest]` gives the newest published version or, if there is none, the newest of
 * all.
 */
export function pickVersion(
  versions: readonly Version[],
  tags: readonly string[],
): Version | undefined {
  const marked = (tag: string): readonly Version[] =>
    versions.filter((version) => version.tags.has(tag));
  return tags
    .map((tag) => (tag === 'latest' ? versions : marked(tag)).at(-1))
    .find((found) => found !== undefined);
}
