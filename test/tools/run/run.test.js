import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { notOnWindows } from '../../support/platform.js';
import { command, mentions, project, root } from '../../support/sandbox.js';
import { until } from '../../support/until.js';

const service = () =>
  project({
    target: { params: { env: ['dev', 'prod'] } },
    ingredients: ['a.yml', { userSecrets: true }],
    files: {
      'a.yml': `db: {password: !Mask , url: "pg://{db.password}"}\nhost: !Runtime {env: HOST_NAME, default: "{param:env}.example"}\ntags: !Runtime {default: [a]}\nunset: !Runtime UNSET`,
    },
  });
const node = (code) => ['--', process.execPath, '-e', code];
const posix = notOnWindows('has no signals');

test('run sets each start-up variable that is not set already, and no other', () => {
  const box = service();
  box.run('secrets set db.password s3cret');
  const show = node(
    'const { PATH, HOME, USERPROFILE, XDG_CONFIG_HOME, NO_COLOR, ...rest } = process.env; console.log(JSON.stringify(rest))',
  );
  const own = (env) =>
    Object.fromEntries(
      Object.entries(JSON.parse(box.run(['run', 'env=prod', ...show], 0, { env }).stdout)).filter(
        ([name]) => /^(DB|HOST_|TAGS|UNSET)/.test(name),
      ),
    );
  assert.deepEqual(own({}), { DB__PASSWORD: 's3cret', HOST_NAME: 'prod.example', TAGS: '["a"]' });
  assert.equal(own({ DB__PASSWORD: 'given' }).DB__PASSWORD, 'given');
});

test('the words after -- belong to the command', () => {
  const { stdout } = service().run(
    [
      'run',
      ...node('console.log(process.argv.slice(1).join("|")); process.exit(7)'),
      '--',
      '--help',
      'a b;c',
    ],
    7,
  );
  assert.equal(stdout, '--help|a b;c\n');
});

test('no command, a missing program and a broken recipe', () => {
  const box = service();
  mentions(box.run('run', 2).stderr, 'no command');
  mentions(box.run('run -- no-such-program', 2).stderr, 'no-such-program');
  assert.equal(
    box.write({ 'a.yml': 'a: "{b}"' }).run(['run', ...node('console.log("ran")')], 2).stdout,
    '',
  );
});

test('a signal is passed on, and run ends as the command does', posix, async () => {
  for (const [handler, end] of [
    ['process.on("SIGTERM", () => process.exit(3));', [3, null]],
    ['', [null, 'SIGTERM']],
  ]) {
    const child = service().start([
      'run',
      ...node(`${handler} console.log("up"); setTimeout(() => {}, 60000)`),
    ]);
    await once(child.stdout, 'data');
    child.kill('SIGTERM');
    assert.deepEqual(await once(child, 'close'), end);
  }
});

const stages = { values: ['development', 'test', 'production'], from: 'NODE_ENV' };

/** What a module prints as JSON under `run`. */
function printedUnderRun(box, code, words = []) {
  box.write({ 'main.js': code });
  return JSON.parse(box.run(['run', ...words, '--', process.execPath, 'main.js']).stdout);
}

for (const [form, variants] of [
  ['js', true],
  ['cjs', 'compact'],
]) {
  test(`${form}: each variant has its own fallbacks and secrets, and packages have the active one's`, () => {
    const box = project({
      settings: { edition: 2 },
      target: { params: { env: stages }, emit: [form, 'current'], variants },
      ingredients: ['a.yml', '{env}.yml', { userSecrets: true }],
      files: {
        'a.yml': `db: !Runtime DB
pin: !Runtime {env: PIN, secret: true}
token: !Runtime {env: TOKEN, secret: true}
mode: !Runtime {env: NODE_ENV, default: development}`,
        'development.yml': 'db: dev-db\npin: dev-pin',
        'test.yml': 'db: test-db\npin: test-pin',
        'production.yml': 'db: live-db',
      },
    });
    box.run('gen');
    box.run('secrets set token mine');
    const [raw, config, refusal, changed] = printedUnderRun(
      box,
      `const { DB, PIN, TOKEN, NODE_ENV = null } = process.env;
      process.env.NODE_ENV ??= 'test';
      const { config } = await import('./generated/config/current.${form}');
      const { loadVariant } = await import('./generated/config/all.${form}');
      let refusal;
      try { loadVariant({ env: 'production' }); } catch ({ message }) { refusal = message; }
      process.env.DB = 'chosen-db';
      console.log(JSON.stringify([[DB, PIN, TOKEN, NODE_ENV], config, refusal, loadVariant({ env: 'test' }).db]));`,
    );
    assert.deepEqual(raw, ['dev-db', 'dev-pin', 'mine', null]);
    assert.deepEqual(config, { db: 'test-db', pin: 'test-pin', token: 'mine', mode: 'test' });
    assert.match(refusal, /PIN \(pin\) is not set$/);
    assert.equal(changed, 'chosen-db');
  });
}

