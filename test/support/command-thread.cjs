// The thread of in-process.js. It runs the built command once for each job that it is sent.
// Our own modules and the user's are loaded anew each time. Installed packages stay loaded, so all
// the commands of a test file share one compiler.
const { once } = require('node:events');
const fs = require('node:fs');
const { dirname, join, sep } = require('node:path');
const { receiveMessageOnPort, workerData } = require('node:worker_threads');

const { command, port, counters } = workerData;
const [SENT, ANSWERED] = [0, 1];
const packages = fs.realpathSync(join(dirname(command), '../node_modules')) + sep;
let printed;

const { fstatSync, statSync, writeSync } = fs;
// The command writes to its two descriptors directly, and a user's module to the streams.
fs.writeSync = (fd, bytes, offset = 0, ...rest) => {
  if (!printed[fd]) {
    return writeSync(fd, bytes, offset, ...rest);
  }
  printed[fd].push(Buffer.from(bytes.subarray(offset)));
  return bytes.length - offset;
};
// The test's own output may be a terminal, but the command's is not.
fs.fstatSync = (fd, ...rest) => (printed[fd] ? statSync(__filename) : fstatSync(fd, ...rest));
for (const [fd, stream] of Object.entries({ 1: process.stdout, 2: process.stderr })) {
  stream.write = (text) => printed[fd].push(Buffer.from(text)) > 0;
}
process.on('uncaughtException', (thrown) => {
  process.stderr.write(`${thrown?.stack ?? thrown}\n`);
  process.exitCode = 1;
});

// A `gen` wraps these functions to learn what it reads, and leaves that to the end of its process.
const unwrapped = Object.fromEntries(Object.entries(fs).filter(([name]) => name.endsWith('Sync')));
const { native } = fs.realpathSync;

async function runJob({ args, env }) {
  Object.assign(fs, unwrapped);
  fs.realpathSync.native = native;
  printed = { 1: [], 2: [] };
  process.argv = [process.execPath, command, ...args];
  process.env = env;
  process.exitCode = 0;
  process.setSourceMapsEnabled(false);
  for (const path of Object.keys(require.cache)) {
    if (!path.startsWith(packages)) {
      delete require.cache[path];
    }
  }
  // Node remembers where it found each module, which a test may have moved or deleted since.
  module.constructor._pathCache = Object.create(null);
  setImmediate(() => require(command));
  await once(process, 'beforeExit');
  const [stdout, stderr] = [1, 2].map((fd) => Buffer.concat(printed[fd]).toString());
  return { status: Number(process.exitCode ?? 0), stdout, stderr };
}

async function serve() {
  for (let done = 0; ; done++) {
    Atomics.wait(counters, SENT, done);
    port.postMessage(await runJob(receiveMessageOnPort(port).message));
    Atomics.store(counters, ANSWERED, done + 1);
    Atomics.notify(counters, ANSWERED);
  }
}

void serve();
