// What the JSON and YAML editors share: their interface, splices (replacements of a range of text),
// and helpers for offsets and lines.
import { findLineStart } from '../../../base/diagnostics/source.js';
import type { Node } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';

/** One change to one document of a valid text. */
export interface DocumentChange {
  readonly text: string;
  /** The index of the document. `root` is its tree before the change, and `wanted` after it. */
  readonly document: number;
  readonly root: Node | undefined;
  readonly wanted: Node;
  readonly path: KeyPath;
  /** Absent to remove the key. */
  readonly value: Node | undefined;
}

/**
 * Proposes text edits for a change, best-looking first. The caller takes the first that parses to
 * the wanted tree.
 */
export type Editor = (change: DocumentChange) => Iterable<readonly Splice[]>;

export interface TextRange {
  readonly start: number;
  readonly end: number;
}

/** A range of text and its replacement. */
export interface Splice extends TextRange {
  readonly text: string;
}

export const insert = (at: number, text: string): Splice => ({ start: at, end: at, text });
export const replace = ({ start, end }: TextRange, text: string): Splice => ({ start, end, text });
export const remove = (start: number, end: number): Splice => ({ start, end, text: '' });

/**
 * Applies splices that do not overlap. Each `\n` in them becomes the line ending used at that
 * place.
 */
export function applySplices(text: string, splices: readonly Splice[]): string {
  let [result, done] = ['', 0];
  for (const splice of splices.toSorted((a, b) => a.start - b.start)) {
    const [lineEnd] = /\r\n?|\n/.exec(text.slice(splice.start)) ?? /\r\n?|\n/.exec(text) ?? ['\n'];
    result +=
      text.slice(done, Math.max(done, splice.start)) + splice.text.replaceAll('\n', lineEnd);
    done = Math.max(done, splice.end);
  }
  return result + text.slice(done);
}

/** Returns the offset after the match of a sticky pattern at `at`, or `at` if it does not match. */
export function skipPattern(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : at;
}

/** Moves back from `at` over any of these characters, and returns the offset reached. */
export function skipBackward(characters: string, text: string, at: number): number {
  while (at > 0 && characters.includes(text.charAt(at - 1))) {
    at--;
  }
  return at;
}

export const lineEnd = (text: string, at: number): number => skipPattern(/[^\r\n]*/y, text, at);
export const nextLine = (text: string, at: number): number =>
  skipPattern(/[^\r\n]*(?:\r\n?|\n)?/y, text, at);
export const startsLine = (text: string, at: number): boolean =>
  skipBackward(' \t', text, at) === findLineStart(text, at);

/** The white space that the line of an offset starts with. */
export function readIndent(text: string, at: number): string {
  const start = findLineStart(text, at);
  return text.slice(start, skipPattern(/[ \t]*/y, text, start));
}

/**
 * Removes the lines that a span touches. If the text had no final line break, it still has none.
 */
export function removeLines(text: string, { start, end }: TextRange): Splice {
  const from = findLineStart(text, start);
  if (lineEnd(text, end) < text.length) {
    return remove(from, nextLine(text, end));
  }
  return remove(Math.max(0, from - (text.endsWith('\r\n', from) ? 2 : 1)), text.length);
}

/** Adds lines at the end of a text. */
export function appendLines(text: string, lines: string): Splice {
  return insert(
    text.length,
    `${findLineStart(text, text.length) === text.length ? '' : '\n'}${lines}\n`,
  );
}
