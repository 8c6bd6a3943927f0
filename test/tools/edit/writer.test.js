import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { stringify } from 'yaml';
import { open, refuses } from '../../api/settings/helpers.js';
import { notOnWindows } from '../../support/platform.js';
import { sweep } from '../../support/sweep.js';

const base = 'db: {host: h, port: 1}\ntools: [a]\nurl: "{db.host}"\n';

// prettier-ignore
const DIFFERENCES = {
  'a value that is below is not stored': ['# mine\n', 'db.port', 1, '# mine\n'],
  'an override that is no longer needed goes': ['x: 1\ndb:\n  port: 2\n', 'db.port', 1, 'x: 1\n'],
  'an object stores the keys that differ': ['', 'db', { host: 'h', port: 2 }, 'db:\n  port: 2\n'],
  'an object unsets the keys that it lacks': ['', 'db', { host: 'h' }, 'db:\n  port: !Unset ""\n'],
  'a value that a reference gives now is pinned': ['', 'url', 'h', 'url: h\n'],
  'an item of an array below takes the list along': ['', 'tools.1', 'b', 'tools:\n  - a\n  - b\n'],
  'an appended list stores what it adds': ['', 'tools', ['a', 'b'], 'tools:\n  - b\n', { lists: 'append' }],
  'an index counts the mixed list': ['tools: [b]\n', 'tools.1', 'c', 'tools: [c]\n', { lists: 'append' }],
  'an appended list that loses an item is replaced': ['', 'tools', ['b'], 'tools: !Replace\n  - b\n', { lists: 'append' }],
  'a null that would be skipped': ['', 'db.port', null, 'db:\n  port:\n    cascade: replace\n    value: null\n', { nulls: 'skip' }],
  'an object that is replaced takes its other keys along': ['', 'db.port', 2, 'db:\n  host: h\n  port: 2\n', { objects: 'replace' }],
  'the spelling below is used': ['', 'DB:PORT', 2, 'db:\n  port: 2\n'],
  "the file's own spelling is used": ['DB:\n  Port: 3\n', 'db.port', 2, 'DB:\n  Port: 2\n', { keyCase: 'ignore' }],
  'a key that is split': ['db__port: 3\n', 'db.port', 2, 'db__port: 2\n', { splitKeys: true }],
  'the dollar syntax': ['', 'x', '{a} ${a}', "x: '{a} \\${a}'\n", { references: 'dollar' }],
  'no references': ['', 'x', 'a{b}', 'x: a{b}\n', { references: false }],
  'a base': ['', 'port', 2, 'db:\n  port: 2\n', { base: 'db' }],
};

for (const [name, [own, path, value, expected, options]] of Object.entries(DIFFERENCES)) {
  test(name, () => {
    const { box, settings } = open({ 'base.yml': base, 'own.yml': own }, undefined, options);
    settings.edit().set(path, value).commit();
    assert.deepEqual(
      [box.read('own.yml'), box.read('base.yml'), settings.get(path)],
      [expected, base, value],
    );
  });
}

test('changes are listed, and written only by commit', () => {
  const { box, settings } = open({ 'base.yml': base }, [
    'base.yml',
    { file: 'user/own.json', optional: true },
  ]);
  const writer = settings
    .edit()
    .set('db.port', 2)
    .set('db.host', 'x')
    .set('fresh', true)
    .unset('db.host');
  assert.deepEqual(writer.changes(), [
    { path: 'db.port', before: 1, after: 2 },
    { path: 'fresh', before: undefined, after: true },
  ]);
  assert.deepEqual([box.has('user'), settings.get('db.port')], [false, 1]);
  assert.deepEqual(writer.commit(), { file: 'user/own.json', changed: true });
  assert.deepEqual(JSON.parse(box.read('user/own.json')), { db: { port: 2 }, fresh: true });
  assert.deepEqual([writer.changes(), writer.commit().changed], [[], false]);
  writer.unset('db.port').commit();
  assert.deepEqual([settings.get('db.port'), fs.readdirSync(box.path('user'))], [1, ['own.json']]);
});

