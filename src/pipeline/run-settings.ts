// The settings of a `TargetRun`, which works out one configuration. Its active variant is the
// chosen parameters, such as `env=prod`. A layer is the values of one source, and an `only` layer
// is one that is marked `only: local` or `only: build`, and stays out of the committed output.
import { fail } from '../base/diagnostics/problem.js';
import type { Params } from '../base/tree/params.js';
import type { Choosing } from '../stages/project/choose-variant.js';
import type { Only } from '../stages/recipe/ingredient.js';
import type { Layer } from '../stages/sources/source.js';
import type { ReadyLayer } from './layers/prepare-layer.js';
import type { ParamValues } from './types.js';

/**
 * - `build`: what `gen` commits. It reads no secret sources, no `only` layers, and none of the
 *   variables that the program reads at start-up.
 * - `overlay`: a build's active variant with its `only` layers, which is served but not committed.
 * - `live`: the active variant as a program sees it, with its variables, secrets and `only` layers.
 * - `probe`: a build that only answers questions, such as where YAML tags stand, and so looks for
 *   no mistakes.
 */
export type RunKind = 'build' | 'overlay' | 'live' | 'probe';

/** What a caller asks of a build. */
export interface BuildSettings {
  /** The parameters that were asked for. */
  readonly given: Params;
  /** What else may choose the variant, such as a bundler's mode. */
  readonly choosing?: Choosing | undefined;
  /** The uncommitted layers that reach the active variant. By default `local` in a live run. */
  readonly only?: readonly Only[] | undefined;
  /** The command line that an `args` ingredient reads. */
  readonly args?: readonly string[] | undefined;
}

/** What a caller asks of a live run. */
export interface RunSettings extends BuildSettings {
  /**
   * Whether the files of a `tree` source (a folder that is read as nested keys) are left unread
   * until their key is asked for.
   */
  readonly lazy?: boolean | undefined;
  /** Layers that go on top of all others, from `--set`. */
  readonly overrides?: readonly Layer[] | undefined;
  /** Layers that were prepared elsewhere. They follow the recipe's. */
  readonly prepared?: readonly ReadyLayer[] | undefined;
}

export function toParams(values: ParamValues | undefined): Params {
  if (typeof (values ?? {}) !== 'object' || Array.isArray(values)) {
    fail(
      'bad-parameter',
      'the parameters must be an object',
      undefined,
      "write them as in `{ env: 'dev' }`",
    );
  }
  const given = Object.entries(values ?? {}).filter(
    ([, value]) => value !== null && value !== undefined,
  );
  for (const [name, value] of given) {
    if (typeof value !== 'object' && typeof value !== 'function') {
      continue;
    }
    fail('bad-parameter', `the parameter \`${name}\` must be a string, a number or a boolean`);
  }
  return Object.fromEntries(given.map(([name, value]) => [name, String(value)]));
}
