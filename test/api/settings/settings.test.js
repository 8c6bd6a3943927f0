import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { format, inspect } from 'node:util';
import fc from 'fast-check';
import { bakeSync, PrebakeError } from '../../../dist/index.js';
import { appSettings, openSettings } from '../../../dist/api/settings/index.js';
import { Sandbox } from '../../support/sandbox.js';
import { open, refuses } from './helpers.js';
import { sweep } from '../../support/sweep.js';

const app = `Db: {Host: h, ports: [1, 2], proxy: null}
log: {Microsoft.Hosting: warn, "a/b": 1}
url: "pg://{Db.Host}"
need: !Placeholder ask the owner
port: !Runtime PORT
__proto__: {x: 1}
`;

test('paths, in every form and any case', () => {
  const { settings } = open({ 'a.yml': app });
  for (const path of ['Db.Host', 'db:host', 'DB__HOST', '/db/host', 'db["host"]', ['db', 'host']]) {
    assert.equal(settings.get(path), 'h');
  }
  const paths = [
    'db.ports.1',
    'log:microsoft.hosting',
    '/log/a~1b',
    '__proto__.x',
    'url',
    'db.x.y',
    'constructor',
  ];
  assert.deepEqual(
    paths.map((path) => settings.get(path)),
    [2, 'warn', 1, 1, 'pg://h', undefined, undefined],
  );
  assert.deepEqual([settings.get('db.x', 5), settings.get('db.proxy', 5)], [5, null]);
  refuses(() => settings.get(5), 'a path must be');
});

test('keys, paths, origins and sections', () => {
  const { settings } = open({ 'a.yml': app }, ['a.yml', { env: 'APP_' }], {
    variables: { APP_URL: 'x' },
  });
  assert.deepEqual(settings.keys(), ['Db', 'log', 'url', '__proto__']);
  assert.deepEqual(settings.section('log').paths(), ['["Microsoft.Hosting"]', 'a/b']);
  for (const path of settings.paths()) {
    assert.ok(settings.has(path), path);
  }
  assert.deepEqual(settings.section('db').origin('host'), { file: 'a.yml', line: 1, column: 12 });
  assert.deepEqual(
    [settings.origin('url'), settings.origin('x')],
    [{ file: 'the variable APP_URL' }, undefined],
  );
  const absent = settings.section('nothing');
  assert.deepEqual(
    [absent.values, absent.keys(), absent.get('url', 1), absent.toObject()],
    [{}, [], 1, {}],
  );
});

test('a placeholder or a start-up key with no value fails only when it is read', () => {
  const { settings, again } = open({ 'a.yml': app });
  assert.deepEqual(
    [settings.has('need'), settings.has('port'), settings.get('need', 1)],
    [false, false, 1],
  );
  assert.equal(settings.values.url, 'pg://h');
  for (const read of [
    () => settings.values.need,
    () => settings.get('need.x'),
    () => settings.toObject(),
  ]) {
    refuses(read, 'ask the owner', 'a.yml:4');
  }
  refuses(() => settings.get('port'), 'the environment variable PORT');
  assert.equal(again({ variables: { PORT: '80' } }).get('port'), '80');
});

test('values are frozen, and toObject is a copy', () => {
  const { settings } = open({ 'a.yml': 'a: {b: ["{c}", null], n: null}\nc: 1\n' });
  assert.ok([settings.values, settings.values.a, settings.values.a.b].every(Object.isFrozen));
  assert.equal(settings.get('a'), settings.values.a);
  settings.toObject().a.b.push(2);
  assert.deepEqual(settings.toObject({ stripNulls: true }), { a: { b: [1, null] }, c: 1 });
});

test('a reference that holds itself is a cycle', () => {
  refuses(
    () => JSON.stringify(open({ 'a.yml': 'a: {b: "{a}"}\n' }).settings.values),
    'reference-cycle',
  );
});

const tree = {
  't/a.yml': 'x: 1\n',
  't/b.yml': 'y: "{c.d.z}"\n',
  't/c/d.yml': 'z: 3\n',
  't/c/e.yml': 'z: 4\n',
  'u/a.yml': 'w: 2\n',
};

