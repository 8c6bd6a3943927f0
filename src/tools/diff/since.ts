// `prebake diff --since <ref>`: bakes the project now and at a git ref, compares every variant, and
// groups the changes so that each is listed once, with the variants that it affects.
//
// To bake is to work out all values. A target is one configuration to generate, and a variant is
// one combination of its parameters, such as `env=prod`.
import { describeVariants, summarizeVariants } from '../../base/diagnostics/describe-variants.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { type Params, showParams } from '../../base/tree/params.js';
import { toJson } from '../../base/tree/value.js';
import { selectTargets } from '../../pipeline/open-project.js';
import type { Session } from '../../pipeline/session.js';
import { checkFilter } from '../../stages/project/variants.js';
import {
  compareTarget,
  listDisagreements,
  paramsAgree,
  type TargetDifferences,
  type VariantDifferences,
} from './compare-target.js';
import {
  type KeyChangeReport,
  type Difference,
  createChangeFormatter,
  type VariableChange,
} from './compare.js';
import { type BakedTarget, bakePast, bakeTargets } from './past-project.js';

type WithVariants<T> = T & { readonly variants: readonly string[] };

/** Each change once, with a summary of its variants, such as "env=prod (all regions)". */
export interface GroupedChanges {
  readonly changes: readonly WithVariants<KeyChangeReport>[];
  /** The changes to what a deployment may or must set. */
  readonly variables: readonly WithVariants<VariableChange>[];
}

/** How some new variants differ from their nearest neighbours. */
export interface NewVariants extends GroupedChanges {
  /** The parameters in which they differ from those neighbours, such as "brand=west". */
  readonly added: string;
  /** The neighbours' values for those parameters, such as "brand=east". */
  readonly neighbour: string;
}

/** What a change does to one target. */
export interface TargetChanges extends GroupedChanges {
  readonly target: string;
  readonly change: 'added' | 'removed' | 'changed';
  readonly addedVariants: readonly string[];
  readonly removedVariants: readonly string[];
  readonly newVariants: readonly NewVariants[];
  /** Set if the default variant has changed. */
  readonly defaultVariant: { readonly from: Params; readonly to: Params } | undefined;
  /** The variants in which a key or a variable differs. */
  readonly affected: readonly Params[];
  readonly variantCount: number;
}

/**
 * A target before and after. `from` or `to` is `undefined` if it was added or removed. `changed`
 * has the differences of each variant that both sides have, and `fresh` those of each new variant
 * from its `neighbour`, the most similar existing one.
 */
interface ComparedTarget extends TargetDifferences {
  readonly name: string;
  readonly from: BakedTarget | undefined;
  readonly to: BakedTarget | undefined;
}

type DifferenceFormatter = (difference: Difference) => KeyChangeReport;

/**
 * Lists each change once, with its variants. Changes to the same variants are adjacent, and those
 * that affect the most come first.
 */
function groupChanges<T extends object>(
  byVariant: ReadonlyMap<Params, VariantDifferences>,
  all: readonly Params[],
  listChanges: (differences: VariantDifferences) => readonly T[],
): WithVariants<T>[] {
  const changes = new Map<string, { change: T; some: Params[] }>();
  for (const [params, differences] of byVariant) {
    for (const change of listChanges(differences)) {
      // Ignore the place: the same change may be made in several files.
      const id = toJson(Object.entries(change).filter(([field]) => field !== 'place'));
      getOrCreate(changes, id, () => ({ change, some: [] })).some.push(params);
    }
  }
  const numbers = new Map(all.map((params, i) => [params, i]));
  const groups = new Map<string, { some: Params[]; own: T[] }>();
  for (const { change, some } of changes.values()) {
    getOrCreate(groups, some.map((params) => numbers.get(params)).join(), () => ({
      some,
      own: [],
    })).own.push(change);
  }
  return [...groups.values()]
    .sort((a, b) => b.some.length - a.some.length)
    .flatMap(({ some, own }) => {
      const variants = summarizeVariants(new Set(some), all);
      return own.map((change) => ({ ...change, variants }));
    });
}

