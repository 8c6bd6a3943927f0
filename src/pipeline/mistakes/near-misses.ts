// Finds files whose path nearly fits the pattern of an optional ingredient: a file that the
// project's recipe lists, and that may be absent. Each placeholder takes a parameter's value.
// `overrides/{brand}.{env}.yml` silently skips `suoth.prod.yml`, where `south.prod.yml` was meant.
// The steps: list the files with the pattern's shape, split each name by the placeholders, and
// compare the parts with the declared values.
import { join } from 'node:path';
import { tryStep, ignore } from '../../base/diagnostics/problem.js';
import { findNearestName } from '../../base/diagnostics/wording.js';
import { listFolderNames } from '../../base/host/files/files.js';
import type { Host } from '../../base/host/host.js';
import { isUrl, toRelativePath } from '../../base/host/locations.js';
import {
  fillPlaceholders,
  type PatternPiece,
  splitPlaceholders,
  listPlaceholderNames,
} from '../../base/options/placeholders.js';
import type { Node, Scalar } from '../../base/tree/node.js';
import { getChild } from '../../base/tree/walk.js';
import type { Target } from '../../stages/project/project.js';
import type { RecipeEntry } from '../../stages/recipe/read-recipe.js';

/** A file whose path would fit a pattern, but for a misspelt or swapped value. */
export interface NearMiss {
  readonly path: string;
  readonly meant: string;
  readonly pattern: Scalar;
}

/** A path with placeholders, each of which is a declared parameter. */
interface PathPattern {
  /** The folder above the first placeholder. */
  readonly folder: string;
  /** The rest of the path, split at each `/`. */
  readonly segments: readonly string[];
  /** The declared values of each placeholder's parameter. */
  readonly values: ReadonlyMap<string, ReadonlySet<string>>;
}

/** One way to match a path to a pattern: the text for each placeholder, in order. */
type Filling = readonly (readonly [name: string, text: string])[];

export const DATA_EXTENSION = /\.(ya?ml|json[5c]?|toml|ini|properties)$/;
/** Names of one environment that are too far apart to pass for a typing mistake. */
const SYNONYMS = [
  ['dev', 'develop', 'development'],
  ['stage', 'staging', 'stg'],
  ['prod', 'production', 'prd'],
  ['test', 'testing'],
];

/** `undefined` for a glob, a URL, or a path with no placeholder or one that is no parameter. */
function readPattern(text: Scalar, { params }: Target, host: Host): PathPattern | undefined {
  const segments = String(text.value).split(/[/\\]/);
  const first = segments.findIndex((segment) => listPlaceholderNames(segment).length > 0);
  const names = listPlaceholderNames(String(text.value));
  const used = params.filter(({ name }) => names.includes(name));
  if (first < 0 || used.length < new Set(names).size || /[*?]/.test(String(text.value))) {
    return undefined;
  }
  const above = first === 0 ? '.' : fillPlaceholders(segments.slice(0, first).join('/'), String);
  const folder = tryStep(ignore, () => host.locate(above || '/', text));
  if (folder === undefined || isUrl(folder)) {
    return undefined;
  }
  const values = new Map(used.map(({ name, values }) => [name, new Set(values)]));
  return { folder, segments: segments.slice(first), values };
}

/**
 * Every way to match a file name to a pattern's pieces. There may be several, since a value may
 * contain `-` or `.`: `{x}-{y}` matches `a-b-c` with x=a y=b-c, and with x=a-b y=c.
 */
function listFillings(pieces: readonly PatternPiece[], name: string): Filling[] {
  const [piece, ...rest] = pieces;
  if (!piece) {
    return name === '' ? [[]] : [];
  }
  if (piece.kind !== 'placeholder') {
    return name.startsWith(piece.text) ? listFillings(rest, name.slice(piece.text.length)) : [];
  }
  return Array.from({ length: name.length }, (_, i) => i + 1).flatMap((end) =>
    listFillings(rest, name.slice(end)).map((later): Filling => [
      [piece.name, name.slice(0, end)],
      ...later,
    ]),
  );
}

function guessValue(text: string, values: ReadonlySet<string>): string | undefined {
  if (values.has(text)) {
    return text;
  }
  const synonyms = SYNONYMS.find((names) => names.includes(text.toLowerCase()));
  return synonyms?.find((name) => values.has(name)) ?? findNearestName(text, values);
}

