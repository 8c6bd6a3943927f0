// Finds files that look like configuration for a variant, but that no variant reads. A new
// `staging.yml` that no recipe entry selects leaves staging with the base file's values. To avoid
// false alarms, a file is not reported if a value, an output or another target may name it.
//
// A variant is one choice of parameters, such as `env=staging`. A recipe's entries say which
// ingredients (files or other sources) each one reads, and a layer is the values that one gave.
import { basename, dirname, join, sep } from 'node:path';
import {
  asAdvice,
  tryStep,
  ignore,
  type Problem,
  warning,
} from '../../base/diagnostics/problem.js';
import { toNamedPlace, type Place, toWholePlace } from '../../base/diagnostics/source.js';
import { listFolderNames } from '../../base/host/files/files.js';
import type { Host } from '../../base/host/host.js';
import { isInside, isUrl } from '../../base/host/locations.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Node, type Scalar } from '../../base/tree/node.js';
import { listChildren } from '../../base/tree/walk.js';
import { MANIFEST } from '../../stages/output/manifest.js';
import type { Target } from '../../stages/project/project.js';
import type { SelectedIngredient } from '../../stages/recipe/ingredient.js';
import type { RecipeEntry } from '../../stages/recipe/read-recipe.js';
import { parseEnvFileName } from '../../stages/sources/other-tools/dotenv/names.js';
import type { ReadyLayer } from '../layers/prepare-layer.js';
import type { Session } from '../session.js';
import { DATA_EXTENSION, findNearMisses, mayFillPath, type NearMiss } from './near-misses.js';
import { listOtherTargets } from './other-targets.js';

/** What all variants of a target select. */
export interface Selected {
  readonly entries: readonly RecipeEntry[];
  readonly ingredients: Iterable<SelectedIngredient>;
  readonly layers: readonly ReadyLayer[];
}

/** A file, and the parameter's value that it is named for. */
type NamedFile = readonly [path: string, value: string];

const ANY_PLACEHOLDER = /\{[^{}]+\}/g;
const VARIABLE_PLACEHOLDER = /\{env:[^{}]+\}/g;

const escapeRegExp = (text: string): string => text.replace(/[\\^$.+*?()[\]{}|]/g, '\\$&');

/** The names of the selected files and folders, by the folder that holds them. */
function groupNamesByFolder(
  ingredients: Iterable<SelectedIngredient>,
  host: Host,
): Map<string, Set<string>> {
  const folders = new Map<string, Set<string>>();
  for (const { kind, value } of ingredients) {
    const isPath = /^(file|module|tree|folder)$/.test(kind) && value.kind === 'scalar';
    const path = isPath
      ? tryStep(ignore, () => host.locate(String(value.value), value))
      : undefined;
    if (path !== undefined && !isUrl(path)) {
      getOrCreate(folders, dirname(path), () => new Set<string>()).add(basename(path));
    }
  }
  return folders;
}

/**
 * Whether a folder is inside the project and outside node_modules. Other projects may read the
 * rest.
 */
export function isProjectFolder(folder: string, { root }: Host): boolean {
  return isInside(root, folder) && !folder.slice(root.length).split(sep).includes('node_modules');
}

/**
 * The unselected files of a folder that are named for a value: `staging.yml`, or `app-staging.yaml`
 * beside a selected `app-prod.yml`.
 */
function findFilesNamedForValue(
  folder: string,
  selected: ReadonlySet<string>,
  values: ReadonlySet<string>,
  host: Host,
): NamedFile[] {
  const names = listFolderNames(folder);
  const unread = names.filter(
    (name) => !selected.has(name) && !host.inputs.hasFile(join(folder, name)),
  );
  // A folder with our manifest holds generated files.
  if (unread.length === 0 || names.includes(MANIFEST)) {
    return [];
  }
  // A parameter's value between `.`, `_` or `-` in a name: `staging` in `app-staging.yml`.
  const valueIn = (name: string): string | undefined => {
    const starts = [0, ...Array.from(name.matchAll(/[._-]/g), ({ index }) => index + 1)];
    const ends = [
      name.length,
      ...starts
        .slice(1)
        .map((start) => start - 1)
        .reverse(),
    ];
    return starts
      .flatMap((start) => ends.map((end) => name.slice(start, end)))
      .find((part) => values.has(part));
  };
  // `app-staging.yml` and `app-prod.json` both have the shape `app-*.data`.
  const shapeOf = (name: string, value: string): string =>
    name
      .replace(DATA_EXTENSION, '.data')
      .replace(new RegExp(`(?<![^._-])${escapeRegExp(value)}(?![^._-])`), '*');
  return unread.flatMap((name): NamedFile[] => {
    const value = valueIn(name);
    const shape = value === undefined ? undefined : shapeOf(name, value);
    const hasShape = (other: string): boolean => shapeOf(other, valueIn(other) ?? '/') === shape;
    const isPlain = shape === '*.data' && isProjectFolder(folder, host);
    const fits = value !== undefined && (isPlain || [...selected].some(hasShape));
    return fits ? [[join(folder, name), value]] : [];
  });
}

/** Finds `staging/app.yml`, where `prod/app.yml` is selected and nothing in `staging` is. */
function findFilesInValueFolders(
  folders: ReadonlyMap<string, ReadonlySet<string>>,
  values: ReadonlySet<string>,
): NamedFile[] {
  const examples = new Map<string, ReadonlySet<string>>();
  for (const [folder, names] of folders) {
    if (values.has(basename(folder))) {
      examples.set(dirname(folder), names);
    }
  }
  return [...examples].flatMap(([parent, names]) =>
    listFolderNames(parent)
      .filter((value) => values.has(value) && !folders.has(join(parent, value)))
      .flatMap((value) =>
        listFolderNames(join(parent, value))
          .filter((name) => names.has(name))
          .map((name): NamedFile => [join(parent, value, name), value]),
      ),
  );
}

