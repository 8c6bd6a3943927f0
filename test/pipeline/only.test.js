import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { bake, check, generate } from 'prebake';
import { git } from '../support/git.js';
import { mentions } from '../support/sandbox.js';
import { codesOf, held, shop } from '../stages/project/support.js';

const local = { file: 'local.yml', optional: true, only: 'local' };
const preview = { env: 'SHOP_', only: 'build' };
const laptop = { 'local.yml': 'db: { host: laptop-db }\n' };
const tsx = createRequire(import.meta.url).resolve('tsx/cli');

function ran(box, words, ...command) {
  return box.run(['run', ...words, '--', process.execPath, ...command]).stdout.trim();
}

test('gen and check do not even read a local layer, and bake takes both kinds', async () => {
  const needsVariable = { file: '{env:PR}.yml', only: 'build' };
  const box = shop({
    files: { 'local.yml': 'db: [', '7.yml': 'db: { pool: 7 }\n' },
    more: [local, needsVariable],
  });
  await generate({ cwd: box.dir, env: {} });
  assert.equal((await check({ cwd: box.dir, env: {} })).ok, true);
  box.write(laptop);
  const db = { host: 'laptop-db', pool: 7, url: 'pg://laptop-db' };
  assert.deepEqual(box.bake('', { env: { PR: '7' } }), { db });
  assert.deepEqual(
    await bake('recipe.yml', { env: 'dev' }, { home: box.dir, variables: { PR: '7' } }),
    { db },
  );
});

test('`only` on a sub-recipe holds for all that it selects', async () => {
  const recipe = [
    { ingredients: ['base.yml', '{env}.yml'], recipes: { file: 'mine.yml', only: 'local' } },
  ];
  const box = shop({
    files: { ...laptop, 'recipe.yml': recipe, 'mine.yml': '- ingredients: local.yml\n' },
  });
  await generate({ cwd: box.dir, env: {} });
  assert.doesNotMatch(JSON.stringify(box.snapshot()), /laptop/);
  assert.equal(box.bake().db.host, 'laptop-db');
  mentions(box.run('bake env=prod').stderr, 'includes local.yml');
});

test('under run, import and require give the local values, and nothing is left behind', async () => {
  const box = shop({
    files: {
      ...laptop,
      'token.yml': 'token: !Runtime { env: TOKEN, secret: true }\n',
      'local.yml': `${laptop['local.yml']}token: mine\n`,
      'main.js': `import { createRequire } from 'node:module';
        import { load } from './generated/config/load.js';
        const { db } = createRequire(import.meta.url)('./generated/config/index.cjs');
        console.log(load().db.url, load().token, db.url);`,
      'tmp/.keep': '',
    },
    more: ['token.yml', local],
    target: { emit: ['js', 'cjs'] },
  });
  await generate({ cwd: box.dir, env: {} });
  const before = box.snapshot();
  const { stdout } = box.run(['run', '--', process.execPath, 'main.js'], 0, {
    env: { TMPDIR: box.path('tmp') },
  });
  assert.equal(stdout, 'pg://laptop-db mine pg://laptop-db\n');
  assert.deepEqual(box.snapshot(), before);
  assert.deepEqual(
    fs.readdirSync(box.path('tmp')).filter((name) => name.startsWith('prebake-run')),
    [],
  );
});

test('run says when a module that it would serve is not generated yet', async () => {
  const box = shop({ files: { ...laptop, 'token.yml': '' }, more: ['token.yml', local] });
  await generate({ cwd: box.dir, env: {} });
  const said = () => box.run(['run', '--', process.execPath, '--version']).stderr;
  assert.equal(said(), '');
  box.write({ 'token.yml': 'token: !Mask first' });
  mentions(said(), 'is not generated yet', '`prebake gen`');
});

