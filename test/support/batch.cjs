// Runs the built command once for each job on standard input, all in this process: a start of Node costs more than a run.
const { once } = require('node:events');
const fs = require('node:fs');
const { dirname } = require('node:path');

const command = process.argv[2];

async function main() {
  for (const { cwd, args, env } of JSON.parse(fs.readFileSync(0, 'utf8'))) {
    process.chdir(cwd);
    process.argv = [process.execPath, command, ...args];
    process.env = env;
    process.exitCode = 0;
    for (const name of Object.keys(require.cache)) {
      if (name.startsWith(dirname(command))) {
        delete require.cache[name];
      }
    }
    require(command);
    setImmediate(() => undefined);
    await once(process, 'beforeExit');
    fs.writeSync(1, `\0${process.exitCode}\0`);
  }
  process.exitCode = 0;
}

void main();
