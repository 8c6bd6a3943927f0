import { remember } from '../../../base/tree/memo.js';
import { awaitsStartup } from '../../../base/tree/startup-value.js';
import type { Model, Variant } from '../model.js';
import { camelCase, isFreeName, namer } from '../print/names.js';
import { quote } from '../print/syntax.js';
import type { ConfigType } from './facts.js';

const counted = {
  Config: new WeakMap<Model, Map<string, number>>(),
  LoadedConfig: new WeakMap<Model, Map<string, number>>(),
};

/** Every top-level key that a configuration may have, with the number of variants that do have it. */
export function topLevelKeys(model: Model, type: ConfigType): ReadonlyMap<string, number> {
  return remember(counted[type], model, () => {
    const isLoaded = type === 'LoadedConfig';
    const counts = new Map<string, number>();
    model.type.properties?.forEach((property, key) => {
      if (isLoaded || property.awaitsStartup !== 'always') {
        counts.set(key, 0);
      }
    });
    // What `load` gives is then the validator's output, whose keys are those of its type.
    if (isLoaded && model.validator) {
      return new Map(Array.from(counts.keys(), (key) => [key, model.variants.length]));
    }
    for (const { tree } of model.variants) {
      tree.entries.forEach((node, key) => {
        if (isLoaded || !awaitsStartup(node)) {
          counts.set(key, (counts.get(key) ?? 0) + 1);
        }
      });
    }
    return counts;
  });
}

function bakedKeys({ tree }: Variant): string[] {
  return [...tree.entries].filter(([, node]) => !awaitsStartup(node)).map(([key]) => key);
}

/** The constants' names, which all modules of one model share. */
const named = new WeakMap<Model, Map<string, string>>();

/** The name of the constant for each key of `config`: the key if it is a free name, else one like it. */
export function constantNames(model: Model): ReadonlyMap<string, string> {
  return remember(named, model, () => {
    // The active variant's uncommitted layers may add a key.
    const keys = [
      ...new Set([...topLevelKeys(model, 'Config').keys(), ...bakedKeys(model.active)]),
    ];
    const unique = namer(keys);
    const nameLike = (key: string): string => {
      const wanted = camelCase(key, 'section');
      return unique(isFreeName(wanted) && wanted !== key ? wanted : `${wanted}Section`);
    };
    return new Map(keys.map((key) => [key, isFreeName(key) ? key : nameLike(key)]));
  });
}

/** The type of a top-level key in every variant. */
export function commonType(model: Model, key: string, type: ConfigType): string {
  const index = quote(key);
  if (model.type.kind === 'union') {
    return `${type} extends infer C ? (C extends unknown ? (${index} extends keyof C ? C[${index}] : undefined) : never) : never`;
  }
  if (!topLevelKeys(model, type).has(key)) {
    return 'unknown';
  }
  const isOptional = model.type.properties?.get(key)?.required === false;
  const isCovered = isOptional || topLevelKeys(model, type).get(key) === model.variants.length;
  return `${type}[${index}]${isCovered ? '' : ' | undefined'}`;
}
