import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import {
  bake,
  Baker,
  bakeSync,
  check,
  generate,
  mix,
  PrebakeError,
  prep,
  resolve,
  shop,
} from 'prebake';
import { mentions, project, Sandbox } from '../../support/sandbox.js';

const kitchen = () =>
  new Sandbox({
    'conf/recipe.yml':
      '- ingredients: [a.yml, {file: "{env}.ini", at: db}, {file: raw.yml, references: false}]',
    'conf/a.yml': 'db: {port: 1}\nurl: "h:{db.port}"\nid: \\{x\\}',
    'conf/prod.ini': 'port = 2',
    'conf/raw.yml': 'tiles: "{z}"',
  });
const expected = { db: { port: 2 }, url: 'h:2', id: '{x}', tiles: '{z}' };

test('bake and bakeSync give the same plain, frozen value', async () => {
  const box = kitchen();
  const value = await bake(pathToFileURL(box.path('conf/recipe.yml')), { env: 'prod' });
  assert.deepEqual(value, expected);
  assert.deepEqual(bakeSync('conf/recipe.yml', { env: 'prod' }, { home: box.dir }), expected);
  assert.ok(Object.isFrozen(value) && Object.isFrozen(value.db));
});

test('the four steps, one by one, give what bake gives', () => {
  const box = kitchen();
  const ingredients = shop(box.path('conf/recipe.yml'), { env: 'prod' });
  assert.deepEqual(ingredients.slice(0, 2), [
    box.path('conf/a.yml'),
    { file: box.path('conf/prod.ini'), at: 'db' },
  ]);
  const layers = prep(ingredients);
  assert.deepEqual(layers[1], { db: { port: '2' } });
  assert.equal(mix(layers).url, 'h:{db.port}');
  assert.deepEqual(resolve(mix(layers)), expected);
  assert.deepEqual(resolve({ a: '{b}', b: '{param:p}' }, { params: { p: 1 } }), { a: '1', b: '1' });
});

test('a Baker holds options, which a call overrides, and shares nothing with another', () => {
  const home = new Sandbox({ 'a.lines': 'x\ny' }).dir;
  const baker = new Baker({
    home,
    lists: 'append',
    loaders: { '.lines': (text) => ({ l: text.split('\n') }) },
  });
  const recipe = [{ ingredients: ['a.lines', { values: { l: ['z'] } }] }];
  assert.deepEqual(baker.bakeSync(recipe), { l: ['x', 'y', 'z'] });
  assert.deepEqual(baker.bakeSync(recipe, {}, { lists: 'replace' }), { l: ['z'] });
  assert.throws(() => bakeSync(recipe, {}, { home }), /unknown-format/);
});

test('only the asynchronous calls wait for a remote file', async (t) => {
  const server = createServer((request, reply) =>
    reply.end(request.url === '/recipe.yml' ? '- ingredients: a.yml' : 'k: 1'),
  );
  await new Promise((done) => server.listen(0, '127.0.0.1', done));
  t.after(() => server.close());
  const origin = `http://127.0.0.1:${server.address().port}`;
  assert.deepEqual(await bake(`${origin}/recipe.yml`), { k: 1 });
  assert.deepEqual(await prep(await shop(`${origin}/recipe.yml`)), [{ k: 1 }]);
  assert.throws(() => bakeSync([{ ingredients: `${origin}/a.yml` }]), /needs-async/);
});

test('bad input is a PrebakeError with plain diagnostics', async () => {
  const home = new Sandbox({ 'a.yml': 'a: "{b}"' }).dir;
  const error = await bake([{ ingredients: 'a.yml' }], {}, { home }).catch((thrown) => thrown);
  assert.ok(error instanceof PrebakeError);
  const [{ code, severity, places }] = JSON.parse(JSON.stringify(error.diagnostics));
  assert.deepEqual(
    [code, severity, places],
    [
      'missing-reference',
      'error',
      [{ file: 'a.yml', line: 1, column: 4, excerpt: { text: 'a: "{b}"', from: 3, to: 8 } }],
    ],
  );

  const circular = {};
  circular.self = circular;
  for (const [call, text] of [
    [() => mix([{}], { list: 'append' }), 'did you mean `lists`'],
    [() => mix([{}], { lists: 'add' }), '`append`'],
    [() => mix([{}, [1]]), 'layer 2'],
    [() => mix([{ f() {} }]), '`f` is a function'],
    [() => mix([circular]), 'holds itself'],
    [() => bakeSync([], { env: {} }), 'parameter `env`'],
    [() => bakeSync(), 'a recipe must be an array'],
    [() => mix({}), 'an array of layers'],
  ]) {
    assert.throws(
      call,
      (thrown) => (mentions(thrown.message, text), thrown instanceof PrebakeError),
    );
  }
});

test('generate and check', async () => {
  const box = project({ files: { 'a.yml': 'pin: 0123\nid: "{env:ID}"' } });
  const options = { cwd: box.dir, env: { ID: '1' } };
  assert.equal((await check(options)).ok, false);
  const { written, warnings } = await generate(options);
  assert.deepEqual(
    [written.toSorted(), warnings.map(({ code }) => code)],
    [
      ['generated/config/.prettierrc', 'generated/config/index.ts', 'generated/config/types.d.ts'],
      ['changed-number'],
    ],
  );
  assert.equal((await check(options)).ok, true);
  const { drift, outsideInputs } = await check({ ...options, env: { ID: '2' } });
  assert.deepEqual(
    [drift.map(({ kind, file }) => [kind, file]), outsideInputs],
    [[['changed', 'generated/config/index.ts']], ['the variable ID']],
  );
  await assert.rejects(generate({ ...options, targets: ['web'] }), PrebakeError);
});
