import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { JSONNET_ARGUMENTS, jsonnetFiles } from './jsonnet.js';
import { measure } from './measure.js';
import { prebake } from './processes.js';
import { prebakeFiles, writeFiles } from './projects.js';
import { report } from './report.js';
import { targets, USUAL_ROWS } from './targets.js';
import { createWorkload, workloads } from './workloads.js';

const otherRows = Object.keys(targets).filter((name) => !USUAL_ROWS.includes(name));
const usage = `Usage: npm run bench -- [row...] [--rounds 15] [--installed]
       npm run bench -- --write <workload> <new folder>

Rows by default: ${USUAL_ROWS.join(', ')}
Other rows: ${otherRows.join(', ')}
Workloads: ${Object.keys(workloads).join(', ')}

--installed measures a tarball of what is built, and adds the row cold, which needs it.
To measure under another Node, run bench/run.js with that.

Exits with 1 if something fails to run or gives wrong values. A missed target is only reported.`;

function refuse(problem) {
  console.error(`${problem}\n\n${usage}`);
  process.exit(2);
}

function readArguments() {
  const options = {
    rounds: { type: 'string', default: '15' },
    installed: { type: 'boolean' },
    write: { type: 'string' },
    help: { type: 'boolean' },
  };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse(error.message);
  }
}

function write(name, [folder, ...more]) {
  if (!Object.hasOwn(workloads, name)) {
    refuse(`There is no workload called ${name}.`);
  }
  if (!folder || more.length > 0) {
    refuse('Name one folder to write to.');
  }
  const isFree =
    !fs.existsSync(folder) ||
    (fs.statSync(folder).isDirectory() && fs.readdirSync(folder).length === 0);
  if (!isFree) {
    refuse(`${folder} is not an empty folder.`);
  }
  const workload = createWorkload(name);
  writeFiles(folder, { ...prebakeFiles(workload), ...jsonnetFiles(workload) });
  console.log(
    `In ${folder}, run one of:\n  node --cpu-prof ${prebake[1]} gen\n  mkdir json && jsonnet ${JSONNET_ARGUMENTS.join(' ')}`,
  );
}

async function bench(names, { rounds, isInstalled }) {
  const unknown = names.find((name) => !Object.hasOwn(targets, name));
  if (unknown) {
    refuse(`There is no row called ${unknown}.`);
  }
  if (names.includes('cold') && !isInstalled) {
    refuse('The row cold needs --installed.');
  }
  if (!Number.isInteger(rounds) || rounds < 1) {
    refuse('--rounds takes a whole number from 1 up.');
  }
  if (!fs.existsSync(prebake[1])) {
    refuse('The command is not built: run `npm run build` first.');
  }
  const usual = isInstalled ? [...USUAL_ROWS, 'cold'] : USUAL_ROWS;
  const rows = (names.length > 0 ? names : usual).flatMap((name) => targets[name]);
  const subjects = new Set(rows.flatMap(({ of, to = [] }) => [of, to].flat()));
  const results = await measure([...subjects], { rounds, isInstalled });
  console.log(report(rows, results, rounds));
  if ([...results.values()].some(({ failure, isMissing }) => failure && !isMissing)) {
    process.exitCode = 1;
  }
}

const { values, positionals } = readArguments();
if (values.help) {
  console.log(usage);
} else if (values.write !== undefined) {
  write(values.write, positionals);
} else {
  await bench(positionals, { rounds: Number(values.rounds), isInstalled: values.installed });
}
