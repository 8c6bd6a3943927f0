import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { check } from 'prebake';
import { git } from '../support/git.js';
import { notUnderWine } from '../support/platform.js';
import { command, mentions, project, root } from '../support/sandbox.js';
import { sweep } from '../support/sweep.js';

// The launcher reads command.cjs only when it starts the engine.
const SPY = `const fs = require('node:fs');
const read = fs.readFileSync;
fs.readFileSync = (path, ...rest) => {
  if (String(path).endsWith('command.cjs')) process.on('exit', () => fs.writeSync(3, 'engine'));
  return read(path, ...rest);
};`;

function gen(box, { args = [], env, status = 0 } = {}) {
  // Where case is ignored, a run lists the folders of its inputs to check their spelling. A new
  // `generated` would change such a listing, and cost one more full run.
  fs.mkdirSync(box.path('generated'), { recursive: true });
  const spy = box.write({ 'node_modules/spy.cjs': SPY }).path('node_modules/spy.cjs');
  const stdio = ['ignore', 'pipe', 'pipe', 'pipe'];
  const result = box.node(['-r', spy, command, 'gen', ...args], { env, stdio });
  assert.equal(result.status, status, result.stderr);
  return { stdout: result.stdout, stderr: result.stderr, skipped: result.output[3] === '' };
}

const CACHE = 'node_modules/.cache/prebake';

test('a skipped gen prints what a full one does, warnings too, and stores no value', () => {
  const box = project({
    files: { 'a.yml': 'version: 1.10\nname: plain-name\ntoken: !Mask hunter2hunter2\n' },
    ingredients: ['a.yml', { env: 'SHOP_' }],
  });
  const env = { SHOP_NAME: 'from-the-variable' };
  assert.equal(gen(box, { env }).skipped, false);
  const again = gen(box, { env });
  assert.doesNotMatch(JSON.stringify(box.snapshot(CACHE)), /hunter2|from-the-variable/);
  fs.rmSync(box.path(CACHE), { recursive: true });
  assert.deepEqual(again, { ...gen(box, { env }), skipped: true });
  mentions(again.stdout + again.stderr, 'Up to date', 'a.yml:1');
});

test('a damaged or unwritable record only costs time', () => {
  const box = project({ files: { 'a.yml': 'a: 1\n' } });
  gen(box);
  const [[name, text]] = Object.entries(box.snapshot(CACHE));
  box.write({ [`${CACHE}/${name}`]: text.replace('Up to date', 'Up to late') });
  assert.equal(gen(box).skipped, false);
  fs.rmSync(box.path(CACHE), { recursive: true });
  box.write({ [CACHE]: 'a file in the way' });
  mentions(gen(box).stdout, 'Up to date');
});

test('code that may answer differently each time is always run', () => {
  const box = project({
    files: { 'now.mjs': 'export default { at: process.hrtime.bigint().toString() };\n' },
    ingredients: [{ module: './now.mjs' }],
  });
  gen(box);
  mentions(gen(box).stdout, 'wrote');
});

test('the record covers what a schema imports, in a package too, and a file that would shadow it', () => {
  const box = project({
    files: {
      'a.yml': 'port: 1\n',
      'schema.ts': "import type { Port } from './port';\nexport interface Config { port: Port }\n",
    },
    target: { schema: 'schema.ts#Config' },
  }).write({
    'port/index.ts': "export type { Port } from 'ports';\n",
    'node_modules/ports/index.d.ts': 'export type Port = 1 | 2;\n',
  });
  gen(box);
  assert.equal(gen(box).skipped, true);
  box.write({ 'port.ts': 'export type Port = 9;\n' });
  gen(box, { status: 2 });
  fs.rmSync(box.path('port.ts'));
  box.write({ 'node_modules/ports/index.d.ts': 'export type Port = 3 | 2;\n' });
  gen(box, { status: 2 });
});

test('after any edit, a repeated gen leaves what a fresh one would', async () => {
  const box = project({
    files: { 'a.yml': 'a: 0\nb: !ParseFile part.yml\n', 'part.yml': 'c: 0\n' },
    ingredients: ['a.yml', { file: 'opt.yml', optional: true }, 'more/**/*.yml', { env: 'SHOP_' }],
    target: { params: { env: { values: ['dev', 'prod'], from: 'APP_ENV' } } },
  }).write({ 'more/a.yml': 'm: 0\n' });
  const env = {};
  const toggle = (name, text) =>
    box.has(name) ? fs.rmSync(box.path(name)) : box.write({ [name]: text });
  // The size and the time stay as they were, so only the contents can tell.
  const rewrite = (name, digit) => {
    const { atime, mtime } = fs.statSync(box.path(name));
    box.write({ [name]: box.read(name).replace(/(?<=\b[ac](?::| =) )\d/, digit) });
    fs.utimesSync(box.path(name), atime, mtime);
  };
  const edits = [
    (n) => rewrite('a.yml', n),
    (n) => rewrite('part.yml', n),
    (n) => rewrite('generated/config/variants/prod.ts', n),
    (n) => toggle('opt.yml', `a: ${n}\n`),
    (n) => toggle('more/deep/b.yml', `m: ${n}\n`),
    () => fs.rmSync(box.path('generated/config/index.ts')),
    (n) => (env.SHOP_M = String(n)),
    () => delete env.SHOP_M,
    (n) => (env.APP_ENV = n % 2 ? 'prod' : 'dev'),
  ];
  const digits = fc.integer({ min: 1, max: 9 });
  const rounds = fc.shuffledSubarray(edits, { minLength: edits.length });
  gen(box, { env });
  for (const [i, edit] of fc
    .sample(rounds, { seed: 19, numRuns: sweep(1, 2) })
    .flat()
    .entries()) {
    edit(fc.sample(digits, { seed: i, numRuns: 1 })[0]);
    gen(box, { env });
    assert.deepEqual((await check({ cwd: box.dir, env })).drift, [], String(edit));
  }
  assert.equal(gen(box, { env }).skipped, true);
});

