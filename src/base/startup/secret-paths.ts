// Works out where a loaded configuration holds secrets, so that `console.log` and `redact` can hide
// them. The result, `Secrets`, mirrors the configuration: `{ db: { password: true } }`.
//
// Only a value that is read from a variable when the program starts can be secret. Such a `startup`
// node has a formula: a `key` (one variable, with the files' value `baked` as its fallback), a
// `section` (an optional object of such keys), or text that is made from keys.
import { listVariables } from '../../runtime/load.js';
import type { Secrets } from '../../runtime/secrets.js';
import type { Host } from '../host/host.js';
import { isSecretVariable } from '../secrets/mark-secret.js';
import { Flag, type Node, type StartupValue } from '../tree/node.js';
import { listKeyUses } from '../tree/startup-value.js';
import { listChildren } from '../tree/walk.js';
import { getChildType, type StartupKey, type Type, visitTypes } from '../types/type.js';

/**
 * Whether a schema makes anything inside a type secret: a declared key, or (by `each`) every item
 * or undeclared key.
 */
export function holdsSecretType(root: Type | undefined): boolean {
  const types = root ? visitTypes(root) : [];
  return [...types].some(({ properties, each }) =>
    [...(properties?.values() ?? []), each].some((property) => property?.secret),
  );
}

/** Whether a key is secret, or reads the same variable as a secret key. */
export function readsSecret(key: StartupKey, host: Host): boolean {
  return key.secret || listVariables(key).some((name) => isSecretVariable(host, name));
}

function gatherChildren(children: [string, Secrets | undefined][]): Secrets | undefined {
  const secret = children.filter(([, secrets]) => secrets);
  return secret.length > 0 ? Object.fromEntries(secret) : undefined;
}

/**
 * The secrets that a type declares. An array, a record or a recursive type that holds one is secret
 * as a whole. `above` has the enclosing types. `type.values` is the type of a record's undeclared
 * keys.
 */
function findTypeSecrets(type: Type | undefined, above: readonly Type[]): Secrets | undefined {
  if (!type || !holdsSecretType(type)) {
    return undefined;
  }
  if (!type.properties || type.values || above.includes(type)) {
    return true;
  }
  return gatherChildren(
    Array.from(type.properties, ([key, property]) => [
      key,
      property.secret || findTypeSecrets(property.type, [...above, type]),
    ]),
  );
}

function joinSecrets(a: Secrets | undefined, b: Secrets | undefined): Secrets | undefined {
  if (!a || !b) {
    return a ?? b;
  }
  if (a === true || b === true) {
    return true;
  }
  const [left, right] = [new Map(Object.entries(a)), new Map(Object.entries(b))];
  const keys = new Set([...left.keys(), ...right.keys()]);
  return gatherChildren(
    Array.from(keys, (key) => [key, joinSecrets(left.get(key), right.get(key))]),
  );
}

function findStartupSecrets(node: StartupValue, host: Host): Secrets | undefined {
  const { formula } = node;
  // A section is `baked` if a variable of one of its keys is set, and else `otherwise`.
  if (formula.kind === 'section') {
    return joinSecrets(
      findNodeSecrets(formula.baked, host),
      findNodeSecrets(formula.otherwise, host),
    );
  }
  // `inner` is a path into the key's value, as in a reference to `db.password` where `db` is the
  // key. A whole key that is not secret may still have secret parts.
  if (formula.kind === 'key' && formula.inner.length === 0 && !readsSecret(formula.key, host)) {
    return joinSecrets(findNodeSecrets(formula.baked, host), findTypeSecrets(formula.key.type, []));
  }
  // What is left is secret as a whole or not at all: a secret key, a part of a key, or text that is
  // made from keys.
  const isPartOfSecret =
    formula.kind === 'key' &&
    findTypeSecrets(formula.inner.reduce<Type | undefined>(getChildType, formula.key.type), []);
  const isSecret =
    node.flags & Flag.Secret || listKeyUses(node).some(({ key }) => readsSecret(key, host));
  return isSecret || isPartOfSecret ? true : undefined;
}

function findNodeSecrets(node: Node | undefined, host: Host): Secrets | undefined {
  // An object has this flag if anything inside it is read at start-up.
  if (!node || !(node.flags & Flag.AwaitsStartup)) {
    return undefined;
  }
  if (node.kind === 'startup') {
    return findStartupSecrets(node, host);
  }
  return gatherChildren(
    Array.from(listChildren(node), ([key, child]) => [key, findNodeSecrets(child, host)]),
  );
}

/** The secrets of any of these trees, and those that a type declares. */
export function findSecrets(
  trees: readonly (Node | undefined)[],
  type: Type | undefined,
  host: Host,
): Secrets | undefined {
  const found = trees.map((tree) => findNodeSecrets(tree, host));
  return found.reduce(joinSecrets, findTypeSecrets(type, []));
}
