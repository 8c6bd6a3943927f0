// Produces the text edits (splices) that replace, add or remove one "slot" of a YAML collection: an
// entry of a mapping or an item of a list. Comments, anchors and layout around it are kept.
//
// A `flow` collection is in brackets, and a `block` one is indented. In a slot, `indicator` is the
// end of the colon or dash, and `lead` the end of all that precedes the value, and `content` the
// value's range, if there is one. A printed value has a `head`, for the key's line, and a `body`,
// the lines below.
import { findLineStart } from '../../../base/diagnostics/source.js';
import type { Node } from '../../../base/tree/node.js';
import { addItem, type Brackets, removeItem } from './brackets.js';
import {
  skipPattern,
  skipBackward,
  insert,
  lineEnd,
  nextLine,
  remove,
  removeLines,
  replace,
  type TextRange,
  type Splice,
  startsLine,
} from './splice.js';
import type { YamlContent, YamlSlot } from './yaml-outline.js';
import {
  printBlock,
  printFlow,
  printKey,
  printSlot,
  type PrintedYaml,
  type YamlStyle,
} from './yaml-print.js';

const GAP = /(?:\s+|#.*)*/y;

const bracketsOf = (text: string, flow: YamlContent): Brackets => ({
  ...flow,
  text,
  items: flow.slots,
  gap: GAP,
});
const indentOf = (text: string, { start }: TextRange): string =>
  ' '.repeat(start - findLineStart(text, start));
const linesAt = (at: number, lines: readonly string[]): Splice =>
  insert(at, lines.map((line) => `\n${line}`).join(''));

/**
 * Keeps the old tag if the value has it too, or if it is `!!str` on a string, and otherwise removes
 * it. `bare` is the part of the value that is still to be printed.
 */
function retag(text: string, { tag }: YamlSlot, value: Node): { bare: Node; splices: Splice[] } {
  if (!tag) {
    return { bare: value, splices: [] };
  }
  const name = text.slice(tag.start, tag.end);
  if (value.kind === 'tagged' && value.tag === name) {
    return { bare: value.value, splices: [] };
  }
  if (name === '!!str' && value.kind === 'scalar' && typeof value.value === 'string') {
    return { bare: value, splices: [] };
  }
  const end = skipPattern(/[ \t]*(?=[^\s#])/y, text, tag.end);
  return {
    bare: value,
    splices: [remove(end > tag.end ? tag.start : skipBackward(' \t', text, tag.start), end)],
  };
}

/** A collection, in the text of its file. */
interface Parent {
  readonly text: string;
  readonly content: YamlContent;
}

function printValue(
  { text, content: parent }: Parent,
  slot: YamlSlot,
  value: Node,
  style: YamlStyle,
): PrintedYaml {
  const { content } = slot;
  const quote = /^["'|>]?/.exec(content ? text.charAt(content.start) : '')?.[0] ?? '';
  const inFlow = parent.kind === 'flow';
  if (inFlow || (content?.kind === 'flow' && content.slots.length > 0)) {
    return { head: printFlow(value, quote, inFlow), body: [] };
  }
  const isItem = text[(slot.indicator ?? 0) - 1] === '-';
  // `unit` indents a nested collection, and `listUnit` a list below a key.
  const listUnit = isItem ? style.unit : style.listUnit;
  const isCompact = isItem && followsItsDash(text, slot);
  return printBlock(value, indentOf(text, slot), { ...style, quote, listUnit }, isCompact);
}

/** Whether an item's value may start right after its dash, as in `- a: 1`. */
function followsItsDash(text: string, { anchor, tag, content, lead }: YamlSlot): boolean {
  return !anchor && !tag && (!content || content.start < lineEnd(text, lead));
}

/** The colon that a key with no value lacks: `{a, b}`, or `? a`. */
function missingColon({ text, content }: Parent, slot: YamlSlot): string {
  if (slot.indicator !== undefined || slot.key === undefined) {
    return '';
  }
  return content.kind === 'flow' ? ':' : `\n${indentOf(text, slot)}:`;
}

/** Gives a slot of `parent` another value. Its key, anchor and comment stay. */
export function replaceValue(
  parent: Parent,
  slot: YamlSlot,
  value: Node,
  style: YamlStyle,
): Splice[] {
  const { text } = parent;
  const { content, lead } = slot;
  const { bare, splices } = retag(text, slot, value);
  const printed = printValue(parent, slot, bare, style);
  if (content && !(content.kind === 'block' && startsLine(text, content.start))) {
    return [...splices, ...replaceOnLine(text, { ...slot, content }, printed, style)];
  }
  splices.push(
    insert(lead, missingColon(parent, slot) + (printed.head && ` ${printed.head}`)),
    linesAt(lineEnd(text, lead), printed.body),
  );
  if (content) {
    // Comments above the first of the old lines stay.
    const start = skipBackward('\r\n', text, findLineStart(text, content.start));
    splices.push(remove(start, lineEnd(text, content.end)));
  }
  return splices;
}

/** Replaces a value that starts on the line of its key or dash. A comment on that line stays. */
function replaceOnLine(
  text: string,
  slot: YamlSlot & { readonly content: YamlContent },
  { head, body }: PrintedYaml,
  style: YamlStyle,
): Splice[] {
  const { content, lead, indicator } = slot;
  const indent = indentOf(text, slot);
  // A `block-scalar` has only its header, such as `|-`, on this line.
  const headEnd =
    content.kind === 'block-scalar' ? skipPattern(/\S*/y, text, content.start) : content.end;
  const start =
    head === '' ? Math.max(lead, skipBackward(' \t\r\n', text, content.start)) : content.start;
  // `{"a":1}` needs no space, but a plain value does.
  const space = start === indicator && head !== '' && !/^["[{]/.test(head) ? ' ' : '';
  const rest = {
    start: lineEnd(text, headEnd),
    end: Math.max(lineEnd(text, headEnd), content.end),
  };
  // A new block scalar takes over the indentation of the old value's lines.
  const oldIndent = /[\r\n]( +)\S/.exec(text.slice(rest.start, rest.end))?.[1];
  const keepsIndent = oldIndent !== undefined && /^[|>]/.test(head);
  const lines = keepsIndent
    ? body.map((line) => line && oldIndent + line.slice((indent + style.unit).length))
    : body;
  return [replace({ start, end: headEnd }, space + head), replace(rest, linesAt(0, lines).text)];
}

/** Adds an entry or, with no `key`, an item at the end of a collection. */
export function addSlot(
  { text, content: parent }: Parent,
  key: string | undefined,
  value: Node,
  style: YamlStyle,
): Splice[] {
  if (parent.kind === 'flow') {
    const item = `${key === undefined ? '' : `${printKey(key, value, true)}: `}${printFlow(value, '', true)}`;
    // `false` keeps an empty `{}` on one line.
    return addItem(bracketsOf(text, parent), () => item, style.unit, false);
  }
  const indent = indentOf(text, parent);
  // Comments that are indented further belong to the entry above them.
  const deeper = new RegExp(`(?:(?:\\r\\n?|\\n)${indent} +#.*)*`, 'y');
  return [
    linesAt(
      skipPattern(deeper, text, lineEnd(text, parent.end)),
      printSlot(key, value, indent, style),
    ),
  ];
}

/** Removes a slot, with the comment that ends its last line. */
export function removeSlot({ text, content: parent }: Parent, slot: YamlSlot): Splice[] {
  if (parent.kind === 'flow') {
    return removeItem(bracketsOf(text, parent), slot);
  }
  if (startsLine(text, slot.start)) {
    return [removeLines(text, slot)];
  }
  // The entry follows a dash, as in `- a: 1`. Move the next entry up there, unless a comment is
  // between.
  const next = skipPattern(/\s*/y, text, nextLine(text, slot.end));
  if (next === parent.slots[1]?.start) {
    return [remove(slot.start, next)];
  }
  return [remove(skipBackward(' \t', text, slot.start), lineEnd(text, slot.end))];
}
