// `package:` paths under real package managers: a workspace package, which has a packed dependency
// of its own.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { git } from '../support/git.js';
import { mentions } from '../support/sandbox.js';
import { App, pinned, tarball } from './app.js';

async function workspace(manager, files) {
  const tools = new App({
    'package.json': { dependencies: pinned(manager) },
    'brand/package.json': {
      name: '@shop/brand',
      version: '1.0.0',
      exports: { './colours': './data/colours.yml' },
    },
    'brand/data/colours.yml': 'accent: teal',
    'brand/fonts/body.yml': 'font: serif',
  });
  await tools.run('npm install --ignore-scripts && npm pack ./brand');
  const app = new App({
    'package.json': { name: 'all', private: true, workspaces: ['apps/*', 'packages/*'] },
    '.gitignore': 'node_modules\n.yarn\n.pnp.*\n',
    'packages/base/package.json': {
      name: '@shop/base',
      dependencies: { '@shop/brand': `file:${tools.box.path('shop-brand-1.0.0.tgz')}` },
    },
    'packages/base/recipe.yml': [
      {
        ingredients: ['base.yml', 'package:@shop/brand/colours', 'package:@shop/brand/fonts/*.yml'],
      },
    ],
    'packages/base/base.yml': 'region: eu',
    'apps/api/package.json': {
      name: 'api',
      dependencies: { '@shop/base': 'workspace:*', prebake: `file:${await tarball()}` },
    },
    'apps/api/prebake.yaml': { targets: { config: { recipe: 'package:@shop/base/recipe.yml' } } },
    ...files(tools.box.path('store')),
  });
  app.addToPath(tools.box.path('node_modules/.bin'));
  return app;
}

async function readsPackages(app, prebake, env) {
  const options = { cwd: 'apps/api', env };
  const values = JSON.parse(await app.run(`${prebake} bake`, options));
  assert.deepEqual(values, { region: 'eu', accent: 'teal', font: 'serif' });
  await app.run(`${prebake} gen && ${prebake} check`, options);
  git(app.box, 'init', '-q');
  git(app.box, 'add', '-A');
  git(app.box, 'commit', '-qm', 'First');
  app.box.write({ 'packages/base/base.yml': 'region: us' });
  await app.run(`${prebake} check`, { ...options, fails: true });
  const changes = await app.run(`${prebake} diff --since HEAD`, { ...options, fails: true });
  mentions(changes, '1 key changed', /region: .*eu.* → .*us/);
}

test('pnpm', async () => {
  const app = await workspace('pnpm', (storeDir) => ({
    'pnpm-workspace.yaml': { packages: ['apps/*', 'packages/*'], storeDir },
  }));
  await app.run('pnpm install');
  await readsPackages(app, 'pnpm exec prebake');
});

test("Yarn's Plug'n'Play", async () => {
  const app = await workspace('@yarnpkg/cli-dist', (globalFolder) => ({
    '.yarnrc.yml': { globalFolder, enableTelemetry: false, enableImmutableInstalls: false },
  }));
  // Yarn reads none of npm's settings.
  const registry = new URL((await app.run('npm config get registry')).trim());
  const env = { YARN_NPM_REGISTRY_SERVER: registry.href.replace(/\/$/, '') };
  await app.run('yarn install', { env });
  assert.ok(app.box.has('.pnp.cjs'));
  await readsPackages(app, 'yarn prebake', env);
});
