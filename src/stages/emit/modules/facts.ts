import { Flag } from '../../../base/tree/node.js';
import type { Target } from '../../project/project.js';
import type { Model } from '../model.js';

export const DEFAULT_KINDS = ['ts', 'dts'];

/** Whether a kind is among the target's `emit`. */
export function emits({ emit }: Target, kind: string): boolean {
  return (
    emit?.some((item) => item.kind === 'scalar' && item.value === kind) ??
    DEFAULT_KINDS.includes(kind)
  );
}

/** Whether the target has a `current` that picks one of the committed variants, which no build's value reaches. */
export function choosesAmongVariants(target: Target): boolean {
  return emits(target, 'current') && target.params.length > 0;
}

/** Whether anything is left to start-up, and so whether there is a `load`. */
export function hasStartupValues({ variants, target }: Model): boolean {
  return target.overrides !== undefined || variants.some(({ tree }) => tree.flags & Flag.AwaitsStartup);
}

/** The generated type of a configuration: without its start-up keys, or with them. */
export type ConfigType = 'Config' | 'LoadedConfig';

/** The type that has every key. `LoadedConfig` exists only where there are start-up keys. */
export function wholeType(model: Model): ConfigType {
  return hasStartupValues(model) ? 'LoadedConfig' : 'Config';
}