test('a section, `from` and `at`, and a file of a tree', () => {
  const files = { 'a.yml': 'x:\n  port: 1\n', 'tree/cache/redis.yml': 'ttl: 1\n' };
  const { box, settings } = open(files, [{ file: 'a.yml', from: 'x', at: 'db' }, { tree: 'tree' }]);
  settings.section('db').edit().set('port', 2).commit();
  settings.edit('tree/cache/redis.yml').set('cache.redis.ttl', 3).commit();
  assert.deepEqual(
    [box.read('a.yml'), box.read('tree/cache/redis.yml')],
    ['x:\n  port: 2\n', 'ttl: 3\n'],
  );
  refuses(() => settings.edit().set('other', 1), '`other` is not a key of this file');
  refuses(() => settings.edit('package.json'), 'do not read package.json');
});

test('the schema is checked before anything is written', () => {
  const schema =
    '{a: {type: "int", max: 9}, b: {type: "int"}, key: {type: "string", secret: true, min: 9}}';
  const text = 'a: 1\nb: 1\nkey: long-enough\n';
  const { box, settings } = open({ 'a.yml': text, 'schema.json5': schema }, undefined, {
    schema: 'schema.json5',
  });
  refuses(
    () => settings.edit().set('b', 2).set('a', 10).commit(),
    '`a`',
    'a.yml:1:4',
    'schema.json5',
  );
  refuses(() => settings.edit().unset('b').commit(), 'missing-key');
  refuses(() => settings.edit().set('c', 1).commit(), 'unknown-key');
  assert.doesNotMatch(
    refuses(() => settings.edit().set('key', 'hunter2').commit(), '`key`'),
    /hunter2/,
  );
  assert.equal(box.read('a.yml'), text);
});

test('a change that breaks a reference is refused, but an unrelated placeholder is no obstacle', () => {
  const { settings } = open({ 'a.yml': 'a: 1\nb: "{a}"\nc: !Placeholder later\n' });
  refuses(() => settings.edit().unset('a').commit(), 'missing-reference');
  settings.edit().set('a', 2).commit();
  assert.equal(settings.get('b'), 2);
});

test('a part of a reference below is refused, since its other parts would go', () => {
  const { settings } = open({ 'a.yml': 'd: {x: 1, y: 2}\ndb: "{d}"\n', 'b.yml': '' });
  refuses(() => settings.edit().set('db.x', 2), 'set `db` as a whole');
});

test('a file that changed since it was read is left alone, and the changes are kept', () => {
  const { box, settings } = open({ 'a.yml': 'a: 1\n' });
  const writer = settings.edit().set('a', 2);
  box.write({ 'a.yml': 'a: 1\nb: 1\n' });
  refuses(() => writer.commit(), 'changed-on-disk');
  assert.equal(box.read('a.yml'), 'a: 1\nb: 1\n');
  settings.reload();
  writer
    .changes()
    .reduce((next, { path, after }) => next.set(path, after), settings.edit())
    .commit();
  assert.equal(box.read('a.yml'), 'a: 2\nb: 1\n');
});

test(
  'a link and a mode are kept, and an abandoned lock is no obstacle',
  notOnWindows('has no modes, and needs a privilege for links'),
  () => {
    const { box, settings } = open({ 'real/a.yml': 'a: 1\n', 'real/.prebake-lock': '' }, ['a.yml']);
    fs.symlinkSync('real/a.yml', box.path('a.yml'));
    fs.chmodSync(box.path('real/a.yml'), 0o600);
    fs.utimesSync(box.path('real/.prebake-lock'), 1, 1);
    settings.edit().set('a', 2).commit();
    assert.deepEqual(box.snapshot('real'), { 'a.yml': 'a: 2\n' });
    assert.equal(fs.statSync(box.path('real/a.yml')).mode & 0o777, 0o600);
  },
);

