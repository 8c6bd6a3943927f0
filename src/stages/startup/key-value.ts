import type { Report } from '../../base/diagnostics/problem.js';
import { Conformer } from '../schema/conform.js';
import { Validator } from '../schema/validate.js';
import { isAbsent } from '../../base/tree/absent.js';
import { deferred, startupValue, literal, type EntryPlace } from '../../base/tree/build.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import { remember } from '../../base/tree/memo.js';
import {
  type Deferred,
  Flag,
  isNull,
  type Mapping,
  type Node,
  type Scope,
  typedText,
} from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { typeLike } from '../../base/types/type-like.js';
import type { Property, StartupKey, Type } from '../../base/types/type.js';
import { nodeAt, placeUnder } from '../../base/tree/walk.js';
import { typeUnder } from '../../base/types/pick.js';

export const flagsOf = (key: Pick<StartupKey, 'secret'>): number =>
  Flag.Startup | (key.secret ? Flag.Secret : 0);

/** What a start-up key falls back on. A placeholder is no value: the variable is what fills it. */
export function fallbackOf(node: Node | undefined, key: StartupKey): Node | undefined {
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

/** A secret that is text where it is tagged is text in every layer, even if one gives it digits alone. */
export function asMasked(
  node: Node | undefined,
  tag: NonNullable<Deferred['startup']>,
): Node | undefined {
  if (node?.kind !== 'scalar' || node.value === null || isText(node) || !isText(tag.fallback)) {
    return node;
  }
  return literal(typedText(node), node, node.flags & Flag.Secret);
}

const isBare = (node: Node | undefined): node is Deferred =>
  node?.kind === 'deferred' && !!node.startup && !node.startup.fallback;

/** A tag with no default of its own leaves the schema's in force. */
export function orDefault(
  node: Node | undefined,
  property: Property | undefined,
): Node | undefined {
  const declared = property?.default;
  let lower = declared && isBare(node) ? node.overridden : undefined;
  while (lower && !(lower.source === declared?.source && lower.start === declared.start)) {
    lower = lower.overridden;
  }
  return lower ?? node;
}

/** A tag with neither type nor default takes the type of the number, boolean, list or mapping that it replaces. */
export function typeReplaced(node: Node | undefined): Type | undefined {
  const type = isBare(node) && !node.startup?.secret ? typeLike(node.overridden) : undefined;
  return type?.kind === 'string' ? undefined : type;
}

/** A tag has no `nullable`: a null default is how it says that a key may have no value. */
export function orNull(type: Type, node: Node | undefined): Type {
  const value = node?.kind === 'deferred' ? node.startup?.fallback : node;
  return isNull(value) ? { kind: 'union', options: [type, { kind: 'null' }] } : type;
}

/** Calls `finish` with a value that is resolved: now, or once it can be. */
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
  const evaluate = (scope: Scope): Node => {
    const resolved = scope.resolve(value);
    return remember(results, resolved, () => finish(isAbsent(resolved) ? undefined : resolved));
  };
  return deferred(text, evaluate, value, 'value', flagsOf(key));
}

/** In a build the key stays open. What a secret would fall back on is not evaluated, so CI needs no credentials. */
export function openValue(key: StartupKey, fallback: Node | undefined, at: EntryPlace): Node {
  const value = key.secret && fallback && fallback.flags & Flag.Deferred ? undefined : fallback;
  return whenResolved(value, key, (baked) =>
    startupValue(
      { kind: 'key', key, baked, own: true, inner: [] },
      at,
      flagsOf(key) | ((baked?.flags ?? 0) & Flag.Secret),
    ),
  );
}

/** An optional section that no file sets, in a build: `load` makes it if one of its keys has its variable. */
export function openSection(
  section: Mapping,
  path: KeyPath,
  type: Type | undefined,
  otherwise?: Node,
): Node {
  return whenResolved(section, { env: '', secret: false }, (baked = section) => {
    const formula = { kind: 'section', path, type, baked, otherwise } as const;
    return startupValue(formula, section, baked.flags & Flag.Secret);
  });
}

/** Holds a value to a type that no schema has: a tag's `type`, or the shape of a default. */
export function fitted(value: Node, own: Type, path: KeyPath, report: Report): Node {
  const type = typeUnder(path, own);
  const tree = new Conformer(type, (node) => node).conform(placeUnder(path, value));
  new Validator({ type }, { unknownKeys: 'infer' }).validate(tree, report);
  return nodeAt(tree, path) ?? value;
}
