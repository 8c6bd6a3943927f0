// Where a value came from. A `Source` is a file or another origin, and a `Place` is a range of its
// text. Every node of a configuration and every problem has a place.
import { isAbsolute } from 'node:path';

interface SourceOptions {
  /** An absolute path or a URL. Paths written in the text are relative to it. */
  readonly location?: string;
  /** False for a remote file, which may reach no local file, variable, module or script. */
  readonly trusted?: boolean;
  /** The whole text is secret, so no excerpt of it is shown. */
  readonly secret?: boolean;
  /** Set if the source is one environment variable's value: that variable's name. */
  readonly variable?: string;
  /** Set if the text came from an environment variable and is parsed like a file: its name. */
  readonly parsedVariable?: string;
}

/**
 * Where values come from: a file with its text, or a thing with a name alone, such as "the variable
 * PORT".
 */
export class Source {
  /**
   * Safe to print: a path from the project's root with `/`, a URL without credentials, or a
   * description.
   */
  readonly name: string;
  readonly text: string;
  readonly location: string | undefined;
  readonly trusted: boolean;
  readonly secret: boolean;
  readonly variable: string | undefined;
  readonly parsedVariable: string | undefined;
  /**
   * The format that parsed the text, set once that succeeds. While it is unset, excerpts must guess
   * where the secrets are.
   */
  format: string | undefined;
  /** Set for YAML with a `#` in it: only there can a comment describe a key. */
  hasComments = false;
  /** The ranges of the text that hold secrets, as a map from start offset to end offset. */
  readonly hidden = new Map<number, number>();
  /**
   * The variables that were expanded into a value (`URL=$HOST/api`), by the value's start offset.
   */
  readonly expanded = new Map<number, readonly string[]>();
  #lineStarts: number[] | undefined;

  constructor(
    name: string,
    text = '',
    { location, trusted = true, secret = false, variable, parsedVariable }: SourceOptions = {},
  ) {
    this.name = name;
    this.text = text;
    this.location = location;
    this.trusted = trusted;
    this.secret = secret;
    this.variable = variable;
    this.parsedVariable = parsedVariable;
  }

  /** Whether it was fetched from a URL. */
  get isRemote(): boolean {
    return this.location !== undefined && !isAbsolute(this.location);
  }

  /**
   * The line number (from 1) of an offset, and that line's start. Lines are indexed on first use.
   */
  lineAt(offset: number): { line: number; start: number } {
    const starts = (this.#lineStarts ??= [
      0,
      ...Array.from(this.text.matchAll(/\r\n?|\n/g), (m) => m.index + m[0].length),
    ]);
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] ?? 0) <= offset) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return { line: low + 1, start: starts[low] ?? 0 };
  }
}

/**
 * A range of a source's text. A `start` of -1 means the source as a whole. Every node is a place.
 */
export interface Place {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

export function toWholePlace(source: Source): Place {
  return { source, start: -1, end: -1 };
}

/** The place of something that has no text, such as an argument. */
export function toNamedPlace(name: string): Place {
  return toWholePlace(new Source(name));
}

/** The place of an environment variable's value. */
export function toVariablePlace(variable: string): Place {
  return toWholePlace(new Source(`the variable ${variable}`, '', { variable }));
}

export function findPosition({
  source,
  start,
}: Place): { line: number; column: number } | undefined {
  if (start < 0 || source.text === '') {
    return undefined;
  }
  const found = source.lineAt(start);
  return { line: found.line, column: start - found.start + 1 };
}

/** `file:line:column`, or the name alone where there is no text. */
export function showPlace(place: Place): string {
  const position = findPosition(place);
  return position ? `${place.source.name}:${position.line}:${position.column}` : place.source.name;
}

/** The start of the line that holds an offset. Unlike `Source.lineAt`, it indexes no lines. */
export function findLineStart(text: string, offset: number): number {
  let start = offset;
  while (start > 0 && text[start - 1] !== '\n' && text[start - 1] !== '\r') {
    start--;
  }
  return start;
}