test("two targets that share a variable keep their fallbacks, and no other variant's secret source is opened", () => {
  const target = (name) => ({
    recipe: `${name}.yml`,
    emit: ['js'],
    params: { env: ['dev', 'prod'] },
  });
  const box = project().write({
    'prebake.yaml': {
      scripts: { vault: [process.execPath, '-e', 'require("fs").writeFileSync("asked", "")'] },
      targets: { api: target('api'), web: target('web') },
    },
    'api.yml': [{ ingredients: 'a.yml' }, { env: 'prod', ingredients: { secretsFrom: 'vault' } }],
    'web.yml': [{ ingredients: 'b.yml' }],
    'a.yml': 'port: !Runtime {env: PORT, default: 81}\npin: !Mask dev-pin',
    'b.yml': 'port: !Runtime {env: PORT, default: 82}',
  });
  box.run('gen');
  const loaded = printedUnderRun(
    box,
    `import { load as api } from './generated/api/load.js'; import { load as web } from './generated/web/load.js';
    console.log(JSON.stringify([api(), web()]));`,
  );
  assert.deepEqual(loaded, [{ port: 81, pin: 'dev-pin' }, { port: 82 }]);
  assert.ok(!box.has('asked'));
});

const withLocalFile = (files = {}) =>
  project({
    target: { emit: ['js'] },
    ingredients: ['a.yml', { file: 'local.yml', only: 'local' }],
    files: {
      'a.yml': 'port: 80\nlevel: info',
      'local.yml': 'level: debug',
      'main.js':
        "import { port, level } from './generated/config/index.js'; console.log(port, level);",
      ...files,
    },
  });

test('a program that starts just after a gen sees it, with the local layer', () => {
  const box = withLocalFile({
    'restart.cjs': `const { execFileSync } = require('node:child_process');
      require('node:fs').writeFileSync('a.yml', 'port: 81\\nlevel: info');
      execFileSync(process.execPath, [${JSON.stringify(command)}, 'gen']);
      execFileSync(process.execPath, ['main.js'], { stdio: 'inherit' });`,
  });
  box.run('gen');
  assert.equal(box.run(['run', '--', process.execPath, 'restart.cjs']).stdout, '81 debug\n');
});

test('node --watch starts again after a gen', posix, async (t) => {
  const box = withLocalFile();
  box.run('gen');
  const child = box.start(['run', '--', process.execPath, '--watch', 'main.js']);
  t.after(() => child.kill());
  let said = '';
  child.stdout.on('data', (text) => (said += text));
  await until(() => said.includes('80 debug') && said.includes('Completed'));
  box.write({ 'a.yml': 'port: 81\nlevel: info' }).run('gen');
  await until(
    () => said.includes('81 debug'),
    () => said,
  );
});

test('the local values hold however the folder is spelt', posix, () => {
  const box = withLocalFile();
  box.run('gen');
  // With this flag Node keeps a link's name, as on Windows it keeps the case of the drive.
  fs.symlinkSync('.', box.path('alias'));
  const flags = ['--preserve-symlinks', '--preserve-symlinks-main'];
  const { stdout } = box.run(['run', '--', process.execPath, ...flags, 'alias/main.js']);
  assert.equal(stdout, '80 debug\n');
});

