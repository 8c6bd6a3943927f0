// Helpers for tools that look at all variants of a target side by side.
//
// A target is one configuration to generate, and a variant is one combination of its parameters,
// such as `env=prod`. A run works out a target's variants, and its active variant is the one that a
// build would ship.
import type { Node } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import { getChild } from '../../base/tree/walk.js';
import type { Session } from '../../pipeline/session.js';
import { TargetRun } from '../../pipeline/target-run.js';
import type { Target } from '../../stages/project/project.js';

/**
 * Opens a run over every variant. Environment variables do not choose the active one, which is
 * therefore the default. `given` matters only to a target that declares no parameters.
 */
export function openEveryVariant(
  session: Session,
  target: Target,
  given: Params,
  args?: readonly string[],
): TargetRun {
  const choosing = { ignoredVariables: target.params.flatMap(({ from }) => from) };
  return TargetRun.build(session, target, {
    given: target.params.length > 0 ? {} : given,
    choosing,
    args,
  });
}

/** One key's value in each of several variants. */
export type VariantColumn = readonly (Node | undefined)[];

/** Returns the column of each key that any of these objects has, in first-seen order. */
export function listChildColumns(column: VariantColumn): Map<string, VariantColumn> {
  const mappings = column.map((node) => (node?.kind === 'mapping' ? node : undefined));
  const keys = new Set([...new Set(mappings)].flatMap((node) => [...(node?.entries.keys() ?? [])]));
  return new Map(Array.from(keys, (key) => [key, mappings.map((node) => getChild(node, key))]));
}
