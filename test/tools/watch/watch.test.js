import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { check } from 'prebake';
import { mentions, project } from '../../support/sandbox.js';
import { until } from '../../support/until.js';

/** Starts `gen --watch`, and waits for its first run. */
async function watching(t, box, flags = [], options) {
  const child = box.start(['gen', '--watch', ...flags], options);
  const said = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => (said[stream] += text));
  }
  t.after(() => child.kill('SIGKILL'));
  const told = () => said.stdout + said.stderr;
  await until(() => said.stderr.includes('Watching'), told);
  const index = () =>
    box.has('generated/config/index.ts') ? box.read('generated/config/index.ts') : '';
  const shows = (text) =>
    until(
      () => index().includes(text),
      () => `${text} in\n${index()}\n${told()}`,
    );
  const lacks = (text) =>
    until(
      () => !index().includes(text),
      () => `no ${text} in\n${index()}\n${told()}`,
    );
  return { child, said, shows, lacks };
}

test('a watch writes an output once its lock is gone, and tells of the failure once', async (t) => {
  const box = project({ files: { 'a.yml': 'a: one' } }).write({
    'node_modules/lock.cjs': `const fs = require('node:fs'), { renameSync } = fs;
      fs.renameSync = (from, to) => {
        if (!fs.existsSync('node_modules/locked')) return renameSync(from, to);
        fs.appendFileSync('node_modules/locked', '.');
        throw Object.assign(new Error('the file is locked'), { code: 'ETXTBSY' });
      };`,
  });
  const { said, shows } = await watching(t, box, [], {
    env: { NODE_OPTIONS: '--require ./node_modules/lock.cjs' },
  });
  box.write({ 'node_modules/locked': '', 'a.yml': 'a: two' });
  await until(() => box.read('node_modules/locked').length >= 3);
  fs.rmSync(box.path('node_modules/locked'));
  await shows('two');
  assert.equal(said.stderr.match(/error\[unwritable\]/g).length, 1);
});

test('every kind of input is watched', async (t) => {
  const box = project({
    target: { schema: 'schema.json5', unknownKeys: 'infer' },
    settings: { plugins: ['./plugin.ts'] },
    files: {
      'recipe.yml': [
        {
          ingredients: [
            'a.yml',
            'parts/**/*.yml',
            { file: 'later/on/local.yml', optional: true },
            { tree: 'tree' },
            'x.word',
          ],
        },
        { recipes: 'sub.yml' },
      ],
      'sub.yml': '[]',
      'a.yml': 'a: first\nincluded: !ParseFile included.yml',
      'included.yml': 'one',
      'b.yml': 'b: from-sub',
      'parts/p.yml': 'p: 1',
      'tree/t.yml': 'k: 1',
      'x.word': 'word',
      'schema.json5': '{}',
      'plugin.ts': `import { prefix } from './prefix.js'; import suffix from './suffix.cjs';
        export default { name: 'words', loaders: { '.word': (text: string) => ({ word: prefix + text + suffix }) } };`,
      'prefix.ts': `export const prefix: string = '<';`,
      'suffix.cjs': `module.exports = '>';`,
    },
  });
  const { child, shows, lacks } = await watching(t, box);
  await shows('"<word>"');
  const edits = [
    [{ 'a.yml': 'a: second\nincluded: !ParseFile included.yml' }, 'second'],
    [{ 'included.yml': 'two' }, '"two"'],
    [{ 'sub.yml': '- ingredients: b.yml' }, 'from-sub'],
    [{ 'b.yml': 'b: newly-watched' }, 'newly-watched'],
    [{ 'schema.json5': '{ d: { type: "string", default: "a-default" } }' }, 'a-default'],
    [{ 'parts/deep/er/q.yml': 'q: new-match' }, 'new-match'],
    [{ 'later/on/local.yml': 'l: has-appeared' }, 'has-appeared'],
    [{ 'tree/u.yml': 'k: new-branch' }, 'new-branch'],
    [{ 'prefix.ts': `export const prefix = '(';` }, '"(word>"'],
    [{ 'suffix.cjs': `module.exports = ')';` }, '"(word)"'],
    [
      {
        'plugin.ts': `export default { name: 'words', loaders: { '.word': () => ({ word: 'new-plugin' }) } };`,
      },
      'new-plugin',
    ],
  ];
  for (const [files, text] of edits) {
    box.write(files);
    await shows(text);
  }
  fs.rmSync(box.path('parts/deep'), { recursive: true });
  await lacks('new-match');
  box.write({
    'prebake.yaml': box.read('prebake.yaml').replace('"recipe"', '"pick": ["a"], "recipe"'),
  });
  await lacks('new-plugin');
  box.run('check');
  child.kill('SIGTERM');
  // Windows has no signals: there, `kill` ends a process outright.
  assert.deepEqual(
    await once(child, 'exit'),
    process.platform === 'win32' ? [null, 'SIGTERM'] : [0, null],
  );
});

