import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { notOnWindows } from '../../support/platform.js';
import { mentions, project } from '../../support/sandbox.js';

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
