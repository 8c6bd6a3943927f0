import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { command, mentions, project } from '../support/sandbox.js';

const sound = () => project({ files: { 'a.yml': 'pin: 0123' } });
const broken = () => project({ files: { 'a.yml': 'k: 1\nurl: "100%, {gone}"' } });

test('usage mistakes exit with 2 and a hint', () => {
  const box = sound();
  mentions(box.run('gne', 2).stderr, 'error[usage]', 'did you mean gen?');
  mentions(box.run('gen --wacth', 2).stderr, '--watch');
  mentions(box.run('', 2).stderr, 'Usage: prebake');
  assert.match(box.run('--version').stdout, /^\d+\.\d+\.\d+\n$/);
});

test('--json gives results and errors as data', () => {
  const { ok, written, warnings } = JSON.parse(sound().run('gen --json').stdout);
  assert.deepEqual([ok, written.length, warnings[0].code], [true, 3, 'changed-number']);
  for (const name of ['gen', 'check', 'bake', 'inputs']) {
    const { ok, diagnostics } = JSON.parse(broken().run(`${name} --json`, 2).stdout);
    assert.deepEqual(
      [ok, diagnostics[0].code, diagnostics[0].places[0].line],
      [false, 'missing-reference', 2],
    );
  }
});

test('--log-level sets how much is said', () => {
  const box = sound();
  assert.equal(box.run('gen --log-level error').text, '');
  const { stdout, stderr } = box.run('--log-level warn gen');
  assert.deepEqual([stdout, stderr.split(':')[0]], ['', 'warning[changed-number]']);
  mentions(
    box.run('gen --log-level debug').stderr,
    'read prebake.yaml\nread recipe.yml\nread a.yml\n',
  );
});

test("--stacks shows where a user's module threw", () => {
  const box = project({
    files: { 'm.js': 'export default function derive() { throw new Error("no"); }' },
    ingredients: [{ module: './m.js' }],
  });
  assert.doesNotMatch(box.run('bake', 2).stderr, /at derive/);
  assert.match(box.node([command, 'bake', '--stacks']).stderr, /at derive .*m\.js/);
});

test('on GitHub Actions, mistakes and drift are annotated with paths from the checkout', () => {
  const box = broken();
  const env = { GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: box.path('..') };
  assert.match(
    box.run('check', 2, { env }).stdout,
    /^::error file=box-\w+\/a\.yml,line=2,col=6,title=prebake missing-reference::.*%0Ahint: .*\n$/,
  );
  box.write({ 'a.yml': 'k: 1' }).run('gen');
  assert.match(
    box.write({ 'a.yml': 'k: 2' }).run('check', 1, { env }).stdout,
    /^::error file=box-\w+\/generated\/config\/index\.ts,line=\d+,/m,
  );
  assert.equal(JSON.parse(box.run('check --json', 1, { env }).stdout).ok, false);
});

test('a pipe that closes ends the command quietly', async () => {
  const child = project({ files: { 'a.json': { l: Array(100_000).fill('some text') } } }).start(
    'bake',
  );
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  child.stdout.once('data', () => child.stdout.destroy());
  assert.deepEqual([await once(child, 'close'), stderr], [[0, null], '']);
});

const hasScript = process.platform === 'linux' && spawnSync('script', ['--version']).status === 0;

test(
  'colour and progress appear only on a terminal',
  { skip: !hasScript && "needs util-linux's script" },
  () => {
    const slow =
      'export default () => (Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400), { pin: 1 });';
    const box = project({
      files: { 'm.js': slow, 'a.yml': 'zip: 0123' },
      ingredients: ['a.yml', { module: './m.js' }],
      target: { params: { n: [1, 2, 3] } },
    });
    const onTerminal = (words, env) =>
      spawnSync('script', ['-qec', `"${process.execPath}" "${command}" ${words}`, '/dev/null'], {
        ...box.options({ env }),
        encoding: 'utf8',
      }).stdout;
    mentions(onTerminal('gen', { NO_COLOR: '' }), '\x1b[33mwarning', 'config: 3 of 3 variants');
    assert.ok(!onTerminal('bake').includes('\x1b['));
    assert.ok(!box.run('gen', 0, { env: { NO_COLOR: '' } }).text.includes('\x1b'));
  },
);

test('inputs lists what every variant reads', () => {
  const box = project({
    target: { params: { env: { values: ['dev', 'prod'], from: 'STAGE' } } },
    ingredients: [
      '{env}.yml',
      'parts/*.yml',
      { file: 'local.yml', optional: true },
      { env: 'APP_' },
      { userSecrets: true },
    ],
    files: {
      'dev.yml': '',
      'prod.yml': 'k: !ParseFile more.yml',
      'more.yml': '1',
      'parts/a.yml': '',
    },
  });
  const paths = [
    'dev.yml',
    'more.yml',
    'parts/a.yml',
    'prebake.yaml',
    'prod.yml',
    'recipe.yml',
    'local.yml',
    'parts/*.yml',
  ];
  assert.deepEqual(box.run('inputs').stdout.trimEnd().split('\n'), [
    ...paths,
    'env:APP_*',
    'env:STAGE',
  ]);
  assert.deepEqual(box.run('inputs config --paths').stdout.trimEnd().split('\n'), paths);
  assert.ok(!box.has('generated'));
});
