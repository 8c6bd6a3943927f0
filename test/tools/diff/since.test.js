import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { git } from '../../support/git.js';
import { notOnWindows } from '../../support/platform.js';
import { mentions, Sandbox } from '../../support/sandbox.js';
import { commit, hides, json, layered, params } from '../support.js';

const brief = ({ targets }) =>
  targets.flatMap(({ changes }) =>
    changes.map(({ key, from, to, variants }) => `${key} ${from} ${to} ${variants}`),
  );

test('keys are grouped by the variants that they affect, and nothing is touched', () => {
  const box = commit(
    layered({ 'base.yml': 'a: 1\nb: "{a}"\nc: 1\n', 'prod.yml': 'a: 2\n', 'tmp/keep': '' }),
  );
  const env = { TMPDIR: box.path('tmp'), TEMP: box.path('tmp') };
  box.write({ 'base.yml': '# A comment\nc: 1\nb: "{a}"\na: 1\n' });
  mentions(box.run('diff --since HEAD').stdout, 'No changes since HEAD');
  box.write({ 'base.yml': 'a: 1\nb: "{a}"\nc: 5\n', 'prod.yml': 'a: 3\n', 'us.yml': 'd: 1\n' });
  const before = box.snapshot('.git');
  assert.deepEqual(brief(json(box, 'diff --since HEAD', 1, { env })), [
    'c 1 5 all variants',
    'd undefined 1 region=us (all envs)',
    'a 2 3 env=prod (all regions)',
    'b 2 3 env=prod (all regions)',
  ]);
  assert.deepEqual(box.snapshot('.git'), before);
  assert.deepEqual(fs.readdirSync(box.path('tmp')), ['keep']);
  mentions(
    box.run('diff --since HEAD --markdown', 1).stdout,
    '4 keys changed in 4 of 4 variants',
    '| `a` | `2` | `3` | `env=prod (all regions)` |',
  );
  mentions(
    box.run('diff --since HEAD env=dev region=eu', 1).stdout,
    '1 key changed in 1 of 4',
    '~ c: 1 → 5',
  );
});

test('variants and targets come and go', () => {
  const box = layered({ 'base.yml': 'a: 1\n' });
  const target = (own) => ({ recipe: 'recipe.yml', params: { ...params, ...own } });
  commit(box.write({ 'prebake.yaml': { targets: { config: target(), old: target() } } }));
  box.write({
    'prebake.yaml': { targets: { config: target({ env: ['qa', 'prod'] }), fresh: target() } },
  });
  const { stdout } = box.run('diff --since HEAD', 1);
  mentions(
    stdout,
    'Variants added: env=qa',
    'Variants removed: env=dev',
    'old: target removed',
    'fresh: target added',
  );
});

test('a project in a monorepo, from a sub-folder', () => {
  const box = commit(
    new Sandbox({
      'shared/a.yml': 'a: 1\n',
      'shared/b.yml': 'b: 1\n',
      '.gitignore': 'local.yml\n',
    }),
  );
  const ingredients = ['../../shared/*.yml', { module: 'derive.ts' }, 'local.yml'];
  box.write({
    'apps/wéb/prebake.yaml': {
      scripts: { head: 'git rev-parse HEAD' },
      targets: { config: { recipe: 'recipe.yml' } },
    },
    'apps/wéb/recipe.yml': [
      { ingredients },
      { ingredients: { values: { head: '$[head]' }, references: 'dollar' } },
    ],
    'apps/wéb/derive.ts': 'import { n } from "../../lib/n.ts"; export default { n };',
    'apps/wéb/local.yml': 'mine: 1\n',
    'apps/wéb/src/keep': '',
    'lib/n.ts': 'export const n: number = 1;',
  });
  const options = { cwd: 'apps/wéb/src' };
  mentions(box.run('diff --since HEAD', 1, options).stdout, 'config: target added');
  commit(box).write({ 'shared/a.yml': 'a: 2\n', 'lib/n.ts': 'export const n = 2;' });
  fs.rmSync(box.path('shared/b.yml'));
  commit(box);
  assert.deepEqual(brief(json(box, 'diff --since HEAD~1', 1, options)), [
    'a 1 2 ',
    'b 1 undefined ',
    'n 1 2 ',
  ]);
});

