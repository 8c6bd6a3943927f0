// Combines what the schema and the `!Runtime` or `!Mask` tags say of one start-up key (a key that
// is read from an environment variable) into a `StartupKey`. The tag nearest to the value wins over
// the schema, and the schema wins over the tags of other layers.
//
// A layer is one source of values, such as a file; later layers override earlier ones. `!Mask`
// makes the key a secret. The generated `load` is what reads the variables. A tag has a `reading`
// if its key was adopted from another tool, such as node-config: the format by which that tool
// parses the variable.

import { asAdvice, type Report, warning } from '../../base/diagnostics/problem.js';
import { describePath } from '../../base/tree/describe.js';
import type { Deferred, Node } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { convertsOnly } from '../../base/types/read-text.js';
import {
  isStartup,
  listNestedTypes,
  type Property,
  type StartupKey,
  type Type,
} from '../../base/types/type.js';
import type { Edition } from '../project/project.js';
import type { Tags } from './declarations.js';
import { orNull, typeReplaced } from './key-value.js';
import { deriveVariableName } from './variables.js';

/** The settings of a target that apply to all its start-up keys. */
export interface KeySettings {
  /**
   * The key whose content is written out. Variable names are derived from a key's path below it.
   */
  readonly base: KeyPath;
  /** The project's `emptyVariables` setting, if it has one. */
  readonly emptyVariables: 'keep' | 'unset' | undefined;
  /** The behaviours that the project file's `edition` switches, so older projects keep theirs. */
  readonly edition: Edition;
  /** Whether the user's validator rejects the empty string at a path. */
  readonly refusesEmptyText: (path: KeyPath) => boolean;
}

/** A position in the tree, with everything that the schema and the tags declare for it. */
export interface KeySlot {
  readonly path: KeyPath;
  readonly type: Type | undefined;
  readonly property: Property | undefined;
  /** The tags of all layers at and below this path. `own` is the one on this very key. */
  readonly tags: Tags | undefined;
  readonly secret: boolean;
  readonly isInList?: boolean;
}

/** Finds the start-up tag on a value or, failing that, on the nearest value that it overrode. */
export function findStartupTag(node: Node | undefined): Deferred['startup'] {
  while (node && !(node.kind === 'deferred' && node.startup)) {
    node = node.overridden;
  }
  return node?.startup;
}

/** Finds the variable names that a tag or the schema gives a key explicitly. */
export function findNames(
  node: Node | undefined,
  { tags, property }: KeySlot,
): Pick<StartupKey, 'env' | 'aliases'> | undefined {
  const { env, aliases } =
    [findStartupTag(node) ?? tags?.own, property, tags?.own].find(
      (each) => each?.env !== undefined,
    ) ?? {};
  return env === undefined ? undefined : { env, aliases: aliases?.length ? aliases : undefined };
}

/** Whether a schema gives a key its type. */
export const isDeclared = (type: Type | undefined): boolean =>
  type !== undefined && type.kind !== 'any';

/** Whether a key has a variable of its own. `node` is its value, if a layer gives one. */
export function isStartupKey(
  node: Node | undefined,
  { property, type, tags, secret }: KeySlot,
): boolean {
  const tag = tags?.own;
  // A tag counts only if some layer gives the key a value, or the key was adopted.
  if (tag && (node ?? tag.reading)) {
    return true;
  }
  // A secret object with declared keys and no variable of its own is not one start-up key: each of
  // its keys is.
  const isSection = property?.env === undefined && (type?.properties?.size ?? 0) > 0;
  return (secret || isStartup(property)) && !isSection;
}

function findKeyType(node: Node | undefined, { type, tags }: KeySlot): Type | undefined {
  if (isDeclared(type)) {
    // `atStartup` is the form of the type that `load` can check, where that differs.
    return type?.atStartup ?? type;
  }
  // With no schema, take the tag's type, or that of the value it overrides. A null default adds
  // null.
  const own = findStartupTag(node)?.type ?? tags?.own?.type ?? typeReplaced(node);
  return own && orNull(own, node);
}

/**
 * Whether an empty variable counts as unset. A key adopted from another tool follows that tool,
 * unless the project sets `emptyVariables: unset`.
 */
function isEmptyUnset(
  { reading, isRequiredSecret }: { reading: StartupKey['reading']; isRequiredSecret: boolean },
  { path, type }: KeySlot,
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
  // Where the user's validator checks the key at start-up, ask it whether "" could be valid.
  return type !== undefined && convertsOnly(type) && refusesEmptyText(path);
}

/** Decides how a variable's string is converted to the key's value. */
function chooseReading(
  reading: StartupKey['reading'],
  { type, property }: KeySlot,
  { edition }: KeySettings,
): Pick<StartupKey, 'reading' | 'separator' | 'merges'> {
  // `rule` is how the schema says to merge the key. `cascade: update` merges objects.
  const { separator, cascade } = property?.rule ?? {};
  return {
    reading: isDeclared(type) ? undefined : reading,
    separator,
    // With `merges`, a variable's JSON object is merged into the files' value, and does not replace
    // it.
    merges: reading?.format === 'json' || (edition.mergesStartupJson && cascade === 'update'),
  };
}

function isRequired(property: Property | undefined, tag: Deferred['startup']): boolean {
  return property ? property.required || property.default !== undefined : tag?.required !== false;
}

export function buildStartupKey(
  node: Node | undefined,
  slot: KeySlot,
  settings: KeySettings,
): StartupKey {
  const { path, property, tags } = slot;
  const anyLayer = tags?.own;
  const tag = findStartupTag(node) ?? anyLayer;
  const secret = [slot, tag, anyLayer].some((each) => each?.secret);
  const required = isRequired(property, tag);
  const { merges, ...reading } = chooseReading(tag?.reading, slot, settings);
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- each variant has its own
  const { fallback, ...options } = { ...anyLayer, ...tag };
  return {
    ...options,
    path,
    ...(findNames(node, slot) ?? { env: deriveVariableName(path, settings.base) }),
    secret,
    type: findKeyType(node, slot),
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

/** Warns of each schema rule on a key that a build checks but the generated `load` cannot. */
export function warnOfUncheckedRules({ path, env, type }: StartupKey, report: Report): void {
  const origin = showPath(path) === env ? '' : `, which it reads from ${env}`;
  // A set, because types may be recursive.
  const types = new Set(type ? [type] : []);
  for (const each of types) {
    listNestedTypes(each).forEach((part) => types.add(part));
    for (const { rule, place } of each.unchecked ?? []) {
      const message = `\`load\` cannot check ${rule} on ${describePath(path)}${origin}`;
      const hint = 'check the value in the program, after `load()`';
      report(asAdvice(warning('unchecked-rule', message, place, hint)));
    }
  }
}