function groupDifferences(
  byVariant: ReadonlyMap<Params, VariantDifferences>,
  all: readonly Params[],
  show: DifferenceFormatter,
): GroupedChanges {
  return {
    changes: groupChanges(byVariant, all, ({ keys }) => keys.map(show)),
    variables: groupChanges(byVariant, all, ({ variables }) => variables),
  };
}

/**
 * Groups new variants by what is new about them, so that `brand=west` is reported once, not once
 * for each `env`.
 */
function groupNewVariants(
  { fresh }: ComparedTarget,
  all: readonly Params[],
  show: DifferenceFormatter,
): NewVariants[] {
  const groups = new Map<
    string,
    { added: string; neighbour: string; own: Map<Params, VariantDifferences> }
  >();
  for (const [params, differences] of fresh) {
    const names = listDisagreements(params, differences.neighbour);
    const [added = '', neighbour = ''] = [params, differences.neighbour].map((side) =>
      showParams(Object.fromEntries(Object.entries(side).filter(([name]) => names.includes(name)))),
    );
    const group = getOrCreate(groups, toJson([added, neighbour]), () => ({
      added,
      neighbour,
      own: new Map<Params, VariantDifferences>(),
    }));
    group.own.set(params, differences);
  }
  return Array.from(groups.values(), ({ own, ...labels }) => ({
    ...labels,
    ...groupDifferences(own, all, show),
  }));
}

function findDefaultChange(
  { from, to }: ComparedTarget,
  given: Params,
): TargetChanges['defaultVariant'] {
  if (!from || !to || paramsAgree(from.defaultVariant, to.defaultVariant)) {
    return undefined;
  }
  // Report it only if the old or the new default passes the user's filter on parameters.
  const isAsked = [from, to].some(({ defaultVariant }) => paramsAgree(defaultVariant, given));
  return isAsked ? { from: from.defaultVariant, to: to.defaultVariant } : undefined;
}

function describeTarget(
  compared: ComparedTarget,
  given: Params,
  show: DifferenceFormatter,
): TargetChanges {
  const { name, from, to, added, removed, changed } = compared;
  const [old = [], all = []] = [from, to].map((side) => [...(side?.variants.keys() ?? [])]);
  const ofExisting = to ? 'changed' : 'removed';
  return {
    target: name,
    change: from ? ofExisting : 'added',
    addedVariants: describeVariants(new Set(added), all),
    removedVariants: describeVariants(new Set(removed), old),
    ...groupDifferences(changed, all, show),
    newVariants: groupNewVariants(compared, all, show),
    defaultVariant: findDefaultChange(compared, given),
    affected: [...changed.keys()],
    variantCount: (to ? all : old).length,
  };
}

/** Compares the files as they are now with a git ref. `given` narrows the variants. */
export async function compareWithRef(
  session: Session,
  ref: string,
  names: readonly string[],
  given: Params,
): Promise<{ commit: string; compared: ComparedTarget[] }> {
  const targets = selectTargets(session.project, names);
  // Fails on a parameter or value that these targets do not have.
  checkFilter(targets, given);
  const now = await bakeTargets(session, targets, given);
  const { commit, baked: old } = await bakePast(session, ref, names, given);
  const compared = [...new Set([...now.keys(), ...old.keys()])].map((name) => {
    const [from, to] = [old.get(name), now.get(name)];
    return {
      name,
      from,
      to,
      ...compareTarget(from?.variants ?? new Map(), to?.variants ?? new Map(), given),
    };
  });
  return { commit, compared };
}

/** Like `compareWithRef`, but grouped and masked for printing, and only for targets that differ. */
export async function listChangesSince(
  session: Session,
  ref: string,
  names: readonly string[],
  given: Params,
): Promise<{ commit: string; targets: TargetChanges[] }> {
  const { commit, compared } = await compareWithRef(session, ref, names, given);
  const differences = compared.flatMap(({ changed, fresh }) => [
    ...changed.values(),
    ...fresh.values(),
  ]);
  const show = createChangeFormatter(differences.flatMap(({ keys }) => keys));
  const differs = (target: TargetChanges): boolean =>
    target.change !== 'changed' ||
    target.defaultVariant !== undefined ||
    target.affected.length + target.addedVariants.length + target.removedVariants.length > 0;
  const targets = compared.map((each) => describeTarget(each, given, show));
  return { commit, targets: targets.filter(differs) };
}
