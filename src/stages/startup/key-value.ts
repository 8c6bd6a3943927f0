// Works out the fallback of a start-up key (its value when its variable is unset), and builds the
// node that represents the key in a build. Such a key is "open": only the generated `load` gives it
// a final value.
//
// A start-up key is read from an environment variable when the program starts. A schema declares
// it, or a `!Runtime` or `!Mask` tag, which is a `deferred` node with `startup` options. A node's
// `overridden` is the value of the earlier layer (file or other source) that it replaced.

import type { Report } from '../../base/diagnostics/problem.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import {
  deferredNode,
  type EntryPlace,
  isAbsent,
  literal,
  startupNode,
} from '../../base/tree/build.js';
import { getOrCreate } from '../../base/tree/memo.js';
import {
  type Deferred,
  Flag,
  isNull,
  type Mapping,
  type Node,
  type EvaluationScope,
  getWrittenText,
} from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { findNode, placeUnder } from '../../base/tree/walk.js';
import { nestType } from '../../base/types/pick.js';
import { inferTypeFromValues } from '../../base/types/type-like.js';
import type { Property, StartupKey, Type } from '../../base/types/type.js';
import { TreeValidator } from '../schema/checker.js';
import { Conformer } from '../schema/conform.js';

export const getKeyFlags = (key: Pick<StartupKey, 'secret'>): number =>
  Flag.Startup | (key.secret ? Flag.Secret : 0);

/**
 * Returns a start-up key's fallback. A placeholder does not count, since the variable is meant to
 * fill it.
 */
export function findKeyFallback(node: Node | undefined, key: StartupKey): Node | undefined {
  const value = node?.kind === 'deferred' && node.startup ? node.startup.fallback : node;
  if (!node || !value || (value.kind === 'deferred' && value.role === 'placeholder')) {
    return undefined;
  }
  const placed =
    value === node
      ? value
      : { ...value, keyStart: node.keyStart, keyEnd: node.keyEnd, overridden: node.overridden };
  return key.secret ? markSecret(placed) : placed;
}

const isText = (node: Node | undefined): boolean =>
  node?.kind !== 'scalar' || typeof node.value === 'string';

/**
 * Keeps a secret a string in every layer if it is one where it is tagged: after `pin: !Mask abc`, a
 * later `pin: 1234` gives "1234".
 */
export function asMasked(
  node: Node | undefined,
  tag: NonNullable<Deferred['startup']>,
): Node | undefined {
  if (node?.kind !== 'scalar' || node.value === null || isText(node) || !isText(tag.fallback)) {
    return node;
  }
  return literal(getWrittenText(node), node, node.flags & Flag.Secret);
}

/** Whether a node is a start-up tag with no default of its own. */
const isBare = (node: Node | undefined): node is Deferred =>
  node?.kind === 'deferred' && !!node.startup && !node.startup.fallback;

/**
 * Returns the schema's default if `node` is a tag that has no default of its own, and otherwise
 * `node`.
 */
export function orDefault(
  node: Node | undefined,
  property: Property | undefined,
): Node | undefined {
  const declared = property?.default;
  // The schema's defaults are the lowest layer, so look for this one among the overridden values.
  let lower = declared && isBare(node) ? node.overridden : undefined;
  while (lower && !(lower.source === declared?.source && lower.start === declared.start)) {
    lower = lower.overridden;
  }
  return lower ?? node;
}

/**
 * A tag with neither type nor default takes the type of the number, boolean, array or object that
 * it overrides.
 */
export function typeReplaced(node: Node | undefined): Type | undefined {
  const type =
    isBare(node) && !node.startup?.secret ? inferTypeFromValues(node.overridden) : undefined;
  return type?.kind === 'string' ? undefined : type;
}

/**
 * Adds null to a type if the key's default is null. Tags have no `nullable` option, so this is how
 * they say it.
 */
export function orNull(type: Type, node: Node | undefined): Type {
  const value = node?.kind === 'deferred' ? node.startup?.fallback : node;
  return isNull(value) ? { kind: 'union', options: [type, { kind: 'null' }] } : type;
}

/**
 * Calls `finish` with the resolved value: now if it has no references, and otherwise from a
 * deferred node.
 */
export function whenResolved(
  value: Node | undefined,
  key: Pick<StartupKey, 'env' | 'secret'>,
  finish: (value: Node | undefined) => Node,
): Node {
  if (!value || !(value.flags & Flag.Deferred)) {
    return finish(value);
  }
  const results = new WeakMap<Node, Node>();
  const text = value.kind === 'deferred' ? value.text : key.env;
  const evaluate = (scope: EvaluationScope): Node => {
    const resolved = scope.resolve(value);
    return getOrCreate(results, resolved, () => finish(isAbsent(resolved) ? undefined : resolved));
  };
  // It takes the place of `value`. The role `value` has it replace, and be replaced, as a whole.
  return deferredNode(text, evaluate, value, 'value', getKeyFlags(key));
}

/**
 * Builds the node of a start-up key for a build. A secret's deferred fallback is not evaluated, so
 * CI needs no credentials.
 */
export function openValue(key: StartupKey, fallback: Node | undefined, at: EntryPlace): Node {
  const value = key.secret && fallback && fallback.flags & Flag.Deferred ? undefined : fallback;
  return whenResolved(value, key, (baked) =>
    startupNode(
      // `own` and the empty `inner` say that this is the key itself, and no reference to it or to a
      // part.
      { kind: 'key', key, baked, own: true, inner: [] },
      at,
      getKeyFlags(key) | ((baked?.flags ?? 0) & Flag.Secret),
    ),
  );
}

/**
 * Builds the node of an optional object that no file sets. `load` creates the object only if a
 * variable of one of its keys is set. If none is, it gives `otherwise`.
 */
export function openSection(
  section: Mapping,
  path: KeyPath,
  type: Type | undefined,
  otherwise?: Node,
): Node {
  return whenResolved(section, { env: '', secret: false }, (baked = section) => {
    const formula = { kind: 'section', path, type, baked, otherwise } as const;
    return startupNode(formula, section, baked.flags & Flag.Secret);
  });
}

/**
 * Converts and checks a value against a type that comes from a tag's `type` or from a default, and
 * not from a schema.
 */
export function conformToOwnType(value: Node, own: Type, path: KeyPath, report: Report): Node {
  // The value and its type are nested under `path`, so that messages name the whole key.
  const type = nestType(path, own);
  const tree = new Conformer(type, (node) => node).conform(placeUnder(path, value));
  new TreeValidator({ type }, { unknownKeys: 'infer' }).validate(tree, report);
  return findNode(tree, path) ?? value;
}