test('two writers of a versioned source keep both changes', () => {
  const folder = '.fr_config/shot/default';
  const { box, settings } = open({ [`${folder}/v1.fr_config`]: '{\n  fps: 24, // film\n}\n' }, [
    { versioned: 'shot' },
  ]);
  const [first, second] = [
    settings.edit().set('fps', 30),
    settings.edit('shot').set('home', '${HOME}/{x}'),
  ];
  refuses(() => first.commit(), 'needs a message');
  assert.equal(first.commit('faster', { tag: 'published' }).version, 2);
  assert.equal(second.commit('a path').version, 3);
  assert.deepEqual(settings.values, { fps: 30 });
  settings.edit().commit('ready', { tag: 'published' });
  assert.deepEqual(settings.values, { fps: 30, home: '${HOME}/{x}' });
  assert.deepEqual(Object.keys(box.snapshot(folder)), [
    '.v3.published',
    'v1.fr_config',
    'v2.fr_config',
    'v3.fr_config',
  ]);
  assert.match(box.read(`${folder}/v3.fr_config`), /fps: 30, \/\/ film[^]*message: "a path"/);
});

const pieces = [
  'a',
  'no',
  '1',
  '.',
  ' ',
  '\n',
  '\t',
  ': ',
  ' #',
  '"',
  "'",
  '\\',
  '{b}',
  '${B}',
  '[',
  ',',
  '*',
  '- ',
  'é😀',
  '\u2028',
];
const text = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((parts) => parts.join(''));
const key = fc.oneof(fc.constantFrom('a', 'b', 'c', '200', 'null', '<<', 'constructor'), text);
const mappingOf = (keys, values) =>
  fc
    .uniqueArray(fc.tuple(keys, values), { maxLength: 3, selector: ([k]) => k })
    .map(Object.fromEntries);
const treeOf = (keys, leaf) =>
  fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      leaf,
      fc.array(tie('tree'), { maxLength: 3 }),
      mappingOf(keys, tie('tree')),
    ),
  })).tree;
const value = treeOf(
  key,
  fc.oneof(
    text,
    fc.integer(),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.constantFrom(null, true),
  ),
);
const old = treeOf(fc.constantFrom('a', 'b', 'c'), fc.constantFrom(1, 'x', 'two\nlines\n', null));

const LAYOUTS = [
  ['a.yml', (tree) => `# head\nfirst:  1 # one\n${stringify({ tree })}last: '2' # two\n`],
  [
    'a.yml',
    (tree) =>
      `# head\nfirst:  1 # one\n${stringify({ tree }, { indent: 4, indentSeq: false })}last: '2' # two\n`.replaceAll(
        '\n',
        '\r\n',
      ),
  ],
  ['a.yml', (tree) => `# head\nfirst:  1 # one\ntree: ${JSON.stringify(tree)}\nlast: '2' # two\n`],
  [
    'a.json',
    (tree) =>
      `{ // head\n"first":  1,\n"tree": ${JSON.stringify(tree, null, 2)},\n"last": 2 } // two\n`,
  ],
  ['a.json5', (tree) => `/* head */ {first:  1, tree: ${JSON.stringify(tree)}, last: '2',}`],
];

test('a value that was set reads back the same, and the rest of the file is unchanged', () => {
  const { box, again } = open({}, [{ file: 'a.{format}' }]);
  const steps = fc.array(fc.nat(3), { maxLength: 3 });
  const property = fc.property(
    fc.constantFrom(...LAYOUTS),
    old,
    steps,
    value,
    ([file, layout], tree, choices, given) => {
      const before = layout(tree);
      box.write({ [file]: before });
      const settings = again({ shared: false, params: { format: file.slice(2) } });
      const expected = settings.toObject();
      let [holder, path] = [expected, ['tree']];
      for (const choice of choices) {
        const child = holder[path.at(-1)];
        if (typeof child !== 'object' || child === null) {
          break;
        }
        [holder, path] = [
          child,
          [...path, Array.isArray(child) ? Math.min(choice, child.length) : 'abcd'[choice]],
        ];
      }
      holder[path.at(-1)] = given;
      settings.edit().set(path, given).commit();
      assert.deepEqual(settings.toObject(), expected);
      const after = box.read(file);
      assert.ok(after.startsWith(before.slice(0, before.indexOf('tree'))), after);
      assert.ok(after.endsWith(before.slice(before.indexOf('last') - 1)), after);
      if (before.includes('\r')) {
        assert.doesNotMatch(after, /[^\r]\n/);
      }
    },
  );
  fc.assert(property, { seed: 6, numRuns: Number(process.env.RUNS ?? sweep(60, 300)) });
});
