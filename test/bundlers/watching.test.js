import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import * as esbuild from 'esbuild';
import forVite from 'prebake/vite';
import * as rollup from 'rollup';
import * as vite from 'vite';
import webpack from 'webpack';
import { mentions } from '../support/sandbox.js';
import { until } from '../support/until.js';
import {
  devServer,
  builds,
  esbuildConfig,
  hostsIn,
  quietVite,
  rollupConfig,
  shop,
  webpackConfig,
} from './support.js';

const options = { params: { env: 'prod' } };

async function watchWithEsbuild(box, more) {
  const context = await esbuild.context(esbuildConfig(box, { options, ...more }));
  await context.watch();
  return () => context.dispose();
}

/** Each starts a watch that writes out/main.js, and gives a function that stops it. */
const watches = {
  Rollup(box) {
    const watcher = rollup.watch(rollupConfig(box, { options }));
    return () => watcher.close();
  },
  webpack(box) {
    const watcher = webpack(
      webpackConfig(box, { options, mode: 'none', cache: true, module: { unsafeCache: true } }),
    ).watch({}, () => {});
    return () => new Promise((resolve) => watcher.close(resolve));
  },
  esbuild: watchWithEsbuild,
  'esbuild, from stdin,': (box) =>
    watchWithEsbuild(box, {
      stdin: { contents: "import './main.js'", resolveDir: box.dir },
      entryPoints: undefined,
      outdir: undefined,
      outfile: 'out/main.js',
    }),
};

/** A bundler starts to watch some time after it has written, so the edit is made until it is seen. */
function editUntil(box, files, isSeen) {
  let due = 0;
  return until(() => {
    if (Date.now() > due) {
      due = Date.now() + 1500;
      box.write(files);
    }
    return isSeen();
  });
}

for (const [name, watch] of Object.entries(watches)) {
  test(`${name} watches the ingredients, from a first build that fails`, async (t) => {
    const ingredients = [{ file: 'extra.yml', optional: true }];
    const box = shop({ ingredients, files: { 'prod.yml': 'host: "{gone}"' } });
    t.after(await watch(box));
    await sleep(200);
    const built = (text) => () => box.has('out/main.js') && box.read('out/main.js').includes(text);
    await editUntil(box, { 'prod.yml': 'host: prod-db' }, built('prod-db'));
    await editUntil(box, { 'prod.yml': 'host: edited' }, built('edited'));
    await editUntil(box, { 'extra.yml': 'host: appeared' }, built('appeared'));
  });
}

test("webpack's first rebuild after an edit has the new values", async (t) => {
  const main = `import { select } from './generated/config/all.js';\nconsole.log(select);`;
  const box = shop({ files: { 'main.js': main } });
  const seen = [];
  const compiler = webpack(webpackConfig(box, { mode: 'development' }));
  const watcher = compiler.watch({}, () => {
    if (
      compiler.modifiedFiles?.has(box.path('prod.yml')) &&
      box.read('generated/config/variants/prod.js').includes('edited')
    ) {
      seen.push(hostsIn(box.read('out/main.js')));
    }
  });
  t.after(() => new Promise((resolve) => watcher.close(resolve)));
  await until(() => box.has('out/main.js'));
  await editUntil(box, { 'prod.yml': 'host: edited-db' }, () => seen.length > 0);
  assert.deepEqual(seen[0].sort(), ['dev-db', 'edited-db', 'staging-db']);
});

test("Vite's dev server serves an edit, and shows a mistake in its overlay", async (t) => {
  const box = shop();
  const { sent, get } = await devServer(t, box, { mode: 'staging' });
  mentions(await get(), 'staging-db');

  box.write({ 'staging.yml': 'host: edited' });
  await until(async () => (await get()).includes('edited'));
  mentions(box.read('generated/config/index.js'), 'dev-db');

  box.write({ 'dev.yml': 'a: 1\nhost: "{gone}"' });
  await until(() => sent.some(({ type }) => type === 'error'));
  const { err } = sent.find(({ type }) => type === 'error');
  assert.deepEqual(err.loc, { file: box.path('dev.yml'), line: 2, column: 7 });
  mentions(err.message, 'gone');
  mentions(await get(), 'edited');

  sent.length = 0;
  box.write({ 'dev.yml': 'host: dev-db' });
  await until(() => sent.some(({ type }) => type === 'full-reload'));
});

test('a local layer reaches the dev server and never the disk, under `current` too', async (t) => {
  const ingredients = [{ file: 'local.yml', optional: true, only: 'local' }];
  for (const [emit, settings] of [
    [['js'], {}],
    [['js', 'current'], { edition: 2 }],
  ]) {
    const box = shop({ ingredients, settings, target: { emit } });
    const { server } = await devServer(t, box);
    const host = async () => (await server.ssrLoadModule('/generated/config/index.js')).host;
    assert.equal(await host(), 'dev-db');
    box.write({ 'local.yml': 'host: laptop-db' });
    await until(async () => (await host()) === 'laptop-db');
    assert.doesNotMatch(JSON.stringify(box.snapshot()), /laptop/);
  }
});

test("the dev server gives the public folder's files their variant", async (t) => {
  const box = shop({ target: { emit: ['json'], out: 'public' } });
  const { get } = await devServer(t, box, { mode: 'staging' });
  assert.deepEqual(JSON.parse(await get('index.json')), { host: 'staging-db' });
});

test('the dev server gives a server target to the server alone', async (t) => {
  const box = shop({ target: { serverOnly: true } });
  const { server, get } = await devServer(t, box);
  await get('main.js');
  await until(async () => {
    const refusal = await server.transformRequest('/generated/config/index.js').catch(String);
    return /serverOnly.*main\.js/.test(refusal);
  });
  assert.deepEqual(hostsIn(await get()), []);
  assert.equal((await server.ssrLoadModule('/generated/config/index.js')).host, 'dev-db');
});

test('a Vite plugin that has served still fails a build, and its watch ends with the server', async () => {
  const box = shop();
  const plugins = [forVite()];
  const server = { middlewareMode: true, ws: false };
  const dev = await vite.createServer(quietVite(box, { plugins, server }));
  await dev.restart();
  await dev.close();
  fs.rmSync(box.path('generated'), { recursive: true });
  box.write({ 'dev.yml': 'host: edited' });
  await sleep(400);
  assert.ok(!box.has('generated'));
  box.write({ 'prod.yml': 'host: "{gone}"' });
  await assert.rejects(builds.Vite(box, { plugins }), /prod\.yml:1:7/);
});
