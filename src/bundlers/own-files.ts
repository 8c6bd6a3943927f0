import { createRequire } from 'node:module';
import { dirname, isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { listFolderNames } from '../base/host/files/files.js';
import { getProcessVariables } from '../base/host/processes/own-process.js';

// Finds the files that a bundler loads by itself, outside any plugin hook: its config file, what
// Next.js took from `.env` files, and our loaders.

/** Finds files such as `next.config.ts`, for the tool `next`. */
export function findConfigFiles(folder: string, tool: string): string[] {
  return listFolderNames(folder)
    .filter((name) => name.replace(/\.[cm]?[jt]s$/, '.') === `${tool}.config.`)
    .map((name) => join(folder, name));
}

/** The files on the call stack, innermost first. Frames up to the call of `below` are left out. */
function listCallers(below?: (...args: never) => unknown): string[] {
  const holder = { stack: '' };
  Error.captureStackTrace(holder, below);
  const frames = holder.stack.matchAll(/(?:\(|at (?:async )?)((?:file:|\/|\w:\\)[^\n]*?):\d+:\d+/g);
  return Array.from(frames, ([, file = '']) => (isAbsolute(file) ? file : fileURLToPath(file)));
}

/**
 * The file that called `makePlugin`. It counts as a config file whatever its name, such as
 * `webpack.prod.js` or a build script.
 */
export function findPluginMaker(makePlugin: (...args: never) => unknown): string[] {
  return listCallers(makePlugin).slice(0, 1);
}

/**
 * The folder of the config file that is being loaded, found on the call stack. `tool` is a regular
 * expression. The working folder will not do, since `next build apps/web` runs elsewhere.
 */
export function findConfigFolder(tool: string): string {
  const file = listCallers().find((each) => new RegExp(`[\\\\/]${tool}\\.config\\.`).test(each));
  return file === undefined
    ? process.cwd()
    : dirname(file).replace(/[\\/]node_modules[\\/]\.vite-temp$/, '');
}

/**
 * The variables that Next.js has taken from .env files. Its reader keeps those that the process
 * started with.
 */
export function listVariablesLoadedByNext(folder: string): string[] {
  try {
    const next = createRequire(join(folder, 'next.config.js')).resolve('next/package.json');
    const { initialEnv = getProcessVariables() } = createRequire(next)('@next/env') as {
      initialEnv?: NodeJS.ProcessEnv;
    };
    return Object.keys(getProcessVariables()).filter((name) => initialEnv[name] === undefined);
  } catch {
    return [];
  }
}

/**
 * The path of a built loader. The relative URL works from both dist/bundlers and dist/chunks, where
 * this code may end up.
 */
export function locateLoader(name: 'text' | 'turbopack'): string {
  return fileURLToPath(new URL(`../bundlers/loaders/${name}.js`, import.meta.url));
}
