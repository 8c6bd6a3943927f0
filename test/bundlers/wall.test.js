// What must not reach a browser: the private names of .env files, and `serverOnly` targets.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { generate } from 'prebake';
import { mentions, root } from '../support/sandbox.js';
import { builds, devServer, env, shop } from './support.js';

const dotenv = (file, more) => ({ dotenv: file, as: 'vite', inline: 'VITE_', ...more });

function withEnvFiles(target) {
  return shop({
    target: { emit: ['js', 'docs'], ...target },
    ingredients: [dotenv('.env'), dotenv('.env.local', { only: 'local' }), 'derived.yml'],
    files: {
      '.env': 'VITE_API=public-api\nPAY_KEY=PRIVATE1\nPAY_URL=PRIVATE2/${PAY_KEY}\n',
      '.env.local': 'PAY_KEY=PRIVATE3\nONLY_MINE=PRIVATE4\n',
      'derived.yml': 'header: "Bearer {PAY_KEY}"\nport: !Runtime { env: PORT, default: 8123 }',
      'main.js': `import { load } from './generated/config/load.js';
        import { loadVariant } from './generated/config/all.js';
        console.log(load(), loadVariant({ env: 'dev' }));`,
    },
  });
}

/** A response with its inline source maps and `data:` URLs decoded. */
const decoded = (text) => text.replace(/base64,([\w+/=]+)/g, (_, data) => atob(data));

for (const [name, build] of Object.entries(builds)) {
  test(`${name} leaves private .env values out of a browser's bundle, and not a server's`, async () => {
    const box = withEnvFiles();
    const { text } = await build(box, { options: name === 'Rollup' ? { browser: true } : {} });
    mentions(text, 'public-api', '8123');
    assert.doesNotMatch(text, /PRIVATE/);
    mentions((await build(box, { isServer: true })).text, 'PRIVATE1');
  });

  test(`${name} keeps the wall around targets that \`targets\` leaves out`, async () => {
    const box = withEnvFiles();
    const write = async (config) => {
      const target = { recipe: 'recipe.yml', params: { env }, emit: ['js'] };
      const targets = { web: { ...target, pick: ['host'] }, config: { ...target, ...config } };
      box.write({ 'prebake.yaml': { edition: 2, targets } });
      await generate({ cwd: box.dir, env: {} });
    };
    const options = { targets: ['web'] };
    await write({});
    await assert.rejects(build(box, { options }), /private `\.env` values of `config`/);
    await write({ serverOnly: true });
    await assert.rejects(build(box, { options }), /`serverOnly` target `config`/);
    await assert.rejects(
      build(box, { options, isServer: true }),
      /hold env=dev, but this build takes env=prod/,
    );
    await build(box, { options: { ...options, params: { env: 'dev' } }, isServer: true });
  });

  test(`${name} minds a build's layer in a server's target only if the bundle imports it`, async () => {
    const box = shop({ ingredients: [{ env: 'SHOP_', only: 'build' }] });
    const target = { recipe: 'recipe.yml', params: { env }, emit: ['js'] };
    const targets = { config: target, api: { ...target, emit: ['js', 'current'] } };
    box.write({ 'prebake.yaml': { edition: 2, targets } });
    const options = { env: { SHOP_HOST: 'preview-db' } };
    const { text, warnings } = await build(box, { options });
    mentions(text, 'preview-db');
    assert.deepEqual(warnings, []);
    box.write({
      'main.js': `import { host } from './generated/api/current.js'; console.log(host);`,
    });
    await assert.rejects(build(box, { options, isServer: true }), /does not reach `current`/);
    mentions(box.run('gen --build', 0, options).text, 'does not reach `current`');
    box.run('gen --build api', 2, options);
  });
}

