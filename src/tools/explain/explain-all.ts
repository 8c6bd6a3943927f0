// `prebake explain --all`: one key's values across all variants, the other keys that refer to it,
// and the lines of the program that read it.
//
// A variant is one combination of parameters, such as `env=prod region=eu`. `base` is the path of
// the section that the target emits as its root. Paths here start above it, but are shown without
// it.
import { summarizeVariants } from '../../base/diagnostics/describe-variants.js';
import { ignore, type Report } from '../../base/diagnostics/problem.js';
import { type Place, showPlace } from '../../base/diagnostics/source.js';
import { MASK } from '../../base/secrets/mask.js';
import { getOrCreate } from '../../base/tree/memo.js';
import type { Node } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import { type KeyPath, showPath, hasPathPrefix } from '../../base/tree/path.js';
import { getBakedFallback } from '../../base/tree/startup-value.js';
import { toJson } from '../../base/tree/value.js';
import { listChildren } from '../../base/tree/walk.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { listTurns } from '../history/history.js';
import { identifyPlace } from '../history/values.js';
import { findProgramReads } from '../lint/program-reads.js';
import { explainKey, type KeyExplanation } from './explain.js';

/** A key that refers to another. */
interface Referrer {
  readonly key: string;
  readonly place: string;
}

/** A line of code that reads a key. */
interface CodeRead {
  /**
   * The path read: the key, a part of it or a section that holds it. Empty for the whole
   * configuration.
   */
  readonly key: string;
  readonly place: string;
}

/**
 * Whether one path contains the other. Using a section uses its keys, and using a key uses part of
 * its section.
 */
const overlaps = (a: KeyPath, b: KeyPath): boolean => hasPathPrefix(a, b) || hasPathPrefix(b, a);

/**
 * Maps place ids (see `identifyPlace`) to the key paths of the values written there. A start-up
 * key's fallback has the path of that key.
 */
function findPaths(tree: Node, ids: ReadonlySet<string>): Map<string, KeyPath> {
  const paths = new Map<string, KeyPath>();
  const visit = (node: Node | undefined, path: KeyPath): void => {
    if (!node) {
      return;
    }
    // An object may start at the same offset as its first value, so the deeper path wins.
    if (
      ids.has(identifyPlace(node)) &&
      (paths.get(identifyPlace(node))?.length ?? -1) < path.length
    ) {
      paths.set(identifyPlace(node), path);
    }
    visit(node.kind === 'deferred' ? node.startup?.fallback : getBakedFallback(node), path);
    for (const [key, child] of listChildren(node)) {
      visit(child, [...path, key]);
    }
  };
  visit(tree, []);
  return paths;
}

/** The keys of one variant that refer to a path, found by evaluating them. */
function listReferrers(run: TargetRun, params: Params, path: KeyPath): Referrer[] {
  // `mix` merges the variant's layers (its files and other sources), and evaluates nothing.
  const mixed = run.mix(params);
  // With `eager`, references are resolved after each layer, so search the tree as it was `after`
  // each one (a turn).
  const stages = run.target.options.eager
    ? listTurns(run, params).map(({ after }) => after)
    : [mixed];
  const places = new Map<string, Place>();
  for (const stage of stages) {
    // A scope evaluates references, and calls `trace` with each one's place and the path it reads.
    const scope = run.scope(stage, params, {
      trace(from, to) {
        if (overlaps(to, path)) {
          getOrCreate(places, identifyPlace(from), () => from);
        }
      },
    });
    scope.resolveAll(scope.root(), ignore);
  }
  if (places.size === 0) {
    return [];
  }
  // Only the resolved tree has the keys of included files.
  const ids = new Set(places.keys());
  const paths = new Map([...findPaths(run.resolve(params), ids), ...findPaths(mixed, ids)]);
  const base = run.target.base?.value ?? [];
  return [...places].flatMap(([id, place]) => {
    const from = paths.get(id);
    if (!from || hasPathPrefix(from, path)) {
      return [];
    }
    return {
      key: showPath(hasPathPrefix(from, base) ? from.slice(base.length) : from),
      place: showPlace(place),
    };
  });
}

/**
 * Lists the lines of code that read a key: first those that name it, then those that read a section
 * around it.
 */
