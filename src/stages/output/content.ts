import { shortHash } from '../../base/host/caches/cache.js';
import { GENERATED_MARK } from '../../base/tree/generated-mark.js';

const LONGEST_FIRST_LINE = 500;

export function hasMark(text: string): boolean {
  // In a script, the first line is taken.
  const start = text.slice(0, LONGEST_FIRST_LINE).replace(/^#!\/bin\/sh\r?\n/, '');
  return start.split('\n', 1)[0]?.includes(GENERATED_MARK) === true;
}

const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[^\s"{}[\],:]+|\S/g;

/** A formatter may write `1e+21` as `1e21`. Digits alone stay text, as they may be a big integer. */
function respelt(token: string): string {
  return /^-?\d+[.e]/i.test(token) && Number.isFinite(Number(token))
    ? String(Number(token))
    : token;
}

/** A file's text less what is not drift: its line ends, and whatever a formatter changes that no comment can stop. */
function essence(path: string, text: string): string {
  if (path.endsWith('.json')) {
    return (text.match(JSON_TOKEN) ?? []).map(respelt).join('\n');
  }
  // A shell takes a carriage return for a part of the line.
  if (path.endsWith('write-env.sh') && hasMark(text)) {
    return text;
  }
  const lines = text.replaceAll('\r\n', '\n');
  // With `semi: false`, Prettier takes the semicolon even from a statement that it is told to ignore.
  return /\.c?[jt]s$/.test(path) && hasMark(lines) ? lines.replaceAll(';\n', '\n') : lines;
}

export function sameContent(path: string, found: string, wanted: string): boolean {
  // Half a surrogate pair does not survive being written.
  return found === wanted || essence(path, found) === essence(path, Buffer.from(wanted).toString());
}

/** Every JSON file is hashed on every run, so the quick native parser stands in for `essence` where it can. */
function hashed(name: string, text: string): string {
  try {
    if (name.endsWith('.json')) {
      return JSON.stringify(JSON.parse(text));
    }
  } catch {
    // A template may write JSON with comments.
  }
  return essence(name, text);
}

/** The proof that a file is as we wrote it. It covers the name too, so it vouches for no copy. */
export function hashOf(name: string, text: string): string {
  return shortHash(`${name}\0`, hashed(name, text));
}
