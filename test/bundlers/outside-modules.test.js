// Values in a page and in a config file, and generated files that reach a bundle as no module.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import withPrebake, { loadConfig as loadForNext } from 'prebake/next';
import forVite, { loadConfig } from 'prebake/vite';
import { mentions } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { builds, buildSite, devServer, env, shop } from './support.js';

const VALUES = `
brand: { name: "A <b> & \\"c\\" %MODE% $& </script>" }
sizes: [1, 2]
none: null
port: !Runtime { env: PORT, default: 80 }
`;

const withPage = (html, settings) =>
  shop({
    ingredients: ['values.yml'],
    files: { 'values.yml': VALUES, 'index.html': html },
    ...settings,
  });

test('a page takes values as text, in markup and in a script', async () => {
  const box = withPage(`<title>%config.brand.name%</title>
    <a href="/a%20b.c%20d" title="50%.5%config.host%%config.none%">%config.sizes[1]%</a>
    <!-- %config.gone% %config.host% -->
    <script>globalThis.brand = '%config.brand.name%';</script>`);
  const page = (await buildSite(box))['index.html'];
  mentions(
    page,
    '<title>A &lt;b&gt; &amp; &quot;c&quot; &#37;MODE% $&amp; &lt;/script&gt;</title>',
    '<a href="/a%20b.c%20d" title="50%.5prod-db">2</a>',
    '<!-- %config.gone% prod-db -->',
  );
  const script = /<script>(.*?)<\/script>/.exec(page)[1];
  assert.equal(new Function(`return ${script}`)(), 'A <b> & "c" %MODE% $& </script>');
});

test('a value stays inside an attribute that has no quotes, and a URL is no misspelt target', async () => {
  const box = withPage('<a title=%config.host% href="/a%20config.host%20b">a=%config.host%</a>');
  const page = (await buildSite(box.write({ 'prod.yml': 'host: a hidden' })))['index.html'];
  mentions(page, '<a title=a&#x0020;hidden href="/a%20config.host%20b">a=a hidden</a>');
});

test('a placeholder that cannot be filled fails the build, with its place', async () => {
  const cases = [
    ['%config.brand.nmae%', /index\.html:2:4[^]*did you mean `brand\.name`/],
    ['%config.port%', /`port` has no value until start-up/],
    ['%config.brand%', /wrong-type/],
    ['%confg.host%', /did you mean `config`/],
    ['%config.host%', /`serverOnly`/, { target: { serverOnly: true } }],
  ];
  for (const [placeholder, expected, settings] of cases) {
    await assert.rejects(buildSite(withPage(`\n<p>${placeholder}</p>`, settings)), expected);
  }
});

test("the dev server's page has its variant, and reloads after an edit", async (t) => {
  const box = withPage('<title>%config.host%</title>');
  const { get, sent } = await devServer(t, box, { mode: 'staging' });
  mentions(await get(''), '<title>staging-db</title>');
  box.write({ 'staging.yml': 'host: edited' });
  await until(() => sent.some(({ type }) => type === 'full-reload'));
  mentions(await get(''), '<title>edited</title>');
});

test('`loadConfig` gives what each command will have, and writes nothing', async () => {
  const box = shop({
    ingredients: [
      { file: 'local.yml', only: 'local' },
      { env: 'SHOP_', only: 'build' },
      'port.yml',
    ],
    files: { 'local.yml': 'host: my-db', 'port.yml': 'port: !Runtime { env: PORT, default: 80 }' },
  });
  const options = { cwd: box.dir, env: { NODE_ENV: 'development' } };
  const preview = { cwd: box.dir, env: { SHOP_HOST: 'pr-db' } };
  const found = [
    await loadConfig({ command: 'build', mode: 'production' }, options),
    await loadConfig({ command: 'build', mode: 'staging' }, options),
    await loadConfig({ command: 'build', mode: 'production' }, preview),
    await loadConfig({ command: 'serve', mode: 'development' }, options),
    await loadConfig({ command: 'serve', mode: 'production', isPreview: true }, options),
    await loadForNext('phase-production-build', options),
    await loadForNext('phase-production-server', options),
    await loadForNext('phase-development-server', options),
  ];
  const hosts = ['prod', 'staging', 'pr', 'my', 'prod', 'prod', 'prod', 'my'];
  assert.deepEqual(
    found,
    hosts.map((name) => ({ host: `${name}-db` })),
  );
  assert.ok(!box.has('generated'));
  box.write({ 'staging.yml': 'host: "{gone}"' });
  await assert.rejects(loadForNext('phase-production-build', options), /staging\.yml:1:7/);
  await assert.rejects(loadConfig(), /argument of a config function/);
});

test('`loadConfig` finds the project from the config file, and is there for `require`', async () => {
  const config = `import { loadConfig } from 'prebake/vite';
    export default async (env) => ({ base: '/' + (await loadConfig(env)).host + '/' });`;
  const box = shop({
    files: {
      'vite.config.js': config,
      'index.html': '<script type="module" src="/main.js"></script>',
    },
  });
  mentions(
    (await buildSite(box, { configFile: box.path('vite.config.js') }))['index.html'],
    'src="/prod-db/',
  );
  const require = createRequire(import.meta.url);
  assert.equal(require('prebake/vite').loadConfig, loadConfig);
  assert.equal(require('prebake/next').loadConfig, loadForNext);
});

