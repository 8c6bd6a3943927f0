import { type Problem, warning } from '../../base/diagnostics/problem.js';
import { literal, mapping } from '../../base/tree/build.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { listChildKeys, findNode, placeUnder } from '../../base/tree/walk.js';
import {
  getChildType,
  isStartup,
  listUnionMembers,
  type Property,
  type Type,
} from '../../base/types/type.js';
import type { SelectedIngredient } from '../../stages/recipe/ingredient.js';
import { isPublicName } from '../../stages/sources/other-tools/dotenv/names.js';
import { declareVariable } from '../../stages/sources/other-tools/variable-value.js';
import { findStartupTypes } from '../../stages/startup/declarations.js';
import type { ReadyLayer } from './prepare-layer.js';

// Matches a schema's top-level keys with the names in `.env` files. A project that came from
// `schema.parse(process.env)` expects each key to be read from its variable, and other names to be
// ignored. With `validateAtStartup` we do the same. Without it, we warn of a key that no file
// names.
//
// An ingredient is one source that the project lists, such as a `.env` file, and a layer is the
// tree of values that it gave. A start-up key is read from a variable when the user's program
// starts. A public name has one of its ingredient's `inline` prefixes, so a bundler writes its
// value into the page.

/**
 * The keys in the object at `base` that a layer sets, or that its `declarations` mark as start-up
 * keys. A `tree` that is a function has none yet.
 */
export function listNames({ tree, declarations }: ReadyLayer, base: KeyPath = []): string[] {
  return [tree, declarations].flatMap((node) =>
    typeof node === 'object' ? listChildKeys(findNode(node, base)) : [],
  );
}

/** The names that occur only in `.env` files. */
export function listDotenvNames(layers: readonly ReadyLayer[], base: KeyPath): Set<string> {
  const isDotenv = ({ ingredient }: ReadyLayer): boolean => ingredient?.kind === 'dotenv';
  const names = new Set(layers.filter(isDotenv).flatMap((layer) => listNames(layer, base)));
  for (const layer of names.size > 0 ? layers.filter((each) => !isDotenv(each)) : []) {
    listNames(layer, base).forEach((name) => names.delete(name));
  }
  return names;
}

/**
 * Declares a start-up key for each top-level key of the validator that no file names. Its variable
 * has the key's name. `type` is the input of the user's validator (such as Zod), which describes
 * the object at `base`.
 */
export function declareUnnamedKeys(
  { type, base }: { type: Type; base: KeyPath },
  {
    layers,
    ingredients,
  }: { layers: readonly ReadyLayer[]; ingredients: ReadonlySet<SelectedIngredient> },
): Node[] {
  const dotenvs = [...ingredients].filter(({ kind }) => kind === 'dotenv');
  const [first] = dotenvs;
  if (!first) {
    return [];
  }
  // A variable of the build's environment must not decide what the keys are.
  const files = layers.filter(({ ingredient }) => ingredient?.kind !== 'env');
  const named = new Set(files.flatMap((layer) => listNames(layer, base)));
  // A browser has no variables, so an inlined name is no start-up key.
  const inlined = dotenvs.flatMap(({ fields }) => fields.texts('inline') ?? []);
  // The types that have a start-up key somewhere inside.
  const { holders } = findStartupTypes(type);
  const isUnnamed = ([name, property]: [string, Property]): boolean =>
    !named.has(name) &&
    !inlined.some((prefix) => name.startsWith(prefix)) &&
    !(isStartup(property) || holders.has(property.type));
  const declarations = listUnionMembers(type)
    .flatMap(({ properties }) => [...(properties ?? [])].filter(isUnnamed))
    .map(([env]) => {
      // The variable is taken as plain text, and an empty one stays `''`.
      const reading = { format: 'text', keepsEmpty: true } as const;
      return [env, declareVariable({ env, reading }, first.value)] as const;
    });
  return [placeUnder(base, mapping(new Map(declarations), first.value))];
}

/** Names that an ingredient would read, if its file listed them. */
export interface UnlistedNames {
  readonly ingredient: SelectedIngredient;
  /** Each name's node has only its place in the schema. */
  readonly names: Mapping;
}

/** Finds the public names, such as `VITE_API`, that the schema has and no file lists. */
export function findUnlistedPublicNames(
  type: Type | undefined,
  {
    layers,
    ingredients,
  }: { layers: readonly ReadyLayer[]; ingredients: ReadonlySet<SelectedIngredient> },
): UnlistedNames[] {
  const claimed = new Set<Property>();
  // An ingredient with `only` stays out of the committed output.
  const committed = [...ingredients].filter(({ kind, only }) => kind === 'dotenv' && !only);
  return committed.flatMap((ingredient) => {
    // The option `at` is the path under which the file's names are placed.
    const at = ingredient.fields.path('at') ?? [];
    const listed = new Set(layers.flatMap((layer) => listNames(layer, at)));
    const entries = new Map<string, Node>();
    for (const [name, property] of at.reduce(getChildType, type)?.properties ?? []) {
      const isWanted = isPublicName(name, ingredient) && !isStartup(property);
      if (isWanted && !listed.has(name) && !claimed.has(property)) {
        claimed.add(property);
        entries.set(name, literal('', property.place ?? ingredient.value));
      }
    }
    return entries.size > 0 ? { ingredient, names: mapping(entries, ingredient.value) } : [];
  });
}

const VARIABLE_NAME = /^[A-Z][A-Z\d_]*$/;

/**
 * Warns of each top-level schema key that is named like a variable but is never read from one, and
 * so keeps its default whatever a deployment sets. `declared` are keys that are known to be read.
 */
export function findUnreadVariables(
  schema: Type | undefined,
  layers: readonly ReadyLayer[],
  declared: readonly string[],
): Problem[] {
  const readsDotenv = layers.some(({ ingredient }) => ingredient?.kind === 'dotenv');
  // An `env` ingredient or a module's function may supply any key, so nothing can be concluded.
  const isOpen = layers.some(
    ({ ingredient, tree }) => ingredient?.kind === 'env' || typeof tree === 'function',
  );
  if (!readsDotenv || isOpen) {
    return [];
  }
  const named = new Set([...layers.flatMap((layer) => listNames(layer)), ...declared]);
  return [...(schema?.properties ?? [])]
    .filter(
      ([name, property]) => VARIABLE_NAME.test(name) && !named.has(name) && !isStartup(property),
    )
    .map(([name, { place }]) => {
      const message = `the schema has \`${name}\`, but no .env file names it, so its variable is never read`;
      const hint = `add \`${name}=\` to .env.example, or to another \`dotenv\` ingredient with \`namesOnly\``;
      return { ...warning('missed-key', message, place, hint), key: name };
    });
}
