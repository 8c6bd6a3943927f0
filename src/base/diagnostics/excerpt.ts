// Builds the source line that a diagnostic shows, with secrets masked.
//
// A place is a range of offsets in a source; its `start` is negative if it has no position. Known
// secrets are in `source.hidden`, a map from start offset to end offset. But an error often stops
// the run before they are all known, so the line's text is also searched for likely ones: by key
// name, by tag, and inside URLs.
import { MASK } from '../secrets/mask.js';
import { soundsSecret } from '../secrets/secret-looks.js';
import type { Excerpt } from './diagnostic.js';
import type { Place, Source } from './source.js';

type OffsetRange = readonly [start: number, end: number];
/** Whether the values of keys with this name are secret. */
export type SecretNameTest = (name: string) => boolean;

/**
 * The column after the first secret-sounding key (`password: `) or secret-making tag (`!Mask `).
 */
function findSecretStart(line: string, isSecret: SecretNameTest): number | undefined {
  for (const match of line.matchAll(
    /!Mask\b\s*|!Runtime\b\s*|(?:(?<![\w.\\-])|(?<=\\n))([\w.-]+)\\?["']?\s*[:=]\s*|^([\w.-]+)\s+/g,
  )) {
    const names = (match[1] ?? match[2])?.split(/\.|__/);
    if (!names || names.some((name) => isSecret(name) || soundsSecret(name))) {
      return match.index + match[0].length;
    }
  }
  return undefined;
}

/**
 * Guesses the secrets on a line of a file that failed to parse, from key names alone. The whole
 * line is secret if it is indented under a secret-sounding key; otherwise only what follows such a
 * key. `start` is the line's offset.
 */
function guessSpans(
  source: Source,
  start: number,
  line: string,
  isSecret: SecretNameTest,
): OffsetRange[] {
  // Walk up through the lines that enclose this one: each is indented less than the last, or ends
  // in a key that still awaits its value.
  let indent = line.search(/\S|$/);
  const content = start + indent;
  let awaitsValue = true;
  for (const above of source.text
    .slice(Math.max(0, start - 20_000), start)
    .split(/\r\n?|\n/)
    .reverse()) {
    const own = above.search(/\S/);
    if (own < 0) {
      continue;
    }
    // In JSON a value may follow its key on the next line, at any indentation.
    awaitsValue &&= /[:=\\]\s*$/.test(above.slice(-200));
    if (own >= indent && !awaitsValue) {
      continue;
    }
    if (findSecretStart(above.slice(0, 2000), isSecret) !== undefined) {
      return [[content, start + line.length]];
    }
    indent = Math.min(indent, own);
  }
  const from = findSecretStart(line, isSecret);
  return from === undefined || from === line.length ? [] : [[start + from, start + line.length]];
}

/** Matches `key: ` or `key=`. The groups are the key and, by lookahead, its value. */
const PAIR =
  /(?:(?<![\w.\\-])|(?<=\\n))([\w.-]+)\\?["']?\s*[:=]\s*(?=("(?:[^"\\]|\\.)*"|'[^']*'|\{[^\s,:{}]+\}|[^\s{[].*))/g;

/**
 * Finds the values of keys that are named like a declared secret. A secret key that is misspelt,
 * misplaced or given twice is never flagged in the tree, so only its name shows what it is.
 */
function findNamedSpans(
  source: Source,
  start: number,
  line: string,
  isSecret: SecretNameTest,
): OffsetRange[] {
  return [...line.matchAll(PAIR)].flatMap((match): OffsetRange[] => {
    const from = start + match.index + match[0].length;
    const name = match[1]?.split(/\.|__/).at(-1) ?? '';
    return isSecret(name) && !source.hidden.has(from)
      ? [[from, from + (match[2]?.length ?? 0)]]
      : [];
  });
}

const VALUE = String.raw`"(?:[^"\\]|\\.)*"|'[^']*'`;
const MASKED = new RegExp(String.raw`(?<=!Mask\s{1,9})(?:${VALUE}|\S.*)`, 'g');
const DEFAULT = new RegExp(String.raw`(?<=\bdefault\\?["']?:\s{0,9})(?:${VALUE}|[^\s,][^,]*)`, 'g');

/**
 * Finds the value after `!Mask` and the `default` of a secret `!Runtime`, in case an error stopped
 * the run before that tag was evaluated.
 */
function findTaggedSpans(source: Source, start: number, line: string): OffsetRange[] {
  const defaults =
    /!Runtime\b/.test(line) && /\bsecret\W{1,9}true/.test(line) ? line.matchAll(DEFAULT) : [];
  return [...line.matchAll(MASKED), ...defaults]
    .map((match): OffsetRange => [start + match.index, start + match.index + match[0].length])
    .filter(([from]) => !source.hidden.has(from));
}

// A password or a query in a URL is a credential, whatever the schema says.
const IN_URL = /(?<=:\/\/)[^\s/@]+(?=@)|(?<=\b(?:https?|s3):\/\/[^\s?"']{1,500}\?)[^\s"']+/g;
// So is the value of a header such as `Authorization`, in a remote ingredient's `headers`.
const IN_HEADER = /(?<=\b(?:authorization|cookie|x-[\w-]{0,40}(?:key|token))["']?\s?:\s?)\S.*/gi;

/** Every span to mask on the line that begins at offset `start`, in order. Spans may overlap. */
function findHiddenSpans(
  source: Source,
  start: number,
  line: string,
  isSecret: SecretNameTest,
): OffsetRange[] {
  const end = start + line.length;
  // A match with a placeholder, such as `{env:TOKEN}`, holds no secret itself.
  const found = [...line.matchAll(IN_URL), ...line.matchAll(IN_HEADER)].filter(
    ([text]) => !/\{[\w.:]+\}/.test(text),
  );
  return [
    ...source.hidden,
    ...findTaggedSpans(source, start, line),
    ...found.map((match): OffsetRange => [
      start + match.index,
      start + match.index + match[0].length,
    ]),
    // A source has a `format` only once it has parsed.
    ...(source.format === undefined ? guessSpans : findNamedSpans)(source, start, line, isSecret),
  ]
    .filter(([from, to]) => from < end && to > start)
    .sort((a, b) => a[0] - b[0]);
}

/** The line that holds a place. A minified file's one huge line is cut around the place. */
function readLine({ source, start }: Place): { lineStart: number; line: string } {
  const lineStart = Math.max(source.lineAt(start).start, start - 100_000);
  return {
    lineStart,
    line: /^[^\r\n]*/.exec(source.text.slice(lineStart, start + 1000))?.[0] ?? '',
  };
}

/**
 * The texts within a place that its excerpt masks. For an empty place, as of a tag with no value,
 * it gives the masked text that leads up to it.
 */
export function findHiddenParts(place: Place, isSecret: SecretNameTest): string[] {
  const { source, start, end } = place;
  if (start < 0) {
    return [];
  }
  const { lineStart, line } = readLine(place);
  return findHiddenSpans(source, lineStart, line, isSecret)
    .filter(([from, to]) => from <= end && to >= start)
    .map(([from, to]) =>
      source.text.slice(end > start ? Math.max(from, start) : from, Math.min(to, end)),
    );
}

const WIDTH = 160;

/**
 * The line that holds a place, with its secrets hidden and a long line cut to the part that
 * matters.
 */
export function createExcerpt(place: Place, isSecret: SecretNameTest): Excerpt | undefined {
  const { source, start, end } = place;
  if (source.secret || start < 0 || source.text === '') {
    return undefined;
  }
  const { lineStart, line } = readLine(place);
  const lineEnd = lineStart + line.length;
  // `done` is the source offset copied so far. `from` and `to` are the columns to underline, which
  // shift as each secret is replaced by the mask.
  let [text, done, from, to] = [
    '',
    lineStart,
    start - lineStart,
    Math.min(end, lineEnd) - lineStart,
  ];
  for (const span of findHiddenSpans(source, lineStart, line, isSecret)) {
    const [first, last] = [Math.max(span[0], done), Math.min(span[1], lineEnd)];
    if (last <= first) {
      continue;
    }
    text += source.text.slice(done, first);
    if (start >= first) {
      from = text.length + (start < last ? 0 : MASK.length + start - last);
    }
    if (end > first) {
      to = text.length + MASK.length + Math.max(0, Math.min(end, lineEnd) - last);
    }
    text += MASK;
    done = last;
  }
  text += source.text.slice(done, lineEnd);
  const cut = text.length > WIDTH ? Math.max(0, from - WIDTH / 2) : 0;
  const shown = `${cut > 0 ? '…' : ''}${text.slice(cut, cut + WIDTH)}${text.length > cut + WIDTH ? '…' : ''}`;
  const shift = cut > 0 ? cut - 1 : 0;
  return {
    text: shown,
    from: from - shift,
    to: Math.min(Math.max(to, from + 1) - shift, shown.length + 1),
  };
}
