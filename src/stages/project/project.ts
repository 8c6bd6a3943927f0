import type { Place } from '../../base/diagnostics/source.js';
import type { WarningPolicy } from '../../base/diagnostics/warning-policy.js';
import type { Limits } from '../../base/tree/limits.js';
import type { Node } from '../../base/tree/node.js';
import type { RunOptions } from '../../base/options/options.js';
import type { KeyPath } from '../../base/tree/path.js';
import { childOf } from '../../base/tree/walk.js';
import type { Parameter as RuntimeParameter } from '../../runtime/choice.js';
import type { Edition } from './editions.js';

/** A setting with the place that gave it. */
export interface Given<T> {
  readonly value: T;
  readonly at: Place;
}

export interface Parameter extends RuntimeParameter {
  /** The one of `values` that a build for release takes when nothing else chooses. */
  readonly production: string | undefined;
  readonly at: Place;
}

export interface Target {
  readonly name: string;
  readonly at: Place;
  /** Its project's. */
  readonly edition: Edition;
  /** The recipe's absolute path or URL, or the recipe itself. */
  readonly recipe: Given<string> | Node;
  /** The recipe as the project file names it, which is the same on every machine. */
  readonly recipeName: string;
  /** An absolute path, which for a type or a validator ends in `#Name`. */
  readonly schema: Given<string> | undefined;
  /** The absolute path of a module with rules across keys and variants. */
  readonly checks: Given<string> | undefined;
  /** In declared order. */
  readonly params: readonly Parameter[];
  /** A variant is left out if, for one of these, each of its parameters has a listed value. */
  readonly exclude: readonly ReadonlyMap<string, readonly string[]>[];
  /** An absolute path. */
  readonly out: string;
  readonly base: Given<KeyPath> | undefined;
  readonly pick: readonly Given<KeyPath>[] | undefined;
  readonly options: RunOptions;
  /** The items of `emit`, as they were written; the emit stage reads them. Absent for the default. */
  readonly emit: readonly Node[] | undefined;
  readonly literals: boolean;
  readonly variants: boolean | 'compact';
  /** Absent unless the project states it. */
  readonly prettierIgnore: boolean | undefined;
  /** The place of `serverOnly: true`, with which a browser build may not import the target. */
  readonly serverOnly: Place | undefined;
  /** The place of `validateAtStartup: true`, with which `load` runs the schema's own validator. */
  readonly validateAtStartup: Place | undefined;
  readonly overrides: OverridesSetting | undefined;
  readonly importExtension: 'js' | 'ts' | 'none';
}

/** The variable whose JSON is merged over a variant at start-up. */
export interface OverridesSetting extends Given<string> {
  /** The part that its keys start from, as the project has it: `bake --base` does not move it. */
  readonly base: Given<KeyPath> | undefined;
  readonly pick: readonly Given<KeyPath>[] | undefined;
}

export interface Project {
  readonly root: string;
  /** Absent if there is no project file. */
  readonly file: string | undefined;
  readonly edition: Edition;
  readonly targets: readonly Target[];
  /** As they were written: paths from the root, or packages. */
  readonly plugins: readonly Given<string>[];
  /** Each alias's command, as it was written: a text or a list of words. */
  readonly scripts: ReadonlyMap<string, Node>;
  /** If present, the only functions that expressions may call. */
  readonly functions: readonly Given<string>[] | undefined;
  readonly limits: Limits;
  readonly warnings: WarningPolicy;
}

export function pickedPaths({ pick }: Target): KeyPath[] | undefined {
  return pick?.map(({ value }) => value);
}

/** Whether the program picks the variant when it starts, so that the target has no active variant on disk. */
export function choosesAtStartup({ edition, params, emit = [] }: Target): boolean {
  const hasCurrent = emit.some((item) => item.kind === 'scalar' && item.value === 'current');
  return edition.choosesAtStartup && params.length > 0 && hasCurrent;
}

/** Whether any generated file depends on the active variant. Data and templates cannot follow `current`. */
export function hasActiveVariant(target: Target): boolean {
  const holdsOneVariant = (item: Node): boolean => {
    if (item.kind === 'scalar') {
      return !target.variants && ['json', 'yaml', 'env'].includes(String(item.value));
    }
    const to = childOf(item, 'to');
    const path = to?.kind === 'scalar' ? String(to.value) : '';
    return target.params.some(({ name }) => !path.includes(`${name}}`));
  };
  return !choosesAtStartup(target) || (target.emit ?? []).some(holdsOneVariant);
}
