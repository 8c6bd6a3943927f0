import type { SpawnSyncReturns } from 'node:child_process';
import { messageOf } from '../../diagnostics/problem.js';
import { codeOf } from '../files/files.js';
import type { Host } from '../host.js';
import { type Launch, launchOf, UNSAFE_FOR_BATCH } from './launch.js';
import { loadPackage } from '../modules/load-package.js';
import { type Ending, type Job, SUPERVISOR } from './supervisor.js';

export type Outcome =
  | { readonly output: string }
  /** `failure` completes "the script …". `said` is the end of its standard error, which may repeat its arguments. */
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

interface Result extends Ending {
  readonly stdout: Buffer;
  readonly stderr: Buffer;
}

function resultOf({ error, status, signal, stdout, stderr }: SpawnSyncReturns<Buffer>): Result {
  return { code: error && (codeOf(error) ?? messageOf(error)), status, signal, stdout, stderr };
}

function run(launch: Launch, timeout: number, host: Host): Result {
  const { spawnSync } = loadPackage<typeof import('node:child_process')>('node:child_process');
  const { file, args, windowsVerbatimArguments } = launch;
  const options = { cwd: host.root, timeout, maxBuffer: host.limits.fileSize, windowsHide: true };
  // Windows has no process groups, and its Ctrl-C reaches every process of the console.
  if (process.platform === 'win32') {
    const own = { env: host.env, input: '', windowsVerbatimArguments };
    return resultOf(spawnSync(file, args, { ...options, ...own, killSignal: 'SIGKILL' }));
  }
  const job: Job = { file, args, env: host.env, parent: process.pid };
  const supervised = spawnSync(process.execPath, ['-e', SUPERVISOR], {
    ...options,
    // Without the script's variables: NODE_OPTIONS is not meant for the supervisor.
    env: { ELECTRON_RUN_AS_NODE: '1', LD_LIBRARY_PATH: process.env.LD_LIBRARY_PATH },
    input: JSON.stringify(job),
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
  });
  const told = supervised.error ? undefined : supervised.output[3]?.toString();
  return { ...resultOf(supervised), ...(told && (JSON.parse(told) as Ending)) };
}

function outcomeOf(result: Result, program: string, timeout: number): Outcome {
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

/** Runs a program from the project's root, with no shell and no input. `timeout` is in milliseconds. */
export function runProgram(words: readonly string[], timeout: number, host: Host): Outcome {
  if (words.some((word) => word.includes('\0'))) {
    return { failure: 'cannot be given a NUL character' };
  }
  // The program is given every variable, and may read any.
  host.inputs.add({ kind: 'variables', prefix: '' }, 'tool');
  const launch = launchOf(words, host.root, host.env);
  if (!launch) {
    return {
      failure: UNSAFE_FOR_BATCH,
      hint: 'name the program that it starts, as in `node tool.js`',
    };
  }
  return outcomeOf(run(launch, timeout, host), words[0] ?? '', timeout);
}
