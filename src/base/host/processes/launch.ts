import fs from 'node:fs';
import { delimiter, extname, resolve } from 'node:path';
import type { Variables } from '../host.js';

/** What to give `spawn`, so that a program starts with no shell on every system. */
export interface Launch {
  readonly file: string;
  readonly args: readonly string[];
  readonly windowsVerbatimArguments: boolean;
}

/** Completes "the program …", for a launch that is refused. */
export const UNSAFE_FOR_BATCH =
  'is a batch file, whose arguments cannot hold any of `"%!^&|<>`, or end in `\\`';

/** Windows has its variables in any case. */
function variableOf(env: Variables, name: string): string | undefined {
  return Object.entries(env).find(([key]) => key.toUpperCase() === name)?.[1];
}

/** The `.cmd` or `.bat` file that a name stands for on Windows, which starts only `.exe` and `.com` by itself. */
function batchFileOf(program: string, cwd: string, env: Variables): string | undefined {
  const folders = /[\\/]/.test(program)
    ? [cwd]
    : (variableOf(env, 'PATH') ?? '').split(delimiter).filter(Boolean);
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

/** Gives nothing where it cannot be done safely: only cmd.exe runs a batch file, and no quoting keeps some characters from it. */
export function launchOf(
  [program = '', ...args]: readonly string[],
  cwd: string,
  env: Variables,
): Launch | undefined {
  const batchFile = process.platform === 'win32' ? batchFileOf(program, cwd, env) : undefined;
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
  const file = variableOf(env, 'COMSPEC') ?? 'cmd.exe';
  return { file, args: ['/d', '/s', '/c', `"${line}"`], windowsVerbatimArguments: true };
}
