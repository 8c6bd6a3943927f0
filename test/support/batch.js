import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { command, Sandbox } from './sandbox.js';

/** Runs many commands in one process. A job has `cwd`, `env` and `args`, and gets its `status` and all it printed. */
export function runAll(jobs) {
  const log = new Sandbox().path('log');
  const output = fs.openSync(log, 'a');
  const batch = fileURLToPath(new URL('batch.cjs', import.meta.url));
  spawnSync(process.execPath, [batch, command], {
    input: JSON.stringify(jobs),
    stdio: ['pipe', output, output],
  });
  fs.closeSync(output);
  const parts = fs.readFileSync(log, 'utf8').split(/\0(\d)\0/);
  assert.equal(parts.length, jobs.length * 2 + 1, parts.at(-1));
  return jobs.map((job, i) => ({ ...job, text: parts[i * 2], status: Number(parts[i * 2 + 1]) }));
}