function listCodeReads({ session, target }: TargetRun, path: KeyPath): CodeRead[] {
  // A path is compared as text, since `get('a.b')` finds a key that is spelt `a.b` too.
  const split = (each: KeyPath): string[] => each.flatMap((key) => key.split('.'));
  const key = split(path);
  // A guess is a computed import or a glob, which only might lead to the generated files.
  const found = findProgramReads(session.host, [target])
    .flatMap((reads) => reads.found)
    .map((read) => ({ ...read, path: split(read.path) }))
    .filter((read) => !read.isGuess && overlaps(read.path, key))
    .sort((a, b) => Math.min(b.path.length, key.length) - Math.min(a.path.length, key.length));
  const byPlace = new Map<string, CodeRead>();
  for (const read of found) {
    getOrCreate(byPlace, read.place, () => ({ key: read.path.join('.'), place: read.place }));
  }
  return [...byPlace.values()];
}

/** A finding with the variants that share it, summarised as in "env=prod (all regions)". */
type CountedInVariants<T> = T & { readonly variants: readonly string[]; readonly count: number };

interface KeyValueLine {
  /** The key itself, or one below it if it is a section. */
  readonly key: string;
  /** Absent if the key is not set. */
  readonly value: unknown;
  /** The line that sets it, or removes it. */
  readonly place: string | undefined;
}

/** A key in every variant, and who uses it. It holds no secret. */
export interface Survey {
  readonly key: string;
  readonly target: string;
  readonly description: string | undefined;
  readonly variantCount: number;
  /** For each key, the most common value comes first. */
  readonly values: readonly CountedInVariants<KeyValueLine>[];
  readonly referrers: readonly CountedInVariants<Referrer>[];
  readonly reads: readonly CodeRead[];
}

/** Lists each distinct item once, with the variants that have it. */
function groupByVariants<T extends object>(
  byVariant: ReadonlyMap<Params, readonly T[]>,
  all: readonly Params[],
): CountedInVariants<T>[] {
  const groups = new Map<string, { thing: T; some: Set<Params> }>();
  for (const [params, items] of byVariant) {
    for (const item of items) {
      getOrCreate(groups, toJson(item), () => ({ thing: item, some: new Set<Params>() })).some.add(
        params,
      );
    }
  }
  return Array.from(groups.values(), ({ thing: item, some }) => ({
    ...item,
    variants: summarizeVariants(some, all),
    count: some.size,
  }));
}

function listSettings({
  key,
  value,
  keys,
  layers,
  secret,
}: KeyExplanation): (KeyValueLine & { secret: boolean })[] {
  // `layers` has what each source did to the key, the winner last. `keys` is set for a section, and
  // has the values inside it.
  const place = layers.findLast(({ action }) => action !== 'skipped')?.place;
  return (
    keys?.map((each) => ({ ...each, secret: each.value === MASK })) ?? [
      { key, value, place, secret },
    ]
  );
}

/** A key that is secret in one variant is hidden in all. */
function groupValues(
  explanations: readonly KeyExplanation[],
  all: readonly Params[],
): Survey['values'] {
  const settings = explanations.map((each) => [each.params, listSettings(each)] as const);
  const flat = settings.flatMap(([, own]) => own);
  const hidden = new Set(flat.filter(({ secret }) => secret).map(({ key }) => key));
  const order = new Map([...new Set(flat.map(({ key }) => key))].map((key, i) => [key, i]));
  const show = ({ key, value, place }: KeyValueLine): KeyValueLine => ({
    key,
    value: value !== undefined && hidden.has(key) ? MASK : value,
    place,
  });
  const shown = new Map(settings.map(([params, own]) => [params, own.map(show)]));
  const rank = ({ key }: KeyValueLine): number => order.get(key) ?? 0;
  return groupByVariants(shown, all).sort((a, b) => rank(a) - rank(b) || b.count - a.count);
}

/**
 * Explains a key in each of `variants`. `reportFor` returns the callback for its problems in one.
 */
export function surveyKey(
  run: TargetRun,
  variants: readonly Params[],
  path: KeyPath,
  reportFor: (params: Params) => Report,
): Survey {
  const explanations = variants.map((params) => explainKey(run, params, path, reportFor(params)));
  const referrers = new Map(variants.map((params) => [params, listReferrers(run, params, path)]));
  const isEmitted = explanations.some(({ emitted }) => emitted);
  return {
    key: explanations[0]?.key ?? '',
    target: run.target.name,
    description: explanations.some(({ secret }) => secret)
      ? undefined
      : explanations.map(({ description }) => description).find(Boolean),
    variantCount: variants.length,
    values: groupValues(explanations, run.variants),
    referrers: groupByVariants(referrers, run.variants),
    reads: isEmitted ? listCodeReads(run, path.slice(run.target.base?.value.length ?? 0)) : [],
  };
}
