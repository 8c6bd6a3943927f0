import type { CST } from 'yaml';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { lineEnd, type Span } from './splice.js';

/** Where a value is written, without its tag and anchor, and without the comments that follow it. */
export interface Content extends Span {
  readonly kind: 'scalar' | 'alias' | 'block-scalar' | 'flow' | 'block';
  /** Of a collection. */
  readonly slots: readonly Slot[];
}

/** An entry of a mapping or an item of a list, from its key or dash to the end of its value. */
export interface Slot extends Span {
  readonly key: string | undefined;
  /** The end of its colon or dash, if it has one. */
  readonly indicator: number | undefined;
  readonly tag: Span | undefined;
  readonly anchor: Span | undefined;
  /** The end of all that comes before the value. */
  readonly lead: number;
  readonly content: Content | undefined;
}

export interface Outline {
  /** Where its `---` line ends, if it has one. */
  readonly marker: number | undefined;
  readonly content: Content | undefined;
}

const yaml = (): typeof import('yaml') => loadPackage('yaml');
const TRIVIA = ['space', 'newline', 'comment', 'comma'];

function spanOf({ offset, source }: CST.SourceToken | CST.FlowScalar): Span {
  return { start: offset, end: offset + source.length };
}

function nameOf(
  key: CST.Token | null | undefined,
  props: readonly CST.SourceToken[],
): string | undefined {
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
function marksOf(tokens: readonly CST.SourceToken[]): Pick<Slot, 'indicator' | 'tag' | 'anchor'> {
  const find = (...types: readonly string[]): Span | undefined => {
    const token = tokens.find(({ type }) => types.includes(type));
    return token && spanOf(token);
  };
  return {
    indicator: find('map-value-ind', 'seq-item-ind')?.end,
    tag: find('tag'),
    anchor: find('anchor'),
  };
}

function slotOf({ start, key, sep, value }: CST.CollectionItem, isList: boolean): Slot[] {
  const beforeKey = withoutTrivia(start);
  const afterKey = withoutTrivia(sep);
  const content = contentOf(value);
  const beforeValue = [
    ...beforeKey.map(spanOf),
    contentOf(key) ?? [],
    ...afterKey.map(spanOf),
  ].flat();
  const head = beforeValue[0] ?? content;
  if (!head) {
    return [];
  }
  const lead = beforeValue.at(-1)?.end ?? head.start;
  const end = content?.end ?? lead;
  if (isList && sep) {
    // `[a: 1]` holds a mapping with no braces of its own, which can only be replaced whole.
    const pair: Content = { kind: 'scalar', start: head.start, end, slots: [] };
    return [
      { ...marksOf([]), key: undefined, start: head.start, end, lead: head.start, content: pair },
    ];
  }
  const name = isList ? undefined : nameOf(key ?? (sep ? undefined : value), start);
  const shape = { start: head.start, end, key: name, ...marksOf(sep ? afterKey : beforeKey) };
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

function contentOf(token: CST.Token | null | undefined): Content | undefined {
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
      const slots = token.items.flatMap((item) => slotOf(isList ? asItem(item) : item, isList));
      return {
        kind: 'flow',
        start: token.offset,
        end: (token.end[0]?.offset ?? token.offset) + 1,
        slots,
      };
    }
    case 'block-map':
    case 'block-seq': {
      const slots = token.items.flatMap((item) => slotOf(item, token.type === 'block-seq'));
      return {
        kind: 'block',
        start: slots[0]?.start ?? token.offset,
        end: slots.at(-1)?.end ?? token.offset,
        slots,
      };
    }
    default:
      return undefined;
  }
}

/** Where everything is written in each document of a valid text. */
export function outlineOf(text: string): Outline[] {
  // The package does not take a carriage return alone for a line end.
  const tokens = [...new (yaml().Parser)().parse(text.replace(/\r(?!\n)/g, '\n'))];
  return tokens
    .filter((token) => token.type === 'document')
    .map(({ start, value }) => {
      const marker = start.find(({ type }) => type === 'doc-start');
      return { marker: marker && lineEnd(text, marker.offset), content: contentOf(value) };
    });
}
