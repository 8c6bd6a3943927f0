// Tells from a package's dependencies which tool reads its `.env` files, and by which rules.
import { posix } from 'node:path';
import type { Host } from '../../../../base/host/host.js';
import type { DialectName } from '../../../../stages/sources/other-tools/dotenv/dialects.js';
import { Folder, type LayoutFile } from '../../layout.js';
import type { PackageFacts } from '../../package-facts.js';
import {
  createDotenvTool,
  createNextTool,
  type OldTool,
  createViteTool,
} from '../../proof/old-tools.js';

export interface DotenvReader {
  /** The syntax of the files, which differs most in how `$NAME` expands. */
  readonly as: DialectName;
  /** The prefixes of the names that a bundler writes into the page. */
  readonly inline?: readonly string[];
  /** `.env.local` wins over an environment's file, and tests do not read it. */
  readonly localWins?: boolean;
  /** The command or its `--mode` chooses the files, whatever `NODE_ENV` is. */
  readonly ignoresNodeEnv?: boolean;
  /** How to run the tool for comparison. Absent if it is not installed. */
  readonly tool?: (files: readonly LayoutFile[], folder: string) => OldTool;
}

/** The frameworks that have a loader of their own, by their package. */
const FRAMEWORKS: Readonly<Record<string, DotenvReader>> = {
  'react-scripts': { as: 'next', inline: ['REACT_APP_'], localWins: true },
  expo: { as: 'dotenv-expand@12', inline: ['EXPO_PUBLIC_'], localWins: true },
  '@vue/cli-service': { as: 'dotenv-expand@10', inline: ['VUE_APP_'] },
  '@rsbuild/core': { as: 'dotenv-expand@12', inline: ['PUBLIC_'] },
};

/** Frameworks that read `.env` through Vite, each with its own prefix. */
const VITE_PREFIXES = { astro: 'PUBLIC_', '@sveltejs/kit': 'PUBLIC_', vite: 'VITE_' };

function readViteConfig(facts: PackageFacts): string {
  return ['ts', 'js', 'mts', 'mjs'].map((end) => facts.readText(`vite.config.${end}`)).join();
}

/** The folder that Vite's `envDir` names, if it is written as a plain path. */
export function findViteEnvFolder(host: Host, facts: PackageFacts): Folder[] {
  const [, path] = /\benvDir\s*:[^'"\n]*['"]([\w./-]+)['"]/.exec(readViteConfig(facts)) ?? [];
  const prefix = posix.join(path ?? '.', '/');
  return prefix === './' ? [] : [new Folder(host, prefix)];
}

function findVitePrefixes(facts: PackageFacts): string[] {
  const config = readViteConfig(facts);
  const [, written = ''] = /\benvPrefix\s*:\s*(\[[^\]]*\]|\S+)/.exec(config) ?? [];
  const own = Array.from(written.matchAll(/['"`](\w+)['"`]/g), ([, prefix = '']) => prefix);
  const usual = Object.entries(VITE_PREFIXES).filter(([name]) => facts.has(name));
  return own.length > 0 ? own : [...new Set(usual.map(([, prefix]) => prefix))];
}

function chooseDialect(facts: PackageFacts): DialectName {
  if (!facts.has('dotenv-expand')) {
    const isPlain = ['dotenv', 'dotenv-flow', 'dotenv-safe', '@nestjs/config'].some((name) =>
      facts.has(name),
    );
    const expands = ['@dotenvx/dotenvx', 'dotenv-cli', 'nuxt'].some((name) => facts.has(name));
    return isPlain && !expands ? 'dotenv' : 'shell';
  }
  const major = facts.major('dotenv-expand') ?? 12;
  if (major >= 1000) {
    return 'dotenv-expand@1000';
  }
  return major > 10 ? 'dotenv-expand@12' : 'dotenv-expand@10';
}

export function findDotenvReader(facts: PackageFacts): DotenvReader {
  const ifInstalled = (
    name: string,
    tool: NonNullable<DotenvReader['tool']>,
  ): Pick<DotenvReader, 'tool'> => (facts.isInstalled(name) ? { tool } : {});
  if (facts.has('next')) {
    const tool = {
      ...ifInstalled('next', createNextTool),
      ...ifInstalled('@next/env', createNextTool),
    };
    return { as: 'next', inline: ['NEXT_PUBLIC_'], localWins: true, ...tool };
  }
  const [, framework] = Object.entries(FRAMEWORKS).find(([name]) => facts.has(name)) ?? [];
  if (framework) {
    return { ...framework, ignoresNodeEnv: true };
  }
  const prefixes = findVitePrefixes(facts);
  // A server may depend on Vite for its tests alone.
  const isServer = facts.has('dotenv') && facts.has('vitest') && !facts.readText('index.html');
  if (prefixes.length > 0 && !isServer) {
    return {
      as: 'vite',
      inline: prefixes,
      ignoresNodeEnv: true,
      ...ifInstalled('vite', createViteTool),
    };
  }
  const as = chooseDialect(facts);
  const tool: DotenvReader['tool'] = (files) => createDotenvTool(files, as !== 'dotenv');
  // The values can be compared only if the tool can be run. There is none to run for `shell`.
  const isThere = as === 'dotenv' || (as !== 'shell' && facts.isInstalled('dotenv-expand'));
  return { as, ...(isThere && ifInstalled('dotenv', tool)) };
}
