// Compares one target before and after a change. A variant is one combination of parameters, such
// as `env=prod region=eu`. Each is compared with its old self or, if new, with its nearest
// neighbour.
//
// A target is one configuration that the project generates. `given` holds the parameter values from
// the command line, which narrow the variants that are reported.
import { getParam, type Params } from '../../base/tree/params.js';
import { toJson } from '../../base/tree/value.js';
import {
  type ComparedVariant,
  Comparer,
  compareVariables,
  type Difference,
  listRetypedVariables,
  type VariableChange,
} from './compare.js';

type Variants = ReadonlyMap<Params, ComparedVariant>;

/** What differs in one variant. */
export interface VariantDifferences {
  readonly keys: readonly Difference[];
  readonly variables: readonly VariableChange[];
}

/** A new variant's differences from the one that is most like it. */
interface NeighbourDifferences extends VariantDifferences {
  readonly neighbour: Params;
}

export interface TargetDifferences {
  readonly added: readonly Params[];
  readonly removed: readonly Params[];
  /** The differences of each current variant that has changed. */
  readonly changed: ReadonlyMap<Params, VariantDifferences>;
  /** The new variants, each compared with its nearest neighbour. */
  readonly fresh: ReadonlyMap<Params, NeighbourDifferences>;
}

/** The parameters of `a` that have another value in `b`. */
export function listDisagreements(a: Params, b: Params): string[] {
  return Object.keys(a).filter((name) => (getParam(b, name) ?? a[name]) !== a[name]);
}

/** Whether every parameter that both variants have is equal. */
export function paramsAgree(a: Params, b: Params): boolean {
  return listDisagreements(a, b).length === 0;
}

/** Returns a string that identifies a variant by its parameters, regardless of their order. */
export function identifyVariant(params: Params, names = Object.keys(params)): string {
  return toJson(names.toSorted().map((name) => [name, params[name]]));
}

const countDifferences = ({ keys, variables }: VariantDifferences): number =>
  keys.length + variables.length;

function compareVariants(
  from: ComparedVariant,
  to: ComparedVariant,
  comparer: Comparer,
): VariantDifferences {
  return {
    keys: comparer.between(from.tree, to.tree),
    variables: compareVariables(from.variables, to.variables),
  };
}

/**
 * Compares a variant with the candidate that shares the most parameters. A tie goes to the one with
 * the fewest differences.
 */
function compareWithNearest(
  [params, variant]: readonly [Params, ComparedVariant],
  candidates: Variants,
  comparer: Comparer,
): NeighbourDifferences {
  const measured = Array.from(candidates, ([neighbour, other]) => ({
    neighbour,
    other,
    distance: listDisagreements(params, neighbour).length,
  }));
  const least = measured.reduce((known, { distance }) => Math.min(known, distance), Infinity);
  return measured
    .filter(({ distance }) => distance === least)
    .map(({ neighbour, other }) => ({ neighbour, ...compareVariants(other, variant, comparer) }))
    .reduce((best, each) => (countDifferences(each) < countDifferences(best) ? each : best));
}

function listOnlyIn(side: Variants, other: Variants, given: Params): Params[] {
  const known = new Set(Array.from(other.keys(), (params) => identifyVariant(params)));
  return [...side.keys()].filter(
    (params) => !known.has(identifyVariant(params)) && paramsAgree(params, given),
  );
}

/**
 * Maps each current variant to its old version. If a parameter was added or removed, that is the
 * first old variant that agrees on the remaining ones.
 */
function findOldVersions(old: Variants, now: Variants): Variants {
  const [oldNames = [], names = []] = [old, now].map((side) =>
    Object.keys([...side.keys()][0] ?? {}),
  );
  const shared = names.filter((name) => oldNames.includes(name));
  const earlier = new Map(
    [...old].reverse().map(([params, variant]) => [identifyVariant(params, shared), variant]),
  );
  return new Map(
    [...now.keys()].flatMap((params) => {
      const past = earlier.get(identifyVariant(params, shared));
      return past ? [[params, past] as const] : [];
    }),
  );
}

/** Compares the variants that match `given`. If one side lacks the target, its map is empty. */
export function compareTarget(old: Variants, now: Variants, given: Params): TargetDifferences {
  const comparer = new Comparer();
  const pasts = findOldVersions(old, now);
  const surviving = new Map([...now].filter(([params]) => pasts.has(params)));
  const changed = new Map<Params, VariantDifferences>();
  const fresh = new Map<Params, NeighbourDifferences>();
  for (const [params, variant] of [...now].filter(([each]) => paramsAgree(each, given))) {
    const past = pasts.get(params);
    if (!past && old.size > 0) {
      fresh.set(
        params,
        compareWithNearest([params, variant], surviving.size > 0 ? surviving : old, comparer),
      );
      continue;
    }
    // For a new target, report every variable as added, but no values.
    const from = past ?? { tree: variant.tree, variables: [] };
    const { keys, variables } = compareVariants(from, variant, comparer);
    const found = { keys, variables: [...variables, ...listRetypedVariables(from, variant)] };
    if (countDifferences(found) > 0) {
      changed.set(params, found);
    }
  }
  return {
    added: listOnlyIn(now, old, given),
    removed: listOnlyIn(old, now, given),
    changed,
    fresh,
  };
}
