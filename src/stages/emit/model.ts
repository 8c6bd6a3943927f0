import type { Report } from '../../base/diagnostics/problem.js';
import type { Host } from '../../base/host/host.js';
import type { Target } from '../project/project.js';
import type { Export, Mapping } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import type { Type } from '../../base/types/type.js';
import type { Overrides } from '../../runtime/overrides.js';

export interface Variant {
  readonly params: Params;
  /**
   * Resolved and checked, after `base` and `pick`: it holds only scalars, lists, mappings, exports and start-up values.
   * Variants share the nodes that they have in common, so work on a node is remembered by the node.
   */
  readonly tree: Mapping;
  /** With `validateAtStartup`: what the validator gets, once the start-up values in it are filled. */
  readonly input?: Mapping | undefined;
}

/** What `load` must know to judge a target's `overrides`. */
export interface OverridesModel {
  readonly type: Type;
  readonly describe: (variant: Variant) => Pick<Overrides, 'madeFrom' | 'copies' | 'fixed'>;
}

/** All that is written for a target comes from this. */
export interface Model {
  readonly host: Host;
  /** For warnings. An error is thrown. */
  readonly report: Report;
  readonly target: Target;
  /** In declared order. A target with no parameters has one. */
  readonly variants: readonly Variant[];
  /** One of `variants`. */
  readonly active: Variant;
  /** Whether `index` and `load` choose their variant as `current` does, and so do not hold the active one. */
  readonly followsCurrent: boolean;
  /** Holds for the whole of every variant, start-up keys included: see `Property.awaitsStartup`. */
  readonly type: Type;
  /** The validator that `load` runs, if it runs one. */
  readonly validator?: Export | undefined;
  readonly overrides?: OverridesModel | undefined;
  /** What an ingredient file may hold: the same before `base` and `pick`. Worked out on demand. */
  readonly ingredientType: () => Type;
  /** The plugins' template helpers. */
  readonly helpers: ReadonlyMap<string, (...args: unknown[]) => unknown>;
}

export interface OutputFile {
  /** An absolute path. */
  readonly path: string;
  readonly text: string;
}
