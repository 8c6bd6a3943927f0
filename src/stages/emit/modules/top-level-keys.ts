// The generated modules export a constant for each top-level key. This lists, names and types them.
//
// A variant is the configuration for one choice of parameters, such as `env=prod`. A key that
// `awaitsStartup` is read from a variable when the program starts, so it is in `LoadedConfig` and
// not in `Config`. The other keys are "baked".
import { awaitsStartup } from '../../../base/tree/startup-value.js';
import type { ConfigType, TargetModel, FinishedVariant } from '../model.js';
import { toCamelCase, isFreeName, createNamer } from '../print/names.js';
import { printStringLiteral } from '../print/syntax.js';

/** Each top-level key that a configuration may have, with the number of variants that have it. */
export type KeyCounts = ReadonlyMap<string, number>;

export function countTopLevelKeys(model: TargetModel, type: ConfigType): KeyCounts {
  const isLoaded = type === 'LoadedConfig';
  const counts = new Map<string, number>();
  model.type.properties?.forEach((property, key) => {
    if (isLoaded || property.awaitsStartup !== 'always') {
      counts.set(key, 0);
    }
  });
  // If the generated `load` runs the user's validator, it returns that one's output, so every
  // variant has the keys of the type.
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
}

function listBakedKeys({ tree }: FinishedVariant): string[] {
  return [...tree.entries].filter(([, node]) => !awaitsStartup(node)).map(([key]) => key);
}

/**
 * The constant's name for each key of `config`. That is the key itself where it can be, `logLevel`
 * for `log-level`, and `classSection` for `class`.
 */
export function nameConstants(model: TargetModel, counts: KeyCounts): ReadonlyMap<string, string> {
  // The variant that this build chose may have a further key, from a developer's uncommitted file.
  const keys = [...new Set([...counts.keys(), ...listBakedKeys(model.active)])];
  const unique = createNamer(keys);
  // A free name is an identifier that is not reserved. `unique` numbers a name that is taken, and
  // `'section'` stands in for a key with no letter or digit.
  const nameLike = (key: string): string => {
    const wanted = toCamelCase(key, 'section');
    return unique(isFreeName(wanted) && wanted !== key ? wanted : `${wanted}Section`);
  };
  return new Map(keys.map((key) => [key, isFreeName(key) ? key : nameLike(key)]));
}

/** A type for a top-level key that holds in every variant: `Config["db"] | undefined`. */
export function printCommonType(
  model: TargetModel,
  key: string,
  type: ConfigType,
  counts: KeyCounts,
): string {
  const index = printStringLiteral(key);
  // Look the key up in each member of the union, since some may lack it.
  if (model.type.kind === 'union') {
    return `${type} extends infer C ? (C extends unknown ? (${index} extends keyof C ? C[${index}] : undefined) : never) : never`;
  }
  if (!counts.has(key)) {
    return 'unknown';
  }
  const isOptional = model.type.properties?.get(key)?.required === false;
  const isCovered = isOptional || counts.get(key) === model.variants.length;
  return `${type}[${index}]${isCovered ? '' : ' | undefined'}`;
}
