// Builds nodes, which are values with their offsets, from js-yaml's flat array of events. It
// handles anchors, aliases, tags and `<<`. Throughout, `keyStart` and `keyEnd` are the offsets of
// the key that a value belongs to, or -1 if it has none.
import {
  type AliasEvent,
  type DocumentDirective,
  type Event,
  EVENT_ID,
  getScalarValue,
  type MappingEvent,
  SCALAR_STYLE,
  type ScalarEvent,
  type SequenceEvent,
} from 'js-yaml';
import { error, fail, Failure } from '../../../base/diagnostics/problem.js';
import type { Place, Source } from '../../../base/diagnostics/source.js';
import { type EntryPlace, getKeyPlace, list, mapping, scalar } from '../../../base/tree/build.js';
import { describeNode } from '../../../base/tree/describe.js';
import { failOverLimit, enforceLimits } from '../../../base/tree/limits.js';
import { Flag, type Mapping, type Node, getWrittenText } from '../../../base/tree/node.js';
import type { FormatContext } from '../format.js';
import {
  toCharacterPlace,
  describeDuplicateKey,
  describeUnquotedReference,
} from '../typing-mistakes.js';
import { checkBraces, checkPlain, hasLookalikes } from './lookalikes.js';
import { readPlainScalar } from './plain.js';
import { expandTagName, applyYamlTag } from './tags.js';

/** The objects that the value of a `<<` key merges in. */
function listMergedMappings(value: Node): Mapping[] {
  return (value.kind === 'list' ? value.items : [value]).map((item) => {
    if (item.kind === 'mapping') {
      return item;
    }
    const hint =
      'write `<<: *name` or `<<: [*first, *second]`, where each anchor is on an object with no tag';
    return fail('syntax', '`<<` takes an object or an array of objects', getKeyPlace(value), hint);
  });
}

/**
 * An object's own entries, with the merged ones inserted at the `position` of its `<<`. Own keys
 * win, and then those of the earlier merged object.
 */
function insertMerged(
  own: Map<string, Node>,
  position: number,
  merged: readonly Mapping[],
): Map<string, Node> {
  const pairs = [...own];
  const entries = new Map(pairs.slice(0, position));
  for (const from of merged) {
    from.entries.forEach((node, key) => entries.has(key) || entries.set(key, node));
  }
  for (const [key, node] of pairs.slice(position)) {
    entries.set(key, node);
  }
  return entries;
}

const { SEQUENCE, MAPPING, SCALAR, ALIAS, POP, DOCUMENT } = EVENT_ID;
const { PLAIN, SINGLE_QUOTED, DOUBLE_QUOTED } = SCALAR_STYLE;

type ValueEvent = ScalarEvent | SequenceEvent | MappingEvent;

/** This is the hottest path of a run, so a plain key or value must take little work. */
export class Composer {
  readonly #source: Source;
  readonly #text: string;
  readonly #events: readonly Event[];
  readonly #context: FormatContext;
  readonly #hasLookalikes: boolean;
  /** An anchor is `undefined` while its own value is read. */
  readonly #anchors = new Map<string, Node | undefined>();
  #directives: readonly DocumentDirective[] = [];
  #isYaml11 = false;
  /** The index of the next event. */
  #next = 0;
  /**
   * The span of what was read last. We track it because the events have no offsets for an empty
   * value or for the end of a collection.
   */
  #start = 0;
  #end = 0;
  /** How many entries `<<` has copied: unlike an alias, that takes time and memory. */
  #copied = 0;

  constructor(source: Source, events: readonly Event[], context: FormatContext) {
    this.#source = source;
    this.#text = source.text;
    this.#events = events;
    this.#context = context;
    this.#hasLookalikes = hasLookalikes(source.text);
  }