test('an editor may save by renaming, again and again', async (t) => {
  const box = project({ files: { 'conf/a.yml': 'a: v0' } });
  const { shows } = await watching(t, box);
  for (const value of ['v1', 'v2', 'v3']) {
    box.write({ 'conf/.a.yml.tmp': `a: ${value}` });
    if (value === 'v2') {
      fs.renameSync(box.path('conf/a.yml'), box.path('conf/a.yml~'));
    }
    fs.renameSync(box.path('conf/.a.yml.tmp'), box.path('conf/a.yml'));
    await shows(value);
  }
  fs.rmSync(box.path('conf'), { recursive: true });
  box.write({ 'conf/a.yml': 'a: v4' });
  await shows('v4');
  for (let i = 0; i <= 20; i++) {
    box.write({ 'conf/a.yml': `a: burst${i}` });
  }
  await shows('burst20');
});

test('after an error the last good output stays, and the watch goes on', async (t) => {
  const box = project({ files: { 'a.yml': 'a: "{gone}"', 'b.yml': 'b: 1' } });
  const { said, shows } = await watching(t, box);
  mentions(said.stderr, 'a.yml:1:4');
  assert.ok(!box.has('generated'));
  box.write({ 'a.yml': 'a: good' });
  await shows('good');
  const [good, settings] = [box.snapshot(), box.read('prebake.yaml')];
  for (const [files, text] of [
    [{ 'b.yml': 'b: 1\nb: 2' }, 'duplicate-key'],
    [{ 'prebake.yaml': 'tragets: 1' }, 'tragets'],
  ]) {
    fs.writeFileSync(box.path('next'), Object.values(files)[0]);
    fs.renameSync(box.path('next'), box.path(Object.keys(files)[0]));
    await until(
      () => said.stderr.includes(text),
      () => said.stderr,
    );
    assert.deepEqual(box.snapshot(), good);
  }
  box.write({ 'prebake.yaml': settings, 'b.yml': 'b: mended' });
  await shows('mended');
});

test('the fast path of a watch gives the output and diagnostics of a plain gen', async (t) => {
  const names = ['base', 'dev', 'prod', 'eu', 'us'];
  const box = project({
    target: { params: { env: ['dev', 'prod'], region: ['eu', 'us'] } },
    ingredients: ['base.yml', '{env}.yml', '{region}.yml'],
    files: Object.fromEntries(names.map((name) => [`${name}.yml`, 'a: {x: 1}\nn: 1\n'])),
  });
  const { said } = await watching(t, box, ['--json']);
  const values = [
    '2',
    'text',
    '0123',
    '"{n}"',
    '"at {a.x}"',
    '[1]',
    '!Append [2]',
    '{x: 5, y: 6}',
    '~',
    '!Mask s',
    '!Unset',
    '"{gone}"',
  ];
  const line = fc.tuple(fc.constantFrom('b', 'c', 'd'), fc.constantFrom(...values));
  const edit = fc.tuple(
    fc.constantFrom(...names),
    fc.uniqueArray(line, { selector: ([key]) => key, maxLength: 2 }),
  );
  let failures = 0;
  for (const [i, [name, lines]] of fc.sample(edit, { seed: 11, numRuns: 40 }).entries()) {
    const runs = said.stdout.split('\n').length;
    box.write({
      next: `a: {x: ${i}}\nn: ${i}\n${lines.map((pair) => pair.join(': ')).join('\n')}`,
    });
    fs.renameSync(box.path('next'), box.path(`${name}.yml`));
    await until(() => said.stdout.split('\n').length > runs && said.stdout.endsWith('\n'));
    const watched = JSON.parse(said.stdout.trimEnd().split('\n').at(-1));
    const plain = await check({ cwd: box.dir }).catch((error) => error);
    assert.deepEqual(watched.warnings ?? watched.diagnostics, plain.warnings ?? plain.diagnostics);
    assert.deepEqual(plain.drift ?? [], []);
    if (!watched.ok) {
      failures++;
    }
  }
  assert.ok(failures > 0 && failures < 30, `${failures} of the edits were mistakes`);
});
