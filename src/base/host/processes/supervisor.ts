/**
 * The source of a small Node program that runs a script for `runProgram`.
 *
 * A script has a process group of its own, so that all it started can be ended. But Ctrl-C reaches only our group, and
 * we are blocked until the script ends. The supervisor stays in our group: it passes Ctrl-C on, and ends the script's
 * group on SIGTERM, or when we are gone. It reads a `Job` from its input, and writes an `Ending` to descriptor 3.
 */
export const SUPERVISOR = `
const fs = require('node:fs');
const { file, args, env, parent } = JSON.parse(fs.readFileSync(0, 'utf8'));
const tell = (ending) => fs.writeSync(3, JSON.stringify(ending));
let child;
const send = (signal) => {
  try { process.kill(-child.pid, signal); } catch {}
};
const abort = () => {
  send('SIGKILL');
  process.exit(1);
};
let isInterrupted = false;
process.on('SIGINT', () => {
  isInterrupted = true;
  send('SIGINT');
  setTimeout(abort, 500);
});
for (const event of ['SIGTERM', 'SIGHUP', 'SIGQUIT', 'uncaughtException']) process.on(event, abort);
setInterval(() => process.ppid === parent || isInterrupted || abort(), 100).unref();
try {
  child = require('node:child_process').spawn(file, args, { env, detached: true });
  child.on('error', ({ code }) => { tell({ code }); process.exit(); });
  // What an interrupted script has printed may be only a part.
  child.on('close', (status, signal) => tell(isInterrupted ? { status: null, signal: 'SIGINT' } : { status, signal }));
  child.stdin.end();
  child.stdout.pipe(process.stdout);
  child.stderr.pipe(process.stderr);
} catch ({ code }) {
  tell({ code });
}`;

export interface Job {
  readonly file: string;
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Our process id. */
  readonly parent: number;
}

export interface Ending {
  /** Set if it could not start or was cut off, as in `ENOENT` and `ETIMEDOUT`. */
  readonly code?: string | undefined;
  readonly status?: number | null;
  readonly signal?: string | null;
}
