// What differs on Windows. Every test holds on every system; `npm run test:windows` runs them on
// Windows' own Node.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { command, mentions, project, Sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

const isWindows = process.platform === 'win32';

test('init, gen, set and check, with CRLF in a file', () => {
  const box = new Sandbox();
  box.run('init');
  box.run('gen');
  box.write({ 'recipes/prod.yml': box.read('recipes/prod.yml').replaceAll('\n', '\r\n') });
  box.run('set server.port 8123 --file recipes/prod.yml');
  mentions(box.read('recipes/prod.yml'), '8123\r\n');
  box.run('check', 1);
  box.run('gen');
  box.run('check');
});

test("a user's file with the name of an output folder is kept", () => {
  const box = project({ files: { 'a.yml': 'a: 1' } }).write({ generated: 'mine' });
  mentions(box.run('gen', 2).stderr, 'error[unwritable]');
  assert.equal(box.read('generated'), 'mine');
});

test('a backslash parts folders in every kind of path', () => {
  const box = project({
    files: {
      'conf/a.yml': 'a: 1\nc: !ParseFile ..\\parts\\c.yml',
      'conf/more/b.yml': 'b: 2',
      'parts/c.yml': 'x: 3',
      'parts/d.js': 'export default { d: 4 };',
      'parts/t.hbs': '{{config.a}} {{config.b}} {{config.c.x}} {{config.d}}',
    },
    ingredients: [
      { file: 'conf\\a.yml', optional: true },
      { file: 'conf\\more\\*.yml', optional: true },
      { module: '.\\parts\\d.js' },
    ],
    target: { out: 'made\\here', emit: ['json', { template: 'parts\\t.hbs', to: 'made\\t.txt' }] },
  });
  box.run('gen');
  assert.equal(box.read('made/t.txt'), '1 2 3 4');
  assert.ok(box.has('made/here/index.json'));
});

for (const [name, target] of [
  ['aux', {}],
  ['config', { out: 'generated/NUL.d' }],
  ['config', { out: 'generated./config' }],
]) {
  test(`an output that Windows cannot hold is named: ${target.out ?? name}`, () => {
    const box = project({ files: { 'a.yml': 'a: 1' } }).write({
      'prebake.yaml': { edition: 2, targets: { [name]: { recipe: 'recipe.yml', ...target } } },
    });
    mentions(box.run('gen', isWindows ? 2 : 0).stderr, 'output-clash', 'Windows does not allow');
  });
}

for (const [name, setup] of Object.entries({
  'a file': { ingredients: ['Parts/a.yml'] },
  'a folder': { ingredients: [{ folder: 'Parts' }] },
  'a module': { ingredients: [{ module: './lib/Values.ts' }] },
  'what a module imports': { ingredients: [{ module: './lib/index.ts' }] },
  'a plugin': { ingredients: [], settings: { plugins: ['./lib/Plugin.ts'] } },
})) {
  test(`${name} in the wrong case is refused`, () => {
    const files = {
      'parts/a.yml': 'a: 1',
      'lib/values.ts': 'export default { a: 1 };',
      'lib/index.ts': "export { default } from './Values.ts';",
      'lib/plugin.ts': 'export default {};',
    };
    const { stderr } = project({ files, ...setup }).run('gen', 2);
    mentions(stderr, isWindows ? 'error[path-case]' : /Parts|Values|Plugin/);
  });
}

test('run gives local values, however the drive is spelt, and through a batch file', () => {
  const box = project({
    files: {
      'a.yml': 'port: 1',
      'mine.yml': 'port: 2',
      'main.js': "import { port } from './generated/config/index.js'; console.log(port);",
      'start.cmd': '@node "%~dp0main.js"\r\n',
    },
    ingredients: ['a.yml', { file: 'mine.yml', only: 'local' }],
    target: { emit: ['js'] },
  });
  box.run('gen');
  const lowerDrive = box.dir[0].toLowerCase() + box.dir.slice(1);
  const start = isWindows ? ['./start'] : ['node', 'main.js'];
  for (const cwd of [box.dir, lowerDrive]) {
    const { stdout, stderr } = spawnSync(process.execPath, [command, 'run', '--', ...start], {
      ...box.options(),
      cwd,
      encoding: 'utf8',
    });
    assert.equal(stdout.trim(), '2', stderr);
  }
});

test('a watch follows an edit', async (t) => {
  const box = project({ files: { 'a.yml': 'a: one' } });
  const child = box.start('gen --watch');
  t.after(() => child.kill() && once(child, 'exit'));
  let said = '';
  child.stderr.on('data', (text) => (said += text));
  await until(() => said.includes('Watching'));
  box.write({ 'a.yml': 'a: changed' });
  await until(() => box.read('generated/config/index.ts').includes('changed'));
});
