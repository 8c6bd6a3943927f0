// The editor for YAML: turns a change of one value into text edits (splices). It follows the key
// path through the file's outline to the entry or item ("slot") to replace, add or remove.
//
// A change sets `path` to `value`, or removes it if there is none. `root` is the document's tree
// before the change, and `wanted` after it. A collection is a `block` (indented) or `flow` (in
// brackets).
import { fail } from '../../../base/diagnostics/problem.js';
import { findLineStart } from '../../../base/diagnostics/source.js';
import { literal, mapping } from '../../../base/tree/build.js';
import { describePath } from '../../../base/tree/describe.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { listChildren, parseArrayIndex } from '../../../base/tree/walk.js';
import { stripTag, findWrittenNode } from '../with-value.js';
import {
  skipPattern,
  appendLines,
  type DocumentChange,
  type Editor,
  insert,
  replace,
  type Splice,
  startsLine,
} from './splice.js';
import { type YamlContent, type Outline, outlineYaml } from './yaml-outline.js';
import { printSlot, type YamlStyle } from './yaml-print.js';
import { addSlot, removeSlot, replaceValue } from './yaml-slots.js';

/**
 * Detects the file's indentation from the first block mapping (or list) that is nested under a key.
 */
function detectIndent(
  text: string,
  content: YamlContent | undefined,
  ofList: boolean,
): string | undefined {
  const column = (at: number): number => at - findLineStart(text, at);
  for (const { key, start, content: inner } of content?.kind === 'block' ? content.slots : []) {
    const isNested = key !== undefined && inner?.kind === 'block' && startsLine(text, inner.start);
    if (isNested && /^-(\s|$)/.test(text.slice(inner.start, inner.start + 2)) === ofList) {
      return ' '.repeat(column(inner.start) - column(start));
    }
    const found = detectIndent(text, inner, ofList);
    if (found !== undefined) {
      return found;
    }
  }
  return undefined;
}

/**
 * Writes the keys of an empty document: after its `---` line, which ends at `marker`, and the
 * comments below that, or else at the end of the text.
 */
function fillEmpty(
  { text, wanted }: DocumentChange,
  outline: Outline | undefined,
  style: YamlStyle,
): Splice[] {
  const lines = [...listChildren(wanted)]
    .flatMap(([key, child]) => printSlot(key, child, '', style))
    .join('\n');
  if (outline?.marker === undefined) {
    return [appendLines(text, lines)];
  }
  return [insert(skipPattern(/(?:\s*#.*)*/y, text, outline.marker), `\n${lines}`)];
}

/** Builds the replacement for an alias in which one key changes: `{ <<: *alias, key: value }`. */
function overrideAlias(alias: string, wanted: Node, key: string): Node {
  const own = wanted.kind === 'mapping' ? wanted.entries.get(key) : undefined;
  if (!own || key === '<<') {
    return wanted;
  }
  // A plain scalar whose written text (the last argument) is `*name`, so it is printed unquoted.
  const merged = literal(alias, wanted, Flag.Plain, alias);
  return mapping(new Map<string, Node>().set('<<', merged).set(key, own), wanted);
}

/** A block collection cannot be empty, so one that loses its last slot is written again. */
function losesLastSlot(
  { path, value }: DocumentChange,
  level: number,
  content: YamlContent,
): boolean {
  const holdsKey = level === path.length - 2;
  return !value && holdsKey && content.kind === 'block' && content.slots.length === 1;
}

function failMergedIn(path: KeyPath, holder: Node | undefined): never {
  const message = `${describePath(path)} is merged in by \`<<\`, so it cannot be removed here`;
  fail('cannot-edit', message, holder, 'remove it where its anchor is, or give it another value');
}

/**
 * Follows the path from `level` in `collection`, and edits the deepest slot that is written out. To
 * set `a.b.c` to 1 where `a` has no `b`, it adds the slot `b`, holding `c: 1`, to `a`.
 */
function splicesBelow(
  change: DocumentChange,
  collection: YamlContent,
  level: number,
  style: YamlStyle,
): Splice[] {
  const { text, root, wanted, path, value } = change;
  const key = path[level];
  if (key === undefined) {
    return [];
  }
  const parent = { text, content: collection };
  const holder = findWrittenNode(root, path.slice(0, level));
  const isList = holder && stripTag(holder).kind === 'list';
  const slot = isList
    ? collection.slots[parseArrayIndex(key) ?? -1]
    : collection.slots.find((other) => other.key === key);
  const nextKey = path[level + 1];
  // What this slot must hold. `findWrittenNode` gives the node at a path, looking through tags.
  const next = nextKey === undefined ? value : findWrittenNode(wanted, path.slice(0, level + 1));
  if (!next) {
    return slot ? removeSlot(parent, slot) : failMergedIn(path, holder);
  }
  if (!slot) {
    return addSlot(parent, isList ? undefined : key, next, style);
  }
  const { content } = slot;
  if (nextKey === undefined || !content) {
    return replaceValue(parent, slot, next, style);
  }
  if (content.kind === 'alias') {
    const alias = text.slice(content.start, content.end);
    return replaceValue(parent, slot, overrideAlias(alias, next, nextKey), style);
  }
  const isCollection = ['block', 'flow'].includes(content.kind);
  return isCollection && !losesLastSlot(change, level, content)
    ? splicesBelow(change, content, level + 1, style)
    : replaceValue(parent, slot, next, style);
}

function listSplices(change: DocumentChange, top: YamlContent, style: YamlStyle): Splice[] {
  // Removing the only key could make the document vanish or lose its tag, so the second try leaves
  // `{}`.
  const leavesNothing = !change.value && change.path.length === 1 && top.slots.length === 1;
  return style.isCautious && leavesNothing
    ? [replace(top, '{}')]
    : splicesBelow(change, top, 0, style);
}

/**
 * Yields two tries, and the caller takes the first that parses to the wanted tree. The cautious one
 * avoids block scalars (`|`), and never leaves the document empty.
 */
export const yamlEditor: Editor = function* (change) {
  const outline = outlineYaml(change.text)[change.document];
  const content = outline?.content;
  const unit = detectIndent(change.text, content, false) ?? '  ';
  const listUnit = detectIndent(change.text, content, true) ?? unit;
  for (const isCautious of [false, true]) {
    const style = { unit, listUnit, quote: '', isCautious };
    yield content ? listSplices(change, content, style) : fillEmpty(change, outline, style);
  }
};
