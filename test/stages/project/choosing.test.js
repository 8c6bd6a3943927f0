import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { check, generate } from 'prebake';
import { mentions, project } from '../../support/sandbox.js';
import { until } from '../../support/until.js';
import { codesOf, env, held, shop } from './support.js';
import { sweep } from '../../support/sweep.js';

const refuses = (promise, ...parts) =>
  assert.rejects(promise, ({ message }) => (mentions(message, ...parts), true));

test('a build takes the command line, then the variable, then the production value, and says which', () => {
  const box = shop();
  const staging = { env: { APP_ENV: 'staging' } };
  mentions(box.run('gen --build').stdout, 'config: env=prod (its production value)');
  assert.equal(held(box), 'prod');
  mentions(box.run('gen --build', 0, staging).stdout, 'env=staging (from APP_ENV)');
  assert.equal(held(box), 'staging');
  assert.deepEqual(JSON.parse(box.run('gen --build env=dev --json', 0, staging).stdout).variants, [
    {
      target: 'config',
      active: true,
      params: [{ name: 'env', value: 'dev', origin: 'given', variables: [] }],
    },
  ]);
  assert.equal(held(box), 'dev');
});

test('a build falls back on no first value, whatever `warnings` says, but takes the only one that is left', () => {
  const box = shop({
    settings: { warnings: 'warn' },
    target: { params: { env, region: ['eu', 'us'] }, exclude: [{ env: 'dev', region: 'eu' }] },
  });
  mentions(box.run('gen --build', 2).stderr, 'error[default-variant]', 'hint: pass `region=…`');
  assert.ok(!box.has('generated'));
  mentions(box.run('gen --build env=dev').stdout, 'region=us (its only value)');
});

test('falling back under NODE_ENV=production warns, fails in edition 2, and is nothing to check', async () => {
  const production = { NODE_ENV: 'production' };
  const old = { cwd: shop({ settings: { edition: 1 } }).dir, env: production };
  assert.deepEqual(codesOf((await generate(old)).warnings), ['default-variant']);
  assert.deepEqual((await check(old)).warnings, []);
  const box = shop();
  await refuses(generate({ cwd: box.dir, env: production }), 'default-variant', 'APP_ENV');
  assert.ok(!box.has('generated'));
});

test('a gen that has nothing to write still sees NODE_ENV', () => {
  const box = shop();
  box.run('gen');
  box.run('gen');
  mentions(box.run('gen', 2, { env: { NODE_ENV: 'production' } }).stderr, 'default-variant');
});

test('a `default` is a choice, and the first variable that is not empty wins', async () => {
  const box = shop({
    target: { params: { env: { ...env, from: ['A', 'B'], default: 'staging' } } },
  });
  await generate({ cwd: box.dir, env: { NODE_ENV: 'production' } });
  assert.equal(held(box), 'staging');
  await generate({ cwd: box.dir, env: { A: '', B: 'prod' } });
  assert.equal(held(box), 'prod');
});

test('a build script that replaces the variant of an earlier gen says so', async () => {
  const { dir: cwd } = shop({ settings: { edition: 1 } });
  const build = () => generate({ cwd, env: { npm_lifecycle_event: 'prebuild' } });
  await generate({ cwd, env: {}, params: { env: 'prod' } });
  const [warning] = (await build()).warnings;
  mentions(warning.message, 'held env=prod', 'takes env=dev');
  assert.deepEqual((await build()).warnings, []);
});

test('a target that chooses at start-up names its variables, and warns of a parameter that changes nothing', () => {
  const box = shop({ target: { emit: ['js', 'current'] } });
  const { stdout, stderr } = box.run('gen env=prod');
  mentions(stdout, 'APP_ENV chooses env when the program starts');
  mentions(stderr, '`env=prod` changes nothing');
});

test('a template of one variant still needs a choice beside `current`', async () => {
  const emit = ['js', 'current', { template: 'a.hbs', to: 'a.conf' }];
  const { dir: cwd } = shop({ files: { 'a.hbs': '{{config.db.host}}' }, target: { emit } });
  await refuses(generate({ cwd, env: { NODE_ENV: 'production' } }), 'default-variant');
});

test("targets share the project's parameters, and one that misses another's is told", async () => {
  const recipe = 'recipe.yml';
  const box = shop({
    files: {
      [recipe]: '- ingredients: base.yml\n- env: prod\n  ingredients: prod.yml\n',
      'prebake.yaml': {
        params: { env: ['dev', 'prod'] },
        targets: { config: { recipe }, web: { recipe } },
      },
    },
  });
  const options = { cwd: box.dir, env: {} };
  await generate({ ...options, params: { env: 'prod' } });
  assert.equal(held(box, 'generated/web/index.ts'), 'prod');
  for (const params of [undefined, { tier: ['free'] }]) {
    const targets = {
      config: { recipe, params: { env: ['dev', 'prod'] } },
      web: { recipe, params },
    };
    box.write({ 'prebake.yaml': { targets } });
    const { warnings } = await generate(options);
    const { message, places } = warnings.find(({ code }) => code === 'missing-parameter');
    mentions(message, '`web` tests `env`', 'only for `config`');
    assert.equal(places[0].line, 2);
  }
});

