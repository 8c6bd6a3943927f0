// A developer's own .env file serves every tool of the project, so not each of its lines is a key.
import { nest, type Pair } from '../../base/tree/nest.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import { looseKey, showPath } from '../../base/tree/path.js';
import { childOf, mapChildren, nodeAt } from '../../base/tree/walk.js';
import type { Plan } from '../plan.js';
import { listNames } from './dotenv-names.js';
import type { ReadyLayer } from './prepare-layer.js';

/** The layer in which each line also stands at the keys that have its variable: `DB_PORT` at `db.port`. */
export function copyLinesToKeys(layer: Mapping, { startup }: Plan): Mapping {
  const copies = new Map<string, Pair>();
  for (const [name, line] of layer.entries) {
    // A copy of .env.example has a blank line for each variable.
    const isBlank = line.kind === 'mapping' || (line.kind === 'scalar' && line.value === '');
    for (const path of isBlank ? [] : startup.findOtherKeys(name)) {
      if (!nodeAt(layer, path)) {
        copies.set(showPath(path), [path, line]);
      }
    }
  }
  const lines = Array.from(layer.entries, ([name, line]): Pair => [[name], line]);
  return copies.size > 0 ? nest([...lines, ...copies.values()], layer) : layer;
}

/** The names of the local .env files that neither the schema nor another layer has as a key. */
function findUnknownNames(layers: readonly ReadyLayer[], { schema }: Plan): string[] {
  const local = layers.filter(({ options }) => options.isLocalDotenv);
  if (local.length === 0) {
    return [];
  }
  const others = layers
    .filter((layer) => !local.includes(layer))
    .flatMap((layer) => listNames(layer));
  const known = new Set([...others, ...(schema?.type.properties?.keys() ?? [])].map(looseKey));
  return local.flatMap((layer) => listNames(layer)).filter((name) => !known.has(looseKey(name)));
}

/** The names that are there for other tools, and that `run` passes on. Those that a bundler inlines it reads itself. */
export function listPassedNames(layers: readonly ReadyLayer[], plan: Plan): string[] {
  const isInlined = (name: string): boolean =>
    layers.some(
      ({ tree, declarations }) =>
        declarations &&
        typeof tree === 'object' &&
        childOf(tree, name) &&
        !childOf(declarations, name),
    );
  return findUnknownNames(layers, plan).filter((name) => !isInlined(name));
}

/**
 * A resolved variant without the local lines that are no keys of it: one that was given to the key
 * with its variable, and one that the schema or `newKeys` would refuse. They stay until now so that
 * other lines can refer to them.
 */
export function dropForeignNames(resolved: Node, layers: readonly ReadyLayer[], plan: Plan): Node {
  const type = plan.schema?.infersUnknownKeys ? undefined : plan.schema?.type;
  // A module's function may give any key, so beside one only a schema tells what is unknown.
  const isClosed = type
    ? type.properties !== undefined && type.values === undefined
    : layers.every(({ tree }) => typeof tree === 'object') &&
      layers.some(
        ({ options }) => options.isLocalDotenv && (options.newKeys ?? 'allow') !== 'allow',
      );
  const foreign = findUnknownNames(layers, plan).filter(
    (name) => isClosed || plan.startup.findOtherKeys(name).length > 0,
  );
  return foreign.length > 0
    ? mapChildren(resolved, (child, name) => (foreign.includes(name) ? undefined : child))
    : resolved;
}
