// Runs a program synchronously, such as one of the project's `scripts`, and returns its output or a
// description of its failure. Except on Windows, it runs under a small supervisor process, so that
// a time-out or Ctrl-C also ends whatever the program has started.
import type { SpawnSyncReturns } from 'node:child_process';
import { getErrorMessage } from '../../diagnostics/problem.js';
import { getErrorCode } from '../files/files.js';
import type { Host } from '../host.js';
import { loadPackage } from '../modules/load-package.js';
import { type Launch, prepareLaunch, UNSAFE_FOR_BATCH } from './launch.js';

/**
 * The source of a small Node program that runs a script for `runProgram`.
 *
 * A script has a process group of its own, so that all it started can be ended. But Ctrl-C reaches
 * only our group, and we are blocked until the script ends. The supervisor stays in our group: it
 * passes Ctrl-C on, and ends the script's group on SIGTERM, or when we are gone. It reads a
 * `SupervisorJob` from its input, and writes a `ProgramEnding` to descriptor 3.
 */
const SUPERVISOR = `
const fs = require('node:fs');
const { file, args, env, parent } = JSON.parse(fs.readFileSync(0, 'utf8'));
const tell = (ending) => fs.writeSync(3, JSON.stringify(ending));
let child;
const send = (signal) => {
  try { process.kill(-child.pid, signal); } catch {}
};
const abort = () => {
  send('SIGKILL');
  process.exit(1);
};
let isInterrupted = false;
process.on('SIGINT', () => {
  isInterrupted = true;
  send('SIGINT');
  setTimeout(abort, 500);
});
for (const event of ['SIGTERM', 'SIGHUP', 'SIGQUIT', 'uncaughtException']) process.on(event, abort);
setInterval(() => process.ppid === parent || isInterrupted || abort(), 100).unref();
try {
  child = require('node:child_process').spawn(file, args, { env, detached: true });
  child.on('error', ({ code }) => { tell({ code }); process.exit(); });
  // What an interrupted script has printed may be only a part.
  child.on('close', (status, signal) => tell(isInterrupted ? { status: null, signal: 'SIGINT' } : { status, signal }));
  child.stdin.end();
  child.stdout.pipe(process.stdout);
  child.stderr.pipe(process.stderr);
} catch ({ code }) {
  tell({ code });
}`;

interface SupervisorJob {
  readonly file: string;
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Our process id. */
  readonly parent: number;
}

interface ProgramEnding {
  /** Set if it could not start or was cut off, as in `ENOENT` and `ETIMEDOUT`. */
  readonly code?: string | undefined;
  readonly status?: number | null;
  readonly signal?: string | null;
}

export type ProgramOutcome =
  | { readonly output: string }
  /**
   * `failure` completes "the script …". `said` is the end of its standard error, which may repeat
   * its arguments, and so may hold a secret.
   */
  | {
      readonly failure: string;
      /** Set if the program was not found, or could not be run. */
      readonly neverStarted?: true;
      readonly said?: string;
      readonly hint?: string;
      readonly status?: number | null | undefined;
      /** Whether it wrote anything to its standard output. */
      readonly hasPrinted?: boolean;
    };

interface ProgramResult extends ProgramEnding {
  readonly stdout: Buffer;
  readonly stderr: Buffer;
}

function toProgramResult({
  error,
  status,
  signal,
  stdout,
  stderr,
}: SpawnSyncReturns<Buffer>): ProgramResult {
  return {
    code: error && (getErrorCode(error) ?? getErrorMessage(error)),
    status,
    signal,
    stdout,
    stderr,
  };
}

function spawnAndWait(launch: Launch, timeout: number, host: Host): ProgramResult {
  const { spawnSync } = loadPackage<typeof import('node:child_process')>('node:child_process');
  const { file, args, windowsVerbatimArguments } = launch;
  const options = { cwd: host.root, timeout, maxBuffer: host.limits.fileSize, windowsHide: true };
  // Windows has no process groups, and its Ctrl-C reaches every process of the console.
  if (process.platform === 'win32') {
    const own = { env: host.env, input: '', windowsVerbatimArguments };
    return toProgramResult(spawnSync(file, args, { ...options, ...own, killSignal: 'SIGKILL' }));
  }
  const job: SupervisorJob = { file, args, env: host.env, parent: process.pid };
  const supervised = spawnSync(process.execPath, ['-e', SUPERVISOR], {
    ...options,
    // Without the script's variables: NODE_OPTIONS is not meant for the supervisor.
    env: { ELECTRON_RUN_AS_NODE: '1', LD_LIBRARY_PATH: process.env.LD_LIBRARY_PATH },
    input: JSON.stringify(job),
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
  });
  const reported = supervised.error ? undefined : supervised.output[3]?.toString();
  return {
    ...toProgramResult(supervised),
    ...(reported && (JSON.parse(reported) as ProgramEnding)),
  };
}

function describeOutcome(result: ProgramResult, program: string, timeout: number): ProgramOutcome {
  switch (result.code) {
    case 'ETIMEDOUT':
      return {
        failure: `timed out after ${timeout} ms`,
        hint: 'if it needs longer, declare it as `{ command, timeout }`',
      };
    case 'ENOBUFS':
      return {
        failure: 'printed more than the limit',
        hint: 'if this is meant, raise `limits.fileSize`',
      };
    case 'ENOENT':
      return {
        failure: `cannot start: there is no program \`${program}\``,
        neverStarted: true,
        hint: 'no shell is used: name a program on the PATH, or a path from the project root',
      };
  }
  if (result.code !== undefined) {
    return { failure: `cannot start: ${result.code}`, neverStarted: true };
  }
  if (result.status !== 0) {
    const said = result.stderr.subarray(-400).toString().trim().split(/\r?\n/).slice(-5).join(' ');
    return {
      failure: result.signal
        ? `was ended by ${result.signal}`
        : `exited with status ${result.status}`,
      said,
      status: result.status,
      hasPrinted: result.stdout.length > 0,
    };
  }
  const output = result.stdout.toString();
  return Buffer.from(output).equals(result.stdout)
    ? { output }
    : { failure: 'printed bytes that are not UTF-8' };
}

/**
 * Runs a program from the project's root, with no shell and no input. `timeout` is in milliseconds.
 */
export function runProgram(words: readonly string[], timeout: number, host: Host): ProgramOutcome {
  if (words.some((word) => word.includes('\0'))) {
    return { failure: 'cannot be given a NUL character' };
  }
  // The program is given every variable, and may read any. So all are recorded as inputs of the
  // run. As a `tool`'s, they only tell whether earlier work is still valid.
  host.inputs.add({ kind: 'variables', prefix: '' }, 'tool');
  const launch = prepareLaunch(words, host.root, host.env);
  if (!launch) {
    return {
      failure: UNSAFE_FOR_BATCH,
      hint: 'name the program that it starts, as in `node tool.js`',
    };
  }
  return describeOutcome(spawnAndWait(launch, timeout, host), words[0] ?? '', timeout);
}
