// What the schema and the tags say of one start-up key. The nearest tag goes before the schema, and that before the
// tags of other layers.
import type { Deferred, Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { isStartup, type Property, type StartupKey, type Type } from '../../base/types/type.js';
import { convertsOnly } from '../../base/types/read-text.js';
import type { Edition } from '../project/editions.js';
import type { Tags } from './declarations.js';
import { orNull, typeReplaced } from './key-value.js';
import { variableAt } from './variables.js';

/** What a target settles for all its keys. */
export interface KeySettings {
  /** The path of the part that becomes the root: variables are named from there. */
  readonly base: KeyPath;
  /** As the project states it, if it does. */
  readonly emptyVariables: 'keep' | 'unset' | undefined;
  readonly edition: Edition;
  /** Whether the team's validator has no use for the empty string at a path. */
  readonly refusesEmptyText: (path: KeyPath) => boolean;
}

/** A key, with all that is declared of it. */
export interface Slot {
  readonly path: KeyPath;
  readonly type: Type | undefined;
  readonly property: Property | undefined;
  readonly tags: Tags | undefined;
  readonly secret: boolean;
  readonly isInList?: boolean;
}

/** The nearest tag on a value, or on what it overrode. */
export function tagOn(node: Node | undefined): Deferred['startup'] {
  while (node && !(node.kind === 'deferred' && node.startup)) {
    node = node.overridden;
  }
  return node?.startup;
}

/** The names that are given to a key's variables, if any are. */
export function findNames(
  node: Node | undefined,
  { tags, property }: Slot,
): Pick<StartupKey, 'env' | 'aliases'> | undefined {
  const { env, aliases } =
    [tagOn(node) ?? tags?.own, property, tags?.own].find((each) => each?.env !== undefined) ?? {};
  return env === undefined ? undefined : { env, aliases: aliases?.length ? aliases : undefined };
}

/** Whether a schema gives a key its type. */
export const isDeclared = (type: Type | undefined): boolean =>
  type !== undefined && type.kind !== 'any';

/** Whether a key has a variable of its own. `node` is its value, if a layer gives one. */
export function isStartupKey(
  node: Node | undefined,
  { property, type, tags, secret }: Slot,
): boolean {
  const tag = tags?.own;
  if (tag && (node ?? tag.reading)) {
    return true;
  }
  // A secret section with declared keys and no variable of its own is as many secrets.
  const isSection = property?.env === undefined && (type?.properties?.size ?? 0) > 0;
  return (secret || isStartup(property)) && !isSection;
}

function typeOf(node: Node | undefined, { type, tags }: Slot): Type | undefined {
  if (isDeclared(type)) {
    return type?.atStartup ?? type;
  }
  const own = tagOn(node)?.type ?? tags?.own?.type ?? typeReplaced(node);
  return own && orNull(own, node);
}

/** Whether an empty variable counts as unset. A key from another tool follows that tool, unless the project speaks. */
function isEmptyUnset(
  { reading, isRequiredSecret }: { reading: StartupKey['reading']; isRequiredSecret: boolean },
  { path, type }: Slot,
  { emptyVariables, edition, refusesEmptyText }: KeySettings,
): boolean {
  const byDefault = reading
    ? !reading.keepsEmpty
    : (emptyVariables ?? edition.emptyVariables) === 'unset';
  if (
    byDefault ||
    emptyVariables === 'unset' ||
    (isRequiredSecret && edition.refusesEmptySecrets)
  ) {
    return true;
  }
  return type !== undefined && convertsOnly(type) && refusesEmptyText(path);
}

/** How a variable's text becomes the value. */
function readingOf(
  reading: StartupKey['reading'],
  { type, property }: Slot,
  { edition }: KeySettings,
): Pick<StartupKey, 'reading' | 'separator' | 'merges'> {
  const { separator, cascade } = property?.rule ?? {};
  return {
    reading: isDeclared(type) ? undefined : reading,
    separator,
    merges: reading?.format === 'json' || (edition.mergesStartupJson && cascade === 'update'),
  };
}

function isRequired(property: Property | undefined, tag: Deferred['startup']): boolean {
  return property ? property.required || property.default !== undefined : tag?.required !== false;
}

export function declaredKey(node: Node | undefined, slot: Slot, settings: KeySettings): StartupKey {
  const { path, property, tags } = slot;
  const anyLayer = tags?.own;
  const tag = tagOn(node) ?? anyLayer;
  const secret = [slot, tag, anyLayer].some((each) => each?.secret);
  const required = isRequired(property, tag);
  const { merges, ...reading } = readingOf(tag?.reading, slot, settings);
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- each variant has its own
  const { fallback, ...options } = { ...anyLayer, ...tag };
  return {
    ...options,
    path,
    ...(findNames(node, slot) ?? { env: variableAt(path, settings.base) }),
    secret,
    type: typeOf(node, slot),
    required,
    emptyIsUnset: isEmptyUnset(
      { reading: tag?.reading, isRequiredSecret: secret && required },
      slot,
      settings,
    ),
    ...reading,
    // A secret has nothing baked to merge into.
    merges: merges && !secret,
    description: property?.description ?? tag?.description,
    place: property?.place ?? tags?.place ?? node,
  };
}
