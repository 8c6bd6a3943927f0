// Tables of ways to declare a secret. A row is `[schema, value]`, and one key of a project that holds them all. In its
// value, `SECRET` stands for a text that must not be written, and `OPEN` for one that must.
import assert from 'node:assert/strict';
import { validated, warningsOf } from './validator-support.js';

export const PAIR = '{ a: SECRET, b: OPEN }';
export const MARK = "const mark = { 'x-secret': true };\n";

/** A project whose validator is in JavaScript. */
export function createProject(module, data, target) {
  const files = { 'schema.js': module };
  return validated('', data, { files, target: { schema: './schema.js#schema', ...target } });
}

const fillText = (key, value) =>
  value.replaceAll('SECRET', `hidden-${key}-text`).replaceAll('OPEN', `shown-${key}-text`);

/** The values of the rows, as a YAML file. */
export function printValues(rows) {
  return Object.entries(rows)
    .map(([key, [, value = 'SECRET']]) => `${key}: ${fillText(key, value)}`)
    .join('\n');
}

/** The schemas of the rows, as the keys of an object in code. */
export function printKeys(rows) {
  return Object.entries(rows)
    .map(([key, [schema]]) => `  ${key}: ${schema},\n`)
    .join('');
}

/** Generates, and names each row that wrote its secret or lost its open value. */
export async function assertSecretsKept(box, rows) {
  await warningsOf(box);
  const output = JSON.stringify(box.snapshot('generated'));
  assert.match(output, /export/);
  const keys = Object.keys(rows);
  const written = keys.filter((key) => output.includes(fillText(key, 'SECRET')));
  const withheld = keys.filter(
    (key) => rows[key][1]?.includes('OPEN') && !output.includes(fillText(key, 'OPEN')),
  );
  assert.deepEqual({ written, withheld }, { written: [], withheld: [] });
}