test('links and submodules', notOnWindows('needs a privilege for links'), () => {
  const box = new Sandbox({
    'outside.yml': 'o: 1',
    'repo/real/a.yml': 'a: 1',
    'repo/sub/s.yml': 's: 1',
  });
  box.write({
    'repo/recipes/recipe.yml': [{ ingredients: ['link/a.yml', 'out.yml', '../sub/s.yml'] }],
  });
  fs.symlinkSync('../real', box.path('repo/recipes/link'));
  fs.symlinkSync('../../outside.yml', box.path('repo/recipes/out.yml'));
  for (const folder of ['repo/sub', 'repo']) {
    for (const args of ['init', 'add --all', 'commit -m First']) {
      git(box, '-C', folder, ...args.split(' '));
    }
  }
  box.write({ 'repo/real/a.yml': 'a: 2', 'repo/sub/s.yml': 's: 2' });
  assert.deepEqual(brief(json(box, 'diff --since HEAD', 1, { cwd: 'repo' })), ['a 1 2 ', 's 1 2 ']);
});

test('an optional module that is gone', () => {
  const box = layered({ 'x.mjs': 'export default { x: 1 };' });
  commit(box.write({ 'recipe.yml': [{ ingredients: { module: 'x.mjs', optional: true } }] }));
  fs.rmSync(box.path('x.mjs'));
  assert.deepEqual(brief(json(box, 'diff --since HEAD', 1)), ['x 1 undefined all variants']);
});

test('a key that has become a secret is hidden in the past too', () => {
  const box = commit(layered({ 'base.yml': 'pw: old-one\ndsn: "x:{pw}"\npass: moved-one\n' }));
  box.write({ 'base.yml': 'pw: !Mask new-one\npassword: !Mask moved-one\n' });
  const { text } = box.run('diff --since HEAD', 1);
  mentions(text, 'pw: <****> → <****>', '- dsn: <****>', '- pass: <****>');
  hides(text, '-one');
});

test('mistakes', () => {
  const box = layered({ 'base.yml': 'a: "{gone}"\n' });
  const env = { GIT_CEILING_DIRECTORIES: box.path('..') };
  commit(box).write({ 'base.yml': 'a: 1\n' });
  mentions(
    box.run('diff --since HEAD', 2).stderr,
    'at HEAD, there is no key `gone`',
    'HEAD:base.yml:1:4',
  );
  for (const ref of ['nowhere', '--output=made', 'HEAD; touch made', 'HEAD:base.yml']) {
    mentions(box.run(['diff', `--since=${ref}`], 2).stderr, `git has no commit \`${ref}\``);
  }
  assert.equal(git(box, 'status', '--short'), ' M base.yml\n');
  mentions(box.run('diff --since HEAD env=prdo', 2).stderr, 'did you mean `prod`?');
  mentions(
    box.run('diff --since HEAD', 2, { env: { PATH: box.path('none') } }).stderr,
    'needs git',
  );
  fs.rmSync(box.path('.git'), { recursive: true });
  mentions(box.run('diff --since HEAD', 2, { env }).stderr, 'needs a git repository');
});

test('what a deployment must set is listed, without its values', () => {
  const base = (lines) => ({ 'base.yml': lines.join('\n') });
  const box = commit(
    layered(
      base([
        'token: !Runtime {env: OLD_TOKEN, secret: true}',
        'pin: !Runtime {env: PIN, default: planted-pin}',
        'moved: !Runtime MOVED',
        'gone: !Runtime GONE',
      ]),
    ),
  );
  box.write({
    ...base([
      'token: !Runtime {env: NEW_TOKEN, secret: true}',
      'pin: !Runtime {env: PIN, secret: true}',
      'inner: {moved: !Runtime MOVED}',
    ]),
    'prod.yml': 'port: !Runtime {env: PORT, default: 80}',
  });
  const { stdout } = box.run('diff --since HEAD', 1);
  mentions(
    stdout,
    '~ NEW_TOKEN (token): renamed from OLD_TOKEN, required, secret; in all variants',
    '~ PIN (pin): now required, secret',
    '- GONE (gone): no longer read',
    '+ PORT (port): new, optional; in env=prod (all regions)',
  );
  assert.doesNotMatch(stdout, /planted-pin|MOVED \(/);
  mentions(box.run('diff --since HEAD --markdown', 1).stdout, '| `PIN` | `pin` | now required');
  mentions(box.run('diff env=dev --to env=prod', 1).stdout, '+ PORT (port): new, optional');
});

test('the variable that current chooses by is listed, though no key changes', () => {
  const project = (from) => {
    const own = { env: { values: ['dev', 'prod'], from }, region: { values: ['eu'], from: 'R' } };
    const config = { recipe: 'recipe.yml', params: own, emit: ['js', 'current'] };
    return { 'prebake.yaml': { targets: { config } } };
  };
  const box = commit(layered({ 'base.yml': 'a: 1\n' }).write(project('STAGE')));
  const [{ variables, affected }] = json(
    box.write(project('APP_ENV')),
    'diff --since HEAD',
    1,
  ).targets;
  assert.deepEqual(
    [variables[0].variable, variables[0].from, affected.length],
    ['APP_ENV', 'STAGE', 2],
  );
});
