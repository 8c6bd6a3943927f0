// Knows which environment variable each start-up key of a target is read from. Layers such as
// `.env` files name values after those same variables, so this file also moves such values to their
// keys, and keeps a secret's variable from becoming a plain value.
//
// A start-up key is one that the program reads from a variable when it starts. A schema declares
// it, or a `!Runtime` or `!Mask` tag. A target is one configuration to generate, and a layer is one
// source of its values; mixing merges the layers in order.
import type { Host } from '../../base/host/host.js';
import { addSecretVariable, findVariableName, markSecret } from '../../base/secrets/mark-secret.js';
import { deferredNode } from '../../base/tree/build.js';
import { addFlags, getChild, listChildren, mapChildren } from '../../base/tree/walk.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { nestPairs, type PathValuePair } from '../../base/tree/nest.js';
import { Flag, type Mapping, type Node } from '../../base/tree/node.js';
import { type KeyPath, splitKey, hasPathPrefix, toVariableName } from '../../base/tree/path.js';
import {
  listUnionMembers,
  listNestedTypes,
  type Property,
  type StartupKey,
  type Type,
} from '../../base/types/type.js';
import { type KeyOptions, listVariables } from '../../runtime/load.js';
import { type Tags, getChildTags } from './declarations.js';

interface KeyVariable {
  /** Absent for a key inside an array or a record. */
  readonly path: KeyPath | undefined;
  readonly env: string;
  readonly secret: boolean;
  readonly required: boolean;
}

/** Everything that may declare a target's start-up keys. */
export interface Declarations {
  readonly type: Type | undefined;
  /** The types that have a start-up key somewhere inside. */
  readonly holders: ReadonlySet<Type>;
  /** The tagged keys as a tree: `own` is the tag on a key itself, and `below` has its children. */
  readonly tags: Tags;
  readonly layers: readonly Node[];
  /** The key whose content the target writes. Derived variable names leave it out. */
  readonly base: KeyPath;
  /**
   * The variable whose JSON is merged over the configuration at start-up. It may hold secrets, so
   * it is treated as one, and no layer may turn it into a key.
   */
  readonly overridesVariable: string | undefined;
}

/**
 * Derives the variable name of a key that has no explicit one, from its path below `base`.
 * `db.maxPool` gives `DB__MAX_POOL`.
 */
export function deriveVariableName(path: KeyPath, base: KeyPath): string {
  return toVariableName(hasPathPrefix(path, base) ? path.slice(base.length) : path);
}

function mergeProperties(type: Type | undefined): Map<string, Property> {
  return new Map(
    (type ? listUnionMembers(type) : []).flatMap(({ properties }) => [...(properties ?? [])]),
  );
}

/** What the schema and the tags declare of one key at a fixed path. */
interface KeyDeclaration {
  readonly path: KeyPath;
  readonly property: Property | undefined;
  readonly tags: Tags | undefined;
  readonly secret: boolean;
  /** The key's explicit variable names, if it has any. */
  readonly named: readonly string[] | undefined;
}

/**
 * Lists the variables that a tag or a schema names, with the one that wins last, as among layers.
 */
function listNamed(declarer: Partial<KeyOptions> | undefined): string[] | undefined {
  const { env, aliases } = declarer ?? {};
  return env === undefined ? undefined : listVariables({ env, aliases }).reverse();
}

function listChildKeys(parent: KeyDeclaration, type: Type | undefined): KeyDeclaration[] {
  const properties = mergeProperties(type);
  const tagged = Array.from(parent.tags?.below ?? [], ([key, { name }]) => name ?? key);
  // The keys of a secret object are secrets each, unless one variable gives the whole object.
  const isInSecret = parent.secret && parent.named === undefined;
  return Array.from(new Set([...properties.keys(), ...tagged]), (key) => {
    const property = properties.get(key);
    const tags = getChildTags(parent.tags, key);
    const secret = isInSecret || [property, tags?.own].some((each) => each?.secret);
    return {
      path: [...parent.path, key],
      property,
      tags,
      secret,
      named: listNamed(tags?.own) ?? listNamed(property),
    };
  });
}

