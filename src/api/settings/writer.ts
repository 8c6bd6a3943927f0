// The `Writer` that `settings.edit()` returns. It translates paths of the settings into paths of
// one file, applies each change to an in-memory `FileEdit`, and saves on `commit`.
//
// An ingredient is one source of the settings. For `{ file: 'a.yml', from: 'prod', at: 'db' }`, the
// path `db.host` is the file's key `prod.host`.
import { PrebakeError } from '../../base/diagnostics/diagnostic.js';
import { fail } from '../../base/diagnostics/problem.js';
import { toNamedPlace } from '../../base/diagnostics/source.js';
import { ignoresCase, type LayerOptions } from '../../base/options/options.js';
import { describePath } from '../../base/tree/describe.js';
import type { Node } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { fromValue, isSameValue, toValue } from '../../base/tree/value.js';
import { mapChildren } from '../../base/tree/walk.js';
import type { FileEdit, FileKey } from '../../tools/edit/file-edit.js';
import { type Destination, findEditDestination } from './destination.js';
import { type Load, locateSetting } from './load.js';
import type { AnyPath } from './path-types.js';
import type { SettingsStore } from './store.js';
import type { Change, Commit } from './types.js';

interface KeyChange {
  /** The key's path from the root of the settings. */
  readonly path: KeyPath;
  /** `undefined` removes the key. */
  readonly value: Node | undefined;
}

/** Turns safe bigints into numbers, since that is how they will be read back from the file. */
function withSmallIntegers(node: Node): Node {
  if (node.kind !== 'scalar') {
    return mapChildren(node, withSmallIntegers);
  }
  return typeof node.value === 'bigint' && Number.isSafeInteger(Number(node.value))
    ? { ...node, value: Number(node.value) }
    : node;
}

/** Implements the public `Writer`: it gathers changes in memory, and writes them all or none. */
export class SettingsWriter {
  /** Holds the settings' current `Load`: one reading of all the ingredients. */
  readonly #store: SettingsStore;
  /** The paths that lead, one within the other, to the object that `edit()` was called on. */
  readonly #section: readonly AnyPath[];
  readonly #load: Load;
  readonly #destination: Destination;
  /** The ingredient's `from` and `at`: which part of the file is read, and where it is mounted. */
  readonly #from: KeyPath;
  readonly #at: KeyPath;
  #edit: FileEdit;
  #steps: KeyChange[] = [];

  constructor(store: SettingsStore, section: readonly AnyPath[], target: unknown) {
    this.#store = store;
    this.#section = section;
    // `now` runs its callback synchronously, and fails if that would have to wait for a remote
    // source.
    const load = (this.#load = store.now((each) => {
      // A section that cannot be reached fails here, and not at the first change.
      locateSetting(each, section);
      return each;
    }));
    this.#destination = load.now(() => findEditDestination(load, target));
    const edit = (this.#edit = load.now(() => this.#destination.start()));
    const { ingredient } = this.#destination;
    this.#from = ingredient?.fields.path('from') ?? [];
    this.#at = load.now(() => {
      // For a file from a glob or a folder, `mount` finds where its keys land in the settings.
      const at = ingredient ? (ingredient.fields.path('at') ?? []) : edit.mount();
      return (
        at ??
        fail(
          'cannot-edit',
          `these settings do not read ${String(target)}`,
          undefined,
          'name an ingredient',
        )
      );
    });
  }

  set(path: AnyPath, value: unknown): this {
    return this.#record(path, () => {
      if (value === undefined) {
        fail('usage', '`set` needs a value', undefined, 'remove a key with `unset`');
      }
      return withSmallIntegers(
        fromValue(value, toNamedPlace('the new value'), { isLiteral: true }),
      );
    });
  }

  unset(path: AnyPath): this {
    return this.#record(path, () => undefined);
  }

  changes(): Change[] {
    return this.#load.now(() => {
      const depth = locateSetting(this.#load, this.#section).path.length;
      const paths = new Map(this.#steps.map(({ path }) => [showPath(path.slice(depth)), path]));
      return [...paths].flatMap(([name, path]) => {
        const slot = this.#slot(this.#edit, path);
        const [before, after] = [true, false].map((originally) =>
          this.#edit.valueOf(slot, originally),
        );
        const [old, value] = [before, after].map((node) => node && toValue(node, 'data'));
        return isSameValue(before, after) ? [] : [{ path: name, before: old, after: value }];
      });
    });
  }

  commit(message?: string, options?: { readonly tag?: string | readonly string[] }): Commit {
    const redo = (edit: FileEdit): void => this.#steps.forEach((step) => this.#apply(edit, step));
    const commit = this.#load.now(() => {
      const done = this.#destination.commit(this.#edit, redo, message, [options?.tag ?? []].flat());
      [this.#edit, this.#steps] = [this.#destination.start(), []];
      return done;
    });
    try {
      // `true` reuses the remote sources, so the reload is synchronous.
      void this.#store.reload(true);
    } catch (thrown) {
      // The commit stands, even if some other file has broken since it was read. The last good
      // values stay.
      if (!(thrown instanceof PrebakeError)) {
        throw thrown;
      }
      for (const each of thrown.diagnostics) {
        this.#store.request.options.onWarning?.({ ...each, severity: 'warning' });
      }
    }
    return commit;
  }

  #record(given: AnyPath, valueOf: () => Node | undefined): this {
    this.#load.now(() => {
      const step = {
        path: locateSetting(this.#load, [...this.#section, given]).path,
        value: valueOf(),
      };
      this.#apply(this.#edit, step);
      this.#steps.push(step);
    });
    return this;
  }

  #apply(edit: FileEdit, { path, value }: KeyChange): void {
    if (value) {
      // `true`: an index counts the items of the merged array, not just those in this file.
      edit.set(this.#slot(edit, path), value, true);
    } else {
      edit.unset(this.#slot(edit, path));
    }
  }

  /**
   * Finds the file's key for a path of the settings. A flat key such as `db:host` is used if the
   * file already has it.
   */
  #slot(edit: FileEdit, path: KeyPath): FileKey {
    const { base, options: shared } = this.#load.pipeline.run.target;
    const options: LayerOptions = { ...shared, ...this.#destination.ingredient?.options };
    // The option `base` makes one section the root of the settings, so put its path back in front.
    const whole = [...(base?.value ?? []), ...path];
    const parts = [...this.#from, ...whole.slice(this.#at.length)];
    if (
      parts.length === 0 ||
      this.#at.some((key, i) => key.toLowerCase() !== whole[i]?.toLowerCase())
    ) {
      const message = `${describePath(path)} is not a key of this file`;
      fail('cannot-edit', message, undefined, `set a key within ${describePath(this.#at)}`);
    }
    const anyCase = ignoresCase(options);
    // `edit.slot` may join `parts` by their `joints` into one key. With no joints, each part is a
    // key. `written` is the value that the file has there.
    const flat = (options.splitKeys ? [':', '__', '.'] : []).map((joint) => ({
      parts,
      joints: parts.map(() => joint),
    }));
    return (
      flat.map((asked) => edit.slot(asked, anyCase)).find(({ written }) => written) ??
      edit.slot({ parts, joints: [] }, anyCase)
    );
  }
}
