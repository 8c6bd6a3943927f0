// An input is one thing that a run looked at: a file, a folder's listing, a variable. This file
// lists the kinds, and reads an input's present state (its *answer*). If a hash of all answers is
// unchanged, `prebake gen` can be skipped. The command checks that before it loads the rest of our
// code, so this file imports nothing of ours.
import type { Hash } from 'node:crypto';
import fs from 'node:fs';

/** Paths are absolute. */
export type RecordedInput =
  /** A file's bytes. */
  | { readonly kind: 'file'; readonly path: string }
  /** A path that was looked for in vain: the result may change when it appears. */
  | { readonly kind: 'absent'; readonly path: string }
  /** What is at a path, with links followed or not, and where its links lead. */
  | { readonly kind: 'stat' | 'lstat' | 'realPath'; readonly path: string }
  /** A folder's own entries. */
  | { readonly kind: 'listing'; readonly path: string }
  /** The matches of a pattern, written with `/`, below a folder. */
  | { readonly kind: 'glob'; readonly path: string; readonly pattern: string }
  | { readonly kind: 'variable'; readonly name: string }
  /** The variables whose names start with a prefix, in any case. */
  | { readonly kind: 'variables'; readonly prefix: string }
  /** Which variables are set. */
  | { readonly kind: 'variableNames' }
  /** Which of some files the repository at `path` ignores and does not track. */
  | { readonly kind: 'git'; readonly path: string; readonly files: readonly string[] }
  /** The arguments after `--`. */
  | { readonly kind: 'arguments' }
  /** Something that may differ each time, in words: "the URL https://…", "the script `commit`". */
  | { readonly kind: 'unrepeatable'; readonly what: string };

export type EnvVariables = Readonly<Record<string, string | undefined>>;

/** An input's state. `undefined` if reading it again would not show whether it has changed. */
type Answer = Uint8Array | string | undefined;

const LARGEST_FILE = 2 ** 26;

function describeKind(entry: fs.Stats | fs.Dirent): string {
  if (entry.isSymbolicLink()) {
    return 'link';
  }
  return entry.isDirectory() ? 'folder' : 'file';
}

function describeStats(stats: fs.Stats | undefined): string {
  if (!stats) {
    return 'absent';
  }
  return stats.isFile() ? `${stats.size} bytes` : describeKind(stats);
}

/** A pipe or a device would not give the same bytes twice, so it has no answer. */
function readContents(path: string): Answer {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (!stats || stats.isDirectory()) {
    return describeStats(stats);
  }
  return stats.isFile() && stats.size <= LARGEST_FILE ? fs.readFileSync(path) : undefined;
}

function readListing(folder: string): string {
  const entries = fs.readdirSync(folder, { withFileTypes: true });
  const lines = entries.map((entry) => `${describeKind(entry)} ${entry.name}`);
  return lines.sort().join('/');
}

function readVariables(prefix: string, env: EnvVariables): string {
  const start = prefix.toLowerCase();
  const names = Object.keys(env).filter((name) => name.toLowerCase().startsWith(start));
  return JSON.stringify(names.sort().map((name) => [name, env[name]]));
}

function readIgnored(cwd: string, files: readonly string[], env: EnvVariables): Answer {
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const options = { cwd, env, input: files.join('\0'), timeout: 30_000, windowsHide: true };
  const { error, stdout } = spawnSync('git', ['check-ignore', '-z', '--stdin'], options);
  return error ? undefined : stdout.toString();
}

function ask(input: RecordedInput, env: EnvVariables): Answer {
  switch (input.kind) {
    case 'file':
      return readContents(input.path);
    case 'absent':
    case 'stat':
      return describeStats(fs.statSync(input.path, { throwIfNoEntry: false }));
    case 'lstat':
      return describeStats(fs.lstatSync(input.path, { throwIfNoEntry: false }));
    case 'realPath':
      return fs.realpathSync.native(input.path);
    case 'listing':
      return readListing(input.path);
    case 'variable':
      return JSON.stringify([env[input.name]]);
    case 'variables':
      return readVariables(input.prefix, env);
    case 'variableNames':
      return Object.keys(env).sort().join('=');
    case 'git':
      return readIgnored(input.path, input.files, env);
    // These need no answer: each folder that a glob searched is recorded as a listing, and the
    // arguments are part of the key under which a run is stored.
    case 'glob':
    case 'arguments':
      return '';
    case 'unrepeatable':
      return undefined;
  }
}

/** An input's present state. It never depends on a file's modification time. */
export function answerInput(input: RecordedInput, env: EnvVariables): Answer {
  try {
    return ask(input, env);
  } catch (thrown) {
    return `failed ${(thrown as NodeJS.ErrnoException).code}`;
  }
}

/**
 * One hash of many answers, in order. No single answer, which may be a secret, can be recovered.
 */
export class Digest {
  readonly #hash: Hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  #isComplete = true;

  add(answer: Answer): void {
    if (answer === undefined) {
      this.#isComplete = false;
    } else {
      this.#hash.update(`${typeof answer} ${answer.length}\n`).update(answer);
    }
  }

  /** The hash, or `undefined` if an input had no answer. Call it once. */
  finish(): string | undefined {
    return this.#isComplete ? this.#hash.digest('hex') : undefined;
  }
}

/** A record of inputs as it is stored: all that was asked, and the hash of the answers. */
export interface Fingerprint {
  readonly inputs: readonly RecordedInput[];
  readonly digest: string;
}

export function isUnchanged({ inputs, digest }: Fingerprint, env: EnvVariables): boolean {
  const now = new Digest();
  for (const input of inputs) {
    now.add(answerInput(input, env));
  }
  return now.finish() === digest;
}
