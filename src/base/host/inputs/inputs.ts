// The record of what one run has read. An input is one file, listing, variable or the like; the
// record keeps each once, with who read it. `answerInput` reads an input's present state, such as a
// file's bytes. If no state has changed, the next `prebake gen` is skipped.
import { basename } from 'node:path';
import { isInside } from '../locations.js';
import {
  answerInput,
  Digest,
  type Fingerprint,
  type RecordedInput,
  type EnvVariables,
} from './input.js';
import { observeCode, runUnobserved } from './observer.js';

/**
 * Who read an input, which decides where it is listed.
 * - `project`: prebake, because the project names it. No output may replace such a file.
 * - `code`: the user's code, such as a validator. `prebake inputs` lists these too.
 * - `tool`: TypeScript, git or Node. These only serve to tell whether earlier work is still valid.
 */
export type InputReader = 'project' | 'code' | 'tool';

type InputOfKind<K extends RecordedInput['kind']> = RecordedInput & { readonly kind: K };
type PathKind = Extract<RecordedInput, { path: string }>['kind'];

interface InputRecord {
  readonly input: RecordedInput;
  readonly readers: Set<InputReader>;
  /** For variables only: their values when they were first read. */
  readonly values: unknown;
}

interface InputsOptions {
  readonly env?: EnvVariables | undefined;
  /** Hashes each input's state as it is added, which `fingerprint` needs. */
  readonly isFingerprinted?: boolean;
  /** The record of an enclosing run. It gets each input too, with the reader `tool`. */
  readonly whole?: Inputs;
}

const INSTALLED = /[\\/](node_modules|\.git|\.yarn)([\\/]|$)/;

function makeKey(input: RecordedInput): string {
  // A `glob` also has a pattern, and `git` a list of files to ask about, so their paths do not
  // identify them.
  const subject = 'path' in input ? input.path : '';
  const isPlain = 'path' in input && input.kind !== 'glob' && input.kind !== 'git';
  return isPlain ? `${input.kind} ${subject}` : JSON.stringify(input);
}

/**
 * Who made a read while the user's code ran. Node and jiti read packages and each `package.json`.
 */
function guessReader(input: RecordedInput): InputReader {
  // A `file` is its bytes, and a `listing` a folder's entries. Other kinds, such as `stat`, never
  // count as the code's own.
  const isData = input.kind === 'file' || input.kind === 'listing';
  const isOwn = isData && !INSTALLED.test(input.path) && basename(input.path) !== 'package.json';
  return isOwn ? 'code' : 'tool';
}

/**
 * The skipped `gen` and the schema cache store its `fingerprint`, a watch follows `listWatched`,
 * `prebake inputs` and `check` print a `list`, and `Settings` asks `hasChangedVariables`.
 */
export class Inputs {
  readonly #noted = new Map<string, InputRecord>();
  readonly #env: EnvVariables;
  readonly #digest: Digest | undefined;
  readonly #whole: Inputs | undefined;

  constructor({ env = process.env, isFingerprinted, whole }: InputsOptions = {}) {
    this.#env = env;
    this.#digest = isFingerprinted ? runUnobserved(() => new Digest()) : undefined;
    this.#whole = whole;
  }

  /** Add an input before it is read: a change in between then shows in the next run. */
  add(input: RecordedInput, reader: InputReader = 'project'): void {
    this.#note(input, reader, () => answerInput(input, this.#env));
    this.#whole?.add(input, 'tool');
  }

  /** Adds a file that this run has just written, without reading it back. */
  addWritten(path: string, text: string): void {
    this.#note({ kind: 'file', path }, 'tool', () => Buffer.from(text));
  }

  /**
   * Records that the run depends on something that cannot be checked later, so it is never skipped.
   */
  markUnrepeatable(what: string): void {
    this.add({ kind: 'unrepeatable', what }, 'tool');
  }

  /**
   * Runs the user's code, and records what it reads. Asynchronous code makes the run unrepeatable.
   */
  runUserCode<T>(work: () => T): T {
    const result = observeCode((input) => this.add(input, guessReader(input)), work);
    if (result instanceof Promise) {
      this.markUnrepeatable('asynchronous code');
    }
    return result;
  }

  /** The inputs of one kind that any of `readers` has read, in the order of reading. */
  list<K extends RecordedInput['kind']>(
    kind: K,
    readers: readonly InputReader[] = ['project'],
  ): InputOfKind<K>[] {
    const isWanted = (noted: InputRecord): boolean =>
      noted.input.kind === kind && readers.some((reader) => noted.readers.has(reader));
    return [...this.#noted.values()].filter(isWanted).map(({ input }) => input as InputOfKind<K>);
  }

  listPaths(kind: PathKind, readers?: readonly InputReader[]): string[] {
    return this.list(kind, readers).map(({ path }) => path);
  }

  /** The names of the variables that the project reads. `APP_*` stands for all with a prefix. */
  listVariables(): string[] {
    return [...this.#noted.values()].flatMap(({ input, readers }) => {
      if (input.kind === 'variables' && readers.has('project')) {
        return `${input.prefix}*`;
      }
      return input.kind === 'variable' && readers.has('project') ? input.name : [];
    });
  }

  /** What the project reads that is neither on disk nor a variable, in words. */
  listOthers(): string[] {
    const words = this.list('arguments').map(() => 'the arguments after `--`');
    return [...words, ...this.list('unrepeatable').map(({ what }) => what)];
  }

  /**
   * The inputs that a watch follows. Of those that only tools read, just the ones in the project's
   * folder.
   */
  listWatched(root: string): Extract<RecordedInput, { path: string }>[] {
    return [...this.#noted.values()].flatMap(({ input, readers }) => {
      if (!('path' in input)) {
        return [];
      }
      const isAskedFor = readers.has('project') || readers.has('code') || input.kind === 'git';
      return isAskedFor || (isInside(root, input.path) && !INSTALLED.test(input.path)) ? input : [];
    });
  }

  hasFile(path: string, reader: InputReader = 'project'): boolean {
    return this.#noted.get(makeKey({ kind: 'file', path }))?.readers.has(reader) ?? false;
  }

  /** Whether the same inputs must give the same result. */
  get isRepeatable(): boolean {
    return this.list('unrepeatable', ['project', 'code', 'tool']).length === 0;
  }

  /** Whether a variable has another value than when it was first read. */
  get hasChangedVariables(): boolean {
    return [...this.#noted.values()].some(
      ({ input, values }) => values !== undefined && values !== answerInput(input, this.#env),
    );
  }

  /**
   * The inputs and one hash of their states, which a later run computes again to compare. It is
   * `undefined` if some input cannot be checked. Call it once.
   */
  fingerprint(): Fingerprint | undefined {
    const digest = this.#digest?.finish();
    const inputs = Array.from(this.#noted.values(), ({ input }) => input);
    return digest === undefined ? undefined : { inputs, digest };
  }

  #note(
    input: RecordedInput,
    reader: InputReader,
    answer: () => Uint8Array | string | undefined,
  ): void {
    const key = makeKey(input);
    const known = this.#noted.get(key);
    if (known) {
      known.readers.add(reader);
      return;
    }
    const isVariable = input.kind === 'variable' || input.kind === 'variables';
    // Unobserved, or this read of ours would itself be reported as an input.
    const given = isVariable || this.#digest ? runUnobserved(answer) : undefined;
    this.#digest?.add(given);
    const values = isVariable ? given : undefined;
    this.#noted.set(key, { input, readers: new Set([reader]), values });
  }
}