for (const type of ['module', 'commonjs']) {
  test(`under run, tsx gives the local values of current in a ${type} package`, async () => {
    const box = shop({
      files: {
        ...laptop,
        'package.json': { type },
        'main.ts':
          "import { db, params } from './generated/config/current.js';\nconsole.log(db.url as string, params.env);\n",
      },
      more: [local],
      target: { emit: ['ts', 'dts', 'current'] },
    });
    await generate({ cwd: box.dir, env: {} });
    assert.equal(ran(box, ['env=staging'], tsx, 'main.ts'), 'pg://laptop-db staging');
  });
}

test('in edition 2, run gives the variant that is asked for, whichever is on disk', async () => {
  const files = {
    'main.js': "import { db } from './generated/config/index.js';\nconsole.log(db.host);\n",
  };
  const box = shop({ files, target: { emit: ['js'] } });
  await generate({ cwd: box.dir, env: {}, params: { env: 'prod' } });
  assert.equal(ran(box, [], 'main.js'), 'dev-db');
});

test('a build layer changes only the active variant, and no type', () => {
  const box = shop({
    files: { 'a.hbs': '{{config.db.url}}' },
    more: [preview],
    target: { emit: ['ts', 'dts', { template: 'a.hbs', to: 'a.conf' }] },
  });
  const variables = { SHOP_DB__HOST: 'preview-db', SHOP_DB__POOL: '9', SHOP_OTHER: 'x' };
  box.run('gen', 0, { env: variables });
  const { 'config/index.ts': index, ...before } = box.snapshot();
  mentions(index, 'dev-db');
  mentions(box.run('gen --build', 0, { env: variables }).stderr, '`other` is left out');
  const { 'config/index.ts': built, ...after } = box.snapshot();
  mentions(built, 'pg://preview-db', 'pool: 9');
  assert.doesNotMatch(built, /other/);
  assert.equal(held(box, 'a.conf'), 'preview');
  const withoutManifest = (files) => ({ ...files, 'config/.prebake.json': '' });
  assert.deepEqual(withoutManifest(after), withoutManifest(before));
  mentions(box.run('inputs').stdout, 'env:SHOP_*');
});

test('a build layer that cannot ship as it is meant fails the build', () => {
  const cases = [
    [{}, { SHOP_DB__HOTS: 'x' }, 'did you mean'],
    [{ literals: true }, { SHOP_DB__HOST: 'x' }, 'does not allow'],
    [{ emit: ['ts', 'current'] }, { SHOP_DB__HOST: 'x' }, 'does not reach `current`'],
  ];
  for (const [target, env, said] of cases) {
    const box = shop({ more: [preview], target });
    mentions(box.run('gen --build', 2, { env }).stderr, said);
    assert.ok(!box.has('generated'));
  }
});

test('a git-ignored file is named when it reaches committed output, and only then', async () => {
  const box = shop({ files: { ...laptop, '.gitignore': 'node_modules\n' }, more: ['local.yml'] });
  git(box, 'init', '-q');
  assert.equal(box.run('gen').stderr, '');
  box.write({ '.gitignore': 'node_modules\nlocal.yml\n' });
  mentions(box.run('gen').stderr, 'warning[ignored-file]', 'local.yml', '`only: local`');
  const said = async () =>
    codesOf((await generate({ cwd: box.dir, env: box.options().env })).warnings);
  box.write({ '.gitignore': 'node_modules\nlocal.yml\ngenerated\n' });
  assert.deepEqual(await said(), []);
  box.write({ '.gitignore': 'node_modules\nlocal.yml\n' });
  git(box, 'add', '-f', 'local.yml');
  assert.deepEqual(await said(), []);
});

test("a developer's own key, and the variable that chooses, raise no alarm", () => {
  const key = ['sk', 'live', '51HxxxxAbCdEfGhIjKlMnOpQrStUv123456'].join('_');
  const box = shop({
    files: { 'dev.yml': "apiKey: ''\n", 'local.yml': `apiKey: ${key}\n` },
    more: [local, { env: 'APP_', only: 'build' }],
  });
  assert.equal(box.bake().apiKey, key);
  assert.equal(box.run('gen --build', 0, { env: { APP_ENV: 'staging' } }).stderr, '');
});
