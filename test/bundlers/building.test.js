import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { check, generate } from 'prebake';
import forEsbuild from 'prebake/esbuild';
import forRollup from 'prebake/rollup';
import forVite from 'prebake/vite';
import { mentions } from '../support/sandbox.js';
import { builds, env, hostsIn, shop } from './support.js';

const noProduction = { params: { env: { ...env, production: undefined } } };

for (const [name, build] of Object.entries(builds)) {
  const hosts = async (box, options, more) =>
    hostsIn((await build(box, { options, ...more })).text);

  describe(name, () => {
    test('builds at once each hold their own variant, and leave the checkout clean', async () => {
      const box = shop();
      await generate({ cwd: box.dir, env: {} });
      const before = box.snapshot();
      const found = await Promise.all([
        hosts(box),
        hosts(box, { env: { APP_ENV: 'staging' } }),
        hosts(box, { env: { APP_ENV: 'staging' }, params: { env: 'dev' } }),
      ]);
      assert.deepEqual(found, [['prod-db'], ['staging-db'], ['dev-db']]);
      assert.deepEqual(box.snapshot(), before);
    });

    test('with no edition, builds at once do not meet, and one that falls back warns', async () => {
      const box = shop({ settings: {} });
      const asked = ['staging', 'prod'].map((value) => hosts(box, { params: { env: value } }));
      assert.deepEqual(await Promise.all(asked), [['staging-db'], ['prod-db']]);
      const { text, warnings } = await build(box);
      assert.deepEqual(hostsIn(text), ['dev-db']);
      mentions(warnings.join(), 'default-variant', 'params: { env', 'APP_ENV');
    });

    test('`load` has the variant, with a build layer and without a local one', async () => {
      const box = shop({
        ingredients: [
          'port.yml',
          { file: 'local.yml', only: 'local' },
          { env: 'SHOP_', only: 'build' },
        ],
        files: {
          'port.yml': `port: !Runtime { env: PORT, default: 80 }\nurl: '{host}:{port}'\nreplica: none`,
          'local.yml': 'host: laptop-db',
          'main.js': `import { load } from './generated/config/load.js';\nconsole.log(load());`,
        },
      });
      const found = await hosts(box, { env: { SHOP_REPLICA: 'preview-db' } });
      assert.deepEqual(found.sort(), ['preview-db', 'prod-db']);
      assert.ok((await check({ cwd: box.dir, env: {} })).ok);
    });

    test('fails on a mistake in another variant, and where nothing chooses', async () => {
      await assert.rejects(build(shop({ files: { 'dev.yml': 'host: "{gone}"' } })), /dev\.yml:1:7/);
      await assert.rejects(build(shop({ target: noProduction })), /default-variant/);
    });

    test('a browser build refuses a server target, and a server build takes it', async () => {
      const box = shop({
        target: { serverOnly: true },
        files: {
          'main.js': `import './page.js';`,
          'page.js': `import { host } from './generated/config/index.js';\nconsole.log(host);`,
        },
      });
      await assert.rejects(
        build(box),
        ({ message }) => !mentions(message, 'page.js', 'serverOnly'),
      );
      assert.deepEqual(await hosts(box, {}, { isServer: true }), ['prod-db']);
    });
  });
}

const hostsOf = async (built) => hostsIn((await built).text);

test('a mode chooses after the variable, and only a development build takes the first value', async () => {
  const box = shop();
  const define = { 'process.env.NODE_ENV': '"staging"' };
  const options = { env: { APP_ENV: 'dev' } };
  const found = await Promise.all(
    [
      builds.Vite(box, { mode: 'staging' }),
      builds.Vite(box, { mode: 'staging', options }),
      builds.Vite(box, { mode: 'development' }),
      builds.Vite(box, { mode: 'analyze' }),
      builds.webpack(box, { mode: 'development' }),
      builds.esbuild(box, { define }),
    ].map(hostsOf),
  );
  assert.equal(found.join(), 'staging-db,dev-db,dev-db,prod-db,dev-db,staging-db');
});

test('one Vite plugin object serves two builds at once', async () => {
  const box = shop();
  const plugins = [forVite()];
  const both = ['staging', 'production'].map((mode) =>
    hostsOf(builds.Vite(box, { mode, plugins })),
  );
  assert.deepEqual(await Promise.all(both), [['staging-db'], ['prod-db']]);
});

