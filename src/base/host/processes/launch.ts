// Works out how to start a command without a shell. That is direct, except for a Windows batch file
// (such as `npm.cmd`), which only cmd.exe can run.
import fs from 'node:fs';
import { delimiter, extname, resolve } from 'node:path';
import type { EnvVariables } from '../host.js';

/** What to give `spawn`, so that a program starts with no shell on every system. */
export interface Launch {
  readonly file: string;
  readonly args: readonly string[];
  readonly windowsVerbatimArguments: boolean;
}

/** Completes "the program …", for a launch that is refused. */
export const UNSAFE_FOR_BATCH =
  'is a batch file, whose arguments cannot hold any of `"%!^&|<>`, or end in `\\`';

/** Reads a variable, ignoring the case of its name as Windows does. */
function getWindowsVariable(env: EnvVariables, name: string): string | undefined {
  return Object.entries(env).find(([key]) => key.toUpperCase() === name)?.[1];
}

/**
 * The `.cmd` or `.bat` file that a name stands for on Windows, which starts only `.exe` and `.com`
 * by itself.
 */
function findBatchFile(program: string, cwd: string, env: EnvVariables): string | undefined {
  const folders = /[\\/]/.test(program)
    ? [cwd]
    : (getWindowsVariable(env, 'PATH') ?? '').split(delimiter).filter(Boolean);
  const extensions = /\.(com|exe|bat|cmd)$/i.test(program)
    ? ['']
    : ['.com', '.exe', '.bat', '.cmd'];
  const found = folders
    .flatMap((folder) =>
      extensions.map((extension) => resolve(cwd, folder.replaceAll('"', ''), program + extension)),
    )
    .find((path) => fs.existsSync(path));
  return found !== undefined && /^\.(bat|cmd)$/i.test(extname(found)) ? found : undefined;
}

/**
 * The arguments for `spawn`. `undefined` for a batch file with an argument that cannot be quoted
 * safely for cmd.exe.
 */
export function prepareLaunch(
  [program = '', ...args]: readonly string[],
  cwd: string,
  env: EnvVariables,
): Launch | undefined {
  const batchFile = process.platform === 'win32' ? findBatchFile(program, cwd, env) : undefined;
  if (batchFile === undefined) {
    return {
      file: /[\\/]/.test(program) ? resolve(cwd, program) : program,
      args,
      windowsVerbatimArguments: false,
    };
  }
  if (args.some((word) => /["%!^&|<>\r\n]|\\$/.test(word))) {
    return undefined;
  }
  const line = [batchFile, ...args].map((word) => `"${word}"`).join(' ');
  const file = getWindowsVariable(env, 'COMSPEC') ?? 'cmd.exe';
  return { file, args: ['/d', '/s', '/c', `"${line}"`], windowsVerbatimArguments: true };
}
