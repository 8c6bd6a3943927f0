// The command's output streams, and its progress line. The launcher imports this, so keep it light.
import type { Paint, TextStyle } from '../base/diagnostics/diagnostic.js';
import {
  getProcessVariables,
  mayBeTerminal,
  writeToDescriptor,
} from '../base/host/processes/own-process.js';

const CODES: Record<TextStyle, number> = {
  bold: 1,
  dim: 2,
  red: 31,
  green: 32,
  yellow: 33,
  cyan: 36,
};

/** What was written to standard output (1) and standard error (2), in order. */
export type Transcript = (readonly [fd: 1 | 2, text: string])[];

/** Standard output or standard error. */
export class StandardStream {
  readonly #fd: 1 | 2;
  #isTerminal: boolean | undefined;
  #isClosed = false;
  /** While this is set, text is appended to it instead of being written. */
  transcript: Transcript | undefined;

  constructor(fd: 1 | 2) {
    this.#fd = fd;
  }

  // Node takes milliseconds to set up `process.stdout`, so pipes and files are written to directly.
  get isTerminal(): boolean {
    return (this.#isTerminal ??= mayBeTerminal(this.#fd) && this.#stream.isTTY === true);
  }

  get #stream(): NodeJS.WriteStream {
    return this.#fd === 1 ? process.stdout : process.stderr;
  }

  readonly paint: Paint = (style, text) => {
    const env = getProcessVariables();
    const hasColour = this.isTerminal && !env.NO_COLOR && env.TERM !== 'dumb';
    return hasColour ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;
  };

  /** If the reader closes the pipe, as `head` does, the rest is dropped without an error. */
  write(text: string): void {
    if (this.transcript) {
      return void this.transcript.push([this.#fd, text]);
    }
    if (this.isTerminal) {
      return void this.#stream.write(text);
    }
    if (!this.#isClosed) {
      this.#isClosed = writeToDescriptor(this.#fd, text) === 'closed';
    }
  }

  line(text: string): void {
    this.write(`${text}\n`);
  }
}

const QUIET_MS = 700;
const EVERY_MS = 100;

/** A line on a terminal that says how far a long run has come. */
export class ProgressLine {
  readonly #output: StandardStream;
  #due = Date.now() + QUIET_MS;
  #isShown = false;

  constructor(output: StandardStream) {
    this.#output = output;
  }

  readonly update = (target: string, done: number, total: number): void => {
    if (Date.now() < this.#due || !this.#output.isTerminal) {
      return;
    }
    this.#due = Date.now() + EVERY_MS;
    this.#isShown = true;
    this.#output.write(`\r\x1b[K${target}: ${done} of ${total} variants`);
  };

  clear(): void {
    if (this.#isShown) {
      this.#output.write('\r\x1b[K');
    }
    this.#isShown = false;
  }
}
