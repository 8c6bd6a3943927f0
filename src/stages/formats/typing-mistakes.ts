// The messages that several formats share for slips in writing or pasting a file: conflict markers,
// invisible characters, curly quotes, repeated keys and unquoted references.
import {
  error,
  fail,
  Failure,
  labelPlace,
  type Problem,
  warning,
} from '../../base/diagnostics/problem.js';
import type { Place, Source } from '../../base/diagnostics/source.js';
import { getKeyPlace } from '../../base/tree/build.js';
import type { Node } from '../../base/tree/node.js';

/** Characters that look like a space, or like nothing. */
export const ODD_SPACE = /[\u00a0\u1680\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]/;
export const TYPOGRAPHIC_QUOTE = /[‘’‚“”„]/;

/** The line that holds an offset. */
export function readLineAround(source: Source, offset: number): Place & { readonly text: string } {
  const { start } = source.lineAt(offset);
  const text = /^[^\r\n]*/.exec(source.text.slice(start))?.[0] ?? '';
  return { source, start, end: start + text.length, text };
}

export function toCharacterPlace(source: Source, start: number): Place {
  return { source, start, end: start + 1 };
}

function conflict(at: Place): Problem {
  const hint = 'finish the merge: keep the lines that you want, and remove the markers';
  return error('merge-conflict', 'the file holds the markers of a merge conflict', at, hint);
}

/**
 * Fails on merge conflict markers or a Markdown code fence. This runs before parsing, since some
 * formats would read them as keys.
 */
export function refuseMarkers(source: Source): void {
  const { text } = source;
  const fence = /^\s*```/.exec(text)?.[0].length;
  if (fence !== undefined) {
    const at = { source, start: fence - 3, end: fence };
    fail(
      'syntax',
      'the file starts with a Markdown code fence',
      at,
      'remove this line, and the fence at the end',
    );
  }
  const match =
    (text.includes('<<<<<<<') || text.includes('>>>>>>>')) && /^(?:<{7}|>{7})(?= |$)/m.exec(text);
  if (match) {
    throw new Failure([conflict({ source, start: match.index, end: match.index + 7 })]);
  }
}

export function describeOddSpace(source: Source, offset: number): Problem {
  const code = source.text.charCodeAt(offset).toString(16).toUpperCase().padStart(4, '0');
  const isInvisible = ['200B', '2060', 'FEFF'].includes(code);
  const space = code === '00A0' ? 'a no-break space' : 'an unusual space';
  const what = isInvisible ? 'an invisible character' : space;
  const hint = isInvisible ? 'delete it' : 'replace it with an ordinary space';
  return error(
    'odd-space',
    `there is ${what} (U+${code}) here`,
    toCharacterPlace(source, offset),
    hint,
  );
}

function typographicQuote(at: Place): Problem {
  const hint =
    'use straight quotes, " or \'; if these belong to the string, put straight ones around them';
  return error('typographic-quote', 'typographic quotes do not quote a string', at, hint);
}

/** The warning for an unquoted key or value that begins and ends with typographic quotes. */
export function checkTypographicQuotes(text: string, at: Place): Problem | undefined {
  const [first, last] = [text.charAt(0), text.slice(1).slice(-1)];
  if (!TYPOGRAPHIC_QUOTE.test(first) || !(TYPOGRAPHIC_QUOTE.test(last) || /["']/.test(last))) {
    return undefined;
  }
  return { ...typographicQuote(at), severity: 'warning' };
}

/** The warning for what looks like a comment after a value, in a format that has none there. */
export function checkCommentInValue(
  written: string,
  { source, start }: Place,
  otherwise: string,
): Problem | undefined {
  const space = written.search(/\s[;#]\s/);
  if (space < 0) {
    return undefined;
  }
  const hint = `give a comment its own line, or ${otherwise}`;
  return warning(
    'syntax',
    'this is part of the value, not a comment',
    toCharacterPlace(source, start + space + 1),
    hint,
  );
}

export function describeUnquotedReference(at: Place): Problem {
  const hint = 'put quotes around the whole value, as in url: "{host}/path"';
  return error(
    'unquoted-reference',
    'without quotes, the braces of a reference are read as an object',
    at,
    hint,
  );
}

/** A key that is set twice, in a format where that is an error. */
export function describeDuplicateKey(
  key: string,
  at: Place,
  first?: Place,
  hint = 'keep one of the two',
): Problem {
  return error(
    'duplicate-key',
    `the key \`${key}\` is set twice`,
    [at, labelPlace(first, 'first set here')],
    hint,
  );
}

/** A key that is set twice, in a format where the last one wins. */
export function describeRepeatedKey(key: string, last: Node, first: Node): Problem {
  // Hide the first value in excerpts: it may be secret, but is in no tree, so nothing would mark
  // it.
  if (first.end > first.start) {
    first.source.hidden.set(first.start, first.end);
  }
  const places = [getKeyPlace(last), labelPlace(getKeyPlace(first), 'first set here')];
  return warning(
    'duplicate-key',
    `the key \`${key}\` is set twice, and the last wins`,
    places,
    'keep one of the two',
  );
}

const QUOTED = /"(?:[^"\\]|\\.)*"|(?<!\w)'[^']*'|(?<!\S)(?:#|\/\/).*/g;
/** A `{{` or a reference such as `{db.host}` where a value starts, as in `url: {host}/path`. */
const REFERENCE = /(?<=(?:^|[:=-]\s|["=])\s*|[[,][^[,]*)(?:\{\{|\{[a-z_][\w.:-]*\})/i;
const LONGEST_LINE = 2000;

/** Replaces a parser's syntax error with a clearer one, if its line shows a known slip. */
export function nameTypingMistake(problem: Problem): Problem {
  const [at] = problem.places;
  if (problem.code !== 'syntax' || !at || at.start < 0) {
    return problem;
  }
  const { source, start, text } = readLineAround(at.source, at.start);
  if (/^(?:<{7}|={7}|>{7}|\|{7})(?: |$)/.test(text.trim())) {
    return conflict({ source, start, end: start + text.length });
  }
  // Blank out strings and comments, where any character is allowed.
  const bare = text.slice(0, LONGEST_LINE).replace(QUOTED, (quoted) => '"'.repeat(quoted.length));
  const space = bare.search(ODD_SPACE);
  if (space >= 0 && start + space <= at.end) {
    return describeOddSpace(source, start + space);
  }
  const quote = bare.search(/(?<![\p{L}\d])[‘’‚“”„]|[‘’“”](?=\s*(?:[,:=\]}]|$))/u);
  if (quote >= 0) {
    return typographicQuote(toCharacterPlace(source, start + quote));
  }
  const match = REFERENCE.exec(bare);
  if (!match || start + match.index > at.end) {
    return problem;
  }
  return describeUnquotedReference({
    source,
    start: start + match.index,
    end: start + match.index + match[0].length,
  });
}
