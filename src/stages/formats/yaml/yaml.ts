// The YAML format. It tries the fast reader for simple files, and otherwise has js-yaml parse the
// text into events, from which `Composer` builds the tree.
import { type Event, parseEvents, YAMLException } from 'js-yaml';
import type { Source } from '../../../base/diagnostics/source.js';
import type { Limits } from '../../../base/tree/limits.js';
import type { Node } from '../../../base/tree/node.js';
import type { Format, FormatContext } from '../format.js';
import { buildQuotedTextPattern, scanLimitsIfLong } from '../scan.js';
import { Composer } from './composer.js';
import { applyHelmTypes } from './helm.js';
import { readSimpleYaml } from './simple.js';
import { failYamlSyntax } from './syntax-errors.js';

function parse(text: string, limits: Limits): Event[] | YAMLException {
  try {
    // The parser counts scalars and keys as levels, so the exact limit is checked on the tree.
    return parseEvents(text, { maxDepth: limits.depth + 3 });
  } catch (thrown) {
    if (thrown instanceof YAMLException) {
      return thrown;
    }
    throw thrown;
  }
}

// A closing bracket that starts its line, unless that is the first line of a block scalar: that
// line sets the block's indentation, and so must not move.
const CLOSER = /[\]}](?<=^ *.)(?<![|>][-+\d]*(?:[ \t]+#.*)?\s+.)/gm;
const OFFSETS = [
  'start',
  'valueStart',
  'valueEnd',
  'anchorStart',
  'anchorEnd',
  'tagStart',
  'tagEnd',
] as const;

/**
 * People put a closing bracket right under its key, as in JSON. The specification wants it one
 * column further in, but nearly every parser accepts it. So the text is parsed with those lines
 * indented, and the offsets are moved back.
 */
function parseWithClosersIndented(source: Source, limits: Limits): Event[] {
  const added: number[] = [];
  const text = source.text.replace(CLOSER, (closer, offset: number) => {
    added.push(offset + added.length);
    return ` ${closer}`;
  });
  // Maps an offset back, by a binary search for the number of spaces that were added before it.
  const original = (offset: number): number => {
    let [low, high] = [0, added.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((added[middle] ?? 0) < offset) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return offset - low;
  };
  const events = parse(text, limits);
  if (!Array.isArray(events)) {
    failYamlSyntax(source, events.reason, original(events.mark?.position ?? 0), limits);
  }
  for (const event of events as Partial<Record<(typeof OFFSETS)[number], number>>[]) {
    for (const name of OFFSETS) {
      if (event[name] !== undefined) {
        event[name] = original(event[name]);
      }
    }
  }
  return events;
}

/** Parses a text into js-yaml's events, or fails with a syntax error. */
function readEvents(source: Source, limits: Limits): Event[] {
  const events = parse(source.text, limits);
  if (Array.isArray(events)) {
    return events;
  }
  if (events.reason === 'deficient indentation') {
    return parseWithClosersIndented(source, limits);
  }
  return failYamlSyntax(source, events.reason, events.mark?.position ?? 0, limits);
}

// For `scanLimitsIfLong`: what announces a value, and brackets. It skips comments, quoted strings
// and block scalars.
const TOKENS = new RegExp(
  String.raw`(:\s|^ *-\s|^---)|([[\]{},])|(?<!\S)#.*|(?<![^\s,[{])(?:${buildQuotedTextPattern('"')}|'[^']*'?)|[|>][-+\d]*[\r\n]+( +)[^]*?(?:^(?!\3|$)|(?![^]))`,
  'gm',
);

function readDocuments(source: Source, context: FormatContext): readonly (Node | undefined)[] {
  const simple = readSimpleYaml(source, context);
  if (simple) {
    return [simple];
  }
  return new Composer(source, readEvents(source, context.limits), context).documents();
}

export const yaml: Format = {
  name: 'yaml',
  parse(source, context) {
    // A later stage reads comments as descriptions of keys, and skips a file that has none.
    source.hasComments = source.text.includes('#');
    // Fails early if a huge text has too many values.
    scanLimitsIfLong(source, TOKENS, context.limits);
    if (context.yaml !== 'helm') {
      return readDocuments(source, context);
    }
    const documents = readDocuments(source, { ...context, yaml: '1.1' });
    return documents.map((node) => node && applyHelmTypes(node));
  },
};
