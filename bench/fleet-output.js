// What a fleet's output costs those who commit it, compile it and start a program with it.
import fs from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { prebake, run } from './processes.js';
import { prebakeFiles, writeFiles } from './projects.js';
import { variantsOf } from './workloads.js';

const tsc = fileURLToPath(new URL('../node_modules/typescript/bin/tsc', import.meta.url));

/** Generates the workload, beside a program for each of `index` and `all` that prints one value. */
function generated(workload, folder) {
  const last = variantsOf(workload).at(-1);
  const params = Object.fromEntries(Object.keys(workload.params).map((name, i) => [name, last[i]]));
  writeFiles(folder, {
    ...prebakeFiles(workload),
    'index.ts': `import { config } from './generated/config/index.js';
      export const value = config.section0.group0.key0;`,
    'all.ts': `import { select } from './generated/config/all.js';
      export const value = select(${JSON.stringify(params)}).section0.group0.key0;`,
  });
  run([...prebake, 'gen'], folder);
}

function outputFiles(folder) {
  const out = join(folder, 'generated');
  const paths = fs.readdirSync(out, { recursive: true }).map((name) => join(out, name));
  const files = paths.filter((path) => fs.statSync(path).isFile());
  return new Map(files.map((path) => [path, fs.readFileSync(path)]));
}

/**
 * The size of the output, and how many of its files change with the first whole number of the base
 * file.
 */
export function outputSubject(workload, folder) {
  generated(workload, folder);
  const before = outputFiles(folder);
  const base = join(folder, 'recipes/base.yml');
  fs.writeFileSync(base, fs.readFileSync(base, 'utf8').replace(/(?<=: )\d+$/m, '100000'));
  run([...prebake, 'gen'], folder);
  const changed = [...outputFiles(folder)].filter(([path, now]) => !before.get(path)?.equals(now));
  const bytes = [...before.values()].reduce((sum, { length }) => sum + length, 0);
  return { facts: { size: bytes / 1e6, files: changed.length } };
}

/** `tsc` on the program that imports `module`. */
export function compileSubject(module) {
  return (workload, folder) => {
    generated(workload, folder);
    const compilerOptions = {
      strict: true,
      noEmit: true,
      module: 'nodenext',
      lib: ['es2022'],
      types: [],
    };
    writeFiles(folder, {
      'tsconfig.json': JSON.stringify({ compilerOptions, files: [`${module}.ts`] }),
    });
    return { time: () => run([process.execPath, tsc], folder).ms };
  };
}

/** The program that imports `all`, bundled into one file. */
export function startSubject(workload, folder) {
  generated(workload, folder);
  const outfile = join(folder, 'bundle.cjs');
  buildSync({ entryPoints: [join(folder, 'all.ts')], bundle: true, platform: 'node', outfile });
  return { time: () => run([process.execPath, outfile], folder).ms };
}