test("Vite's web workers, JSON, raw imports and public folder have the variant too", async () => {
  const box = shop({
    target: { emit: ['js', 'json'], out: 'public/config' },
    files: {
      'worker.js': `import { host } from './public/config/index.js';\npostMessage(host);`,
      'main.js': `import data from './public/config/index.json';
        import text from './public/config/index.json?raw';
        console.log(data, text, new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }));`,
      'index.html': '<script type="module" src="/main.js"></script>',
    },
  });
  const { text } = await builds.Vite(box, { build: { outDir: 'out' } });
  assert.deepEqual(hostsIn(text), ['prod-db']);
  assert.deepEqual(JSON.parse(box.read('out/config/index.json')), { host: 'prod-db' });
  mentions(box.read('public/config/index.json'), 'dev-db');
});

test('a generated module that would come from the disk fails the build', async () => {
  const box = shop();
  const reader = {
    name: 'reader',
    setup: (build) =>
      build.onLoad({ filter: /index\.js$/ }, () => ({
        contents: box.read('generated/config/index.js'),
      })),
  };
  const attempts = [
    () => builds.Rollup(box, { external: /generated/, isServer: true }),
    () => builds.esbuild(box, { external: ['./generated/*'] }),
    () => builds.esbuild(box, { bundle: false }),
    () => builds.esbuild(box, { plugins: [reader, forEsbuild()] }),
  ];
  for (const attempt of attempts) {
    await assert.rejects(attempt, /not-served[^]*index\.js[^]*env=prod/, String(attempt));
  }
});

test('Rollup takes TypeScript output that no other plugin compiles', async () => {
  const main = `import { host } from './generated/config/index.ts';\nconsole.log(host);`;
  const box = shop({ target: { emit: ['ts', 'dts'] }, files: { 'main.js': main } });
  assert.deepEqual(await hostsOf(builds.Rollup(box)), ['prod-db']);
});

test("Rollup's `browser` says what an ES module is for", async () => {
  const box = shop({ target: { serverOnly: true } });
  const es = (browser) =>
    builds.Rollup(box, {
      output: { format: 'es' },
      plugins: [forRollup({ cwd: box.dir, browser })],
    });
  mentions((await es()).warnings.join(), '`browser: true`');
  assert.deepEqual((await es(false)).warnings, []);
  await assert.rejects(es(true), /main\.js/);
});

test("webpack's cache on disk keeps the variants apart", async () => {
  const box = shop();
  const cache = { type: 'filesystem', cacheDirectory: box.path('cache') };
  for (const value of ['staging', 'prod']) {
    const built = builds.webpack(box, { cache, options: { params: { env: value } } });
    assert.deepEqual(await hostsOf(built), [`${value}-db`]);
  }
});

test("`current` still chooses at start-up, unless the plugin's `params` have chosen", async () => {
  const box = shop({ target: { emit: ['js', 'current'] } });
  const run = async (options) => {
    const { text, warnings } = await builds.esbuild(box, { options, isServer: true });
    assert.deepEqual(warnings, []);
    return box.write({ 'out.cjs': text }).node(['out.cjs'], { env: { APP_ENV: 'staging' } }).stdout;
  };
  assert.equal(await run(), 'staging-db\n');
  assert.equal(await run({ params: { env: 'prod' } }), 'prod-db\n');
  assert.ok((await check({ cwd: box.dir, env: {} })).ok);
});

test('a target that declares no parameters stays as `gen` writes it', async () => {
  const box = shop({
    target: { params: undefined },
    files: { 'recipe.yml': '- ingredients: dev.yml\n- { env: prod, ingredients: prod.yml }' },
  });
  const options = { params: { env: 'prod' } };
  assert.deepEqual(await hostsOf(builds.esbuild(box, { options })), ['prod-db']);
  assert.ok((await check({ cwd: box.dir, env: {} })).ok);
});

test("with no edition, Vite's mode wins over the NODE_ENV that Vite has set", async () => {
  const values = ['development', 'staging', 'production'];
  const box = shop({
    settings: {},
    target: { params: { env: { values, from: 'NODE_ENV' } } },
    files: { 'development.yml': 'host: dev-db', 'production.yml': 'host: prod-db' },
  });
  const build = (mode, NODE_ENV) => builds.Vite(box, { mode, options: { env: { NODE_ENV } } });
  for (const [mode, NODE_ENV, host] of [
    ['staging', 'production', 'staging-db'],
    ['production', 'development', 'prod-db'],
    ['production', 'staging', 'staging-db'],
    ['analyze', 'production', 'prod-db'],
  ]) {
    const { text, warnings } = await build(mode, NODE_ENV);
    assert.deepEqual([hostsIn(text), warnings], [[host], []]);
  }
  mentions((await build('stagign', 'production')).warnings.join(), 'did you mean `staging`');
});
