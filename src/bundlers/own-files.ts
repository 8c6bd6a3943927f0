// The files that a bundler reads by itself, before any plugin runs.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { namesIn } from '../base/host/files/files.js';

/** Such as `next.config.ts`, for the tool `next`. */
export function configFilesIn(folder: string, tool: string): string[] {
  return namesIn(folder)
    .filter((name) => name.replace(/\.[cm]?[jt]s$/, '.') === `${tool}.config.`)
    .map((name) => join(folder, name));
}

/** The variables that Next.js has taken from .env files. Its reader keeps those that the process started with. */
export function loadedByNext(folder: string): string[] {
  try {
    const next = createRequire(join(folder, 'next.config.js')).resolve('next/package.json');
    const { initialEnv = process.env } = createRequire(next)('@next/env') as {
      initialEnv?: NodeJS.ProcessEnv;
    };
    return Object.keys(process.env).filter((name) => initialEnv[name] === undefined);
  } catch {
    return [];
  }
}
