// Empty variables, and blank lines of `.env` files.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/sandbox.js';
import { sweep } from '../../support/sweep.js';
import { loadIn, server, VALIBOT, warningsOf, ZOD, ZOD3 } from '../schema/validator-support.js';

async function generated(files, { target, settings } = {}) {
  const box = project({ files, ingredients: [{ dotenv: '.env' }], target, settings });
  await warningsOf(box);
  return loadIn(box);
}

test('`emptyVariables: unset` reaches the names of a .env file only where it is stated', async () => {
  const files = { '.env': 'NAME=shop\n' };
  const cases = [
    [{ settings: { edition: 2 } }, ''],
    [{ settings: { emptyVariables: 'unset' } }, 'shop'],
    [{ target: { emptyVariables: 'unset' } }, 'shop'],
  ];
  for (const [options, wanted] of cases) {
    assert.equal((await generated(files, options))({ NAME: '' }).NAME, wanted);
  }
});

test('it reaches an inlined name too', () => {
  const ingredients = [{ dotenv: '.env', inline: ['WEB_'] }];
  const results = [undefined, 'unset'].map((emptyVariables) => {
    const box = project({
      files: { '.env': 'WEB_NAME=shop\n' },
      ingredients,
      target: { emptyVariables },
    });
    return box.bake('', { env: { WEB_NAME: '' } }).WEB_NAME;
  });
  assert.deepEqual(results, ['', 'shop']);
});

test('in edition 2, an empty variable never meets a required secret', async () => {
  const files = { '.env': 'KEY=\n', 'schema.yml': 'KEY: { type: string, secret: true }' };
  const target = { schema: 'schema.yml', emptyVariables: 'keep' };
  const load = await generated(files, { target, settings: { edition: 2 } });
  assert.throws(() => load({ KEY: '' }), /KEY is not set/);
  assert.deepEqual((await generated(files, { target }))({ KEY: '' }), { KEY: '' });
});

test('a blank line is unset where the schema refuses it', async () => {
  const schema = `PORT: { type: int, default: 80 }
SITE: { type: string, format: url, required: false }
NOTE: { type: string, default: none }`;
  const files = { '.env': 'PORT=\nSITE=\nNOTE=\n', 'schema.yml': schema };
  const load = await generated(files, { target: { schema: 'schema.yml' } });
  assert.deepEqual(load({}), { PORT: 80, NOTE: '' });
});

const zod = `z.object({ PORT: z.coerce.number().default(80), TTL: z.string().transform(Number).optional(),
  KEY: z.string().refine((text) => text.length > 3).optional(), NOTE: z.string().default('none') })`;
const valibot = `v.object({ PORT: v.optional(v.number(), 80), TTL: v.optional(v.pipe(v.string(), v.transform(Number))),
  KEY: v.optional(v.pipe(v.string(), v.check((text) => text.length > 3))), NOTE: v.optional(v.string(), 'none') })`;

const libraries = [
  ['Zod 4', ZOD, zod],
  ['Zod 3', ZOD3, zod],
  ['Valibot', VALIBOT, valibot],
];

for (const [name, head, schema] of sweep(libraries.slice(0, 1), libraries)) {
  test(`${name}: a blank line is unset for a number, or where the validator refuses it`, async () => {
    for (const validateAtStartup of [true, false]) {
      const box = server(
        head,
        schema,
        { '.env': 'PORT=\nTTL=\nKEY=\nNOTE=\n' },
        { validateAtStartup },
      );
      await warningsOf(box);
      const load = await loadIn(box);
      const blanks = validateAtStartup ? { PORT: '', TTL: '', KEY: '', NOTE: '' } : {};
      for (const result of [load({}), load(blanks), box.bake('', { env: blanks })]) {
        assert.deepEqual(result, { PORT: 80, NOTE: '' });
      }
    }
  });
}
