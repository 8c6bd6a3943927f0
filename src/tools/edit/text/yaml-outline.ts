// Reduces the `yaml` package's concrete syntax tree to an outline: the offsets of every key, tag,
// anchor and value, which the YAML editor needs. A "slot" is one entry of a mapping or item of a
// list.
import type { CST } from 'yaml';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { lineEnd, type TextRange } from './splice.js';

/**
 * Where a value is written, without its tag and anchor, and without the comments that follow it.
 */
export interface YamlContent extends TextRange {
  readonly kind: 'scalar' | 'alias' | 'block-scalar' | 'flow' | 'block';
  /** The entries or items, if it is a collection. */
  readonly slots: readonly YamlSlot[];
}

/** An entry of a mapping or an item of a list, from its key or dash to the end of its value. */
export interface YamlSlot extends TextRange {
  readonly key: string | undefined;
  /** The end of its colon or dash, if it has one. */
  readonly indicator: number | undefined;
  readonly tag: TextRange | undefined;
  readonly anchor: TextRange | undefined;
  /** The offset after the key, colon, tag and anchor: everything before the value. */
  readonly lead: number;
  readonly content: YamlContent | undefined;
}

export interface Outline {
  /** The end of the document's `---` line, if it has one. */
  readonly marker: number | undefined;
  readonly content: YamlContent | undefined;
}

const yaml = (): typeof import('yaml') => loadPackage('yaml');
const TRIVIA = ['space', 'newline', 'comment', 'comma'];

function spanOf({ offset, source }: CST.SourceToken | CST.FlowScalar): TextRange {
  return { start: offset, end: offset + source.length };
}

function readKeyName(
  key: CST.Token | null | undefined,
  props: readonly CST.SourceToken[],
): string | undefined {
  // `!Del name` is an instruction to remove a key, not the key itself.
  if (props.some(({ type, source }) => type === 'tag' && source === '!Del')) {
    return undefined;
  }
  // A plain `<<` merges; it is no key.
  if (key?.type === 'scalar' && key.source === '<<') {
    return undefined;
  }
  return key ? yaml().CST.resolveAsScalar(key, false, () => undefined)?.value : '';
}

const withoutTrivia = (tokens: readonly CST.SourceToken[] = []): CST.SourceToken[] =>
  tokens.filter(({ type }) => !TRIVIA.includes(type));

/** The colon or dash, the tag and the anchor that stand before a value. */
function findMarks(
  tokens: readonly CST.SourceToken[],
): Pick<YamlSlot, 'indicator' | 'tag' | 'anchor'> {
  const find = (...types: readonly string[]): TextRange | undefined => {
    const token = tokens.find(({ type }) => types.includes(type));
    return token && spanOf(token);
  };
  return {
    indicator: find('map-value-ind', 'seq-item-ind')?.end,
    tag: find('tag'),
    anchor: find('anchor'),
  };
}

/**
 * The item of `[a: 1]` is a mapping without braces. It can only be replaced whole, as a scalar is.
 */
function outlineBarePair(span: TextRange): YamlSlot {
  const content: YamlContent = { kind: 'scalar', ...span, slots: [] };
  return { ...findMarks([]), ...span, key: undefined, lead: span.start, content };
}

/**
 * In the parser's item, `start` has the tokens before the key (or a list item's value), and `sep`
 * those between key and value. An item of only comments gives no slot.
 */
function outlineSlot({ start, key, sep, value }: CST.CollectionItem, isList: boolean): YamlSlot[] {
  const beforeKey = withoutTrivia(start);
  const afterKey = withoutTrivia(sep);
  const content = outlineContent(value);
  const beforeValue = [
    ...beforeKey.map(spanOf),
    outlineContent(key) ?? [],
    ...afterKey.map(spanOf),
  ].flat();
  const head = beforeValue[0] ?? content;
  if (!head) {
    return [];
  }
  const lead = beforeValue.at(-1)?.end ?? head.start;
  const end = content?.end ?? lead;
  if (isList && sep) {
    return [outlineBarePair({ start: head.start, end })];
  }
  const keyToken = sep ? key : (key ?? value);
  const name = isList ? undefined : readKeyName(keyToken, start);
  const shape = { start: head.start, end, key: name, ...findMarks(sep ? afterKey : beforeKey) };
  // In `{a, b}` the keys have no values.
  return [
    isList || sep ? { ...shape, lead, content } : { ...shape, lead: end, content: undefined },
  ];
}

/** The parser takes the last plain item of a flow list for a key until it sees the bracket. */
function asItem(item: CST.CollectionItem): CST.CollectionItem {
  const isPair = [...item.start, ...(item.sep ?? [])].some(({ type }) => type.endsWith('-ind'));
  return isPair ? item : { start: item.start, value: item.value ?? item.key ?? undefined };
}

function outlineBlock({ type, items, offset }: CST.BlockMap | CST.BlockSequence): YamlContent {
  const slots = items.flatMap((item) => outlineSlot(item, type === 'block-seq'));
  return {
    kind: 'block',
    start: slots[0]?.start ?? offset,
    end: slots.at(-1)?.end ?? offset,
    slots,
  };
}

function outlineContent(token: CST.Token | null | undefined): YamlContent | undefined {
  switch (token?.type) {
    case 'alias':
      return { kind: 'alias', ...spanOf(token), slots: [] };
    case 'scalar':
    case 'single-quoted-scalar':
    case 'double-quoted-scalar':
      return token.source === '' ? undefined : { kind: 'scalar', ...spanOf(token), slots: [] };
    case 'block-scalar': {
      const header = token.props.map((part) => ('source' in part ? part.source : '')).join('');
      const end = token.offset + (header + token.source).replace(/\r?\n$/, '').length;
      return { kind: 'block-scalar', start: token.offset, end, slots: [] };
    }
    case 'flow-collection': {
      const isList = token.start.source === '[';
      const slots = token.items.flatMap((item) =>
        outlineSlot(isList ? asItem(item) : item, isList),
      );
      return {
        kind: 'flow',
        start: token.offset,
        end: (token.end[0]?.offset ?? token.offset) + 1,
        slots,
      };
    }
    case 'block-map':
    case 'block-seq':
      return outlineBlock(token);
    default:
      return undefined;
  }
}

/** Outlines each document of a valid YAML text. */
export function outlineYaml(text: string): Outline[] {
  // The `yaml` package does not treat a lone carriage return as a line break.
  const tokens = [...new (yaml().Parser)().parse(text.replace(/\r(?!\n)/g, '\n'))];
  return tokens
    .filter((token) => token.type === 'document')
    .map(({ start, value }) => {
      const marker = start.find(({ type }) => type === 'doc-start');
      return { marker: marker && lineEnd(text, marker.offset), content: outlineContent(value) };
    });
}
