import type { SpawnSyncReturns } from 'node:child_process';
import fs from 'node:fs';
import { delimiter, extname, resolve } from 'node:path';
import { messageOf } from '../diagnostics/problem.js';
import { codeOf } from './files.js';
import type { Host, Variables } from './host.js';
import { loadPackage } from './load-package.js';

export type Outcome =
  | { readonly output: string }
  /** `failure` completes "the script …". `said` is the end of its standard error, which may repeat its arguments. */
  | { readonly failure: string; readonly said?: string; readonly hint?: string };

/** Windows has its variables in any case. */
function variableOf(env: Variables, name: string): string | undefined {
  return Object.entries(env).find(([key]) => key.toUpperCase() === name)?.[1];
}

/** The `.cmd` or `.bat` file that a name stands for on Windows, which starts only `.exe` and `.com` by itself. */
function batchFileOf(program: string, { root, env }: Host): string | undefined {
  const folders = /[\\/]/.test(program) ? [root] : (variableOf(env, 'PATH') ?? '').split(delimiter).filter(Boolean);
  const extensions = /\.(com|exe|bat|cmd)$/i.test(program) ? [''] : ['.com', '.exe', '.bat', '.cmd'];
  const found = folders
    .flatMap((folder) => extensions.map((extension) => resolve(root, folder.replaceAll('"', ''), program + extension)))
    .find((path) => fs.existsSync(path));
  return found !== undefined && /^\.(bat|cmd)$/i.test(extname(found)) ? found : undefined;
}

/** A child that outlives a killed script would go on working, so the script's whole process group is ended. */
function endGroup(pid: number): void {
  try {
    if (pid > 0) process.kill(-pid, 'SIGKILL');
  } catch (thrown) {
    if (codeOf(thrown) !== 'ESRCH' && codeOf(thrown) !== 'EPERM') throw thrown;
  }
}

function outcomeOf(result: SpawnSyncReturns<Buffer>, program: string, timeout: number): Outcome {
  switch (codeOf(result.error)) {
    case 'ETIMEDOUT':
      return {
        failure: `timed out after ${timeout} ms`,
        hint: 'if it needs longer, declare it as `{ command, timeout }`',
      };
    case 'ENOBUFS':
      return { failure: 'printed more than the limit', hint: 'if this is meant, raise `limits.fileSize`' };
    case 'ENOENT':
      return {
        failure: `cannot start: there is no program \`${program}\``,
        hint: 'no shell is used: name a program on the PATH, or a path from the project root',
      };
  }
  if (result.error) return { failure: `cannot start: ${codeOf(result.error) ?? messageOf(result.error)}` };
  if (result.status !== 0) {
    const said = result.stderr.subarray(-400).toString().trim().split(/\r?\n/).slice(-5).join(' ');
    return { failure: result.signal ? `was ended by ${result.signal}` : `exited with status ${result.status}`, said };
  }
  const output = result.stdout.toString();
  return Buffer.from(output).equals(result.stdout) ? { output } : { failure: 'printed bytes that are not UTF-8' };
}

/** Runs a program from the project's root, with no shell and no input. `timeout` is in milliseconds. */
export function runProgram(words: readonly string[], timeout: number, host: Host): Outcome {
  if (words.some((word) => word.includes('\0'))) return { failure: 'cannot be given a NUL character' };
  const [program = '', ...args] = words;
  const isWindows = process.platform === 'win32';
  const batchFile = isWindows ? batchFileOf(program, host) : undefined;
  // Only cmd.exe can run a batch file, and no quoting keeps these characters from it.
  if (batchFile !== undefined && args.some((word) => /["%!^&|<>\r\n]|\\$/.test(word))) {
    const hint = 'name the program that it starts, as in `node tool.js`';
    return { failure: 'is a batch file, whose arguments cannot hold any of `"%!^&|<>`, or end in `\\`', hint };
  }
  const options = {
    cwd: host.root,
    env: host.env,
    input: '',
    timeout,
    killSignal: 'SIGKILL',
    maxBuffer: host.limits.fileSize,
    detached: !isWindows,
    windowsHide: true,
    windowsVerbatimArguments: batchFile !== undefined,
  } as const;
  const { spawnSync } = loadPackage<typeof import('node:child_process')>('node:child_process');
  const line = [batchFile, ...args].map((word) => `"${word}"`).join(' ');
  const result =
    batchFile === undefined
      ? spawnSync(/[\\/]/.test(program) ? resolve(host.root, program) : program, args, options)
      : spawnSync(variableOf(host.env, 'COMSPEC') ?? 'cmd.exe', ['/d', '/s', '/c', `"${line}"`], options);
  if (result.error && !isWindows) endGroup(result.pid);
  return outcomeOf(result, program, timeout);
}
