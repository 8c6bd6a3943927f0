// npm run conformance -- <folder>: runs yaml.json, toml.json, json5.json and json.json of that
// folder through our readers, and json-schema.json through `bake`. If a folder `real` stands beside
// it, each YAML file in that must also give what the `yaml` package gives.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import JSON5 from 'json5';
import { parseAllDocuments } from 'yaml';
import { differences } from './differences.js';
import { runJsonSchema } from './json-schema.js';
import { read } from './readers.js';

const [folder] = process.argv.slice(2);
if (!folder) {
  console.error('usage: npm run conformance -- <folder of suites>');
  process.exit(2);
}

/** The suites write a date in one form, and we keep the form that was typed. */
const normalDate = (text) =>
  text
    .toUpperCase()
    .replace(' ', 'T')
    .replace(/(?<=^|T)(\d\d:\d\d)(?!:)/, '$1:00')
    .replace(/(\.\d*?)0+(?!\d)/, '$1');

/** A value of toml-test as we give it. `ours` is only looked at for how a date is spelt. */
function untag(tagged, ours) {
  if (Array.isArray(tagged)) {
    return tagged.map((item, i) => untag(item, ours?.[i]));
  }
  const { type, value } = tagged;
  if (typeof type !== 'string') {
    return Object.fromEntries(
      Object.entries(tagged).map(([key, item]) => [key, untag(item, ours?.[key])]),
    );
  }
  if (type === 'integer') {
    return Number.isSafeInteger(Number(value)) ? Number(value) : BigInt(value);
  }
  if (type === 'float') {
    return Number(value.replace('inf', 'Infinity'));
  }
  if (type === 'bool') {
    return value === 'true';
  }
  return type !== 'string' && typeof ours === 'string' && normalDate(ours) === normalDate(value)
    ? ours
    : value;
}

/**
 * For each suite, what an empty document stands for, and the documents that a valid case must give.
 */
const suites = {
  yaml: { empty: null, expected: ({ documents }) => documents },
  toml: { empty: {}, expected: ({ tagged }, [ours]) => [untag(tagged, ours)] },
  json5: { expected: ({ input }) => [JSON5.parse(input)] },
  json: { expected: ({ input }) => [JSON.parse(input)] },
};

/** How we differ from a case, if we do. An exception of any other kind ends the run. */
function differenceFrom(item, format, { empty, expected }) {
  const { values, problem } = read(
    `case.${format}`,
    item.input ?? Buffer.from(item.base64, 'base64'),
  );
  if (!item.valid) {
    return problem ? undefined : 'accepted';
  }
  if (problem) {
    return `refused: ${problem.message}`;
  }
  const documents = values.map((value) => (value === undefined ? empty : value));
  try {
    assert.deepEqual(documents, expected(item, documents) ?? documents);
    return undefined;
  } catch (thrown) {
    if (!(thrown instanceof assert.AssertionError)) {
      throw thrown;
    }
    return `misread: ${thrown.message}`;
  }
}

function run(title, cases, format, suite, listed = []) {
  const faults = cases.length > 0 ? [] : ['there are no cases'];
  const reasons = new Map(listed.flatMap((entry) => entry.cases.map((name) => [name, entry])));
  let [passed, differing] = [0, 0];
  for (const item of cases) {
    const [id] = item.name.split(' ');
    const [difference, entry] = [differenceFrom(item, format, suite), reasons.get(id)];
    reasons.delete(id);
    if (!difference && !entry) {
      passed++;
    } else if (entry && difference?.startsWith(entry.outcome)) {
      differing++;
    } else {
      faults.push(`${item.name}: ${difference ?? 'passes, but is listed as a difference'}`);
    }
  }
  for (const name of reasons.keys()) {
    faults.push(`${name}: is listed, but is not in the suite`);
  }
  console.log(
    `${title}: ${cases.length} cases, ${passed} pass, ${differing} differ as listed, ${faults.length} fail`,
  );
  for (const { cases: names, reason } of listed) {
    console.log(`  ${String(names.length).padStart(3)}: ${reason}`);
  }
  for (const fault of faults) {
    console.error(`FAIL ${title} ${fault}`);
  }
  if (faults.length > 0) {
    process.exitCode = 1;
  }
}

for (const [format, suite] of Object.entries(suites)) {
  const cases = JSON.parse(fs.readFileSync(join(folder, `${format}.json`), 'utf8'));
  run(format, cases, format, suite, differences[format]);
}

for (const fault of runJsonSchema(join(folder, 'json-schema.json'))) {
  console.error(`FAIL json-schema ${fault}`);
  process.exitCode = 1;
}

const real = join(folder, '../real');
if (fs.existsSync(real)) {
  const names = fs.readdirSync(real, { recursive: true }).filter((name) => /\.ya?ml$/.test(name));
  const cases = names.map((name) => {
    const input = fs.readFileSync(join(real, name), 'utf8');
    const documents = parseAllDocuments(input, { merge: true }).map((document) => document.toJS());
    return { name, input, valid: true, documents };
  });
  run('real YAML files', cases, 'yaml', suites.yaml);
}
