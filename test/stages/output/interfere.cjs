const fs = require('node:fs');

/**
 * Calls `act` just before the nth change to the disk. Gives a function that ends this, and tells
 * whether it did.
 */
function interfere(step, act) {
  const real = { ...fs };
  let changes = 0;
  const names = ['writeFileSync', 'renameSync', 'unlinkSync', 'mkdirSync'];
  for (const name of names) {
    fs[name] = (...args) => {
      if (++changes === step) {
        act(name, args);
      }
      return real[name](...args);
    };
  }
  return () => {
    for (const name of names) {
      fs[name] = real[name];
    }
    return changes >= step;
  };
}

// Preloaded into the command, it kills the process there, halfway through a write if that is one.
if (process.env.KILL_AT) {
  interfere(Number(process.env.KILL_AT), (name, [path, text]) => {
    if (name === 'writeFileSync') {
      fs.writeFileSync(path, text.slice(0, 20));
    }
    process.kill(process.pid, 'SIGKILL');
  });
}

module.exports = interfere;
