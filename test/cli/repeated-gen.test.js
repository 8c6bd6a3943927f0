import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { check } from 'prebake';
import { command, mentions, project } from '../support/sandbox.js';
import { sweep } from '../support/sweep.js';

// The launcher reads command.cjs only when it starts the engine.
const SPY = `const fs = require('node:fs');
const read = fs.readFileSync;
fs.readFileSync = (path, ...rest) => {
  if (String(path).endsWith('command.cjs')) process.on('exit', () => fs.writeSync(3, 'engine'));
  return read(path, ...rest);
};`;

function gen(box, { args = [], env, status = 0 } = {}) {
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
