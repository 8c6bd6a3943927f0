// Finds where start-up keys and secrets are declared: in the `!Runtime` and `!Mask` tags of the
// layers, and in the schema's types. A start-up key is one whose value the generated `load` reads
// from an environment variable. A layer is the tree of one source, before mixing merges them.

import type { Place } from '../../base/diagnostics/source.js';
import { mapping } from '../../base/tree/build.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { type Deferred, Flag, type Node } from '../../base/tree/node.js';
import { toLooseKey } from '../../base/tree/path.js';
import { getChild, listChildKeys } from '../../base/tree/walk.js';
import {
  getChildType,
  hasParts,
  isStartup,
  listUnionMembers,
  listNestedTypes,
  type Type,
} from '../../base/types/type.js';
import { listDeclaredKeys } from '../mix/spelling.js';

/**
 * The keys that `!Runtime` or `!Mask` (for a secret) tags in any layer, as a tree of their paths.
 */
export interface Tags {
  readonly below: Map<string, Tags>;
  /** Whether mixing may respell keys. Those of `below` are then in lower case. */
  readonly ignoreCase: boolean;
  /** This node's key, as the first tag spells it. */
  readonly name?: string;
  /** The options of the tag on this very key. Absent if only keys below it are tagged. */
  own?: Deferred['startup'];
  place?: Place | undefined;
  /**
   * Whether a key at or below this node was declared by another tool's file, such as node-config's.
   * Such a key is read even if no file sets it.
   */
  isAdopted?: boolean;
}

const normalizeKey = ({ ignoreCase }: Tags, key: string): string =>
  ignoreCase ? key.toLowerCase() : key;

export function getChildTags(tags: Tags | undefined, key: string): Tags | undefined {
  return tags?.below.get(normalizeKey(tags, key));
}

/**
 * Adds the tags of one layer to `tags`. A key is secret if any layer says so; for its other options
 * the first layer wins.
 */
export function gatherTags(node: Node, tags: Tags): void {
  // A `rule` node wraps a value with how to merge it, as `!Append` does.
  if (node.kind === 'rule' && node.value) {
    return gatherTags(node.value, tags);
  }
  if (node.kind === 'deferred' && node.startup) {
    tags.own = { ...node.startup, ...tags.own, secret: node.startup.secret || tags.own?.secret };
    tags.place ??= node;
    // Only a key from another tool has a `reading`: the format by which that tool parses its
    // variable.
    tags.isAdopted ||= node.startup.reading !== undefined;
  }
  // Skip arrays: an item's index is known only after mixing, so the resolver handles tags on items.
  if (node.kind !== 'mapping') {
    return;
  }
  node.entries.forEach((child, key) => {
    // An object has the flags of all that it holds, so this skips the subtrees with no tag.
    if (!(child.flags & Flag.Startup)) {
      return;
    }
    const below: Tags = getOrCreate(tags.below, normalizeKey(tags, key), () => ({
      name: key,
      below: new Map(),
      ignoreCase: tags.ignoreCase,
    }));
    gatherTags(child, below);
    tags.isAdopted ||= below.isAdopted === true;
    tags.place ??= below.isAdopted ? child : undefined;
  });
}

/**
 * Finds the types that contain a start-up key at any depth (`holders`), and the names of the secret
 * keys. Types may be recursive.
 */
export function findStartupTypes(root: Type | undefined): {
  holders: Set<Type>;
  secretNames: string[];
} {
  const parents = new Map<Type, Type[]>(root ? [[root, []]] : []);
  const holders = new Set<Type>();
  const secretNames: string[] = [];
  for (const type of parents.keys()) {
    if (isStartup(type.each)) {
      holders.add(type);
    }
    type.properties?.forEach((property, key) => {
      if (isStartup(property)) {
        holders.add(type);
      }
      if (property.secret) {
        secretNames.push(key);
      }
    });
    for (const part of listNestedTypes(type).filter(hasParts)) {
      getOrCreate(parents, part, () => []).push(type);
    }
  }
  for (const type of holders) {
    for (const parent of parents.get(type) ?? []) {
      holders.add(parent);
    }
  }
  return { holders, secretNames };
}

/** Whether the schema makes a key secret. In a union, one member that does is enough. */
export function isSecretProperty(type: Type | undefined, key: string): boolean {
  return (
    type !== undefined &&
    listUnionMembers(type).some(({ properties, each }) => (properties?.get(key) ?? each)?.secret)
  );
}

/** Matches `name: !Mask …` and `name: !Runtime { secret: true }`, and captures the name. */
const TAGGED_SECRET =
  /(?<![\w.-])([\w.-]+)["']?:\s+(?:\{?\s*cascade:\s\S+\s+value:\s+)?(?:&\S+\s+)?!(?:Mask\b|Runtime\b(?=[^}]{0,1000}\bsecret["']?:\s+true))/g;

/**
 * Guesses from a file's raw text which names it tags as secret. Used when the file could not be
 * parsed.
 */
export function guessSecretNames(text: string): string[] {
  return Array.from(text.matchAll(TAGGED_SECRET), ([, name = '']) =>
    toLooseKey(name.split(/\.|__/).at(-1) ?? name),
  );
}

/**
 * Renames the keys of a layer to the spelling that the other layers and the schema use, as mixing
 * will (`DB_HOST` to `dbHost`), so that its tags land on the right keys.
 */
export function respellTags(layer: Node, others: readonly Node[], type: Type | undefined): Node {
  if (layer.kind !== 'mapping' || !(layer.flags & Flag.Startup)) {
    return layer;
  }
  const known = [...others.flatMap(listChildKeys), ...listDeclaredKeys(type)];
  const entries = Array.from(layer.entries, ([name, child]) => {
    const key = known.includes(name)
      ? name
      : (known.find((each) => toLooseKey(each) === toLooseKey(name)) ?? name);
    const below = others.flatMap((other) => getChild(other, key) ?? []);
    return [key, respellTags(child, below, getChildType(type, key))] as const;
  });
  return mapping(new Map(entries), layer);
}
