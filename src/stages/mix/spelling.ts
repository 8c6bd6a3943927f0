import type { Layer } from '../sources/source.js';
import type { Node } from '../../base/tree/node.js';
import type { LayerOptions } from '../../base/options/options.js';
import { looseKey } from '../../base/tree/path.js';
import { isNamedByDotenv } from '../../base/tree/walk.js';
import { optionsOf, type Type } from '../../base/types/type.js';

export type Spelling = Pick<LayerOptions, 'keyCase'> &
  Pick<Layer, 'spelling' | 'namesVariables'> & {
    /** Set for a .env file with `only: local`, whose names are variables and need not be keys. */
    readonly isLocalDotenv?: boolean | undefined;
  };

export function isExact({ keyCase = 'exact', spelling }: Spelling): boolean {
  return keyCase === 'exact' && spelling === undefined;
}

export function declaredKeys(type: Type | undefined): string[] {
  return type ? optionsOf(type).flatMap(({ properties }) => [...(properties?.keys() ?? [])]) : [];
}

/** Gives each name of one mapping of a layer the key that it sets, or nothing if the name is to be dropped. */
export type Speller = (name: string, value?: Node) => string | undefined;

function newKey(name: string, { keyCase, spelling }: Spelling): string {
  if (keyCase === 'upper') {
    return name.toUpperCase();
  }
  return spelling === 'lower' ? name.toLowerCase() : name;
}

export function speller(
  existing: ReadonlyMap<string, Node> | undefined,
  type: Type | undefined,
  { keyCase = 'exact', spelling }: Spelling,
): Speller {
  const keys = new Set([...(existing?.keys() ?? []), ...declaredKeys(type)]);
  // The first spelling is kept, and a match of the letters alone goes before one that also ignores `_`.
  const firstLast = [...keys].reverse();
  const byCase = new Map(firstLast.map((key) => [key.toLowerCase(), key]));
  const byLooks = new Map(spelling ? firstLast.map((key) => [looseKey(key), key]) : []);
  const lookalikeOf = (name: string, value: Node | undefined): string | undefined => {
    const key = byLooks.get(looseKey(name));
    const areTwoVariables =
      key !== undefined && value?.source.format === 'env' && isNamedByDotenv(existing?.get(key));
    return areTwoVariables && !declaredKeys(type).includes(key) ? undefined : key;
  };
  return (name, value) => {
    const known = keys.has(name)
      ? name
      : (byCase.get(name.toLowerCase()) ?? lookalikeOf(name, value));
    if (known !== undefined || spelling === 'drop') {
      return known;
    }
    const key = newKey(name, { keyCase, spelling });
    if (keyCase !== 'exact') {
      byCase.set(key.toLowerCase(), key);
    }
    return key;
  };
}
