import { targetsNamed } from '../../pipeline/open-project.js';
import type { Session } from '../../pipeline/session.js';
import { describeVariants } from '../../base/diagnostics/describe-variants.js';
import { chooseVariant } from '../../stages/project/choose-variant.js';
import { checkNames, variantsOf } from '../../stages/project/variants.js';
import { remember } from '../../base/tree/memo.js';
import { paramOf, type Params } from '../../base/tree/params.js';
import { toJson } from '../../base/tree/value.js';
import {
  type Change,
  type ComparedVariant,
  Comparer,
  type Difference,
  showerOf,
} from './compare.js';
import { bakePast, bakeTargets } from './past-project.js';
import { compareVariables, type VariableChange } from './variables.js';

type Variants = ReadonlyMap<Params, ComparedVariant>;

type InVariants<T> = T & { readonly variants: readonly string[] };

/** What differs in one variant. */
interface VariantDifferences {
  readonly keys: readonly Difference[];
  readonly variables: readonly VariableChange[];
}

/** What a change does to one target. Variants are given in few words, such as "env=prod (all regions)". */
export interface TargetChanges {
  readonly target: string;
  readonly change: 'added' | 'removed' | 'changed';
  readonly addedVariants: readonly string[];
  readonly removedVariants: readonly string[];
  readonly changes: readonly InVariants<Change>[];
  /** The changes to what a deployment may or must set. */
  readonly variables: readonly InVariants<VariableChange>[];
  /** The variants in which a key or a variable differs. */
  readonly affected: readonly Params[];
  readonly variantCount: number;
}

/** Whether no parameter that both have differs. */
function agree(a: Params, b: Params): boolean {
  return Object.entries(a).every(([name, value]) => (paramOf(b, name) ?? value) === value);
}

function labelOf(params: Params, names = Object.keys(params)): string {
  return toJson(names.toSorted().map((name) => [name, params[name]]));
}

/** The differences of each variant of today. Where a parameter came or went, the nearest old variant stands in. */
function differencesOf(
  old: Variants,
  now: Variants,
  given: Params,
): Map<Params, VariantDifferences> {
  const [oldNames = [], names = []] = [old, now].map((side) =>
    Object.keys([...side.keys()][0] ?? {}),
  );
  const shared = names.filter((name) => oldNames.includes(name));
  const earlier = new Map(
    [...old].reverse().map(([params, tree]) => [labelOf(params, shared), tree]),
  );
  const comparer = new Comparer();
  const pairs = [...now].flatMap(([params, { tree, variables }]) => {
    const from = earlier.get(labelOf(params, shared));
    // A new target is compared with nothing, since all of its variables are new.
    if (!agree(params, given) || (!from && old.size > 0)) {
      return [];
    }
    const found = {
      keys: from ? comparer.between(from.tree, tree) : [],
      variables: compareVariables(from?.variables ?? [], variables),
    };
    return found.keys.length + found.variables.length > 0 ? [[params, found] as const] : [];
  });
  return new Map(pairs);
}

function onlyIn(side: Variants, other: Variants, given: Params): string[] {
  const known = new Set(Array.from(other.keys(), (params) => labelOf(params)));
  const own = [...side.keys()].filter(
    (params) => !known.has(labelOf(params)) && agree(params, given),
  );
  return describeVariants(new Set(own), [...side.keys()]);
}

/** Each change once, with the variants that have it. Those of the same variants are next to each other. */
function groupChanges<T extends object>(
  byVariant: ReadonlyMap<Params, VariantDifferences>,
  all: readonly Params[],
  listChanges: (differences: VariantDifferences) => readonly T[],
): InVariants<T>[] {
  const changes = new Map<string, { change: T; some: Params[] }>();
  for (const [params, differences] of byVariant) {
    for (const change of listChanges(differences)) {
      // The same change may be made in several files.
      const id = toJson(Object.entries(change).filter(([field]) => field !== 'place'));
      remember(changes, id, () => ({ change, some: [] })).some.push(params);
    }
  }
  const numbers = new Map(all.map((params, i) => [params, i]));
  const groups = new Map<string, { some: Params[]; own: T[] }>();
  for (const { change, some } of changes.values()) {
    remember(groups, some.map((params) => numbers.get(params)).join(), () => ({
      some,
      own: [],
    })).own.push(change);
  }
  return [...groups.values()]
    .sort((a, b) => b.some.length - a.some.length)
    .flatMap(({ some, own }) => {
      const variants = describeVariants(new Set(some), all);
      return own.map((change) => ({ ...change, variants }));
    });
}

/** What has changed between a git ref and the files as they are now. `given` narrows the variants. */
export async function changesSince(
  session: Session,
  ref: string,
  names: readonly string[],
  given: Params,
): Promise<{ commit: string; targets: TargetChanges[] }> {
  const { project, host } = session;
  const targets = targetsNamed(project, names);
  checkNames(targets, given);
  // This refuses a mistyped value, which would otherwise match no variant and pass for "no change".
  for (const target of Object.keys(given).length > 0 ? targets : []) {
    chooseVariant(target, variantsOf(target, given, project.limits), { given }, host);
  }
  const now = await bakeTargets(session, targets, given);
  const { commit, baked: old } = await bakePast(session, ref, names, given);
  const none: Variants = new Map();
  const compared = [...new Set([...now.keys(), ...old.keys()])].map((target) => {
    const [from, to] = [old.get(target) ?? none, now.get(target) ?? none];
    return { target, from, to, byVariant: differencesOf(from, to, given) };
  });
  const show = showerOf(
    compared.flatMap(({ byVariant }) => [...byVariant.values()].flatMap(({ keys }) => keys)),
  );
  const changeOf = (from: typeof none, to: typeof none): TargetChanges['change'] => {
    if (from === none) {
      return 'added';
    }
    return to === none ? 'removed' : 'changed';
  };
  const all = compared.map(({ target, from, to, byVariant }): TargetChanges => ({
    target,
    change: changeOf(from, to),
    addedVariants: onlyIn(to, from, given),
    removedVariants: onlyIn(from, to, given),
    changes: groupChanges(byVariant, [...to.keys()], ({ keys }) => keys.map(show)),
    variables: groupChanges(byVariant, [...to.keys()], ({ variables }) => variables),
    affected: [...byVariant.keys()],
    variantCount: (to === none ? from : to).size,
  }));
  const differs = ({ change, affected, addedVariants, removedVariants }: TargetChanges): boolean =>
    change !== 'changed' || affected.length + addedVariants.length + removedVariants.length > 0;
  return { commit, targets: all.filter(differs) };
}
