// Runs the built command in a thread of the test's own process, since starting Node and loading the
// compiler cost more than most commands do. The call blocks, as `spawnSync` does.
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';

const [SENT, ANSWERED] = [0, 1];
let thread;

function startThread(command) {
  const { port1, port2 } = new MessageChannel();
  const counters = new Int32Array(new SharedArrayBuffer(8));
  const worker = new Worker(new URL('command-thread.cjs', import.meta.url), {
    workerData: { command, port: port2, counters },
    transferList: [port2],
    execArgv: [],
    // As much stack as the main thread has, so that a walk that is too deep fails here too.
    resourceLimits: { stackSizeMb: 1.2 },
  });
  worker.unref();
  return { worker, port: port1, counters };
}

/** Gives the command's `status`, `stdout` and `stderr`. */
export function runInProcess(command, args, { cwd, env, timeout }) {
  const { worker, port, counters } = (thread ??= startThread(command));
  const given = Object.entries(env).filter(([, value]) => value !== undefined);
  const before = process.cwd();
  process.chdir(cwd);
  try {
    port.postMessage({
      args: args.map(String),
      env: Object.fromEntries(given.map(([name, value]) => [name, String(value)])),
    });
    const done = Atomics.add(counters, SENT, 1);
    Atomics.notify(counters, SENT);
    if (Atomics.wait(counters, ANSWERED, done, timeout) === 'timed-out') {
      void worker.terminate();
      thread = undefined;
      throw new Error(`prebake ${args.join(' ')} did not end`);
    }
    return receiveMessageOnPort(port).message;
  } finally {
    process.chdir(before);
  }
}
