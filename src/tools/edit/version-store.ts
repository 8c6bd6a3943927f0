// Reads and writes one folder of a versioned source. Each version is a file, `v3.fr_config`, that
// is never changed. A tag is an empty marker file, `.v3.stable`. Writers take a lock on the folder.
//
// A recipe (the file that lists a project's sources) selects a version by its tag. A source may
// have such a folder for each of its named variants, at each level of a hierarchy of folders.
import { basename, join } from 'node:path';
import { tryStep, fail, ignore } from '../../base/diagnostics/problem.js';
import { toNamedPlace } from '../../base/diagnostics/source.js';
import { formatNameList } from '../../base/diagnostics/wording.js';
import { json5 } from '../../stages/formats/json.js';
import { parseSource } from '../../stages/formats/parse.js';
import { Host } from '../../base/host/host.js';
import { withLock } from '../../base/host/files/lock.js';
import {
  replaceFile,
  writeAtomically,
  removeFile,
} from '../../base/host/files/write-atomically.js';
import {
  DEFAULT_TAGS,
  INFO_KEY,
  type Version,
  listVersions,
} from '../../stages/sources/versioned/layout.js';
import { fromValue } from '../../base/tree/value.js';
import { findNode } from '../../base/tree/walk.js';
import { tryStat } from '../../base/host/files/files.js';
import { overwriteFile } from '../../base/host/files/scratch.js';
import { FileEdit } from './file-edit.js';
import type { Readers } from './preview.js';

export interface VersionSummary {
  readonly version: number;
  readonly tags: readonly string[];
  readonly message: string | undefined;
  readonly created: string | undefined;
}

/** The version that a commit wrote or, where nothing differed, the latest one. */
interface Committed {
  readonly path: string;
  readonly version: number | undefined;
  readonly isNew: boolean;
}

function checkTag(tag: string): void {
  if (tag === 'latest') {
    fail('usage', '`latest` is always the highest number, so it cannot be moved');
  }
  if (!/^\w[\w-]*(\.[\w-]+)*$/.test(tag) || tag.length > 100) {
    const hint = "it ends a file's name: use letters, digits, `_`, `-` and `.`";
    fail('usage', `\`${tag}\` cannot be a tag`, undefined, hint);
  }
}

/** The versions of one variant at one level. */
export class VersionStore {
  readonly #host: Host;
  readonly #folder: string;
  /** The tags that the recipe selects versions by. */
  readonly #tags: readonly string[];

  constructor({ root, cwd, env, debug }: Host, folder: string, tags = DEFAULT_TAGS) {
    // Use a separate host, without the caller's cached reads: other processes may be writing here.
    this.#host = new Host({ root, cwd, env, debug });
    this.#folder = folder;
    this.#tags = tags;
  }

