import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions } from '../../support/sandbox.js';
import { until } from '../../support/until.js';
import { diagnosticsOf, shop } from './support.js';

const files = {
  'base.yml': 'port: 1\nold: 1',
  'prod.yml': 'port: "2"',
  'schema.json5': { old: { type: 'int', deprecated: true } },
};
const target = { schema: 'schema.json5', unknownKeys: 'infer' };

async function levels(setup) {
  const diagnostics = await diagnosticsOf(shop({ target, files, ...setup }));
  return Object.fromEntries(diagnostics.map(({ code, severity }) => [code, severity]));
}

for (const [settings, changedType, deprecated] of [
  [{}, 'warning', 'warning'],
  [{ edition: 2 }, 'error', 'warning'],
  [{ warnings: 'error' }, 'error', 'error'],
  [{ edition: 2, warnings: 'warn' }, 'warning', 'warning'],
  [{ edition: 2, warnings: { deprecated: 'error' } }, 'error', 'error'],
  [{ warnings: { 'changed-type': 'error' } }, 'error', 'warning'],
]) {
  test(`the levels under ${JSON.stringify(settings)}`, async () => {
    assert.deepEqual(await levels({ settings }), { 'changed-type': changedType, deprecated });
  });
}

test('nothing turns an error down', async () => {
  const settings = { warnings: { 'wrong-type': 'off', deprecated: 'off' } };
  const wrong = { ...files, 'prod.yml': 'old: x # prebake-ignore' };
  assert.deepEqual(await levels({ settings, files: wrong }), { 'wrong-type': 'error' });
});

test('a code or a level that does not exist is refused', async () => {
  const told = async (warnings) =>
    JSON.stringify(await diagnosticsOf(shop({ files, settings: { warnings } })));
  mentions(await told({ 'dev-vale': 'off' }), 'did you mean `dev-value`?');
  mentions(await told({ 'dev-value': 'never' }), '`error`, `warn` or `off`');
  mentions(await told('off'), '`error` or `warn`');
});

const onTheLine = (text, waiver) => `${text} ${waiver}`;
const above = (text, waiver) => `${waiver}\n${text}`;

for (const [name, text, add] of [
  ['a.yml', 'host: localhost', onTheLine],
  ['a.toml', 'host = "localhost"', onTheLine],
  ['a.json5', '{ host: "localhost" }', onTheLine],
  ['.env', 'HOST=localhost', above],
  ['a.ini', 'host=localhost', above],
  ['a.properties', 'host=localhost', above],
  ['a.json', '{ "db": { "hosts": ["localhost"] } }'],
]) {
  test(`the waiver that a hint names for ${name} works`, async () => {
    const box = shop({ files: { [name]: text }, ingredients: [name] });
    const [{ hint }] = await diagnosticsOf(box);
    const [, waiver] = /add `([^`]+)`/.exec(hint);
    const targets = JSON.stringify(JSON.parse(box.read('prebake.yaml')).targets);
    box.write(
      add ? { [name]: add(text, waiver) } : { 'prebake.yaml': `targets: ${targets}\n${waiver}` },
    );
    assert.deepEqual(await diagnosticsOf(box), []);
  });
}

test('`ignoreWarnings` takes a file, or a key with all below it, and no more', async () => {
  const left = async (item) => {
    const data = { db: { host: 'localhost' }, dbs: 'localhost' };
    const settings = { ignoreWarnings: { 'dev-value': item } };
    const box = shop({ files: { 'a.json': data }, ingredients: ['a.json'], settings });
    return (await diagnosticsOf(box)).length;
  };
  assert.deepEqual([await left('a.json'), await left('a.json#db'), await left('a')], [0, 1, 2]);
});

test('in edition 2 the commands agree, and nothing is written', () => {
  const box = shop({ files: { 'base.yml': 'a: 1', 'prod.yml': 'a: x' }, settings: { edition: 2 } });
  for (const args of ['gen', 'check', 'bake env=prod']) {
    mentions(box.run(args, 2).stderr, 'error[changed-type]');
  }
  assert.ok(!box.has('generated'));
});

test('a watch refuses an edit that makes a mistake, and takes it once it is waived', async (t) => {
  const box = shop({ files: { 'base.yml': 'a: 1', 'prod.yml': 'a: 2' }, settings: { edition: 2 } });
  const child = box.start('gen --watch');
  t.after(() => child.kill('SIGKILL'));
  let said = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (said += text));
  const baked = () => JSON.parse(box.read('generated/config/variants/prod.json')).a;
  const once = (holds) => until(holds, () => said);
  await once(() => said.includes('Watching'));
  box.write({ 'prod.yml': 'a: x' });
  await once(() => said.includes('error[changed-type]'));
  assert.equal(baked(), 2);
  box.write({ 'prod.yml': 'a: x # prebake-ignore' });
  await once(() => baked() === 'x');
});

test('lint tells its own findings once, as findings', () => {
  const recipe = '- ingredients: base.yml\n- {env: prd, ingredients: base.yml}';
  const own = { 'recipe.yml': recipe, 'base.yml': 'a: 1', 'dev.yml': 'a: 2' };
  const box = shop({ files: own, settings: { edition: 2, warnings: { 'unread-key': 'off' } } });
  const { stdout, stderr } = box.run('lint --json', 1);
  assert.deepEqual(
    JSON.parse(stdout).findings.map(({ code }) => code),
    ['unreachable-entry', 'unused-file'],
  );
  assert.equal(stderr, '');
});
