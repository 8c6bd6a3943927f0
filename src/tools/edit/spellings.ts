// Lists the ways to write a value in a file ("spellings") so that it reads back unchanged after
// mixing. Over a lower layer's `{ a: 1, b: 2 }`, the value `{ a: 1 }` is written `{ b: !Unset }`.
//
// To mix is to merge each layer (a file or other source) over the lower, earlier ones. A string
// such as `{db.host}` would be read as a reference to another key, so it must be escaped.
import { fail } from '../../base/diagnostics/problem.js';
import { escapeBraces } from '../../stages/references/braces.js';
import { list, literal, mapping, taggedNode } from '../../base/tree/build.js';
import type { Node } from '../../base/tree/node.js';
import type { LayerOptions } from '../../base/options/options.js';
import { getChildType, getDeclaredProperty, type Type } from '../../base/types/type.js';
import { isSameValue } from '../../base/tree/value.js';
import { getChild, listChildKeys, mapChildren } from '../../base/tree/walk.js';
import { isNothing, withValue } from './with-value.js';

/** The syntax that applies in the file. */
export interface FileSyntax {
  readonly isYaml: boolean;
  /** Set for a file of a versioned source, in which `${NAME}` is an environment variable. */
  readonly isVersion: boolean;
  readonly references: NonNullable<LayerOptions['references']>;
}

/** The tags that stay in place when their value is replaced. All but `!Raw` expand `${…}`. */
export const KEPT_TAGS = ['!Mask', '!Date', '!DateTime', '!Decimal', '!UUID', '!Raw'];