function collectStrings(node: Node): Scalar[] {
  if (node.kind === 'scalar') {
    return typeof node.value === 'string' && node.value !== '' ? [node] : [];
  }
  return [...listChildren(node)].flatMap(([, child]) => collectStrings(child));
}

/**
 * Whether a string may name the file, or a folder above it. Matches of `open` count as wildcards.
 */
function mayName(text: Scalar, path: string, open: RegExp, host: Host): boolean {
  const written = String(text.value).replace(open, '*');
  const pattern = tryStep(ignore, () => host.locate(written, text)) ?? '';
  const source = pattern
    .split(/[*?]+\/?/)
    .map(escapeRegExp)
    .join('.*');
  return new RegExp(`^${source}(${escapeRegExp(sep)}|$)`, 's').test(path);
}

function hasMatchingString(
  entries: readonly RecipeEntry[],
  test: (text: Scalar) => boolean,
): boolean {
  return entries
    .flatMap(({ ingredients, recipes }) => [...ingredients, ...recipes].flatMap(collectStrings))
    .some(test);
}

/**
 * Whether an unselected file has another use: it was read, a value or an entry may name it, or we
 * write it.
 */
export function hasOtherUse(path: string, selected: Selected, { host, project }: Session): boolean {
  // A value may include the file, or name it for the program to read. An include whose path is
  // computed may name any file.
  const isInValue = selected.layers.some(({ tree }) => {
    if (typeof tree === 'function') {
      return false;
    }
    const text = tree.source.text.replace(/^\s*#.*/gm, '');
    return text.includes(basename(path)) || (tree.flags & Flag.ComputedInclude) !== 0;
  });
  // The strings of each `emit` setting, which include the paths of the files that we write.
  const written = project.targets.flatMap(({ emit = [] }) => emit.flatMap(collectStrings));
  return (
    host.inputs.hasFile(path) ||
    isInValue ||
    written.some((to) => mayName(to, path, ANY_PLACEHOLDER, host)) ||
    hasMatchingString(selected.entries, (text) => mayName(text, path, VARIABLE_PLACEHOLDER, host))
  );
}

/**
 * Whether a string in another target's recipe may name the file. `fits` narrows the strings that
 * count.
 */
export function isForOtherTarget(
  path: string,
  { session, target }: { readonly session: Session; readonly target: Target },
  fits: (text: Scalar, other: Target) => boolean = () => true,
): boolean {
  return listOtherTargets(session, target).some((other) =>
    hasMatchingString(
      other.entries,
      (text) => mayName(text, path, ANY_PLACEHOLDER, session.host) && fits(text, other.target),
    ),
  );
}

/**
 * Whether a name is like `.env.example` or `.env.test.local`, which nearly fit `.env.{env}` on
 * purpose.
 */
function isBesideEnvFiles(name: string): boolean {
  const parsed = parseEnvFileName(name);
  return name.startsWith('.env.') && (parsed?.kind !== 'values' || parsed.isLocal);
}

/**
 * The place of a whole file. It is read, since a comment on its first line may turn the warning
 * off.
 */
function placeFile(path: string, host: Host): Place {
  const source = tryStep(ignore, () => host.source(path));
  return source ? toWholePlace(source) : toNamedPlace(host.nameOf(path));
}

function describeUnreadFile([path, value]: NamedFile, host: Host, { params }: Target): Problem {
  const parameter = params.find(({ values }) => values.includes(value))?.name;
  return warning(
    'unused-file',
    `${host.nameOf(path)} is named for ${parameter}=${value}, but no variant reads it`,
    placeFile(path, host),
    `select it in the recipe, under \`${parameter}: ${value}\`, or delete it`,
  );
}

function describeMisnamedFile({ path, meant, pattern }: NearMiss, host: Host): Problem {
  const message = `${host.nameOf(path)} nearly fits ${String(pattern.value)}, but no variant reads it`;
  const places = [placeFile(path, host), pattern];
  return asAdvice(warning('unused-file', message, places, `did you mean ${host.nameOf(meant)}?`));
}

/**
 * Files that no variant reads, though they are named for a parameter's value, or nearly fit an
 * optional path.
 */
export function findUnreadFiles(selected: Selected, session: Session, target: Target): Problem[] {
  const { host } = session;
  const isUnread = (path: string): boolean =>
    tryStep(ignore, () => host.kindOf(path)) === 'file' && !hasOtherUse(path, selected, session);
  const values = new Set(target.params.flatMap((param) => param.values));
  const folders = groupNamesByFolder(selected.ingredients, host);
  const candidates = [
    ...[...folders].flatMap(([folder, names]) =>
      findFilesNamedForValue(folder, names, values, host),
    ),
    ...findFilesInValueFolders(folders, values),
  ];
  const unread = candidates
    .filter(([path]) => isUnread(path) && !isForOtherTarget(path, { session, target }))
    .map((candidate) => describeUnreadFile(candidate, host, target));
  // Reporting a file above has read it, so `isUnread` keeps it from being reported twice. A near
  // miss would fit a path such as `{env}.yml`, but for a misspelt or swapped value.
  const misnamed = findNearMisses(selected.entries, target, host)
    .filter(({ path }) => !isBesideEnvFiles(basename(path)) && isUnread(path))
    .filter(
      ({ path }) =>
        !isForOtherTarget(path, { session, target }, (text, other) =>
          mayFillPath(text, path, other, host),
        ),
    )
    .map((miss) => describeMisnamedFile(miss, host));
  return [...unread, ...misnamed];
}