function validatedProject(rule) {
  const box = project({
    files: {
      'a.yml': 'region: north\n',
      'regions.txt': 'north',
      'schema.js': `import * as v from 'valibot';
        import fs from 'node:fs';
        import { execFileSync } from 'node:child_process';
        export const schema = v.object({ region: v.pipe(v.string(), v.check(${rule})) });`,
    },
    ingredients: ['a.yml'],
    target: { schema: './schema.js#schema' },
  });
  fs.symlinkSync(`${root}/node_modules/valibot`, box.path('node_modules/valibot'), 'junction');
  return box;
}

test(
  'a validator that reads a file is skipped, and inputs lists the file',
  notUnderWine('has no links'),
  () => {
    const box = validatedProject(`(name) => fs.readFileSync('regions.txt', 'utf8') === name`);
    gen(box);
    assert.equal(gen(box).skipped, true);
    assert.deepEqual(JSON.parse(box.run('inputs --json').stdout).files, [
      'a.yml',
      'prebake.yaml',
      'recipe.yml',
      'regions.txt',
      'schema.js',
    ]);
  },
);

test('a validator that starts a program is never skipped', notUnderWine('has no links'), () => {
  const print = `process.stdout.write(fs.readFileSync("regions.txt"))`;
  const box = validatedProject(
    `(name) => String(execFileSync(process.execPath, ['-e', '${print}'])) === name`,
  );
  gen(box);
  gen(box.write({ 'regions.txt': 'south' }), { status: 2 });
});

test(
  'a variable that a validator reads is a part of the record',
  notUnderWine('has no links'),
  () => {
    const box = validatedProject(`(name) => process.env.REGION === name`);
    gen(box, { env: { REGION: 'north' } });
    gen(box, { env: { REGION: 'south' }, status: 2 });
  },
);

test(
  'gen is not skipped once git ignores an ingredient, by whichever rule',
  notUnderWine('has no git'),
  () => {
    const box = project({ files: { 'a.yml': 'a: 1\n' } });
    git(box, 'init', '-q');
    git(box, 'config', 'core.excludesFile', box.path('own-rules'));
    const warns = () => gen(box).stderr.includes('ignored-file');
    for (const rules of ['.gitignore', '.git/info/exclude', 'own-rules']) {
      box.write({ [rules]: '' });
      assert.equal(warns(), false, rules);
      box.write({ [rules]: 'a.yml\n' });
      assert.equal(warns(), true, rules);
      box.write({ [rules]: '' });
    }
    box.write({ '.gitignore': 'a.yml\n' });
    git(box, 'add', '-f', 'a.yml');
    assert.equal(warns(), false);
    git(box, 'add', 'recipe.yml');
    assert.equal(gen(box).skipped, true);
    git(box, 'rm', '-q', '--cached', 'a.yml');
    assert.equal(warns(), true);
  },
);

test('another command line has a record of its own', () => {
  const box = project({
    files: { 'a.yml': "stage: '{param:env}'\n" },
    target: { params: { env: ['dev', 'prod'] } },
  });
  gen(box, { args: ['env=dev'] });
  gen(box, { args: ['env=dev'] });
  assert.equal(gen(box, { args: ['env=dev'] }).skipped, true);
  gen(box, { args: ['env=prod'] });
  assert.match(box.read('generated/config/index.ts'), /stage\b.* = "prod"/);
});

test(
  'gen is not skipped after a link leads to another copy of a package',
  notUnderWine('has no links'),
  () => {
    const box = project({ ingredients: ['package:base/a.yml'] });
    for (const version of ['v1', 'v2']) {
      box.write({ [`${version}/a.yml`]: `a: ${version}`, [`${version}/package.json`]: {} });
    }
    for (const version of ['v1', 'v2']) {
      fs.rmSync(box.path('node_modules/base'), { force: true });
      fs.symlinkSync(box.path(version), box.path('node_modules/base'), 'junction');
      gen(box);
      mentions(box.read('generated/config/index.ts'), `"${version}"`);
    }
  },
);
