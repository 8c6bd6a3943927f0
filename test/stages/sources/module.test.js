import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bake, bakeSync } from 'prebake';
import { bakeCases } from '../../support/cases.js';
import { mentions, project } from '../../support/sandbox.js';

const after = (yaml, code, name = 'm.mjs') => ({
  files: { 'a.yml': yaml, [name]: code },
  ingredients: ['a.yml', { module: `./${name}` }],
});
const secret = 'user: me\npass: !Mask hunter2\n';

bakeCases({
  'an object, which may hold references': {
    ...after('n: 1', 'export default { m: "{n}" };'),
    gives: { n: 1, m: 1 },
  },
  'a CommonJS mapping': {
    ...after('n: 1', 'module.exports = { m: 2 };', 'm.cjs'),
    gives: { n: 1, m: 2 },
  },
  'a typed function sees resolved values, and its result is not scanned': {
    ...after(
      'n: 2\nm: "{n}"',
      'export default (c: { m: number }) => ({ twice: c.m * 2, text: "{n}" });',
      'm.ts',
    ),
    gives: { n: 2, m: 2, twice: 4, text: '{n}' },
  },
  'a dataset': {
    ...after(
      'n: 2',
      `import { dataset, optionsOf } from 'prebake/datasets';
       export default dataset({ n: optionsOf().option('n') }, async ({ n }) => ({ next: n + 1 }));`,
    ),
    gives: { n: 2, next: 3 },
  },
  'a value that is not resolved yet may be left unread': {
    ...after('n: 1\nlater: "{m}"', 'export default (c) => ({ m: c.n });'),
    gives: { n: 1, later: 1, m: 1 },
  },
  'a value that is not resolved yet cannot be read': {
    ...after('later: "{m}"', 'export default (c) => ({ m: c.later });'),
    fails: ['m.mjs reads `later`', 'a.yml:1'],
  },
  'a function that fails': {
    ...after('', 'export default async () => { throw new Error("no flour"); };'),
    fails: ['m.mjs failed: no flour', 'recipe.yml:'],
  },
  'no default export': {
    ...after('', 'export const a = 1;'),
    fails: ['m.mjs has no default export'],
  },
  'a result that is no data': {
    ...after('', 'export default () => ({ f() {} });'),
    fails: ['`f` is a function'],
  },
  'what is made from a secret is secret': {
    ...after(secret, 'export default (c) => ({ shout: c.pass.toUpperCase() });'),
    hides: ['hunter2', 'HUNTER2'],
    gives: { user: 'me', pass: '<****>', shout: '<****>' },
  },
  'an error after reading a secret is hidden': {
    ...after(secret, 'export default (c) => { throw new Error(c.pass); };'),
    hides: ['hunter2'],
    fails: ['m.mjs failed'],
  },
});

test('a build lets a function pass a start-up key by, but not read it', () => {
  const box = project(after(secret, 'export default (c) => ({ name: c.user });'));
  box.run('gen');
  mentions(box.read('generated/config/index.ts'), /name.*me/);
  box.write({
    'm.mjs': 'export default (c) => { try { return { p: c.pass }; } catch { return {}; } };',
  });
  const { stderr } = box.run('gen', 2);
  mentions(stderr, 'm.mjs reads `pass`, which has no value until the program starts');
  assert.doesNotMatch(stderr, /hunter2/);
});

test('an asynchronous function runs once for each variant', () => {
  const box = project({
    files: {
      'a.yml': 'size: "{param:size}"',
      'm.mjs':
        'export default async (c) => { console.error(`ran ${c.size}`); return { loud: c.size + "!" }; };',
    },
    ingredients: ['a.yml', { module: 'm.mjs' }],
    target: { params: { size: ['s', 'l'] } },
  });
  assert.deepEqual(box.run('gen').stderr.match(/ran \w/g), ['ran s', 'ran l']);
  mentions(box.read('generated/config/variants/l.ts'), 'l!');
});

test('only an asynchronous call can wait for a function', async () => {
  const recipe = project(after('n: 1', 'export default async (c) => ({ m: c.n });')).path(
    'recipe.yml',
  );
  assert.deepEqual(await bake(recipe), { n: 1, m: 1 });
  assert.throws(() => bakeSync(recipe), /needs-async/);
});

test('top-level await is refused with a true reason', () => {
  const refuse = (text) =>
    project({ files: { 'm.ts': text }, ingredients: [{ module: './m.ts' }] }).run('bake', 2).stderr;
  for (const text of [
    'const a = await Promise.resolve(1);\nexport default { a };',
    'export default { a: await Promise.resolve(1) };',
    'export default Object(await import("node:os"));',
    'for await (const a of []);\nexport default {};',
  ]) {
    mentions(refuse(text), '`await` outside an async function', 'recipe.yml');
  }
  mentions(refuse('export default async () => await a b;'), 'm.ts failed to load');
});
