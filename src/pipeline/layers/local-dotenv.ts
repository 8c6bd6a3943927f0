// Handles a developer's own `.env` file (`only: local`). It serves every tool of the project, so a
// line may set a start-up key by its variable's name, or may not be meant for us at all.
//
// A start-up key is one that the user's program reads from a variable when it starts. A layer is
// the tree of values from one source, and the `TargetPlan` knows the schema and all start-up keys.
import { nestPairs, type PathValuePair } from '../../base/tree/nest.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import { toLooseKey, showPath } from '../../base/tree/path.js';
import { getChild, mapChildren, findNode } from '../../base/tree/walk.js';
import { isExact } from '../../stages/mix/spelling.js';
import type { TargetPlan } from '../plan.js';
import { listNames } from './dotenv-names.js';
import type { ReadyLayer } from './prepare-layer.js';

/**
 * Copies each line to the start-up keys that read its variable: `DB_PORT=1` also sets `db.port`.
 */
export function copyLinesToKeys(layer: Mapping, { startup }: TargetPlan): Mapping {
  const copies = new Map<string, PathValuePair>();
  for (const [name, line] of layer.entries) {
    // Skip empty values: a copy of .env.example has one for each variable.
    const isBlank = line.kind === 'mapping' || (line.kind === 'scalar' && line.value === '');
    // `findOtherKeys` gives the keys that read this variable, but for a top-level key of its name.
    for (const path of isBlank ? [] : startup.findOtherKeys(name)) {
      if (!findNode(layer, path)) {
        copies.set(showPath(path), [path, line]);
      }
    }
  }
  const lines = Array.from(layer.entries, ([name, line]): PathValuePair => [[name], line]);
  return copies.size > 0 ? nestPairs([...lines, ...copies.values()], layer) : layer;
}

/** The names of the local .env files that neither the schema nor another layer has as a key. */
function findUnknownNames(layers: readonly ReadyLayer[], { schema }: TargetPlan): string[] {
  const local = layers.filter(({ options }) => options.isLocalDotenv);
  if (local.length === 0) {
    return [];
  }
  const others = layers
    .filter((layer) => !local.includes(layer))
    .flatMap((layer) => listNames(layer));
  const known = [...others, ...(schema?.type.properties?.keys() ?? [])];
  return local.flatMap((layer) => {
    // `PORT` is the key `port` only if the layer's `keyCase` respells it.
    const spell = isExact(layer.options) ? String : toLooseKey;
    const keys = new Set(known.map((key) => spell(key)));
    return listNames(layer).filter((name) => !keys.has(spell(name)));
  });
}

/**
 * The unknown names, which `prebake run` passes to the command as variables. Public names, such as
 * `VITE_API`, are left out, since the bundler reads those itself.
 */
export function listPassedNames(layers: readonly ReadyLayer[], plan: TargetPlan): string[] {
  // A layer's `declarations` has its private names, so a line that is not there is public.
  const isInlined = (name: string): boolean =>
    layers.some(
      ({ tree, declarations }) =>
        declarations &&
        typeof tree === 'object' &&
        getChild(tree, name) &&
        !getChild(declarations, name),
    );
  return findUnknownNames(layers, plan).filter((name) => !isInlined(name));
}

/**
 * Removes from a resolved variant the local lines that are not keys: those that were copied to a
 * start-up key, and those that the schema or `newKeys` would reject. They are kept until now so
 * that other lines can refer to them.
 */
export function dropForeignNames(
  resolved: Node,
  layers: readonly ReadyLayer[],
  plan: TargetPlan,
): Node {
  const type = plan.schema?.infersUnknownKeys ? undefined : plan.schema?.type;
  // Whether unknown keys are rejected. A module's function may add any key, so with such a layer
  // only a schema can tell.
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
