import assert from 'node:assert/strict';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { checkExamples, codeBlocks, writeExamples } from '../support/examples.js';
import { mentions, Sandbox } from '../support/sandbox.js';

test("the README's example starts as production, and its commands run", () => {
  const env = { APP_ENV: 'prod', DB_PASSWORD: 'example' };
  const box = checkExamples('README.md', { env, prepare: (own) => own.run('gen') });
  const lines = codeBlocks('README.md').flatMap(({ code }) => code.split('\n'));
  const commands = lines.flatMap(
    (line) => /(?<=^npx prebake )(explain|diff|variants|report).*?(?= *#)/.exec(line)?.[0] ?? [],
  );
  assert.equal(commands.length, 4);
  for (const words of commands) {
    box.run(words, words.startsWith('diff') ? 1 : 0);
  }
});

test("the library page's examples run", () => {
  checkExamples('docs/library/library.md');
});

test("the recipe page's example selects what it says", () => {
  const { box } = writeExamples('docs/reference/recipes.md', {
    'recipes/prod/recipe.yml': '- ingredients: a.yml',
  });
  const shop = (params) =>
    JSON.parse(box.run(`shop --json ${params}`).stdout).map((path) => path.replace('recipes/', ''));
  assert.deepEqual(shop(''), ['base.yml', 'non-prod.yml', 'dev/eu.yml']);
  assert.deepEqual(shop('env=prod'), ['base.yml', 'prod/a.yml']);
  assert.deepEqual(shop('env=staging region=us'), ['base.yml', 'fallback.yml']);
});

test("the README's start catches a misspelt key in production's file", () => {
  const box = new Sandbox();
  for (const command of ['init', 'gen', 'check']) {
    box.run(command);
  }
  box.write({ 'recipes/prod.yml': box.read('recipes/prod.yml').replace('port', 'prot') });
  const shown = codeBlocks('README.md').find(({ language }) => language === 'text');
  assert.equal(box.run('gen', 2).stderr, shown.code);
});

test("the README's table holds after init, whatever it adopts", () => {
  const dotenv = { '.env': 'API_URL=a', '.env.production': 'API_URL=b' };
  const nodeConfig = { 'config/default.json': { port: 1 }, 'config/production.json': { port: 2 } };
  for (const [files, mistake, code] of [
    [{}, { 'recipes/prod.yml': 'server: { host: a.example, port: many }' }, 'changed-type'],
    [{}, { 'recipes/prod.yml': 'server: { host: "{nowhere}" }' }, 'missing-reference'],
    [{}, { 'recipes/prod.yml': 'server: { port: 80 }' }, 'dev-value'],
    [dotenv, { '.env.production': 'API_ULR=b' }, 'misspelt-name'],
    [nodeConfig, { 'config/production.json': { port: 'many' } }, 'changed-type'],
  ]) {
    const box = new Sandbox(files);
    box.run('init');
    box.run('gen');
    mentions(box.write(mistake).run('gen', 2).stderr, `error[${code}]`);
  }
});

test("the deploying page's three ways each ship what it says", () => {
  const box = checkExamples('docs/guides/deploying.md', {
    packages: ['vite'],
    env: { APP_ENV: 'staging', DB_PASSWORD: 's3cret' },
    prepare: (own) => own.run('gen'),
  });
  const shipped = () =>
    Object.values(box.snapshot('dist'))
      .join()
      .match(/https?:\/\/[\w.]+/g);
  const committed = box.snapshot();
  const vite = (...words) => {
    const { status, stderr } = box.node([
      'node_modules/vite/bin/vite.js',
      'build',
      '--ssr',
      'site.ts',
      ...words,
    ]);
    assert.equal(status, 0, stderr);
    return [...new Set(shipped())];
  };
  assert.deepEqual(vite(), ['https://prod.example.com']);
  assert.deepEqual(vite('--mode', 'staging'), ['https://staging.example.com']);
  assert.deepEqual(box.snapshot(), committed);

  const [gen, bundle] = JSON.parse(box.read('package.json')).scripts.build.split(' && ');
  assert.equal(bundle, 'esbuild site.ts --bundle --outdir=dist');
  box.run(gen.replace('prebake ', ''));
  buildSync({ absWorkingDir: box.dir, entryPoints: ['site.ts'], bundle: true, outdir: 'dist' });
  assert.equal(box.node(['dist/site.js']).stdout, 'https://prod.example.com\n');
});

test("the deploying page's incident logs its line, and its commit makes the change last", () => {
  const { box } = writeExamples('docs/guides/deploying.md');
  const lines = codeBlocks('docs/guides/deploying.md').flatMap(({ code }) => code.split('\n'));
  const [, SHOP_OVERRIDES] = lines.map((line) => /SHOP_OVERRIDES='(.*)'/.exec(line)).find(Boolean);
  box.write({
    'main.ts': "import { payments } from './generated/server/current.js'; console.log(payments);",
  });
  const start = (more) => {
    box.run('gen');
    buildSync({ absWorkingDir: box.dir, entryPoints: ['main.ts'], bundle: true, outdir: 'dist' });
    return box.node(['dist/main.js'], { env: { APP_ENV: 'prod', DB_PASSWORD: 'x', ...more } });
  };
  const { stdout, stderr } = start({ SHOP_OVERRIDES });
  assert.deepEqual([stdout, stderr], ['{ enabled: false }\n', box.read('override.log')]);
  assert.equal(start().stdout, '{ enabled: true }\n');
  box.run(lines.find((line) => line.includes('prebake set ')).replace('npx prebake ', ''));
  assert.equal(start().stdout, stdout);
});
