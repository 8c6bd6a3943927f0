// A schema that has not changed is not read again.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { project } from '../../../support/sandbox.js';
import { outcome } from '../support.js';
import { validated, ZOD } from '../validator-support.js';

const CACHE = 'node_modules/.cache/prebake';

/** Runs `gen`, and gives its messages and the heavy packages that it loaded. */
function gen(box, status = 0) {
  const spy = `process.on('exit', () => console.log(Object.keys(require.cache).join()));`;
  const env = { NODE_OPTIONS: '--require ./spy.cjs' };
  const { stdout, stderr } = box.write({ 'spy.cjs': spy }).run('gen', status, { env });
  return { stderr, loaded: [...new Set(stdout.match(/ts-morph|babel/g))] };
}

const app = `export interface App {
  /** @max 9 @defualt 1 */
  port: number;
  /** @secret @default hunter22 */
  key: string;
  next?: App;
}`;

test('an edited value loads no compiler, and gets the same messages', () => {
  const files = { 'a.yml': 'port: 10\n', 'app.ts': app };
  const box = project({ files, ingredients: ['a.yml'], target: { schema: './app.ts#App' } });
  const first = gen(box, 2);
  assert.deepEqual(first.loaded, ['ts-morph']);
  assert.match(first.stderr, /app\.ts:2.*@default/s);
  assert.deepEqual(gen(box, 2), { ...first, loaded: [] });
  assert.deepEqual(gen(box.write({ 'a.yml': 'port: 9\n' })).loaded, []);
  assert.doesNotMatch(JSON.stringify(box.snapshot(CACHE)), /hunter22/);
});

test('nor does it with a validator', () => {
  const key = "key: z.string().default('hunter22').meta({ 'x-secret': true })";
  const box = validated(
    `${ZOD}export const schema = z.object({ port: z.int(), ${key} });`,
    'port: 1',
  );
  assert.deepEqual(gen(box).loaded, ['babel']);
  assert.deepEqual(gen(box.write({ 'a.yml': 'port: 2\n' })).loaded, []);
  assert.doesNotMatch(JSON.stringify(box.snapshot(CACHE)), /hunter22/);
});

test('every change to what a type is made of is seen', () => {
  const part = (value) => `export interface Part { /** @default ${value} */ a: number }`;
  const paths = (folder) => ({ compilerOptions: { paths: { part: [`./${folder}`] } } });
  const box = project({
    files: {
      'app.ts': "export type { Part as App } from 'part';",
      'node_modules/part/index.d.ts': part(1),
    },
  });
  const damage = () =>
    fs
      .readdirSync(box.path(CACHE))
      .forEach((name) => fs.truncateSync(box.path(`${CACHE}/${name}`), 99));
  const steps = [
    [1, {}],
    [2, { 'node_modules/part/index.d.ts': part(2) }],
    [
      3,
      {
        'tsconfig.json': { extends: './base.json' },
        'base.json': paths('x'),
        'x/index.ts': part(3),
      },
    ],
    [4, { 'x.ts': part(4), 'y.ts': part(5) }],
    [5, { 'base.json': paths('y') }],
  ];
  for (const [a, files] of steps) {
    box.write(files);
    assert.deepEqual(outcome(box, 'app.ts#App').value, { a });
    assert.deepEqual(outcome(box, 'app.ts#App').value, { a });
  }
  damage();
  assert.deepEqual(outcome(box, 'app.ts#App').value, { a: 5 });
});

test('what a name stood for in one edition is not taken for the other', () => {
  const module = `${ZOD}export const schema = z.object({ port: z.int().refine((n) => n > 1) });
    export interface schema { port: number }`;
  const box = validated(module, 'port: 1');
  box.run('gen');
  box.write({ 'prebake.yaml': { edition: 2, ...JSON.parse(box.read('prebake.yaml')) } });
  box.run('gen', 2);
});

test('a TypeScript module among the ingredients is transpiled only when it has changed', () => {
  const module = (port) => ({ 'a.ts': `export default { port: ${port} as number };` });
  const box = project({ files: module(1), ingredients: [{ module: './a.ts' }] });
  assert.deepEqual([gen(box).loaded, gen(box).loaded], [['babel'], []]);
  assert.deepEqual(box.write(module(2)).bake(), { port: 2 });
});
