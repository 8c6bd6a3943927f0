// The input and output of the emit stage, and what its parts ask about them. A target is one
// configuration of a project, and a variant is that configuration for one set of parameter values,
// such as `env=prod`.
//
// A start-up key, or value, is read from an environment variable when the program starts, by the
// generated `load`. `base` and `pick` are the target's settings that cut the output down to a part.
import type { Report } from '../../base/diagnostics/problem.js';
import type { Host } from '../../base/host/host.js';
import { type Export, Flag, type Mapping } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import type { Type } from '../../base/types/type.js';
import type { Overrides } from '../../runtime/overrides.js';
import type { Target } from '../project/project.js';

export interface FinishedVariant {
  readonly params: Params;
  /**
   * The configuration, resolved and checked, after `base` and `pick`. It holds only plain values,
   * module exports and start-up values. Variants share equal nodes, so work is cached by node.
   */
  readonly tree: Mapping;
  /**
   * With `validateAtStartup`: what the validator gets, once the start-up values in it are filled.
   */
  readonly input?: Mapping | undefined;
}

/** What `load` needs to check the JSON in a target's `overrides` variable. */
export interface OverridesModel {
  readonly type: Type;
  /**
   * Which values were computed from other keys (`madeFrom`) or copied from them (`copies`), and
   * which cannot be overridden (`fixed`).
   */
  readonly describe: (variant: FinishedVariant) => Pick<Overrides, 'madeFrom' | 'copies' | 'fixed'>;
}

/** Everything that a target's generated files are made from. */
export interface TargetModel {
  readonly host: Host;
  /** For warnings. An error is thrown. */
  readonly report: Report;
  readonly target: Target;
  /** In declared order. A target with no parameters has one. */
  readonly variants: readonly FinishedVariant[];
  /**
   * The variant that `index` holds. It may be a copy of one of `variants` with uncommitted values
   * added, such as a developer's own.
   */
  readonly active: FinishedVariant;
  /** Whether `index` and `load` choose their variant at start-up, as the `current` module does. */
  readonly followsCurrent: boolean;
  /**
   * The type of every variant, start-up keys included. Their properties have `awaitsStartup` set.
   */
  readonly type: Type;
  /** The validator that `load` runs, if it runs one. */
  readonly validator?: Export | undefined;
  readonly overrides?: OverridesModel | undefined;
  /**
   * The type before `base` and `pick`, which is what one of the user's configuration files may
   * hold.
   */
  readonly ingredientType: () => Type;
  /** The plugins' template helpers. */
  readonly helpers: ReadonlyMap<string, (...args: unknown[]) => unknown>;
}

export interface OutputFile {
  /** An absolute path. */
  readonly path: string;
  readonly text: string;
}

export const DEFAULT_KINDS = ['ts', 'dts'];

/** Whether a kind is among the target's `emit`. */
export function hasOutputKind({ emit }: Target, kind: string): boolean {
  return (
    emit?.some((item) => item.kind === 'scalar' && item.value === kind) ??
    DEFAULT_KINDS.includes(kind)
  );
}

/** Whether the target's `current` module picks among the committed variants at start-up. */
export function choosesAmongVariants(target: Target): boolean {
  return hasOutputKind(target, 'current') && target.params.length > 0;
}

/** Whether any value is read when the program starts. Only then is there a `load` module. */
export function hasStartupValues({ variants, target }: TargetModel): boolean {
  return (
    target.overrides !== undefined || variants.some(({ tree }) => tree.flags & Flag.AwaitsStartup)
  );
}

/** The generated type of a configuration: without its start-up keys, or with them. */
export type ConfigType = 'Config' | 'LoadedConfig';

/** The type that has every key. `LoadedConfig` exists only where there are start-up keys. */
export function chooseWholeType(model: TargetModel): ConfigType {
  return hasStartupValues(model) ? 'LoadedConfig' : 'Config';
}
