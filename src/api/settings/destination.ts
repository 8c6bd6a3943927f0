// Decides where `settings.edit()` writes, and saves there: either one file, or a new version of a
// versioned source (a folder of numbered files).
//
// An ingredient is one of the sources that were given to `openSettings`. A `FileEdit` holds the
// unsaved changes to one file, and a `Load` is one reading of all the ingredients.
import { fail } from '../../base/diagnostics/problem.js';
import { FileEdit } from '../../tools/edit/file-edit.js';
import { VersionStore } from '../../tools/edit/version-store.js';
import { isUrl } from '../../base/host/locations.js';
import { saveFile } from '../../base/host/files/lock.js';
import { asMapping } from '../library/settings-source.js';
import type { SelectedIngredient } from '../../stages/recipe/ingredient.js';
import { DEFAULT_VARIANT, locateVariantFolder } from '../../stages/sources/versioned/layout.js';
import { findStartFolder } from '../../stages/sources/folders.js';
import { readSettingText } from '../../base/options/fields.js';
import type { Load } from './load.js';
import type { Commit } from './types.js';

/** The file or versioned source that a `Writer` saves to. */
export interface Destination {
  /** Absent for a file that comes from a glob or a folder. */
  readonly ingredient: SelectedIngredient | undefined;
  /** Starts an edit with no changes yet. */
  start(): FileEdit;
  /** Saves `edit`. A versioned source calls `redo` to repeat the changes on its latest version. */
  commit(
    edit: FileEdit,
    redo: (edit: FileEdit) => void,
    message: string | undefined,
    tags: readonly string[],
  ): Commit;
}

function fileDestination(
  load: Load,
  path: string,
  ingredient: SelectedIngredient | undefined,
): Destination {
  const { host, readers, run } = load.pipeline;
  const { fields, options } = ingredient ?? {};
  const [format, encoding, document] = [
    fields?.text('format'),
    fields?.text('encoding'),
    fields?.int('document'),
  ];
  const yaml = options?.yaml ?? run.target.options.yaml;
  let read = host.bytes(path);
  return {
    ingredient,
    start: () =>
      new FileEdit(
        readers,
        { path, bytes: read ?? new Uint8Array() },
        { format, encoding, document, yaml },
      ),
    commit(edit, _redo, _message, tags) {
      if (tags.length > 0) {
        fail('usage', 'only a versioned source has tags');
      }
      const { hasChanged: changed, bytes } = edit;
      if (changed) {
        // `check` throws if the changes break the configuration, and `saveFile` if the file on disk
        // is no longer what was `read`.
        edit.check();
        saveFile(
          host,
          path,
          { read, bytes },
          'call `reload()`, and make the `changes()` again with a new `edit()`',
        );
        read = bytes;
      }
      return { file: host.nameOf(path), changed };
    },
  };
}

function versionDestination(load: Load, ingredient: SelectedIngredient): Destination {
  const { host, readers } = load.pipeline;
  const { value: at, fields } = ingredient;
  // The new version goes in the ingredient's `start` folder. A versioned source may keep named
  // series of versions, its variants: take the first that the ingredient names beside the default.
  const level = findStartFolder({ ...ingredient, optional: false }, host) ?? host.root;
  const variant =
    fields.texts('variant')?.find((name) => name !== DEFAULT_VARIANT) ?? DEFAULT_VARIANT;
  const store = new VersionStore(
    host,
    locateVariantFolder(level, readSettingText(at, '`versioned`'), variant, at),
    fields.texts('tags'),
  );
  return {
    ingredient,
    // An edit of what would be the next version. `readers` parse the file.
    start: () => store.next(readers).edit,
    commit(_edit, redo, message, tags) {
      if (typeof message !== 'string' || message.trim() === '') {
        fail(
          'usage',
          'a new version needs a message',
          undefined,
          "say why, as in `commit('for the trailer')`",
        );
      }
      const { path, version, isNew } = store.commit(readers, redo, message, tags);
      return { file: host.nameOf(path), changed: isNew, version };
    },
  };
}

/** Reads the argument of `edit`: a name, a URL, `{ file }` or `{ versioned }`. */
function readDestinationName(given: unknown): string | undefined {
  if (given === undefined) {
    return undefined;
  }
  const { file, versioned } = asMapping(given);
  const name = file ?? versioned;
  if (typeof name === 'string' || name instanceof URL) {
    return String(name);
  }
  return fail(
    'usage',
    '`edit` takes a file or a versioned source',
    undefined,
    "name it, as in `edit('user.yml')`",
  );
}

/**
 * Finds the named file or versioned source. With no name, takes the local ingredient with the
 * highest precedence.
 */
export function findEditDestination(load: Load, given: unknown): Destination {
  const target = readDestinationName(given);
  const { host, run } = load.pipeline;
  // The ingredients that these settings read, in order. `active` is their parameters, and
  // `admitted` says which of those marked `only: local` or `only: build` count.
  const selected = run.reader
    .select(run.active, run.session.log.report, run.admitted(run.active))
    .flatMap((step) => step.ingredients);
  const nameOf = ({ value }: SelectedIngredient): string => readSettingText(value, 'an ingredient');
  const pathOf = (ingredient: SelectedIngredient): string =>
    host.locate(nameOf(ingredient), ingredient.value);
  const wanted = target === undefined ? undefined : host.locate(target, host.root);
  const fits = (each: SelectedIngredient): boolean =>
    each.kind === 'versioned'
      ? target === undefined || target === nameOf(each)
      : each.kind === 'file' &&
        !each.glob &&
        !isUrl(pathOf(each)) &&
        (wanted ?? pathOf(each)) === pathOf(each);
  const found =
    run.target.options.precedence === 'first' ? selected.find(fits) : selected.findLast(fits);
  if (found) {
    return found.kind === 'file'
      ? fileDestination(load, pathOf(found), found)
      : versionDestination(load, found);
  }
  if (wanted !== undefined && !isUrl(wanted)) {
    return fileDestination(load, wanted, undefined);
  }
  const message = wanted
    ? 'a remote file cannot be edited'
    : 'no ingredient is a local file or a versioned source';
  return fail(
    'cannot-edit',
    message,
    undefined,
    "name the file to edit, as in `edit('config/db.yml')`",
  );
}
