// Pairs the variants that a target has today with those that it had, and finds what differs.
import { paramOf, type Params } from '../../base/tree/params.js';
import { toJson } from '../../base/tree/value.js';
import { type ComparedVariant, Comparer, type Difference } from './compare.js';
import { compareVariables, type VariableChange } from './variables.js';

export type Variants = ReadonlyMap<Params, ComparedVariant>;

/** What differs in one variant. */
export interface VariantDifferences {
  readonly keys: readonly Difference[];
  readonly variables: readonly VariableChange[];
}

/** A new variant's differences from the one that is most like it. */
export interface NeighbourDifferences extends VariantDifferences {
  readonly neighbour: Params;
}

export interface TargetDifferences {
  readonly added: readonly Params[];
  readonly removed: readonly Params[];
  /** The variants of today that differ from what they were. */
  readonly changed: ReadonlyMap<Params, VariantDifferences>;
  /** The variants that have no past. */
  readonly fresh: ReadonlyMap<Params, NeighbourDifferences>;
}

/** The parameters of `a` that have another value in `b`. */
export function listDisagreements(a: Params, b: Params): string[] {
  return Object.keys(a).filter((name) => (paramOf(b, name) ?? a[name]) !== a[name]);
}

/** Whether no parameter that both have differs. */
export function paramsAgree(a: Params, b: Params): boolean {
  return listDisagreements(a, b).length === 0;
}

/** A text that two variants share if they have the same values, in whatever order. */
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

/** The nearest candidate shares the most parameters, and of those, the most values. */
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

/** Each variant of today as it was. Where a parameter came or went, the first that agrees stands in. */
function findPasts(old: Variants, now: Variants): Variants {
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

/** `given` narrows the variants. A target that one side lacks has no variants there. */
export function compareTarget(old: Variants, now: Variants, given: Params): TargetDifferences {
  const comparer = new Comparer();
  const pasts = findPasts(old, now);
  const kept = new Map([...now].filter(([params]) => pasts.has(params)));
  const changed = new Map<Params, VariantDifferences>();
  const fresh = new Map<Params, NeighbourDifferences>();
  for (const [params, variant] of [...now].filter(([each]) => paramsAgree(each, given))) {
    const past = pasts.get(params);
    if (!past && old.size > 0) {
      fresh.set(
        params,
        compareWithNearest([params, variant], kept.size > 0 ? kept : old, comparer),
      );
      continue;
    }
    // All of a new target's variables are new, and its values are compared with nothing.
    const found = compareVariants(past ?? { tree: variant.tree, variables: [] }, variant, comparer);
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
