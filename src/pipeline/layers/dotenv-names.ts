// With `validateAtStartup` and a `dotenv` ingredient, the validator reads the variables as it would read `process.env`:
// each of its keys is a variable, and any other name is another tool's.
import { mapping } from '../../base/tree/build.js';
import type { Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { keysOf, nodeAt, placeUnder } from '../../base/tree/walk.js';
import { isStartup, optionsOf, type Property, type Type } from '../../base/types/type.js';
import type { Ingredient } from '../../stages/recipe/ingredient.js';
import { declaration } from '../../stages/sources/other-tools/variable-value.js';
import { findStartupTypes } from '../../stages/startup/declarations.js';
import type { ReadyLayer } from './prepare-layer.js';

/** The names that a layer has in the part at `base`. */
export function listNames({ tree, declarations }: ReadyLayer, base: KeyPath = []): string[] {
  return [tree, declarations].flatMap((node) =>
    typeof node === 'object' ? keysOf(nodeAt(node, base)) : [],
  );
}

/** The names that `.env` files have, and no other layer. */
export function listDotenvNames(layers: readonly ReadyLayer[], base: KeyPath): Set<string> {
  const isDotenv = ({ ingredient }: ReadyLayer): boolean => ingredient?.kind === 'dotenv';
  const names = new Set(layers.filter(isDotenv).flatMap((layer) => listNames(layer, base)));
  for (const layer of names.size > 0 ? layers.filter((each) => !isDotenv(each)) : []) {
    listNames(layer, base).forEach((name) => names.delete(name));
  }
  return names;
}

/** Declares each top-level key of a validator that no file names as a start-up key of that name. */
export function declareUnnamedKeys(
  { type, base }: { type: Type; base: KeyPath },
  { layers, ingredients }: { layers: readonly ReadyLayer[]; ingredients: ReadonlySet<Ingredient> },
): Node[] {
  const dotenvs = [...ingredients].filter(({ kind }) => kind === 'dotenv');
  const [first] = dotenvs;
  if (!first) {
    return [];
  }
  // A variable of the build's environment must not decide what the keys are.
  const files = layers.filter(({ ingredient }) => ingredient?.kind !== 'env');
  const named = new Set(files.flatMap((layer) => listNames(layer, base)));
  // A browser has no variables, so a name that is inlined must be in a file.
  const inlined = dotenvs.flatMap(({ fields }) => fields.texts('inline') ?? []);
  const { holders } = findStartupTypes(type);
  const isUnnamed = ([name, property]: [string, Property]): boolean =>
    !named.has(name) &&
    !inlined.some((prefix) => name.startsWith(prefix)) &&
    !(isStartup(property) || holders.has(property.type));
  const declarations = optionsOf(type)
    .flatMap(({ properties }) => [...(properties ?? [])].filter(isUnnamed))
    .map(([env]) => {
      const reading = { format: 'text', keepsEmpty: true } as const;
      return [env, declaration({ env, reading }, first.value)] as const;
    });
  return [placeUnder(base, mapping(new Map(declarations), first.value))];
}