test('a tree reads only the files that an access needs', (t) => {
  const { box, again } = open(tree, [{ tree: 't' }, { tree: 'u' }]);
  const spy = t.mock.method(fs, 'readFileSync');
  const read = () => {
    const names = spy.mock.calls
      .map(({ arguments: [path] }) => String(path))
      .filter((path) => path.startsWith(box.dir));
    spy.mock.resetCalls();
    return names.map((path) => path.slice(box.dir.length + 1).replaceAll('\\', '/')).sort();
  };
  const settings = again();
  const section = settings.section('c');
  assert.deepEqual(
    [settings.keys(), section.keys(), read(), settings.has('b'), read()],
    [['a', 'b', 'c'], ['d', 'e'], [], true, ['t/b.yml']],
  );
  assert.deepEqual([settings.values.a, read()], [{ x: 1, w: 2 }, ['t/a.yml', 'u/a.yml']]);
  assert.deepEqual([settings.get('b.y'), read()], [3, ['t/c/d.yml']]);
  assert.deepEqual([section.get('d.z'), openSettings([settings]).get('a.x'), read()], [3, 1, []]);
  const eager = again({ read: 'eager' });
  assert.deepEqual([read(), eager.get('a.x'), read()], [[], 1, Object.keys(tree)]);
  const always = again({ read: 'always' });
  assert.equal(always.get('c.e.z'), 4);
  box.write({ 't/c/e.yml': 'z: 5\n' });
  assert.deepEqual([always.get('c.e.z'), read()], [5, ['t/c/e.yml', 't/c/e.yml']]);
});

test('a tree that is read late mixes as any other layer does', () => {
  const files = {
    'a.yml': 'port: !Placeholder later\ntools: [a]\n',
    't/port.yml': '1\n',
    't/tools.yml': '!Append [b]\n',
    't/db.yml': 'key: !Mask ""\n',
  };
  const { settings } = open(files, ['a.yml', { tree: 't' }, { values: { 'db.key': 'hunter2' } }]);
  assert.deepEqual(settings.toJSON(), { port: 1, tools: ['a', 'b'], db: { key: '<****>' } });
});

test('nothing is read before the first access, and a failure is not remembered', () => {
  const { box, settings } = open({}, ['late.yml']);
  refuses(() => settings.values, 'late.yml does not exist');
  assert.equal(inspect(settings), 'Settings <late.yml does not exist>');
  box.write({ 'late.yml': 'a: 1\n' });
  assert.equal(settings.get('a'), 1);
  refuses(() => openSettings([], { read: 'soon' }).values, '`read` must be');
  refuses(() => openSettings([], { list: 'append' }).values, 'did you mean `lists`');
  refuses(() => openSettings([{ fiel: 'x' }]).values, 'did you mean `file`');
});

test('equal requests share one load', () => {
  const { box, settings, again } = open({ 'a.yml': 'a: 1\n' });
  assert.equal(settings.get('a'), 1);
  box.write({ 'a.yml': 'a: 2\n' });
  assert.deepEqual(
    [again(), again({ shared: false }), again({ lists: 'append' })].map((each) => each.get('a')),
    [1, 2, 2],
  );
  again().reload();
  assert.equal(settings.get('a'), 2);
});

test('a failed reload keeps the last good values', () => {
  const { box, settings } = open({ ...tree, 'a.yml': 'n: 1\n' }, [{ tree: 't' }, 'a.yml']);
  const section = settings.section('a');
  assert.deepEqual([settings.get('n'), section.values.x], [1, 1]);
  box.write({ 'a.yml': 'n: [\n' });
  refuses(() => settings.reload(), 'a.yml');
  box.write({ 'a.yml': 'n: 2\n', 't/a.yml': 'x: [\n' });
  refuses(() => settings.reload(), 't/a.yml');
  assert.deepEqual([settings.get('n'), section.get('x')], [1, 1]);
  box.write({ 't/a.yml': 'x: 2\n', 't/c/e.yml': 'never read: [\n' });
  assert.deepEqual([settings.reload(), settings.get('n'), section.get('x')], [undefined, 2, 2]);
});

