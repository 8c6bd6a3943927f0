import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/sandbox.js';
import { assertSecretsKept, createProject, MARK, PAIR, printValues } from './secret-support.js';
import { assertEach, errorsOf, warningsOf, ZOD } from './validator-support.js';

test('an old Zod Mini of another copy is a warning, since its metadata cannot be read', async () => {
  const module = `import * as z from 'zod/mini';
export const schema = z.object({ pin: z.string() });
schema._zod.version = { major: 4, minor: 1, patch: 12 };\n`;
  assertEach(await warningsOf(createProject(module, 'pin: a')), [/another copy of Zod Mini/]);
});

test('x-secret and x-env hold in a copy of Zod that keeps its metadata to itself', async () => {
  const module = `${ZOD}const pin = z.string();
Object.defineProperty(pin, 'meta', { value: () => ({ 'x-secret': true, 'x-env': 'THE_PIN' }) });
export const schema = z.object({ pin });\n`;
  const rows = { pin: [] };
  const box = createProject(module, printValues(rows));
  await assertSecretsKept(box, rows);
  assert.match(box.read('generated/config/load.ts'), /THE_PIN/);
});

test('x-secret on a whole validator holds for each key', async () => {
  const module = `${MARK}${ZOD}export const schema = z.object({ a: z.string() }).meta(mark);\n`;
  await assertSecretsKept(createProject(module, printValues({ a: [] })), { a: [] });
});

test("x-secret in a validator's part that no file can set fails", async () => {
  const module = `${MARK}${ZOD}const parsed = z.object({ key: z.string().meta(mark) });
export const schema = z.object({ json: z.string().transform(JSON.parse).pipe(parsed).pipe(z.any()) });\n`;
  assertEach(await errorsOf(createProject(module, '{}')), [/`json.key` reaches no key/]);
});

const secret = { 'x-secret': true };
const text = { type: 'string' };
const pair = { type: 'object', properties: { a: text, b: text } };
const marksA = { properties: { a: secret } };
const reference = { $ref: '#/$defs/secret' };

function createJsonProject(rows, target) {
  const entries = Object.entries(rows).map(([key, [schema]]) => [key, schema]);
  const $defs = { secret: { ...text, ...secret }, unreached: secret };
  const schema = { type: 'object', $defs, properties: Object.fromEntries(entries) };
  const files = { 'a.yml': printValues(rows), 'a.schema.json': JSON.stringify(schema) };
  return project({ files, target: { schema: 'a.schema.json', ...target } });
}

test('x-secret holds wherever a JSON Schema has it', async () => {
  const rows = {
    reference: [reference],
    allOf: [{ allOf: [text, reference] }],
    anyOf: [{ anyOf: [{ type: 'null' }, reference] }],
    oneOf: [{ oneOf: [{ type: 'null' }, { allOf: [pair, marksA] }] }, PAIR],
    condition: [{ ...pair, if: marksA, then: { required: ['b'] } }, PAIR],
    deepThen: [
      { properties: { c: pair }, if: true, then: { properties: { c: marksA } } },
      `{ c: ${PAIR} }`,
    ],
    thenItems: [{ type: 'array', if: true, then: { items: secret } }, '[SECRET]'],
    pattern: [{ ...pair, patternProperties: { '^a': secret } }, '{ a: SECRET }'],
    others: [{ type: 'object', anyOf: [{ additionalProperties: reference }] }, '{ a: SECRET }'],
    contains: [{ type: 'array', contains: reference }, '[SECRET]'],
    unevaluated: [{ type: 'array', unevaluatedItems: reference }, '[SECRET]'],
    prefix: [{ type: 'array', prefixItems: [text, reference] }, '[a, SECRET]'],
  };
  await assertSecretsKept(createJsonProject(rows), rows);
});

test('x-secret on what is no value in a JSON Schema fails at its line', async () => {
  const box = createJsonProject({ a: [{ type: 'object', propertyNames: secret }, '{}'] });
  assertEach(await errorsOf(box), [/reaches no key[^]*a\.schema\.json:1/]);
});

test('a mark that reaches no key is no error if pick leaves its key out', async () => {
  const rows = { a: [{ type: 'object', propertyNames: secret }, '{}'], b: [text, 'OPEN'] };
  await assertSecretsKept(createJsonProject(rows, { pick: ['b'] }), rows);
});