const tenants = (files, glob) =>
  project({
    files,
    ingredients: [glob.replace('*', '{tenant}')],
    target: { params: { tenant: { files: glob } } },
  });

test('a parameter takes its values from the names of files or folders, sorted', async () => {
  for (const glob of ['tenants/*.yml', './tenants/t-*/values.yml']) {
    const files = ['b', 'a-b', 'a'].map((name) => [glob.replace('*', name), 'seats: 1\n']);
    const box = tenants(Object.fromEntries(files), glob);
    await generate({ cwd: box.dir });
    mentions(box.read('generated/config/types.d.ts'), '"a" | "a-b" | "b"');
    box.write({ [glob.replace('*', 'c')]: 'seats: 2\n' });
    assert.equal((await check({ cwd: box.dir })).ok, false);
  }
  await refuses(generate({ cwd: tenants({}, 'tenants/*.yml').dir }), 'no file matches');
  await refuses(generate({ cwd: tenants({}, 'tenants/**/*.yml').dir }), 'one `*`');
});

test('the watch sees a new tenant, and mends output that was changed behind its back', async (t) => {
  const box = tenants(
    { 'tenants/a.yml': 'seats: 100\n', 'tenants/b.yml': 'seats: 2\n' },
    'tenants/*.yml',
  );
  mentions(box.run('inputs').stdout, 'tenants/*.yml');
  const watch = box.start('gen --watch');
  t.after(() => watch.kill());
  const holds = (name, text) =>
    until(
      () =>
        box.has(`generated/config/${name}`) && box.read(`generated/config/${name}`).includes(text),
      () => `${name} never held ${text}`,
    );
  await holds('index.ts', '100');
  box.write({ 'tenants/c.yml': 'seats: 333\n' });
  await holds('variants/c.ts', '333');
  for (const seats of ['444', '555']) {
    box.write({ 'tenants/b.yml': `seats: ${seats}\n` });
    await holds('variants/b.ts', seats);
  }
  const index = 'generated/config/index.ts';
  box.write({ [index]: box.read(index).replaceAll('100', '999'), 'tenants/b.yml': 'seats: 666\n' });
  await holds('index.ts', '100');
});

test('check accepts exactly the variants that its parameters, its variables and the edition allow', async () => {
  const value = fc.constantFrom(...env.values);
  const maybe = fc.option(value, { nil: undefined });
  const boxes = { 1: shop({ settings: { edition: 1 } }), 2: shop() };
  const cases = fc.record({
    edition: fc.constantFrom(1, 2),
    written: value,
    given: maybe,
    variable: maybe,
  });
  const property = fc.asyncProperty(cases, async ({ edition, written, given, variable }) => {
    const cwd = boxes[edition].dir;
    await generate({ cwd, env: {}, params: { env: written } });
    const { ok } = await check({ cwd, env: { APP_ENV: variable }, params: { env: given } });
    const allowed = [given ?? variable ?? 'dev', ...(edition === 2 ? [given ?? 'dev'] : [])];
    assert.equal(ok, allowed.includes(written));
  });
  await fc.assert(property, { seed: 13, numRuns: sweep(8, 40) });
});

test('check says when only the active variant differs, and shows the parameters beside a secret', () => {
  const box = shop({
    files: { 'prod.yml': '', 'token.yml': 'token: !Runtime { env: TOKEN, secret: true }\n' },
    more: ['token.yml'],
  });
  box.run('gen --build');
  const { stdout } = box.run('check', 1);
  mentions(stdout, 'the files hold env=prod, not env=dev', '`prebake gen config env=dev`');
  mentions(stdout, /- export const params.*"prod"/);
  box.write({ 'staging.yml': 'db: { host: other-db }\n' });
  assert.doesNotMatch(box.run('check', 1).stdout, /Only the active/);
});

test('a stale index.js is noticed, and a fresh compiled one is not', async () => {
  const box = shop();
  const options = { cwd: box.dir, env: {} };
  await generate(options);
  const { default: ts } = await import('typescript');
  const compiled = ts.transpile(box.read('generated/config/index.ts'), {
    module: 'commonjs',
    target: 'es2022',
  });
  box.write({ 'generated/config/index.js': compiled });
  assert.deepEqual((await check(options)).warnings, []);
  // The run that makes it stale must succeed, or the compiler after it would never run.
  box.write({ 'dev.yml': 'db: { pool: 7 }\n' });
  assert.deepEqual(codesOf((await generate(options)).warnings), ['stale-module']);
  await refuses(check(options), 'stale-module', 'generated/config/index.js');
  await refuses(generate(options), 'stale-module');
  fs.rmSync(box.path('generated/config/index.js'));
  assert.equal((await check(options)).ok, true);
});

test('a build takes `otherwise` for a variable that names no value', () => {
  const box = shop({ target: { params: { env: { ...env, otherwise: 'staging' } } } });
  box.run('gen --build', 0, { env: { APP_ENV: 'pr-12' } });
  assert.equal(held(box), 'staging');
});
