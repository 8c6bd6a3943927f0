// What the mixer passes around as it puts one layer of configuration over the earlier ones: the two
// values of a key, the rule for combining them, and their position in the tree.
import { type Report, throwOnErrors } from '../../base/diagnostics/problem.js';
import type { EntryPlace } from '../../base/tree/build.js';
import type { Mapping, Node, EvaluationScope } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { getChildType, type KeyRule, type Type } from '../../base/types/type.js';
import type { InPlaceMappings } from './in-place-mappings.js';

/** Where in the tree two values meet. */
export interface MixPosition {
  readonly path: KeyPath;
  /** The schema's type for this position, if there is one. */
  readonly type: Type | undefined;
  readonly report: Report;
  /** The root of this layer, and that of the earlier layers. Only warnings and hints use them. */
  readonly roots: readonly [upper: Mapping, lower?: Mapping];
  /**
   * The earlier value at this position, if its parent is being replaced. It is not mixed in, but
   * still supplies types and known keys.
   */
  readonly replaced?: Node | undefined;
  /**
   * Set where objects may be changed in place. It is passed to an object's keys, not to array
   * items.
   */
  readonly inPlace?: InPlaceMappings | undefined;
  /** Set if mixing was postponed, and the two values have now been evaluated in this scope. */
  readonly scope?: EvaluationScope | undefined;
}

/** The position of a key or an item under the given position. */
export function descendPosition(
  { path, type, report, roots }: MixPosition,
  key: string,
  replaced?: Node,
  inPlace?: InPlaceMappings,
): MixPosition {
  return { path: [...path, key], type: getChildType(type, key), report, roots, replaced, inPlace };
}

/** The position of values that are mixed while they are evaluated: an error ends the evaluation. */
export function toEvaluatingPosition(position: MixPosition, scope: EvaluationScope): MixPosition {
  return { ...position, report: throwOnErrors(scope.report), scope, inPlace: undefined };
}

export interface AppliedRule extends KeyRule {
  /** The rule is written on the value itself, as `!Append` is, and not declared by the schema. */
  readonly isInline?: boolean;
}

/** Two values of one key, about to be mixed. */
export interface MergeOperands {
  /** What the earlier layers gave. */
  readonly lower: Node | undefined;
  /** What this layer gives. */
  readonly upper: Node;
  readonly position: MixPosition;
  readonly rule: AppliedRule;
}

/** The place for a mixed value: that of `upper`, with a link to the value that it overrode. */
export function placeOverride(upper: Node, lower: Node | undefined): EntryPlace {
  const { source, start, end, keyStart, keyEnd } = upper;
  return { source, start, end, keyStart, keyEnd, overridden: lower ?? upper.overridden };
}