/**
 * Lists the start-up keys at fixed paths, from the schema and the tags together, once for each
 * variable.
 */
function listKeysAtPaths({
  type: root,
  holders,
  tags: allTags,
  base,
}: Declarations): KeyVariable[] {
  const visit = (
    parent: KeyDeclaration,
    type: Type | undefined,
    above: readonly unknown[],
  ): KeyVariable[] => {
    // Enter a type only if it may hold a start-up key, and is not among those `above` (a recursive
    // type).
    const holds = type && !above.includes(type) && (parent.secret || holders.has(type));
    return listChildKeys(parent, holds ? type : undefined).flatMap((entry) => {
      const { path, property, tags, secret, named } = entry;
      const below = visit(entry, property?.type, [...above, type]);
      if (!secret && !tags?.own && named === undefined) {
        return below;
      }
      // Mixing may respell `maxPin` as `MAXPIN`, which is another variable.
      const upper = (keys: KeyPath): KeyPath => keys.map((key) => key.toUpperCase());
      const respelt = allTags.ignoreCase ? [deriveVariableName(upper(path), upper(base))] : [];
      const names = new Set(named ?? [deriveVariableName(path, base), ...respelt]);
      const required = property?.required !== false;
      return [...Array.from(names, (env) => ({ path, env, secret, required })), ...below];
    });
  };
  return visit(
    { path: [], property: undefined, tags: allTags, secret: false, named: undefined },
    root,
    [],
  );
}

/** Lists every variable that is explicitly named for a secret, inside arrays and records too. */
function namedSecrets({ holders, layers, overridesVariable }: Declarations): KeyVariable[] {
  const inTags = (node: Node): string[] => {
    if (!(node.flags & Flag.Secret)) {
      return [];
    }
    const inner =
      node.kind === 'rule' && node.value
        ? [node.value]
        : Array.from(listChildren(node), ([, child]) => child);
    return node.kind === 'deferred' ? (listNamed(node.startup) ?? []) : inner.flatMap(inTags);
  };
  const inSchema = [...holders]
    .flatMap((type) => [type, ...listNestedTypes(type)])
    .flatMap(({ properties, each }) => [...(properties?.values() ?? []), each])
    .flatMap((property) => (property?.secret && listNamed(property)) || []);
  return [...inSchema, ...layers.flatMap(inTags), ...[overridesVariable ?? []].flat()].map(
    (env) => ({
      path: undefined,
      env,
      secret: true,
      required: false,
    }),
  );
}

function removePath(tree: Mapping, [key, ...rest]: KeyPath): Mapping {
  return mapChildren(tree, (child, name) => {
    if (name !== key) {
      return child;
    }
    const left = rest.length > 0 && child.kind === 'mapping' ? removePath(child, rest) : undefined;
    return left?.entries.size ? left : undefined;
  });
}

/** Wraps a line of a `.env` file as if it were tagged `!Runtime { env, secret: true }`. */
function secretLine(line: Node, { env, required }: KeyVariable): Node {
  const value = line.kind === 'deferred' && line.startup ? line.startup.fallback : line;
  const fallback = value && markSecret(value);
  const tag = deferredNode(env, () => fallback ?? line, line, 'value', Flag.Startup | Flag.Secret);
  return { ...tag, startup: { env, secret: true, required, fallback } };
}

export class KeyVariables {
  readonly #host: Host;
  /** The keys that each variable sets, by the variable's name. */
  readonly #keys = new Map<string, KeyVariable[]>();
  /** The secret keys, by their variable's name in upper case. */
  readonly #secrets = new Map<string, KeyVariable>();

