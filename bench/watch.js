import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { childEnv, prebake, run } from './processes.js';
import { yamlLayer } from './projects.js';
import { variantsOf } from './workloads.js';

const QUIET_MS = 300;
const PATIENCE_MS = 30_000;

/**
 * Times edits of one tenant's file under `gen --watch`, from the write to the last output file that
 * it changes.
 */
export function watchSubject(workload, folder) {
  // The last tenant is not the active one, as most are not.
  const tenant = workload.params.tenant.at(-1);
  const layer = new Map(workload.overrides.tenant[tenant]);
  const key = [...workload.base.keys()].find(({ type }) => type === 'int');
  const out = join(folder, 'generated/config');
  const affected = variantsOf(workload)
    .filter((variant) => variant.includes(tenant))
    .map((variant) => join(out, 'variants', `${variant.join('.')}.ts`));

  // A first `gen` makes the folders to observe, and tells output files from temporary ones.
  run([...prebake, 'gen'], folder);
  let lastWrite = 0;
  const observers = [out, join(out, 'variants')].map((observed) => {
    const outputs = new Set(fs.readdirSync(observed).filter((name) => name !== 'variants'));
    return fs.watch(observed, (_, name) => outputs.has(name) && (lastWrite = performance.now()));
  });

  const [file, ...args] = prebake;
  const child = spawn(file, [...args, 'gen', '--watch'], {
    cwd: folder,
    env: childEnv,
    stdio: ['pipe', 'ignore', 'pipe'],
  });
  const closed = once(child, 'close');
  let errors = '';
  child.stderr.on('data', (text) => (errors += text));

  let value = 900_000_000;
  async function time() {
    layer.set(key, ++value);
    const text = yamlLayer(layer);
    const start = performance.now();
    fs.writeFileSync(join(folder, `recipes/tenant/${tenant}.yml`), text);
    // Files are read only once all is quiet, so that looking takes no time from the command.
    while (performance.now() - start < PATIENCE_MS) {
      await sleep(QUIET_MS);
      if (child.exitCode !== null || child.signalCode) {
        throw new Error(`gen --watch ended:\n${errors}`);
      }
      if (lastWrite < start || performance.now() - lastWrite < QUIET_MS) {
        continue;
      }
      if (affected.every((name) => fs.readFileSync(name, 'utf8').includes(String(value)))) {
        return lastWrite - start;
      }
    }
    throw new Error(`an edit did not reach the output in ${PATIENCE_MS / 1000} s:\n${errors}`);
  }

  async function stop() {
    for (const observer of observers) {
      observer.close();
    }
    child.kill();
    await closed;
  }

  return { time, stop };
}