for (const [kind, options] of [['dotenv', { as: 'next' }], ['file']]) {
  test(`${kind}: a local .env line reaches its key, and another tool's goes to the command`, () => {
    const box = project({
      settings: { edition: 2 },
      target: { emit: ['js', 'current'], schema: 'schema.yml' },
      ingredients: [{ [kind]: '.env', only: 'local', ...options }],
      files: {
        'schema.yml': `db:
  type: object
  port: {type: int, env: DB_PORT, default: 5432}
  pool: {type: int, env: DB_POOL, default: 5}
  login: {type: object, pin: {type: string, env: PIN, secret: true}}`,
        '.env': 'DB_PORT=6543\nDB_POOL=\nDEBUG=http\nPIN=${DEBUG}-007\n',
      },
    });
    box.run('gen');
    const db = { port: 6543, pool: 5, login: { pin: 'http-007' } };
    const code = `import { config } from './generated/config/current.js';
      console.log(JSON.stringify([config, process.env.DEBUG]));`;
    assert.deepEqual(printedUnderRun(box, code), [{ db }, 'http']);
    assert.deepEqual(box.bake('--reveal'), { db });
    assert.doesNotMatch(box.run('bake').text, /007/);
  });
}

test('a local name that differs from a key only in case is no mistake', () => {
  const box = project({
    settings: { edition: 2 },
    target: { schema: 'schema.yml' },
    ingredients: [{ dotenv: '.env', only: 'local' }],
    files: {
      'schema.yml':
        'port: {type: int, env: PORT, default: 80}\ndebug: {type: bool, default: false}',
      '.env': 'PORT=81\nDEBUG=http\n',
    },
  });
  assert.deepEqual(box.bake(), { port: 81, debug: false });
  const code = 'console.log(JSON.stringify([process.env.PORT, process.env.DEBUG]));';
  assert.deepEqual(printedUnderRun(box, code), ['81', 'http']);
});

test('a local .env line may choose the variant, but does not keep a test runner from choosing', () => {
  const box = project({
    settings: { edition: 2, params: { env: { values: ['dev', 'qa'], from: 'APP_ENV' } } },
    target: { emit: ['js', 'current'] },
    ingredients: ['a.yml', { file: 'local.yml', only: 'local' }, { dotenv: '.env', only: 'local' }],
    files: {
      'a.yml': "level: info\ndb: !Runtime {env: DB, default: '{param:env}-db'}",
      'local.yml': 'level: debug',
      '.env': 'APP_ENV=qa\nNODE_ENV=development',
    },
  });
  box.run('gen');
  const code = `import { db, level } from './generated/config/current.js';
    console.log(JSON.stringify([db, level, process.env.DB, process.env.NODE_ENV]));`;
  assert.deepEqual(printedUnderRun(box, code), ['qa-db', 'debug', 'qa-db', null]);
  assert.deepEqual(printedUnderRun(box, code, ['env=dev']), ['dev-db', 'debug', 'dev-db', null]);
});

test('under validateAtStartup, a local line is transformed once, and in any variant', () => {
  const box = project({
    settings: { edition: 2, params: { env: stages } },
    target: { emit: ['js', 'current'], schema: './env.js#schema', validateAtStartup: true },
    ingredients: [
      { dotenv: '.env.{env}', optional: true },
      { dotenv: '.env', only: 'local' },
    ],
    files: {
      'env.js': `import { z } from 'zod';
        export const schema = z.strictObject({
          DB: z.string().default('none'),
          HOSTS: z.string().transform((text) => text.split(',')),
          LEVEL: z.string().transform((text) => text + '!').default('quiet'),
        });`,
      '.env.development': 'DB=dev-db',
      '.env': 'HOSTS=a,b\nDEBUG=http',
    },
  });
  fs.symlinkSync(join(root, 'node_modules/zod'), box.path('node_modules/zod'), 'junction');
  box.run('gen');
  const code = `import { loadVariant } from './generated/config/all.js';
    console.log(JSON.stringify([process.env.DEBUG, ...['development', 'test'].map((env) => loadVariant({ env }))]));`;
  mentions(box.read('generated/config/.env.example'), '\n# LEVEL=');
  const shared = { HOSTS: ['a', 'b'], LEVEL: 'quiet' };
  assert.deepEqual(printedUnderRun(box, code), [
    'http',
    { DB: 'dev-db', ...shared },
    { DB: 'none', ...shared },
  ]);
});

test('secrets set says when no recipe reads the store', () => {
  assert.equal(service().run('secrets set a b').stderr, '');
  mentions(service().run('secrets --name other set a b').stderr, '{ userSecrets: other }');
  mentions(withLocalFile().run('secrets set a b').stderr, 'no recipe', '{ userSecrets: true }');
});
