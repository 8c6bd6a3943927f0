// The contents of generated files: recognising our mark, and comparing and hashing files in a way
// that ignores what Git or a formatter may have changed.
import { shortHash } from '../../base/host/caches/cache.js';
import { GENERATED_MARK } from '../../base/host/files/files.js';
import type { OutputFile } from '../emit/model.js';
import type { Target } from '../project/project.js';

/** All the files of one target, which is one generated configuration with its own folder. */
export interface TargetOutput {
  readonly target: Target;
  readonly files: readonly OutputFile[];
}

const LONGEST_FIRST_LINE = 500;

/** Whether a file's first line says that prebake generated it. */
export function hasMark(text: string): boolean {
  // In a shell script, the mark follows the `#!` line.
  const start = text.slice(0, LONGEST_FIRST_LINE).replace(/^#!\/bin\/sh\r?\n/, '');
  return start.split('\n', 1)[0]?.includes(GENERATED_MARK) === true;
}

const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[^\s"{}[\],:]+|\S/g;

/**
 * A formatter may write `1e+21` as `1e21`. Digits alone stay text, as they may be a big integer.
 */
function normalizeNumber(token: string): string {
  return /^-?\d+[.e]/i.test(token) && Number.isFinite(Number(token))
    ? String(Number(token))
    : token;
}

/**
 * Removes differences that do not count: line ends, and formatting that no ignore comment can stop.
 */
function normalizeContent(path: string, text: string): string {
  if (path.endsWith('.json')) {
    return (text.match(JSON_TOKEN) ?? []).map(normalizeNumber).join('\n');
  }
  // A shell takes a carriage return for a part of the line.
  if (path.endsWith('write-env.sh') && hasMark(text)) {
    return text;
  }
  const lines = text.replaceAll('\r\n', '\n');
  // With `semi: false`, Prettier takes the semicolon even from a statement that it is told to
  // ignore.
  return /\.c?[jt]s$/.test(path) && hasMark(lines) ? lines.replaceAll(';\n', '\n') : lines;
}

export function hasSameContent(path: string, found: string, wanted: string): boolean {
  // Writing a file replaces lone surrogates, so the wanted text goes through UTF-8 too.
  return (
    found === wanted ||
    normalizeContent(path, found) === normalizeContent(path, Buffer.from(wanted).toString())
  );
}

/**
 * Normalizes a text for hashing. JSON is hashed on every run, so it takes the quick native parser.
 */
function prepareForHash(name: string, text: string): string {
  try {
    if (name.endsWith('.json')) {
      return JSON.stringify(JSON.parse(text));
    }
  } catch {
    // A template may write JSON with comments.
  }
  return normalizeContent(name, text);
}

/**
 * The hash that the manifest keeps for a file. It covers the name, so a renamed copy does not
 * match.
 */
export function hashOutputFile(name: string, text: string): string {
  return shortHash(`${name}\0`, prepareForHash(name, text));
}