test("`loadConfig` takes the site's target, or asks for one", async () => {
  const target = (more) => ({ recipe: 'recipe.yml', params: { env }, ...more });
  const box = shop();
  const load = (targets) =>
    loadConfig({ command: 'build', mode: 'dev' }, { cwd: box.dir, env: {}, targets });
  box.write({
    'prebake.yaml': {
      edition: 2,
      targets: { api: target({ serverOnly: true }), web: target({ pick: [] }) },
    },
  });
  assert.deepEqual([await load(), await load(['api'])], [{}, { host: 'dev-db' }]);
  box.write({ 'prebake.yaml': { edition: 2, targets: { a: target(), b: target() } } });
  await assert.rejects(load(), /there are `a` and `b`/);
});

test("a build fails if `loadConfig` lacked the plugin's `params`", async () => {
  const box = shop();
  const options = { cwd: box.dir, params: { env: 'staging' } };
  await loadConfig({ command: 'build', mode: 'production' }, { cwd: box.dir });
  await assert.rejects(builds.Vite(box, { plugins: [forVite(options)] }), /gave env=prod/);
  const own = async (phase) => ({ env: await loadForNext(phase, { cwd: box.dir }) });
  await assert.rejects(withPrebake(own, options)('phase-production-build', {}), /gave env=prod/);
});

/** A project that also generates a style sheet, an image and JSON. */
function withAssets(files, target) {
  const emit = [
    'js',
    'json',
    { template: 'css.hbs', to: 'theme.css' },
    { template: 'svg.hbs', to: 'logo.svg' },
  ];
  return shop({
    target: { emit, ...target },
    files: {
      'css.hbs': ':root { --host: {{config.host}} }',
      'svg.hbs':
        '<svg xmlns="http://www.w3.org/2000/svg">\n  <g id="{{config.host}}" fill="#fff"/>\n</svg>',
      'index.html': '<script type="module" src="/main.js"></script>',
      ...files,
    },
  });
}

const WAYS_FROM_THE_DISK = {
  '@import': { 'main.js': `import './app.css';`, 'app.css': `@import './theme.css';` },
  'url()': { 'main.js': `import './app.css';`, 'app.css': `a { background: url(./logo.svg) }` },
  'new URL()': {
    'main.js': `console.log(new URL('./generated/config/index.json', import.meta.url));`,
  },
  '<link rel=manifest>': {
    'index.html': '<link rel="manifest" href="/generated/config/index.json">',
  },
  '<link media>': { 'index.html': '<link rel="stylesheet" media="print" href="/theme.css">' },
  'an imported asset': { 'main.js': `import url from './logo.svg'; console.log(url);` },
  '<img>': { 'index.html': '<img src="/logo.svg">' },
  "a worker's new URL()": {
    'main.js': `new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });`,
    'worker.js': `console.log(new URL('./logo.svg', import.meta.url));`,
  },
};

for (const [way, files] of Object.entries(WAYS_FROM_THE_DISK)) {
  test(`${way} gives a Vite build neither another variant nor a server's file`, async () => {
    const box = withAssets(files);
    await assert.rejects(buildSite(box), /not-served/);
    await assert.rejects(buildSite(box, { build: { assetsInlineLimit: 0 } }), /not-served/);
    await buildSite(box, { mode: 'dev' });
    await assert.rejects(
      buildSite(withAssets(files, { serverOnly: true }), { mode: 'dev' }),
      /`serverOnly`/,
    );
  });
}

test('a linked style sheet has the variant, and the dev server sends an asset from memory', async (t) => {
  const box = withAssets({ 'index.html': '<link rel="stylesheet" href="/theme.css">' });
  mentions(Object.values(await buildSite(box)).join(), 'prod-db');
  const { get } = await devServer(t, box, { mode: 'staging' });
  mentions(await get('logo.svg'), 'staging-db');
  mentions(await get('theme.css'), 'staging-db', 'updateStyle');
});

test("the dev server refuses an `@import` that would give another variant's values", async (t) => {
  const box = withAssets({ 'app.css': `@import './theme.css';` });
  const { server } = await devServer(t, box, { mode: 'staging' });
  await assert.rejects(server.transformRequest('/app.css'), /not-served[^]*theme\.css/);
  mentions(await (await devServer(t, box)).get('app.css'), 'dev-db');
});

test('webpack refuses a generated file whose loaders are turned off, or that a loader reads', async () => {
  const loader = `module.exports = function () { this.addDependency(this.context + require('path').sep + 'theme.css'); return ''; };`;
  for (const main of [
    `import '-!./generated/config/index.js';`,
    `import './styles.cjs!./css.hbs';`,
  ]) {
    const box = withAssets({ 'main.js': main, 'styles.cjs': loader });
    await assert.rejects(builds.webpack(box, { options: { env: {} } }), /not-served/);
    await builds.webpack(box, { options: { params: { env: 'dev' } } });
  }
});
