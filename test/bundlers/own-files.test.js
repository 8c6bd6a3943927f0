// What a bundler reads before any plugin runs: its config file, and its .env files.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { generate } from 'prebake';
import { mentions } from '../support/sandbox.js';
import { builds, env, hostsIn, shop } from './support.js';

const IMPORT = `import { host } from './generated/config/index.js';`;

async function generated(settings) {
  const box = shop(settings);
  await generate({ cwd: box.dir, env: {} });
  return box;
}

const buildWithConfigFile = {
  'vite.config.js': (box, options) =>
    builds.Vite(box, { options, configFile: box.path('vite.config.js') }),
  'rollup.config.js': (box, options) => builds.Rollup(box, { options }),
  'webpack.config.js': (box, options) => builds.webpack(box, { options }),
};

for (const [name, build] of Object.entries(buildWithConfigFile)) {
  test(`${name} may not read another variant from the disk`, async () => {
    const files = {
      [name]: `import { base } from './base.js';\nexport default { base };`,
      'base.js': `${IMPORT}\nexport const base = '/' + host;`,
    };
    const box = await generated({ files });
    await assert.rejects(build(box, { env: {} }), /not-served[^]*base\.js:1:23/);
    await build(box, { env: { APP_ENV: 'dev' } });

    for (const line of [
      `${IMPORT} // prebake-ignore`,
      `// ${IMPORT}\nconst host = '';`,
      IMPORT.replace('index', 'variants/prod'),
    ]) {
      box.write({ 'base.js': `${line}\nexport const base = '/' + host;` });
      await build(box, { env: {} });
    }
  });
}

test('a variant that only a .env file of Vite names is not passed over', async () => {
  const options = { env: {} };
  const box = shop({ files: { '.env': 'APP_ENV=dev', '.env.qa': 'APP_ENV=staging' } });
  assert.deepEqual(hostsIn((await builds.Vite(box, { options })).text), ['prod-db']);
  await assert.rejects(builds.Vite(box, { options, mode: 'qa' }), /\.env\.qa sets APP_ENV=staging/);
  const { text } = await builds.Vite(box, { options: { env: { APP_ENV: 'staging' } }, mode: 'qa' });
  assert.deepEqual(hostsIn(text), ['staging-db']);
});

test('a mode that does not choose is pointed out', async () => {
  const other = await builds.Vite(shop(), { options: { env: {} }, mode: 'analyze' });
  mentions(other.warnings.join(), 'takes env=prod');
  const options = { env: { APP_ENV: 'dev' } };
  const overruled = await builds.Vite(shop(), { options, mode: 'staging' });
  mentions(overruled.warnings.join(), 'APP_ENV comes first');
});

test('a mode fails if it is a misspelt value, or has a .env file and no value', async () => {
  const box = shop({ files: { '.env.qa': 'VITE_A=1', '.env.test': 'VITE_A=2' } });
  const build = (mode, given = {}) => builds.Vite(box, { options: { env: given }, mode });
  await assert.rejects(build('stagin'), /did you mean `staging`/);
  await assert.rejects(build('stage'), /`stage` is no value/);
  await assert.rejects(build('qa'), /\.env\.qa would not be read/);
  assert.deepEqual(hostsIn((await build('test')).text), ['prod-db']);
  assert.deepEqual(hostsIn((await build('development')).text), ['dev-db']);
  assert.deepEqual(hostsIn((await build('qa', { APP_ENV: 'staging' })).text), ['staging-db']);
});

test('under Vite the mode chooses, and NODE_ENV does not', async () => {
  const box = shop({
    target: { params: { env: { ...env, from: ['APP_ENV', 'NODE_ENV'] } } },
    files: { '.env.staging': 'NODE_ENV=prod' },
  });
  const build = (mode, given) => builds.Vite(box, { options: { env: given }, mode });
  const staging = await build('staging', { NODE_ENV: 'development' });
  assert.deepEqual([hostsIn(staging.text), staging.warnings], [['staging-db'], []]);
  const passedOver = await build('production', { NODE_ENV: 'staging' });
  assert.deepEqual(hostsIn(passedOver.text), ['prod-db']);
  mentions(passedOver.warnings.join(), '--mode staging');
  assert.deepEqual(hostsIn((await build('staging', { APP_ENV: 'dev' })).text), ['dev-db']);
});

test("a config file that reaches the output by a package's name or a `#` import is caught", async () => {
  const box = await generated({
    target: { out: 'shared/out' },
    files: {
      'package.json': {
        name: 'demo',
        type: 'module',
        imports: { '#config': './shared/out/index.js' },
      },
      'shared/package.json': {
        name: '@shop/config',
        exports: { import: './out/index.js' },
        type: 'module',
      },
      'main.js': 'console.log(1);',
    },
  });
  fs.mkdirSync(box.path('node_modules/@shop'));
  fs.symlinkSync(box.path('shared'), box.path('node_modules/@shop/config'), 'junction');
  for (const name of ['@shop/config', '#config']) {
    box.write({ 'rollup.config.js': `import { host } from '${name}';` });
    await assert.rejects(
      builds.Rollup(box, { options: { env: {} } }),
      /rollup\.config\.js reads shared/,
    );
  }
});

test('a config file may not read a module from before an edit, in either edition', async () => {
  for (const settings of [{}, { edition: 2 }]) {
    const files = { 'rollup.config.js': `import { select } from './generated/config/all.js';` };
    const box = await generated({ files, settings });
    const build = () => builds.Rollup(box, { options: { params: { env: 'prod' } } });
    await build();
    box.write({ 'prod.yml': 'host: edited-db' });
    await assert.rejects(build(), /variants\/prod\.js from the disk, where it is out of date/);
    await generate({ cwd: box.dir, env: {} });
    await build();
  }
});

test('a build script of any name counts as a config file', async () => {
  const script = `${IMPORT}
    import { build } from '${import.meta.resolve('esbuild')}';
    import prebake from 'prebake/esbuild';
    await build({ entryPoints: ['main.js'], bundle: true, banner: { js: host }, plugins: [prebake()] });`;
  const box = await generated({ files: { 'ship.mjs': script } });
  mentions(box.node(['ship.mjs']).stderr, 'ship.mjs reads generated/config/index.js');
  const quoted = `const host = "${IMPORT}" + \`\n${IMPORT}\`;`;
  box.write({
    'ship.mjs': `${script.replace(IMPORT, quoted)} await import('./generated/config/index.js');`,
  });
  assert.equal(box.node(['ship.mjs']).status, 0);
});

test('a build does not replace the variant that `gen` chose in silence', async () => {
  const box = shop();
  box.run('gen env=staging');
  const { warnings } = await builds.Vite(box, { options: { env: {} } });
  mentions(warnings.join(), 'held env=staging', 'set APP_ENV=staging');
});
