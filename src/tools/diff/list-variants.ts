// Lists a project's variants (its combinations of parameters) for `prebake variants`.
//
// A project has one or more targets (configurations to generate), each with its own variants.
import { getParam, type Params } from '../../base/tree/params.js';
import { selectTargets } from '../../pipeline/open-project.js';
import type { Session } from '../../pipeline/session.js';
import { checkFilter, listTargetVariants } from '../../stages/project/variants.js';
import { identifyVariant } from './compare-target.js';
import { compareWithRef } from './since.js';

interface VariantFilter {
  /** The targets to list. Empty means all. */
  readonly names: readonly string[];
  /** The values that a variant must have. */
  readonly params: Params;
  /**
   * A git ref: only the variants that are new since then, or whose values or variables differ, are
   * kept.
   */
  readonly since?: string | undefined;
}

/**
 * The variants of each target, by its name, in declared order. Without `since`, no source of values
 * is read.
 */
export async function listVariants(
  session: Session,
  { names, params, since }: VariantFilter,
): Promise<Map<string, Params[]>> {
  const { project } = session;
  const targets = selectTargets(project, names);
  // Fails on a parameter or value that these targets do not have.
  checkFilter(targets, params);
  // A target that declares no parameters would adopt any given ones as its own, so pass them only
  // if no target declares any.
  const given = targets.some((target) => target.params.length > 0) ? {} : params;
  const hasValues = (variant: Params): boolean =>
    Object.entries(params).every(([name, value]) => getParam(variant, name) === value);
  const listed = new Map(
    targets.map((target) => [
      target.name,
      listTargetVariants(target, given, project.limits).filter(hasValues),
    ]),
  );
  if (since === undefined) {
    return listed;
  }
  const { compared } = await compareWithRef(session, since, names, params);
  // `to` is the target as it is now, and is absent if the target has been removed.
  for (const { name, added, changed } of compared.filter(({ to }) => to)) {
    const reached = new Set([...added, ...changed.keys()].map((each) => identifyVariant(each)));
    listed.set(name, listed.get(name)?.filter((each) => reached.has(identifyVariant(each))) ?? []);
  }
  return listed;
}

/** Merges the variants of all targets into one array, without duplicates. */
export function mergeVariants(byTarget: ReadonlyMap<string, readonly Params[]>): Params[] {
  const all = [...byTarget.values()].flat();
  return [...new Map(all.map((params) => [identifyVariant(params), params])).values()];
}
