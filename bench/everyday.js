// The `gen` that runs before each build, test and dev server: with nothing changed, or one value
// edited.
import fs from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { peakMemory, prebake, run } from './processes.js';
import { linkPackage, prebakeFiles, writeFiles } from './projects.js';
import { expectedValues, variantsOf } from './workloads.js';

function generated(workload, folder) {
  writeFiles(folder, prebakeFiles(workload));
  linkPackage(folder, 'zod');
  run([...prebake, 'gen'], folder);
}

function timedGen(folder, expected) {
  const { ms, stdout } = run([...prebake, 'gen'], folder);
  if (!expected.test(stdout)) {
    throw new Error(`gen did not say ${expected}:\n${stdout}`);
  }
  return ms;
}

export function unchangedSubject(workload, folder) {
  generated(workload, folder);
  return { time: () => timedGen(folder, /Up to date/) };
}

/** Before each run, the first whole number in the last environment's file gets a new value. */
export function editedSubject(workload, folder) {
  generated(workload, folder);
  const file = join(folder, `recipes/env/${workload.params.env.at(-1)}.yml`);
  const text = fs.readFileSync(file, 'utf8');
  let value = 100_000;
  const edit = () => fs.writeFileSync(file, text.replace(/(?<=: )\d+$/m, ++value));
  return {
    time() {
      edit();
      return timedGen(folder, /wrote/);
    },
    memory() {
      edit();
      return peakMemory([...prebake, 'gen'], folder);
    },
  };
}

/** A script that only imports the workload's validator, as JavaScript, and parses each variant. */
export function parseSubject(workload, folder) {
  const variants = variantsOf(workload).map((variant) => expectedValues(workload, variant));
  const schema = prebakeFiles(workload)['recipes/schema.ts'];
  writeFiles(folder, {
    'schema.mjs': transformSync(schema, { loader: 'ts' }).code,
    'variants.json': JSON.stringify(variants),
    'parse.mjs': `import fs from 'node:fs';
      import { schema } from './schema.mjs';
      JSON.parse(fs.readFileSync('variants.json', 'utf8')).forEach((each) => schema.parse(each));`,
  });
  linkPackage(folder, 'zod');
  return { time: () => run([process.execPath, 'parse.mjs'], folder).ms };
}
