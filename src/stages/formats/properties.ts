// Reads a Java `.properties` file into a tree of untyped strings, which later take the types of
// their keys. `a.b=1` gives `{a: {b: "1"}}`. In the `spring` dialect names stay flat, and `#---`
// starts a new document.
import {
  fail,
  Failure,
  type Problem,
  type Report,
  warning,
} from '../../base/diagnostics/problem.js';
import { findLineStart, type Place } from '../../base/diagnostics/source.js';
import { scalar } from '../../base/tree/build.js';
import { Flag, type Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { buildFlatDocument, type Format, splitNestedName } from './format.js';
import { LINE_END, scanLimitsIfLong, UNTIL } from './scan.js';
import {
  toCharacterPlace,
  checkCommentInValue,
  ODD_SPACE,
  describeOddSpace,
  describeRepeatedKey,
} from './typing-mistakes.js';

// A backslash takes the next character with it; at the end of a line, also the next line's
// indentation.
const ESCAPED = String.raw`\\(?:(?:\r\n?|\n)[ \t\f]*|[^]|$)`;
const SPACE = String.raw`[ \t\f]*(?:\\(?:\r\n?|\n)[ \t\f]*)*`;
const IN_KEY = String.raw`[^\\=: \t\f\r\n]`;
const KEY = `${IN_KEY}*(?:${ESCAPED}${IN_KEY}*)*`;
/**
 * The rest of the line, and of the lines that a final backslash continues it on. `UNTIL` lazily
 * matches any text, up to a following pattern that no backslash escapes.
 */
const VALUE = String.raw`(?:(?![^\r\n])|${UNTIL}(?:${LINE_END}))`;
/** A comment, or an entry with its key in group 1 and its value in group 2. */
const ENTRY = new RegExp(
  String.raw`[#!][^\r\n]*|(?=[^ \t\f\r\n])(${KEY})${SPACE}[=:]?${SPACE}(${VALUE})`,
  'g',
);
/** Counts the entries for `scanLimitsIfLong`, which fails early if a huge text has too many. */
const TOKENS = new RegExp(String.raw`[#!][^\r\n]*|([^\s\\])${VALUE}`, 'g');

const CONTROLS: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', f: '\f' };

/**
 * Group 1 is the digits of `\uXXXX`. Group 2 is the escaped character, or `${`, `$(` or `$[`. A
 * continued line has neither.
 */
const ESCAPE = /\\(?:u([\da-fA-F]{4})|(?:\r\n?|\n)[ \t\f]*|(\$[{([]|[^])|$)/g;
const BACKSLASH_HINT = 'write a backslash as \\\\';
/**
 * `unescape` joins its pieces in batches of this size. `String.replace` would hold an array for
 * every escape at once, and a file may have millions.
 */
const BATCH = 4096;

function decodeEscape([all, hex, char = '']: RegExpExecArray): string {
  if (hex !== undefined) {
    return String.fromCharCode(parseInt(hex, 16));
  }
  // `\${a}` is the escape of a reference, which a later stage reads.
  return char.length > 1 ? all : (CONTROLS[char] ?? char);
}

function unescape({ source, start, end }: Place, report: Report): string {
  const written = source.text.slice(start, end);
  const pieces: string[] = [];
  let text = '';
  let done = 0;
  let hasWarned = false;
  for (const match of written.includes('\\') ? written.matchAll(ESCAPE) : []) {
    const { 0: all, 2: char = '', index } = match;
    if (char === 'u') {
      fail(
        'syntax',
        '\\u must be followed by four hexadecimal digits',
        toCharacterPlace(source, start + index),
        BACKSLASH_HINT,
      );
    }
    if (!hasWarned && !CONTROLS[char] && /[\p{L}\d]/u.test(char)) {
      hasWarned = true;
      report(
        warning(
          'syntax',
          'this backslash escapes nothing, and is dropped',
          toCharacterPlace(source, start + index),
          BACKSLASH_HINT,
        ),
      );
    }
    if (pieces.push(written.slice(done, index), decodeEscape(match)) >= BATCH) {
      text += pieces.splice(0).join('');
    }
    done = index + all.length;
  }
  return text + pieces.join('') + written.slice(done);
}

/**
 * Warns of what Java keeps in a value though it was probably not meant: an odd or trailing space,
 * quotes, or a comment.
 */
function findValueMistake(at: Place): Problem | undefined {
  const { source, start, end } = at;
  const written = source.text.slice(start, end);
  if (ODD_SPACE.test(written.charAt(0))) {
    return { ...describeOddSpace(source, start), severity: 'warning' };
  }
  if (/[^\\\r\n][ \t]$/.test(written.slice(-2))) {
    const hint = 'remove it; if it is meant, put a backslash before it';
    return warning(
      'odd-space',
      'the space at the end of the line is part of the value',
      toCharacterPlace(source, end - 1),
      hint,
    );
  }
  if (/^(?:"[^"]*"|'[^']*')$/.test(written)) {
    const hint = 'remove them; if they are meant, put a backslash before the first';
    return warning('syntax', 'these quotes are part of the value', at, hint);
  }
  // A `;` starts no comment in this format, so nobody takes it for one.
  return checkCommentInValue(written.replaceAll(';', '.'), at, 'write \\#');
}

/** If `a` has a value of its own, `a.b.c` cannot nest under it, and so stays one key, `a.b.c`. */
function limitNesting(path: KeyPath, values: ReadonlyMap<string, Node>): KeyPath {
  let name = '';
  for (let i = 0; i < path.length - 1; i++) {
    name += `${i > 0 ? '.' : ''}${path[i]}`;
    if (values.has(name)) {
      return [...path.slice(0, i), path.slice(i).join('.')];
    }
  }
  return path;
}

/**
 * Spring ends a document at an unindented `#---` or `!---`, unless the line before is a comment of
 * the same kind.
 */
function isSeparator(text: string, start: number, comment: string): boolean {
  if (!/^[#!]---\s*$/.test(comment) || findLineStart(text, start) !== start) {
    return false;
  }
  const previousEnd = Math.max(0, start - (text[start - 2] === '\r' ? 2 : 1));
  const previous = text.slice(findLineStart(text, previousEnd), previousEnd);
  return !previous.trimStart().startsWith(comment.charAt(0));
}

/** The syntax of `java.util.Properties`. */
export const properties: Format = {
  name: 'properties',
  // `${a.b}` is a reference, unless the user's options say otherwise.
  defaults: { references: 'dollar' },
  parse(source, { limits, report, dialect }) {
    scanLimitsIfLong(source, TOKENS, limits);
    let values = new Map<string, Node>();
    const documents = [values];
    for (const { 0: all, 1: key, 2: written = '', index: keyStart } of source.text.matchAll(
      ENTRY,
    )) {
      if (key === undefined) {
        if (dialect === 'spring' && isSeparator(source.text, keyStart, all)) {
          documents.push((values = new Map()));
        }
        continue;
      }
      const [keyEnd, end] = [keyStart + key.length, keyStart + all.length];
      const at = { source, start: end - written.length, end, keyStart, keyEnd };
      if (ODD_SPACE.test(key)) {
        throw new Failure([describeOddSpace(source, keyStart + key.search(ODD_SPACE))]);
      }
      const mistake = findValueMistake(at);
      if (mistake) {
        report(mistake);
      }
      const name = unescape({ source, start: keyStart, end: keyEnd }, report);
      if (name === '') {
        fail(
          'syntax',
          'this line has no key',
          toCharacterPlace(source, keyStart),
          'write `key = value`',
        );
      }
      const node = scalar(unescape(at, report), at, Flag.Untyped);
      const first = values.get(name);
      if (first) {
        report(describeRepeatedKey(name, node, first));
      }
      values.set(name, node);
    }
    return documents.flatMap((own) =>
      buildFlatDocument(
        source,
        Array.from(own, ([name, node]) => [
          // Spring's names may hold indexes, as in `a[0].b`, so the `spring` source nests them
          // later.
          dialect === 'spring'
            ? [name]
            : limitNesting(splitNestedName(name, /\./, node, limits), own),
          node,
        ]),
      ),
    );
  },
};