/**
 * Guesses the intended value of each parameter. The texts may be misspelt, or in the wrong order:
 * for `{region}.{env}`, the name `prdo.eu` gives region=eu env=prod.
 */
function guessValues(filling: Filling, { values }: PathPattern): Map<string, string> | undefined {
  const meant = new Map<string, string>();
  const left = filling.map(([, text]) => text);
  for (const [name, own] of filling) {
    const valid = values.get(name) ?? new Set();
    // An exact value comes before a guess, and the placeholder's own text before another's.
    const texts = left.includes(own) ? [own, ...left] : left;
    const text =
      texts.find((each) => valid.has(each)) ?? texts.find((each) => guessValue(each, valid));
    if (text === undefined) {
      return undefined;
    }
    left.splice(left.indexOf(text), 1);
    meant.set(name, guessValue(text, valid) ?? text);
  }
  return meant;
}

function fitsExactly(filling: Filling, { values }: PathPattern): boolean {
  return filling.every(([name, text]) => values.get(name)?.has(text));
}

/**
 * The paths on disk that have the pattern's shape, each with its fillings. All data file extensions
 * count as equal.
 */
function listShapedPaths({
  folder,
  segments,
}: PathPattern): { path: string; fillings: Filling[] }[] {
  let found = [{ path: folder, fillings: [[]] as Filling[] }];
  for (const segment of segments) {
    const pieces = splitPlaceholders(segment.replace(DATA_EXTENSION, '.data'));
    found = found.flatMap(({ path, fillings: earlier }) =>
      listFolderNames(path).flatMap((name) => {
        const isLiteral = !DATA_EXTENSION.test(segment);
        const own = listFillings(pieces, isLiteral ? name : name.replace(DATA_EXTENSION, '.data'));
        const fillings = earlier.flatMap((above) => own.map((each) => [...above, ...each]));
        return fillings.length > 0 && name !== 'node_modules'
          ? [{ path: join(path, name), fillings }]
          : [];
      }),
    );
  }
  return found;
}

/** The path of an ingredient or a sub-recipe that is `optional`. */
function findOptionalPath(node: Node): Scalar | undefined {
  const optional = getChild(node, 'optional');
  const path = getChild(node, 'file') ?? getChild(node, 'module') ?? getChild(node, 'dotenv');
  const isOptional = optional?.kind === 'scalar' && optional.value === true;
  return isOptional && path?.kind === 'scalar' ? path : undefined;
}

function listNearMisses(text: Scalar, pattern: PathPattern): NearMiss[] {
  return listShapedPaths(pattern).flatMap(({ path, fillings }) => {
    if (fillings.some((filling) => fitsExactly(filling, pattern))) {
      return [];
    }
    const values = fillings.map((filling) => guessValues(filling, pattern)).find(Boolean);
    if (!values) {
      return [];
    }
    const rest = fillPlaceholders(pattern.segments.join('/'), (name) => values.get(name) ?? '');
    return [{ path, meant: join(pattern.folder, rest), pattern: text }];
  });
}

/**
 * The files that nearly fit the optional paths of a target's entries. Another ingredient may still
 * read one.
 */
export function findNearMisses(
  entries: readonly RecipeEntry[],
  target: Target,
  host: Host,
): NearMiss[] {
  const misses = entries
    .flatMap(({ ingredients, recipes }) => [...ingredients, ...recipes])
    .flatMap((node) => {
      const text = findOptionalPath(node);
      const pattern = text && readPattern(text, target, host);
      return pattern ? listNearMisses(text, pattern) : [];
    });
  return [...new Map(misses.map((miss) => [miss.path, miss])).values()];
}

/**
 * Whether some values of a target's parameters make the pattern `text` name `path`, or a folder
 * above it. True also for a text that `readPattern` cannot judge.
 */
export function mayFillPath(text: Scalar, path: string, target: Target, host: Host): boolean {
  const pattern = readPattern(text, target, host);
  if (!pattern) {
    return true;
  }
  const names = toRelativePath(pattern.folder, path).split('/');
  return pattern.segments.every((segment, i) =>
    listFillings(splitPlaceholders(segment), names[i] ?? '').some((filling) =>
      fitsExactly(filling, pattern),
    ),
  );
}
