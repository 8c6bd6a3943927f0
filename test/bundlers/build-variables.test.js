// A public name that the schema requires, and that only a build's variable sets.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { mentions, root } from '../support/sandbox.js';
import { compiles } from '../support/typescript.js';
import { builds, devServer, shop } from './support.js';

const SCHEMAS = {
  'schema.yml':
    'host: { type: string }\nVITE_SITE: { type: string, format: url }\nVITE_MOST: { type: int }',
  'zod.js#schema': `import { z } from 'zod';
    export const schema = z.object({
      host: z.string(),
      VITE_SITE: z.url().refine((url) => url.startsWith('https')),
      VITE_MOST: z.string().transform(Number),
    });`,
  'valibot.js#schema': `import * as v from 'valibot';
    export const schema = v.object({
      host: v.string(),
      VITE_SITE: v.pipe(v.string(), v.url()),
      VITE_MOST: v.pipe(v.string(), v.transform(Number)),
    });`,
};
const GOOD = { VITE_SITE: 'https://live.test', VITE_MOST: '4711' };

function site(schema, target, names = 'VITE_SITE=\nVITE_MOST=\n') {
  const box = shop({
    target: { schema: `./${schema}`, emit: ['ts', 'json'], ...target },
    ingredients: [
      { dotenv: '.env.example', as: 'vite', inline: 'VITE_', namesOnly: true },
      { dotenv: '.env.local', as: 'vite', inline: 'VITE_', only: 'local', optional: true },
    ],
    files: {
      [schema.replace(/#.*/, '')]: SCHEMAS[schema],
      '.env.example': names,
      'main.js': `import { config } from './generated/config/index.ts';\nconsole.log(config);`,
    },
  });
  for (const name of ['zod', 'valibot']) {
    fs.symlinkSync(`${root}node_modules/${name}`, box.path(`node_modules/${name}`), 'junction');
  }
  return box;
}

const CASES = [
  ...Object.keys(SCHEMAS).map((schema) => [schema, {}]),
  ['zod.js#schema', { validateAtStartup: true, variants: 'compact' }],
  ['schema.yml', {}, ''],
  ['zod.js#schema', { validateAtStartup: true }, 'VITE_MOST='],
];

for (const [schema, target, names] of CASES) {
  test(`${schema} ${JSON.stringify({ ...target, names })}: gen passes, and a build needs a good value`, async () => {
    const box = site(schema, target, names);
    assert.doesNotMatch(box.run('gen', 0, { env: GOOD }).text, /warning/);
    box.run('check');
    box.run('explain VITE_SITE');
    assert.doesNotMatch(JSON.stringify(box.snapshot()), /live\.test|as never/);
    assert.deepEqual(JSON.parse(box.read('generated/config/index.json')), { host: 'dev-db' });
    compiles(
      box,
      `import { config, VITE_MOST } from './generated/config/index.js';
      import { select } from './generated/config/all.js';
      export const all: [string, number, string] = [config.VITE_SITE, VITE_MOST, select({ env: 'dev' }).VITE_SITE];`,
    );

    const build = (env) => builds.Vite(box, { options: { env } });
    mentions((await build(GOOD)).text, 'https://live.test', /VITE_MOST: ?4711/);
    const place = names === undefined ? '.env.example:1' : '';
    await assert.rejects(build({}), new RegExp(`missing-variable[^]*VITE_SITE[^]*${place}`));
    await assert.rejects(build({ VITE_MOST: '1' }), /missing-variable[^]*VITE_SITE/);
    await assert.rejects(build({ ...GOOD, VITE_SITE: 'no url' }), /VITE_SITE/);
    mentions(box.run('gen --build', 2).text, 'VITE_SITE', 'VITE_MOST');
  });
}

test('a dev server takes the name from a local file', async (t) => {
  const box = site('schema.yml', {}, 'VITE_MOST=').write({
    '.env.local': 'VITE_SITE=https://mine.test\nVITE_MOST=1',
  });
  mentions(await (await devServer(t, box)).get('generated/config/index.ts'), 'mine.test');
});

test('a target that chooses at start-up cannot leave a name to the build', () => {
  mentions(site('schema.yml', { emit: ['ts', 'current'] }).run('gen', 2).text, 'missing-key');
});

test("a variable wins over the schema's default, though no file lists its name", async () => {
  const box = site('schema.yml', {}, '').write({
    'schema.yml': 'host: { type: string }\nVITE_MOST: { type: int, default: 12 }',
  });
  const build = async (env) => (await builds.Vite(box, { options: { env } })).text;
  mentions(await build({}), /VITE_MOST: ?12/);
  mentions(await build({ VITE_MOST: '4711' }), /VITE_MOST: ?4711/);
});