  list(): VersionSummary[] {
    const host = this.#host;
    return this.#versions().map(({ number, path, tags }, i, all) => {
      // A version that cannot be read is listed all the same, so that a tag can be moved off it.
      const [root] =
        tryStep(ignore, () =>
          parseSource(host.source(path) ?? host.missing(path), json5, {
            yaml: '1.2',
            limits: host.limits,
            report: ignore,
          }),
        ) ?? [];
      const [message, created] = ['message', 'created'].map((key) => {
        const node = findNode(root, [INFO_KEY, key]);
        return node?.kind === 'scalar' && node.value !== null ? String(node.value) : undefined;
      });
      return {
        version: number,
        tags: [...new Set([...tags.keys(), ...(i === all.length - 1 ? ['latest'] : [])])],
        message,
        created,
      };
    });
  }

  /**
   * Starts an edit of the next version, as a copy of the latest. The edit is tried out on
   * `readers`, the configurations that may read this folder. They see `listing` as its content, in
   * which the new version has every tag, so that the recipe selects it.
   */
  next(readers: Readers): { edit: FileEdit; number: number; latest: Version | undefined } {
    const versions = this.#versions();
    const latest = versions.at(-1);
    const number = (latest?.number ?? 0) + 1;
    const path = this.#pathOf(number);
    const tags = new Set([
      ...this.#tags,
      ...versions.flatMap((version) => [...version.tags.keys()]),
    ]);
    const listing = [basename(path), ...Array.from(tags, (tag) => `.v${number}.${tag}`)];
    const bytes = (latest && this.#host.bytes(latest.path)) ?? Buffer.from('{\n}\n');
    return { edit: new FileEdit(readers, { path, bytes, listing }), number, latest };
  }

  /**
   * Writes the next version. If another process writes one first, `change` is repeated on top of
   * that.
   */
  commit(
    readers: Readers,
    change: (edit: FileEdit) => void,
    message: string,
    tags: readonly string[],
  ): Committed {
    tags.forEach(checkTag);
    for (;;) {
      const { edit, number, latest } = this.next(readers);
      change(edit);
      const isNew = edit.hasChanged;
      if (isNew) {
        // Throws if the change would cause an error in the configuration.
        edit.check();
        const info = fromValue(
          { message, created: new Date().toISOString() },
          toNamedPlace('the message'),
        );
        // Stores them under `INFO_KEY`. It is no key of the configuration, so it has no `sites`
        // there.
        edit.write({ path: [INFO_KEY], document: 0, written: undefined, sites: [] }, info);
      }
      const [version, path] = isNew
        ? [number, this.#pathOf(number)]
        : [latest?.number, latest?.path ?? this.#folder];
      if (version === undefined) {
        return { path, version, isNew };
      }
      // False if another process has added a version meanwhile, so the loop starts again.
      const isDone = this.#locked(() => {
        if (this.#versions().at(-1)?.number !== latest?.number) {
          return false;
        }
        if (isNew) {
          writeAtomically(path, edit.bytes, latest && tryStat(latest.path)?.mode);
        }
        for (const tag of tags) {
          this.#move(tag, version);
        }
        return true;
      });
      if (isDone) {
        return { path, version, isNew };
      }
    }
  }

  /**
   * Removes tags from a version (from any, with no `number`) and moves others to it. Nothing
   * changes unless all of it is valid.
   */
  retag(number: number | undefined, add: readonly string[], remove: readonly string[]): void {
    [...add, ...remove].forEach(checkTag);
    this.#locked(() => {
      const all = this.#versions();
      const chosen = all.filter((version) => number === undefined || version.number === number);
      if (chosen.length === 0) {
        const hint = `the latest is ${formatNameList(all.slice(-1).map((version) => `v${version.number}`))}`;
        fail('usage', `${this.#host.nameOf(this.#folder)} has no v${number}`, undefined, hint);
      }
      const markers = remove.flatMap((tag) => {
        const own = chosen.flatMap((version) => version.tags.get(tag) ?? []);
        return own.length > 0
          ? own
          : fail(
              'usage',
              `${number === undefined ? 'no version has the' : `v${number} has no`} tag \`${tag}\``,
            );
      });
      for (const marker of markers) {
        removeFile(marker);
      }
      if (number !== undefined) {
        for (const tag of add) {
          this.#move(tag, number);
        }
      }
    });
  }

  /** Moves a tag by renaming its marker, so that a reader never finds the tag missing. */
  #move(tag: string, number: number): void {
    const marker = join(this.#folder, `.v${number}.${tag}`);
    const old = this.#versions().flatMap((version) => version.tags.get(tag) ?? []);
    const last = old.pop();
    for (const other of old) {
      removeFile(other);
    }
    if (last === undefined) {
      overwriteFile(marker, '');
    } else {
      replaceFile(last, marker);
    }
  }

  #versions(): Version[] {
    return listVersions(this.#host, this.#folder);
  }

  #pathOf(number: number): string {
    return join(this.#folder, `v${number}.fr_config`);
  }

  #locked<T>(work: () => T): T {
    return withLock(this.#folder, this.#host.nameOf(this.#folder), work);
  }
}
