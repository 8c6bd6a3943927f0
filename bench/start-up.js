// The start of a program that imports `current`, with ten start-up keys.
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { prebake, run } from './processes.js';
import { prebakeFiles, writeFiles } from './projects.js';

const KEYS = Array.from({ length: 10 }, (_, i) =>
  i % 2 === 0
    ? { name: `port${i}`, type: 'int', value: 8000 + i }
    : { name: `host${i}`, type: 'string', value: `host-${i}` },
);

function generateProgram(workload, folder) {
  const files = prebakeFiles(workload);
  const lines = KEYS.map(
    ({ name, type }) => `  ${name}: !Runtime { env: ${name.toUpperCase()}, type: ${type} }\n`,
  );
  writeFiles(folder, {
    ...files,
    'recipes/base.yml': `${files['recipes/base.yml']}deployment:\n${lines.join('')}`,
    'program.js': `import fs from 'node:fs';
      import { config } from './generated/config/current.js';
      fs.writeSync(1, JSON.stringify(config.deployment));`,
  });
  run([...prebake, 'gen'], folder);
}

function timeProgram(file, workload, folder) {
  const variables = KEYS.map(({ name, value }) => [name.toUpperCase(), String(value)]);
  const env = { ...Object.fromEntries(variables), [workload.from]: workload.params.env.at(-1) };
  const start = () => run([process.execPath, file], folder, env);
  const wanted = JSON.stringify(Object.fromEntries(KEYS.map(({ name, value }) => [name, value])));
  return {
    time: () => start().ms,
    confirm() {
      if (start().stdout !== wanted) {
        throw new Error('the program did not get its start-up keys');
      }
    },
  };
}

/** The generated ES modules, as they are. */
export function currentSubject(workload, folder) {
  generateProgram(workload, folder);
  return timeProgram('program.js', workload, folder);
}

export function bundledCurrentSubject(workload, folder) {
  generateProgram(workload, folder);
  const entryPoints = [join(folder, 'program.js')];
  buildSync({ entryPoints, bundle: true, platform: 'node', outfile: join(folder, 'bundle.cjs') });
  return timeProgram('bundle.cjs', workload, folder);
}