/** Returns `undefined` if no escape can express the text. */
function escapeText(text: string, { isVersion, references }: FileSyntax): string | undefined {
  // In a version's file, a string with a variable (even an escaped one) is not scanned for
  // references, so it needs no more escaping.
  const doubled = isVersion ? text.replace(/\$\{[A-Za-z_]\w*\}/g, '$$$&') : text;
  if (doubled !== text || references === false) {
    return doubled;
  }
  return references === 'braces'
    ? escapeBraces(text)
    : text.replace(/(?<!\\)(\\*)(?=\$[{([])/g, '$1$1\\');
}

/** Escapes every string in a value, so that none is read as a reference. */
function escapeStrings(node: Node, dialect: FileSyntax): Node {
  if (node.kind !== 'scalar') {
    return mapChildren(node, (child) => escapeStrings(child, dialect));
  }
  if (typeof node.value !== 'string') {
    return node;
  }
  const text = escapeText(node.value, dialect);
  if (text !== undefined) {
    return literal(text, node);
  }
  if (dialect.isYaml) {
    return taggedNode('!Raw', node, node);
  }
  const hint = 'use a YAML file, or give the ingredient `references: false`';
  return fail(
    'cannot-edit',
    'JSON cannot keep a string that looks like an escaped reference',
    undefined,
    hint,
  );
}

/** Writes a mixing rule: as a tag in YAML, and otherwise as `{ cascade, value }`. */
function writeRule(
  cascade: 'replace' | 'unset',
  value: Node | undefined,
  at: Node,
  { isYaml }: FileSyntax,
): Node {
  if (isYaml && !value) {
    return taggedNode('!Unset', literal('', at), at);
  }
  const takesTag =
    value?.kind === 'list' || (value?.kind === 'mapping' && !value.entries.has('cascade'));
  if (isYaml && takesTag) {
    return taggedNode('!Replace', value, at);
  }
  const entries = new Map<string, Node>().set('cascade', literal(cascade, at));
  return mapping(value ? entries.set('value', value) : entries, at);
}

/**
 * Whether a mixed value equals the one that was set, apart from keys that the schema's defaults
 * add.
 */
export function readsBack(actual: Node | undefined, value: Node, type: Type | undefined): boolean {
  if (actual?.kind !== 'mapping' || value.kind !== 'mapping') {
    return isSameValue(actual, value);
  }
  return (
    [...value.entries].every(([key, child]) =>
      readsBack(getChild(actual, key), child, getChildType(type, key)),
    ) && listChildKeys(actual).every((key) => value.entries.has(key) || hasDefaults(type, key))
  );
}

function hasDefaults(type: Type | undefined, key: string, seen: readonly Type[] = []): boolean {
  const property = getDeclaredProperty(type, key);
  if (!property || seen.includes(property.type)) {
    return false;
  }
  const keys = [...(property.type.properties?.keys() ?? [])];
  return (
    !!property.default ||
    keys.some((inner) => hasDefaults(property.type, inner, [...seen, property.type]))
  );
}

/** Keeps only the keys that differ from the lower layers' object, and unsets those that must go. */
function keepDifferences(
  value: Node,
  below: Node | undefined,
  type: Type | undefined,
  dialect: FileSyntax,
): Node {
  if (value.kind !== 'mapping' || below?.kind !== 'mapping') {
    return escapeStrings(value, dialect);
  }
  const entries = new Map<string, Node>();
  for (const [key, child] of value.entries) {
    const old = below.entries.get(key);
    if (!isSameValue(old, child)) {
      entries.set(key, keepDifferences(child, old, getChildType(type, key), dialect));
    }
  }
  const gone = listChildKeys(below).filter(
    (key) => !value.entries.has(key) && !hasDefaults(type, key),
  );
  for (const key of gone) {
    entries.set(key, writeRule('unset', undefined, value, dialect));
  }
  return mapping(entries, value);
}

/** Returns the argument of `!Runtime` as an object: `!Runtime PORT` gives `{ env: PORT }`. */
function toRuntimeFields(argument: Node, at: Node): Node {
  if (argument.kind === 'mapping') {
    return argument;
  }
  const hasName = argument.kind === 'scalar' && Boolean(argument.value);
  return mapping(new Map(hasName ? [['env', argument]] : []), at);
}

/**
 * Wraps the new value in the old one's tag, so that a start-up key or a secret stays one. Returns
 * `undefined` if the tag does not carry over. Setting 80 over `!Runtime PORT`, which reads a
 * variable when the program starts, gives `!Runtime { env: PORT, default: 80 }`.
 */
function keepOldTag(value: Node, old: Node | undefined, dialect: FileSyntax): Node | undefined {
  if (old?.kind !== 'tagged') {
    return undefined;
  }
  if (old.tag === '!Runtime') {
    const fields = toRuntimeFields(old.value, old);
    return taggedNode(
      old.tag,
      withValue(fields, ['default'], escapeStrings(value, dialect)) ?? fields,
      old,
    );
  }
  if (old.tag === '!Mask' && value.kind !== 'scalar') {
    return taggedNode(old.tag, escapeStrings(value, dialect), old);
  }
  if (!KEPT_TAGS.includes(old.tag) || value.kind !== 'scalar' || isNothing(value)) {
    return undefined;
  }
  if (typeof value.value !== 'string' && old.tag !== '!Mask') {
    return undefined;
  }
  // Except under `!Raw`, `${` is escaped as `${$}{`.
  const text = String(value.value);
  return taggedNode(
    old.tag,
    literal(old.tag === '!Raw' ? text : text.replaceAll('${', () => '${$}{'), value),
    old,
  );
}

interface SpellingContext {
  /** The file's present value. `below` is the lower layers' value, if all variants agree on it. */
  readonly old: Node | undefined;
  readonly below: Node | undefined;
  readonly type: Type | undefined;
  readonly dialect: FileSyntax;
}

/** Yields the candidates, smallest first. `undefined` means leaving the key out of the file. */
export function* listValueSpellings(
  value: Node,
  { old, below, type, dialect }: SpellingContext,
): Generator<Node | undefined> {
  const retagged = keepOldTag(value, old, dialect);
  if (retagged) {
    return yield retagged;
  }
  if (isSameValue(below, value)) {
    yield undefined;
  }
  yield keepDifferences(value, below, type, dialect);
  const whole = escapeStrings(value, dialect);
  if (whole.kind === 'list' && below?.kind === 'list' && whole.items.length > below.items.length) {
    // If arrays are appended or prepended, the file needs only the extra items.
    const { length } = below.items;
    yield* [whole.items.slice(length), whole.items.slice(0, -length)].map((items) =>
      list(items, whole),
    );
  }
  yield whole;
  yield writeRule('replace', whole, whole, dialect);
}
