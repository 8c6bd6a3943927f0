import { runInProcess } from './in-process.js';
import { command } from './sandbox.js';

/**
 * Runs many commands. A job has `cwd`, `env` and `args`, and gets its `status` and all it printed.
 */
export function runAll(jobs) {
  return jobs.map((job) => {
    const { status, stdout, stderr } = runInProcess(command, job.args, {
      timeout: 120_000,
      ...job,
    });
    return { ...job, status, text: stdout + stderr };
  });
}
