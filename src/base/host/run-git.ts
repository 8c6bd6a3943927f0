import type { SpawnSyncReturns } from 'node:child_process';
import type { Variables } from './host.js';
import { loadPackage } from './load-package.js';
import { markUnrepeatable } from './unobserved.js';

/**
 * Runs git in a folder, with no shell. `timeout` is in milliseconds. A caller that `readsInputs` itself, so that a change
 * in git's answer shows in them, leaves the run repeatable.
 */
export function runGit(
  args: readonly string[],
  options: { cwd: string; env: Variables; input: string; timeout?: number; readsInputs?: boolean },
): SpawnSyncReturns<Buffer> {
  if (!options.readsInputs) {
    markUnrepeatable();
  }
  const { spawnSync } = loadPackage<typeof import('node:child_process')>('node:child_process');
  return spawnSync('git', args, { ...options, maxBuffer: Infinity, windowsHide: true });
}

/** The variables for another repository than a git hook's own, at which the hook's would still point. */
export function withoutRepositoryVariables(env: Variables): Variables {
  return Object.fromEntries(
    Object.entries(env).filter(([name]) => !/^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX)$/.test(name)),
  );
}
