// Matches the names in a layer (one source's values) to existing keys that are spelt differently,
// so that `MAX_POOL` sets `maxPool`. Two settings steer this:
// - `keyCase`, the user's option, makes matching ignore case.
// - `spelling`, set by a source such as the environment, also ignores `_` and `-`. It says what
//   happens to a name that matches no key: it is kept, put in lower case, or dropped.
import type { LayerOptions } from '../../base/options/options.js';
import { mapping } from '../../base/tree/build.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import { toLooseKey } from '../../base/tree/path.js';
import { listChildren, isNamedByDotenv, mapChildren } from '../../base/tree/walk.js';
import { getChildType, listUnionMembers, type Type } from '../../base/types/type.js';
import type { Layer } from '../sources/source.js';

export type Spelling = Pick<LayerOptions, 'keyCase'> &
  Pick<Layer, 'spelling' | 'namesVariables'> & {
    /**
     * Set for a developer's uncommitted .env file (`only: local`), whose names are variables and
     * need not be keys.
     */
    readonly isLocalDotenv?: boolean | undefined;
  };

/** Whether names match keys only as they are written. */
export function isExact({ keyCase = 'exact', spelling }: Spelling): boolean {
  return keyCase === 'exact' && spelling === undefined;
}

export function listDeclaredKeys(type: Type | undefined): string[] {
  return type
    ? listUnionMembers(type).flatMap(({ properties }) => [...(properties?.keys() ?? [])])
    : [];
}

/** Returns the key that a name sets, or undefined if the name is to be dropped. */
export type Speller = (name: string, value?: Node) => string | undefined;

function spellNewKey(name: string, { keyCase, spelling }: Spelling): string {
  if (keyCase === 'upper') {
    return name.toUpperCase();
  }
  return spelling === 'lower' ? name.toLowerCase() : name;
}

/** Makes the `Speller` for one object, from its existing keys and those that its type declares. */
export function createSpeller(
  existing: ReadonlyMap<string, Node> | undefined,
  type: Type | undefined,
  { keyCase = 'exact', spelling }: Spelling,
): Speller {
  const keys = new Set([...(existing?.keys() ?? []), ...listDeclaredKeys(type)]);
  // Reversed, so that the first of two similar keys wins in the maps. A match that only ignores
  // case is tried before one that also ignores `_`.
  const reversed = [...keys].reverse();
  const byCase = new Map(reversed.map((key) => [key.toLowerCase(), key]));
  // A loose key is in lower case, with no `_` or `-`: `MAX_POOL` and `maxPool` give `maxpool`.
  const byLooseKey = new Map(spelling ? reversed.map((key) => [toLooseKey(key), key]) : []);
  const findLooseMatch = (name: string, value: Node | undefined): string | undefined => {
    const key = byLooseKey.get(toLooseKey(name));
    // `A_B` and `AB` are different variables if the name is from a `.env` file and the key was
    // first set by one, unless the schema declares the key.
    const areTwoVariables =
      key !== undefined && value?.source.format === 'env' && isNamedByDotenv(existing?.get(key));
    return areTwoVariables && !listDeclaredKeys(type).includes(key) ? undefined : key;
  };
  return (name, value) => {
    const known = keys.has(name)
      ? name
      : (byCase.get(name.toLowerCase()) ?? findLooseMatch(name, value));
    if (known !== undefined || spelling === 'drop') {
      return known;
    }
    const key = spellNewKey(name, { keyCase, spelling });
    if (keyCase !== 'exact') {
      byCase.set(key.toLowerCase(), key);
    }
    return key;
  };
}

function findEntryLoosely(
  node: Node | undefined,
  name: string,
): readonly [string, Node] | undefined {
  const entries = node?.kind === 'mapping' ? [...listChildren(node)] : [];
  return entries.find(([key]) => toLooseKey(key) === toLooseKey(name));
}

/** Whether the earlier layers or the schema have this path as nested keys. */
function isNested(
  lower: Node | undefined,
  type: Type | undefined,
  path: readonly string[],
): boolean {
  const [name, ...rest] = path;
  if (name === undefined) {
    return true;
  }
  const child = findEntryLoosely(lower, name)?.[1];
  const declared = listDeclaredKeys(type).find((key) => toLooseKey(key) === toLooseKey(name));
  if (!child && declared === undefined) {
    return false;
  }
  return isNested(child, declared === undefined ? undefined : getChildType(type, declared), rest);
}

/**
 * Removes the value at a path, and returns it with the rest of the tree. Emptied objects go too.
 */
function takeOut(
  node: Node,
  path: readonly string[],
): { value: Node; rest: Node | undefined } | undefined {
  const [name, ...below] = path;
  if (name === undefined) {
    return { value: node, rest: undefined };
  }
  const [key, child] = findEntryLoosely(node, name) ?? [];
  const taken = child && takeOut(child, below);
  if (!taken) {
    return undefined;
  }
  const rest = mapChildren(node, (each, own) => (own === key ? taken.rest : each));
  return {
    value: taken.value,
    rest: rest.kind === 'mapping' && rest.entries.size > 0 ? rest : undefined,
  };
}

/**
 * Undoes the split of a name at a dot that belongs to a key. The secret `tokens:mail.example`
 * arrives as `tokens.mail.example`; if `tokens` has the key `mail.example`, that is the one that is
 * meant. `upper` is the new layer's object, and `lower` that of the earlier layers.
 */
export function rejoinDottedKeys(
  upper: Mapping,
  lower: Mapping | undefined,
  type: Type | undefined,
): Mapping {
  const dotted = [...(lower?.entries.keys() ?? []), ...listDeclaredKeys(type)].filter((key) =>
    key.includes('.'),
  );
  const rejoined = new Map<string, Node>();
  let rest: Node | undefined = upper;
  // Longest first, so that `a.b.c` takes its value before `a.b` takes all that is under it.
  for (const key of dotted.sort((a, b) => b.length - a.length)) {
    const path = key.split('.');
    const taken: ReturnType<typeof takeOut> = rest && takeOut(rest, path);
    if (taken && !isNested(lower, type, path)) {
      rejoined.set(key, taken.value);
      rest = taken.rest;
    }
  }
  if (rejoined.size === 0) {
    return upper;
  }
  return mapping(new Map([...(rest ? listChildren(rest) : []), ...rejoined]), upper);
}
