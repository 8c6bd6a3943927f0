import { type Event, parseEvents, YAMLException } from 'js-yaml';
import { fail } from '../../diagnostics/problem.js';
import type { Place, Source } from '../../diagnostics/source.js';
import { type Limits, overLimit } from '../../tree/limits.js';
import { charAt, lineAround } from '../slips.js';

const QUOTE_IT = 'if this is text, put it in quotes';
const NO_COLON = ['a key is not followed by a colon and a space', 'write `key: value`'] as const;

/** Our words for the parser's commonest reasons. Those that quote the input are among them. */
const REWORDED: readonly (readonly [reason: RegExp, message: string, hint: string])[] = [
  [/^(?:named )?tag |^undeclared tag/, 'text that starts with `!` is a tag, and this one is not valid', QUOTE_IT],
  [
    /^unknown escape|^expected hex/,
    'this text holds an unknown escape',
    'write a backslash as \\\\, or use single quotes',
  ],
  [/within a \w+ quoted/, 'a quote is not closed', 'end the text with the quote that it starts with'],
  [/within a flow/, 'a bracket is not closed', 'end the list or mapping with `]` or `}`'],
  [/^deficient/, 'this line continues a quote or bracket, but is not indented', 'close that, or indent this line more'],
  [/^missed comma/, 'a comma or a closing bracket is expected here', QUOTE_IT],
  [/^expected ':'|multiline key/, ...NO_COLON],
  [
    /non-printable|JSON character|null byte/,
    'there is a control character here',
    'remove it, or write it as an escape',
  ],
];

/** After `port:80`, the parser reads on and stumbles only at the next key's colon. This finds the line to blame. */
function lineWithoutColon(source: Source, offset: number): Place | undefined {
  const line = lineAround(source, offset);
  if (source.text[offset] !== ':' || line.start === 0) return undefined;
  const above = lineAround(source, Math.max(0, source.text.slice(0, line.start).trimEnd().length - 1));
  const indent = above.text.search(/[^ ]/);
  const isSuspect = indent === line.text.search(/[^ ]/) && !/^ *(?:#|---|- )|:(?:[ \t]|$)/.test(above.text);
  return isSuspect ? { source, start: above.start + indent, end: above.end } : undefined;
}

function refuse(source: Source, reason: string, offset: number, limits: Limits): never {
  const at = charAt(source, offset);
  if (reason.startsWith('nesting exceeded')) overLimit('depth', limits, at);
  const line = lineAround(source, offset);
  const tab = /^[ -]*\t/.exec(line.text)?.[0].length;
  if (tab !== undefined) {
    fail(
      'tab',
      'YAML does not allow a tab in the indentation',
      charAt(source, line.start + tab - 1),
      'indent with spaces',
    );
  }
  const culprit = lineWithoutColon(source, offset);
  if (culprit) fail('syntax', NO_COLON[0], culprit, NO_COLON[1]);
  const known = REWORDED.find(([pattern]) => pattern.test(reason));
  if (known) fail('syntax', known[1], at, known[2]);
  if (/^[@`%]/.test(source.text.charAt(offset)) && offset > line.start) {
    fail('syntax', 'unquoted text cannot start with this character', at, 'put the text in quotes');
  }
  const hint = 'line up the keys of a mapping, write `key: value`, and put quotes around text that holds `: `';
  return fail('syntax', `this is not valid YAML: ${reason}`, at, hint);
}

function parse(text: string, limits: Limits): Event[] | YAMLException {
  try {
    // The parser counts scalars and keys as levels, so the exact limit is checked on the tree.
    return parseEvents(text, { maxDepth: limits.depth + 3 });
  } catch (thrown) {
    if (thrown instanceof YAMLException) return thrown;
    throw thrown;
  }
}

// The first line of a block scalar sets its indentation, so that one must not move.
const CLOSER = /[\]}](?<=^ *.)(?<![|>][-+\d]*(?:[ \t]+#.*)?\s+.)/gm;
const OFFSETS = ['start', 'valueStart', 'valueEnd', 'anchorStart', 'anchorEnd', 'tagStart', 'tagEnd'] as const;

/**
 * People put a closing bracket right under its key, as in JSON. The specification wants it one column further in, but
 * nearly every parser accepts it. So the text is parsed with those lines indented, and the offsets are moved back.
 */
function withClosersIndented(source: Source, limits: Limits): Event[] {
  const added: number[] = [];
  const text = source.text.replace(CLOSER, (closer, offset: number) => {
    added.push(offset + added.length);
    return ` ${closer}`;
  });
  const original = (offset: number): number => {
    let [low, high] = [0, added.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((added[middle] ?? 0) < offset) low = middle + 1;
      else high = middle;
    }
    return offset - low;
  };
  const events = parse(text, limits);
  if (!Array.isArray(events)) refuse(source, events.reason, original(events.mark?.position ?? 0), limits);
  for (const event of events as Partial<Record<(typeof OFFSETS)[number], number>>[]) {
    for (const name of OFFSETS) if (event[name] !== undefined) event[name] = original(event[name]);
  }
  return events;
}

/** The events of a YAML text, whose offsets lie in that text. */
export function eventsOf(source: Source, limits: Limits): Event[] {
  const events = parse(source.text, limits);
  if (Array.isArray(events)) return events;
  if (events.reason === 'deficient indentation') return withClosersIndented(source, limits);
  return refuse(source, events.reason, events.mark?.position ?? 0, limits);
}