  documents(): (Node | undefined)[] {
    const documents: (Node | undefined)[] = [];
    for (let event; (event = this.#events[this.#next++]);) {
      if (event.type !== DOCUMENT) {
        continue;
      }
      const declared = event.directives.find((directive) => directive.kind === 'yaml')?.version;
      this.#directives = event.directives;
      this.#isYaml11 = (declared ?? this.#context.yaml) === '1.1';
      this.#anchors.clear();
      const node = this.#value(-1, -1);
      // Only an empty document has the written text (`raw`) ''.
      documents.push(node.kind === 'scalar' && node.raw === '' ? undefined : node);
    }
    // All the documents are merged later, so the size limits hold for them together.
    const all = documents.filter((node) => node !== undefined);
    const { limits } = this.#context;
    if (all.length > 1) {
      enforceLimits(list(all, toCharacterPlace(this.#source, 0)), { ...limits, depth: Infinity });
    }
    return documents;
  }

  #value(keyStart: number, keyEnd: number): Node {
    const event = this.#events[this.#next++] as ValueEvent | AliasEvent;
    if (event.type === ALIAS) {
      return { ...this.#alias(event), keyStart, keyEnd };
    }
    if (event.anchorStart < 0 && event.tagStart < 0) {
      return this.#content(event, keyStart, keyEnd, false);
    }
    const anchor =
      event.anchorStart < 0 ? undefined : this.#text.slice(event.anchorStart, event.anchorEnd);
    const tag = this.#readTag(event);
    if (anchor !== undefined) {
      this.#anchors.set(anchor, undefined);
    }
    this.#end = Math.max(this.#end, event.anchorEnd, event.tagEnd);
    const content = this.#content(event, keyStart, keyEnd, tag !== undefined);
    const node = tag === undefined ? content : applyYamlTag(tag, content, this.#isYaml11);
    if (anchor !== undefined && !this.#anchors.get(anchor)) {
      this.#anchors.set(anchor, node);
    }
    return node;
  }

  #readTag({ tagStart, tagEnd }: ValueEvent): string | undefined {
    return tagStart < 0
      ? undefined
      : expandTagName(this.#text.slice(tagStart, tagEnd), this.#directives);
  }

  #alias({ anchorStart, anchorEnd }: AliasEvent): Node {
    const name = this.#text.slice(anchorStart, anchorEnd);
    this.#start = anchorStart - 1;
    this.#end = anchorEnd;
    const node = this.#anchors.get(name);
    if (node) {
      return node;
    }
    if (this.#anchors.has(name)) {
      fail('syntax', 'this alias is inside its own anchor', this.#lastSpan(), 'move it out');
    }
    const hint =
      'an anchor (`&name`) must come first, in the same document; put quotes around a string that starts with `*`';
    const problem = error('syntax', 'this alias names no anchor', this.#lastSpan(), hint);
    // By this `reason`, `prebake set` sees that its edit would remove an anchor that is in use.
    throw new Failure([{ ...problem, reason: 'missing-anchor' }]);
  }

  #content(event: ValueEvent, keyStart: number, keyEnd: number, isTagged: boolean): Node {
    if (event.type === SEQUENCE) {
      return this.#list(event, keyStart, keyEnd);
    }
    if (event.type === MAPPING) {
      return this.#mapping(event, keyStart, keyEnd, isTagged);
    }
    // An empty array item is placed at its dash.
    if (event.valueStart < 0 && keyStart < 0 && event.tagStart < 0) {
      this.#end = this.#find(/#.*|(\S)/g) + 1;
    }
    const text = this.#scalarText(event);
    const at = { source: this.#source, start: this.#start, end: this.#end, keyStart, keyEnd };
    // Only an unquoted, untagged scalar gets a type. `Flag.Plain` lets a schema read it as another.
    return event.style === PLAIN && !isTagged
      ? readPlainScalar(text, at, this.#isYaml11, Flag.Plain)
      : scalar(text, at);
  }

  /** Reads a scalar's string, and sets `#start` and `#end` to its span, with any quotes or `|`. */
  #scalarText(event: ScalarEvent): string {
    const { valueStart, valueEnd, style } = event;
    if (valueStart < 0) {
      this.#start = this.#end;
    } else if (style === PLAIN) {
      this.#start = valueStart;
      this.#end = valueEnd;
      if (this.#hasLookalikes) {
        // Reports curly quotes and odd spaces, which look like syntax but are text.
        checkPlain(this.#lastSpan(), this.#context.report);
      }
    } else if (style === SINGLE_QUOTED || style === DOUBLE_QUOTED) {
      this.#start = valueStart - 1;
      this.#end = valueEnd + 1;
    } else {
      this.#start = this.#find(/#.*|([|>])/g);
      this.#end = this.#start + this.#text.slice(this.#start, valueEnd).trimEnd().length;
    }
    return getScalarValue(this.#text, event);
  }

  #list({ start }: SequenceEvent, keyStart: number, keyEnd: number): Node {
    const items: Node[] = [];
    this.#end = start;
    while (this.#events[this.#next]?.type !== POP) {
      items.push(this.#value(-1, -1));
    }
    const at = this.#close(start, this.#text[start] === '[', keyStart, keyEnd);
    return enforceLimits(list(items, at), this.#context.limits);
  }

  #mapping({ start }: MappingEvent, keyStart: number, keyEnd: number, isTagged: boolean): Node {
    let entries = new Map<string, Node>();
    let merge: { value: Node; position: number } | undefined;
    this.#end = start;
    for (let event; (event = this.#events[this.#next]) && event.type !== POP;) {
      const key = this.#key(event, start);
      const value = this.#value(this.#start, this.#end);
      if (key === undefined) {
        continue;
      }
      if (key === '<<' && this.#isPlainKey(event)) {
        const hint = 'merge several objects with `<<: [*first, *second]`';
        if (merge) {
          throw new Failure([
            describeDuplicateKey(key, getKeyPlace(value), getKeyPlace(merge.value), hint),
          ]);
        }
        merge = { value, position: entries.size };
        continue;
      }
      const first = entries.get(key);
      if (first) {
        throw new Failure([describeDuplicateKey(key, getKeyPlace(value), getKeyPlace(first))]);
      }
      entries.set(key, value);
    }
    const { limits, report } = this.#context;
    if (merge) {
      entries = insertMerged(entries, merge.position, this.#takeMerged(merge.value));
    }
    const isBraced = this.#text[start] === '{';
    const node = mapping(entries, this.#close(start, isBraced, keyStart, keyEnd));
    if (isBraced && entries.size === 1 && !isTagged) {
      // Warns of `url: {host}`, which was probably meant as a reference.
      checkBraces(node, report);
    }
    return enforceLimits(node, limits);
  }

  /** Reads a key, and leaves its span in `#start` and `#end`. */
  #key(event: Event, mappingStart: number): string | undefined {
    if (event.type !== SCALAR || event.anchorStart >= 0 || event.tagStart >= 0) {
      return this.#complexKey(event, mappingStart);
    }
    this.#next++;
    return this.#scalarText(event);
  }

  /** A `<<` merges unless it is quoted, or tagged as a string. */
  #isPlainKey(event: Event): boolean {
    return event.type === SCALAR && event.style === PLAIN && this.#readTag(event) !== '!!str';
  }

  /**
   * The mappings that the value of a `<<` names. Their entries are copied, so they count against
   * the limit.
   */
  #takeMerged(value: Node): ReturnType<typeof listMergedMappings> {
    const { limits } = this.#context;
    const merged = listMergedMappings(value);
    for (const from of merged) {
      this.#copied += from.entries.size;
    }
    if (this.#copied > limits.values) {
      failOverLimit('values', limits, getKeyPlace(value));
    }
    return merged;
  }

  /**
   * Reads a key that has an anchor or a tag, or is an alias. Returns undefined if `!Del` drops it.
   */
  #complexKey(event: Event, mappingStart: number): string | undefined {
    const source = this.#source;
    if (event.type === MAPPING && this.#text[event.start] === '{') {
      throw new Failure([
        describeUnquotedReference({ source, start: mappingStart, end: event.start + 1 }),
      ]);
    }
    const node = this.#value(-1, -1);
    if (node.kind === 'scalar') {
      return getWrittenText(node);
    }
    if (node.kind !== 'tagged') {
      fail(
        'syntax',
        `a key cannot be ${describeNode(node)}`,
        node,
        'if this is a string, put it in quotes',
      );
    }
    if (node.tag !== '!Del') {
      fail('bad-tag', 'no tag but !Del can stand on a key', node, 'move it to the value');
    }
    // An anchor on the dropped key stays usable, and gives the key's string without the tag.
    const anchor =
      event.type === SCALAR ? this.#text.slice(event.anchorStart, event.anchorEnd) : '';
    if (anchor !== '') {
      this.#anchors.set(anchor, node.value);
    }
    return undefined;
  }

  /** Passes the end of a collection, and gives the collection's place. */
  #close(start: number, isBracketed: boolean, keyStart: number, keyEnd: number): EntryPlace {
    this.#next++;
    if (isBracketed) {
      this.#end = this.#find(/#.*|([\]}])/g) + 1;
    }
    return { source: this.#source, start, end: this.#end, keyStart, keyEnd };
  }

  /**
   * The offset of the next match of the pattern's first group, after what was read last. The
   * pattern's other alternative skips comments.
   */
  #find(pattern: RegExp): number {
    pattern.lastIndex = this.#end;
    for (let match; (match = pattern.exec(this.#text));) {
      if (match[1] !== undefined) {
        return match.index;
      }
    }
    return this.#end - 1;
  }

  #lastSpan(): Place {
    return { source: this.#source, start: this.#start, end: this.#end };
  }
}