test('a validator that runs at start-up takes no private value along', async () => {
  const box = withEnvFiles({
    schema: './schema.js#schema',
    validateAtStartup: true,
    unknownKeys: 'infer',
  });
  box.write({
    'schema.js': `import { z } from 'zod';
      export const schema = z.looseObject({ VITE_API: z.string(), PAY_KEY: z.string().transform((key) => key + '!') });`,
  });
  fs.symlinkSync(`${root}node_modules/zod`, box.path('node_modules/zod'), 'junction');
  assert.doesNotMatch((await builds.Vite(box)).text, /PRIVATE/);
  mentions((await builds.Vite(box, { isServer: true })).text, 'PRIVATE1');
});

test("Rollup refuses private values in a browser's format, unless it may leave them out", async () => {
  await assert.rejects(builds.Rollup(withEnvFiles()), /`browser: true`/);
});

test('the dev server sends no private value, however a file is asked for', async (t) => {
  for (const extension of ['js', 'ts']) {
    const box = withEnvFiles({ emit: [extension, 'docs'] });
    const { server, get } = await devServer(t, box);
    const asPage = { headers: { 'sec-fetch-dest': 'iframe' } };
    for (const name of Object.keys(box.snapshot('generated/config'))) {
      const path = `generated/config/${name}`;
      const texts = await Promise.all([
        ...['', '?raw', '?import&raw', '?inline', '?import&url&inline', '.map'].map((end) =>
          get(path + end),
        ),
        get(path, asPage),
        get(`@fs/${box.path(path).replace(/^\//, '')}`, asPage),
        get(path.replace('generated', '%67enerated'), { method: 'POST' }),
      ]);
      assert.doesNotMatch(decoded(texts.join()), /PRIVATE/, name);
    }
    mentions(await get(`generated/config/index.${extension}`), 'public-api');
    const { load } = await server.ssrLoadModule(`/generated/config/load.${extension}`);
    assert.deepEqual([load({}).PAY_KEY, load({}).ONLY_MINE], ['PRIVATE3', 'PRIVATE4']);
  }
});

test('a dev server that starts on a mistake sends nothing that an earlier run wrote', async (t) => {
  const box = withEnvFiles();
  await generate({ cwd: box.dir, env: {} });
  const { get } = await devServer(t, box.write({ 'prod.yml': 'host: "{gone}"' }));
  assert.doesNotMatch(await get('generated/config/load.js'), /PRIVATE/);
  assert.doesNotMatch(await get('generated/config/load.js', { method: 'POST' }), /PRIVATE/);
});

test("the dev server does not send from memory what Vite's `server.fs` denies", async (t) => {
  const box = shop({ target: { emit: ['json'] } });
  const server = { host: '127.0.0.1', port: 0, fs: { deny: ['index.json'] } };
  const { get } = await devServer(t, box, { mode: 'staging', server });
  assert.doesNotMatch(await get('generated/config/index.json'), /-db/);
});

test("the dev server does not send a server's data file", async (t) => {
  const { get } = await devServer(t, shop({ target: { serverOnly: true, emit: ['json'] } }));
  mentions(await get('generated/config/index.json'), '`serverOnly`');
  assert.doesNotMatch(await get('generated/config/variants/prod.json'), /prod-db/);
});

test("Vite does not publish a server's file from the public folder", async () => {
  const target = { serverOnly: true, emit: ['json'], out: 'public/config' };
  await assert.rejects(builds.Vite(shop({ target, files: { 'main.js': '' } })), /`serverOnly`/);
});

test('webpack refuses a `serverOnly` target in all that is not for Node alone', async () => {
  const box = shop({ target: { serverOnly: true } });
  const output = { path: box.path('out'), chunkFormat: 'array-push' };
  for (const target of ['webworker', 'es2020', ['web', 'node'], false]) {
    await assert.rejects(builds.webpack(box, { target, output }), /`serverOnly`/, String(target));
  }
  await builds.webpack(box, { target: 'electron-main' });
  await builds.webpack(box, { target: undefined, externalsPresets: { node: true } });
  box.write({ 'main.js': `console.log(new URL('./generated/config/index.js', import.meta.url));` });
  await assert.rejects(builds.webpack(box), /`serverOnly`/);
});
