import assert from 'node:assert/strict';
import fs from 'node:fs';
import { describe, test } from 'node:test';
import { install } from '../tools/adopt/support.js';
import { Sandbox } from '../support/sandbox.js';
import { followTutorial, tutorialVariables } from '../support/tutorial.js';
import { importModule } from '../support/typescript.js';
import { shellOf, walkThrough } from '../support/walk-through.js';

/** A package that depends on some of this repository's packages. */
function using(names, dependencies = {}, files = {}) {
  const all = { ...Object.fromEntries(names.map((name) => [name, '*'])), ...dependencies };
  const box = new Sandbox({ 'package.json': { type: 'module', dependencies: all }, ...files });
  for (const name of names) {
    install(box, name);
  }
  return box;
}

describe('a reader can follow', { skip: process.platform === 'win32' }, () => {
  // test/toolchains follows it with the tarball, and installs for real.
  test('the tutorial', async () => {
    const box = new Sandbox();
    fs.mkdirSync(box.path('shop'));
    fs.rmSync(box.path('node_modules'), { recursive: true });
    const shell = shellOf(box, { ...tutorialVariables(box), npm_config_update_notifier: 'false' });
    const run = (line, cwd) => shell(/^npm (install|ci) /.test(line) ? 'true' : line, cwd);
    await followTutorial(box, run);
  });

  test('the guide to tenants', () => walkThrough('docs/guides/tenants.md', new Sandbox()));

  test('the guide to monorepos', () => {
    const box = new Sandbox();
    fs.mkdirSync(box.path('node_modules/@shop'));
    fs.symlinkSync(box.path('packages/base'), box.path('node_modules/@shop/base'));
    return walkThrough('docs/guides/monorepos.md', box, { until: 'Turborepo' });
  });

  test('the way from node-config', () =>
    walkThrough('docs/guides/from-node-config.md', using(['config'])));

  test('the way from dotenv', () =>
    walkThrough('docs/guides/from-dotenv.md', using(['dotenv', 'zod'])));

  test('the way from convict', () => walkThrough('docs/guides/from-convict.md', new Sandbox()));

  test('the way from t3-env', async (t) => {
    const tsconfig = { compilerOptions: { noEmit: true, moduleResolution: 'bundler' } };
    const box = using(['zod'], { next: '16' }, { 'tsconfig.json': tsconfig });
    await walkThrough('docs/guides/from-t3-env.md', box);
    process.env.DATABASE_URL = 'pg://db/shop';
    t.after(() => delete process.env.DATABASE_URL);
    const { database } = await importModule(box, 'database.ts');
    assert.deepEqual(database(), { url: 'pg://db/shop', max: 5 });
  });
});
