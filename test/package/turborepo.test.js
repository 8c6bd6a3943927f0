// The set-up of docs/guides/monorepos.md, under the real Turborepo.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { before, test } from 'node:test';
import { codeBlocks } from '../support/examples.js';
import { mentions, root } from '../support/sandbox.js';
import { commitAll, emptyFolder, npm, tool } from './support.js';

const documented = Object.fromEntries(
  codeBlocks('docs/guides/monorepos.md')
    .filter(({ section, file }) => section === 'Turborepo' && file)
    .map(({ file, code }) => [file, code]),
);

const app = (name, ingredients) => ({
  [`apps/${name}/package.json`]: { ...JSON.parse(documented['apps/web/package.json']), name },
  [`apps/${name}/prebake.yaml`]: {
    targets: { config: { params: { env: { values: ['dev', 'prod'], from: 'STAGE' } } } },
  },
  [`apps/${name}/recipes/recipe.yml`]: [
    { ingredients: ['base.yml', '../../../shared/all.yml', ...ingredients] },
  ],
  [`apps/${name}/recipes/base.yml`]: `name: ${name}`,
});

const box = emptyFolder({
  ...documented,
  'package.json': { name: 'monorepo', workspaces: ['apps/*'], packageManager: 'npm@11.0.0' },
  '.gitignore': 'node_modules\n.turbo\n.home\ngenerated\nlocal.yml\n',
  'shared/all.yml': 'company: acme',
  'shared/dev.yml': 'replicas: 1',
  'shared/prod.yml': 'replicas: 2',
  ...app('web', ['features/*.yml', { file: 'local.yml', optional: true }]),
  'apps/web/recipes/features/a.yml': 'a: true',
  ...app('api', ['../../../shared/{env}.yml', { env: 'API_' }]),
});

const QUIET = {
  TURBO_TELEMETRY_DISABLED: '1',
  DO_NOT_TRACK: '1',
  TURBO_NO_UPDATE_NOTIFIER: '1',
  npm_config_update_notifier: 'false',
};

/** Runs the task, and gives the packages for which it did not come from the cache. */
async function reruns(env) {
  const options = { env: { ...QUIET, ...env } };
  const { stdout } = await tool(
    box,
    'turbo/bin/turbo',
    ['run', 'gen', '--cache=local:rw', '--no-daemon'],
    options,
  );
  const outcomes = [...stdout.matchAll(/^(\w+):gen: cache (hit|miss)/gm)];
  assert.equal(outcomes.length, 2, stdout);
  return outcomes.flatMap(([, name, outcome]) => (outcome === 'miss' ? [name] : [])).sort();
}

before(async () => {
  await npm(box, ['install', '--offline']);
  // By hand, since npm would build a linked folder again, under the feet of the other tests.
  const command = `${root}/dist/prebake.cjs`;
  box.write({ 'node_modules/.bin/prebake.cmd': `@node "${command}" %*` });
  if (process.platform !== 'win32') {
    fs.symlinkSync(command, box.path('node_modules/.bin/prebake'));
  }
  await npm(box, ['run', 'gen:inputs', '--workspaces']);
  await commitAll(box);
});

test('the second run comes from the cache, which restores the output', async () => {
  assert.deepEqual(await reruns(), ['api', 'web']);
  const generated = box.snapshot('apps/web/generated');
  fs.rmSync(box.path('apps/web/generated'), { recursive: true });
  assert.deepEqual(await reruns(), []);
  assert.deepEqual(box.snapshot('apps/web/generated'), generated);
});

for (const [name, file, expected] of [
  ["a package's own ingredient", 'apps/web/recipes/base.yml', ['web']],
  ['a shared ingredient of a variant that is not active', 'shared/prod.yml', ['api']],
  ['an ingredient that both share', 'shared/all.yml', ['api', 'web']],
  ['a new match of a glob', 'apps/web/recipes/features/b.yml', ['web']],
  ['a new optional file that git ignores', 'apps/web/recipes/local.yml', ['web']],
  ['a file that no recipe reads', 'apps/web/recipes/notes.yml', []],
]) {
  test(`${name} reruns ${expected.join(' and ') || 'nothing'}`, async () => {
    box.write({ [file]: `${file}: edited` });
    assert.deepEqual(await reruns(), expected);
    for (const each of expected) {
      mentions(box.read(`apps/${each}/generated/config/variants/prod.ts`), file);
    }
  });
}

test('a variable reruns the packages that read it, and reaches them', async () => {
  assert.deepEqual(await reruns({ API_REPLICAS: '77' }), ['api']);
  mentions(box.read('apps/api/generated/config/index.ts'), '= 77');
  assert.deepEqual(await reruns({ STAGE: 'prod' }), ['api', 'web']);
  mentions(box.read('apps/web/generated/config/index.ts'), 'env: "prod"');
});

test('the variables reach `build` too', async () => {
  const manifest = JSON.parse(box.read('apps/web/package.json'));
  manifest.scripts.build = 'prebake gen --build';
  box.write({ 'apps/web/package.json': manifest });
  const env = { ...QUIET, STAGE: 'prod' };
  const args = ['run', 'build', '--filter=web', '--cache=local:', '--no-daemon'];
  const { stdout } = await tool(box, 'turbo/bin/turbo', args, { env });
  mentions(stdout, /^web:build: config: env=prod.*STAGE/m);
});