  constructor(declarations: Declarations, host: Host) {
    this.#host = host;
    for (const key of [...listKeysAtPaths(declarations), ...namedSecrets(declarations)]) {
      getOrCreate(this.#keys, key.env, () => []).push(key);
      if (key.secret) {
        getOrCreate(this.#secrets, key.env.toUpperCase(), () => key);
        addSecretVariable(host, key.env);
      }
    }
  }

  /**
   * Adds to a secret key the `NAME_FILE` variables that may give the path of a file with its value.
   * Names that another key uses are skipped.
   */
  withFiles(key: StartupKey): StartupKey {
    const names = key.secret ? listVariables(key).map((name) => `${name}_FILE`) : [];
    const files = names.filter((name) => !this.#keys.has(name));
    return files.length > 0 ? { ...key, files } : key;
  }

  /**
   * Lists the keys that are read from the variable `name`, except a top-level key of that same
   * name.
   */
  findOtherKeys(name: string): KeyPath[] {
    const paths = (this.#keys.get(name) ?? []).flatMap(({ path }) => (path ? [path] : []));
    return paths.filter((path) => path.length > 1 || path[0] !== name);
  }

  /**
   * Moves each value that is named as a key's variable to that key: `DB_PASSWORD` to `db.password`.
   */
  placeAtKeys(layer: Mapping): Mapping {
    const moved: PathValuePair[] = [];
    let rest = layer;
    for (const [env, keys] of this.#keys) {
      const from = layer.entries.has(env) ? [env] : splitKey(env, /__/);
      const value = from.reduce<Node | undefined>(getChild, layer);
      const paths = keys.flatMap(({ path }) => (path && path.join() !== from.join() ? [path] : []));
      if (value && value.kind !== 'mapping' && paths.length > 0) {
        rest = removePath(rest, from);
        moved.push(...paths.map((path): PathValuePair => [path, value]));
      }
    }
    const kept = Array.from(rest.entries, ([key, value]): PathValuePair => [[key], value]);
    return moved.length > 0 ? nestPairs([...kept, ...moved], layer) : layer;
  }

  /**
   * Keeps a secret's variable from becoming the plain value of another key, in a layer whose secret
   * keys are marked. A variable of the environment is dropped, so the output is the same whether or
   * not it is set. A line of a `.env` file becomes a secret with the same variable, so what refers
   * to it still works.
   */
  withoutSecrets(layer: Mapping): Mapping {
    return this.#secrets.size > 0 ? mapChildren(layer, this.#guardSecrets) : layer;
  }

  readonly #guardSecrets = (node: Node): Node | undefined => {
    const { variable, expanded } = node.source;
    // An object built from names like `DB__HOST` has the first of those variables as its source,
    // but is not that variable's value.
    const isOneVariable = variable !== undefined && !(node.flags & Flag.FromNestedName);
    if (!isOneVariable && (node.kind === 'mapping' || node.kind === 'list')) {
      return mapChildren(node, this.#guardSecrets);
    }
    if (node.flags & Flag.Secret) {
      return this.#noteSecret(node);
    }
    // `expanded` has the variables that were substituted into a value, as in
    // `URL=db://${PASSWORD}`.
    if (expanded.get(node.start)?.some((name) => this.#secrets.has(name.toUpperCase()))) {
      return addFlags(node, Flag.Secret);
    }
    const key = this.#secrets.get(findVariableName(node)?.toUpperCase() ?? '');
    if (!key) {
      return node;
    }
    // Only a value from the real environment has `source.variable`; otherwise this is a `.env`
    // line.
    return variable === undefined ? secretLine(node, key) : undefined;
  };

  /**
   * Records that a variable gave a secret key its value, as `APP_DB__PASSWORD` may, so that other
   * targets treat it as secret too.
   */
  #noteSecret(node: Node): Node {
    if (node.kind === 'scalar' && node.source.variable !== undefined) {
      addSecretVariable(this.#host, node.source.variable);
    }
    return node;
  }
}

/** Removes from a layer the empty strings that count as unset. */
export function withoutBlanks(
  layer: Mapping,
  isUnset: (blank: Node, path: KeyPath) => boolean,
  path: KeyPath = [],
): Mapping {
  return mapChildren(layer, (child, key) => {
    if (child.kind === 'mapping') {
      // Only enter objects that hold untyped text, such as that of variables or arguments.
      return child.flags & Flag.Untyped ? withoutBlanks(child, isUnset, [...path, key]) : child;
    }
    const isBlank = child.kind === 'scalar' && child.value === '';
    return isBlank && isUnset(child, [...path, key]) ? undefined : child;
  });
}