test('remote sources need preload, and are fetched again only by reload', async (t) => {
  let [body, requests] = ['a: 1\n', 0];
  const server = createServer((_, response) => (requests++, response.end(body)));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  t.after(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  const { settings } = open({ 'own.yml': `c: !ParseFile ${url}/c.yml\n` }, [
    `${url}/a.yml`,
    'own.yml',
  ]);
  refuses(() => settings.get('a'), 'needs-async', 'preload');
  await Promise.all([settings.preload(), settings.preload()]);
  settings.edit().set('b', 2).commit();
  assert.deepEqual(
    [settings.with({ values: { d: 3 } }).values, requests],
    [{ a: 1, c: { a: 1 }, b: 2, d: 3 }, 2],
  );
  body = 'a: [\n';
  await assert.rejects(settings.reload(), PrebakeError);
  assert.equal(settings.get('a'), 1);
  body = 'a: 5\n';
  await settings.reload();
  assert.equal(settings.get('a'), 5);
});

test('with adds a layer that wins, to the whole or to a section', () => {
  const { settings, again } = open({ 'a.yml': app });
  assert.equal(settings.with({ values: { 'Db:Host': 'x' } }).get('url'), 'pg://x');
  assert.equal(
    settings
      .section('db')
      .with({ values: { Host: 'y' } })
      .get('host'),
    'y',
  );
  assert.equal(
    again({ precedence: 'first' })
      .with({ values: { url: 'z' } })
      .get('url'),
    'z',
  );
  assert.equal(settings.get('url'), 'pg://h');
});

test('as an ingredient, it keeps its own references, origins and secrets', () => {
  const text =
    'host: inner\nurl: "{host}"\nroute: \\{id\\}\nkey: !Mask hunter2\nneed: !Placeholder x\n';
  const { box } = open({ 'my lib/a.yml': text });
  const inner = openSettings(pathToFileURL(box.path('my lib/a.yml')), { variables: {} });
  const outer = openSettings([
    inner,
    { values: { host: 'outer', need: 1, both: '{url} {host}' } },
    { settings: inner, at: 'lib' },
  ]);
  assert.deepEqual(
    ['url', 'both', 'route', 'need', 'lib.url'].map((path) => outer.get(path)),
    ['inner', 'inner outer', '{id}', 1, 'inner'],
  );
  assert.equal(
    bakeSync([{ ingredients: [inner, { values: { host: 'outer', need: 1 } }] }]).url,
    'inner',
  );
  assert.deepEqual(
    [outer.has('lib.need'), outer.origin('url').line, outer.toJSON().key],
    [false, 2, '<****>'],
  );
});

test('logging masks secrets, and reading gives them', () => {
  const { settings } = open({
    'a.yml':
      'db: {key: !Mask hunter2, url: "pg://{db.key}"}\nbig: 9007199254740993\nneed: !Placeholder x\n',
  });
  const deep = { depth: null, showHidden: true, getters: true };
  const logs = [
    format(settings),
    inspect({ settings }, deep),
    JSON.stringify(settings),
    format('%o', settings.section('db')),
    inspect(settings.values.db),
  ];
  for (const log of logs) {
    assert.match(log, /^(?![^]*hunter2)[^]*<\*{4}>/);
  }
  assert.deepEqual(settings.values.db, { key: 'hunter2', url: 'pg://hunter2' });
});

test('schema, base, pick, params and warnings', () => {
  const files = {
    'dev.yml': 'shop: {port: "{n}", zip: 0123}\nn: 1\n',
    'schema.json5':
      '{port: {type: "int"}, zip: {type: "string"}, log: {type: "string", default: "info"}}',
  };
  const options = { base: 'shop', params: { env: 'dev' } };
  const { box, again } = open(files, ['{env}.yml'], options);
  const checked = again({ schema: 'schema.json5' });
  assert.deepEqual(checked.values, { log: 'info', port: 1, zip: '0123' });
  assert.deepEqual(again({ pick: ['port'] }).values, { port: 1 });
  const warnings = [];
  const plain = again({ onWarning: ({ code }) => warnings.push(code) });
  assert.deepEqual([plain.get('zip'), plain.get('port'), warnings], [123, 1, ['changed-number']]);
  box.write({ 'dev.yml': 'shop: {port: x, zip: a}\n' });
  refuses(() => checked.reload(), 'wrong-type', 'dev.yml:1:14');
});

test('appSettings reads in the ASP.NET order', () => {
  const box = new Sandbox({
    'appsettings.json': { A: 1, B: 1, C: 1, D: 1, Log: { On: true } },
    'appsettings.Dev.yaml': 'b: 2\nc: 2\n',
    'appsettings.Prod.json': { A: 9 },
    'appsettings.local.toml': 'C = 3\n',
    'w{e}b.json': { A: 7 },
  });
  const options = {
    home: box.dir,
    environment: 'Dev',
    variables: { D: '4', LOG__ON: 'false', OTHER: 'x' },
    argv: ['--d=5'],
  };
  assert.deepEqual(appSettings(options).values, { A: 1, B: 2, C: 3, D: 5, Log: { On: false } });
  assert.deepEqual(
    appSettings({ ...options, formats: ['json'], env: false, args: false }).values,
    JSON.parse(box.read('appsettings.json')),
  );
  assert.deepEqual(appSettings({ ...options, name: 'w{e}b', args: false }).values, { A: 7 });
});

test('Settings and bake agree on the same ingredients', () => {
  const key = fc.constantFrom('a', 'b', 'c');
  const leaf = fc.constantFrom(1, 'x', null, true, [1], ['{b}'], '{a.b}', '{c}', 'x{b.a}', {
    cascade: 'append',
    value: [2],
  });
  const mappingOf = (values) => fc.dictionary(key, values, { noNullPrototype: true });
  const layer = fc.record({
    kind: fc.constantFrom('file', 'values', 'tree'),
    data: mappingOf(fc.oneof(leaf, mappingOf(leaf))),
  });
  const choices = fc.record({
    lists: fc.constantFrom('replace', 'append'),
    objects: fc.constantFrom('merge', 'replace'),
    nulls: fc.constantFrom('keep', 'skip', 'unset'),
    precedence: fc.constantFrom('last', 'first'),
  });
  const box = new Sandbox();
  const outcomes = { good: 0, bad: 0 };
  let count = 0;
  const property = fc.property(
    fc.array(layer, { minLength: 1, maxLength: 3 }),
    choices,
    (layers, chosen) => {
      const ingredients = layers.map(({ kind, data }) => {
        const name = `n${count++}`;
        if (kind === 'values') {
          return { values: data };
        }
        const files =
          kind === 'file'
            ? [[`${name}.json`, data]]
            : [
                [`${name}/__config__.json`, {}],
                ...Object.entries(data).map(([k, v]) => [`${name}/${k}.json`, v]),
              ];
        box.write(Object.fromEntries(files.map(([file, value]) => [file, JSON.stringify(value)])));
        return kind === 'file' ? `${name}.json` : { tree: name };
      });
      const options = { ...chosen, home: box.dir };
      const settings = openSettings(ingredients, options);
      let baked;
      try {
        baked = bakeSync([{ ingredients }], {}, options);
      } catch (thrown) {
        assert.ok(thrown instanceof PrebakeError);
        outcomes.bad++;
        return assert.throws(() => settings.toObject(), PrebakeError);
      }
      outcomes.good++;
      // Listing reads no file, so it cannot know of one that removes its key.
      const values = JSON.parse(JSON.stringify(settings.values));
      const keys = settings.keys().filter((each) => settings.has(each));
      assert.deepEqual(
        [values, settings.toObject(), keys.sort()],
        [baked, baked, Object.keys(baked).sort()],
      );
    },
  );
  fc.assert(property, { seed: 6, numRuns: Number(process.env.RUNS ?? sweep(80, 400)) });
  assert.ok(outcomes.good > sweep(15, 100) && outcomes.bad > 20, inspect(outcomes));
});
