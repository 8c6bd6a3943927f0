import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project, Sandbox } from '../../support/sandbox.js';

// prettier-ignore
const TYPES = {
  'the type of the value that it replaces': [['port', '2'], 'port: 2\nname: x\n'],
  'text stays text': [['name', 'true'], 'port: 1\nname: "true"\n'],
  'a number as it was typed': [['port', '2.0'], 'port: 2.0\nname: x\n'],
  'a negative number': [['port', '-2'], 'port: -2\nname: x\n'],
  'a value after --': [['name', '--', '--x'], 'port: 1\nname: --x\n'],
  'a new scalar': [['on', 'true'], 'port: 1\nname: x\n"on": true\n'],
  'a new number that would change': [['zip', '0123'], 'port: 1\nname: x\nzip: "0123"\n'],
  'new JSON': [['a.b', '[9007199254740993]'], 'port: 1\nname: x\na:\n  b:\n    - 9007199254740993\n'],
  'text like a reference': [['name', 'a{port}'], 'port: 1\nname: a\\{port\\}\n'],
  'a tag that is meant': [['port', '!Replace 2', '--yaml'], 'port: !Replace 2\nname: x\n'],
  'a reference that is meant': [['name', 'a{port}', '--yaml'], 'port: 1\nname: a{port}\n'],
};

for (const [name, [words, expected]] of Object.entries(TYPES)) {
  test(`set: ${name}`, () => {
    const box = new Sandbox({ 'a.yml': 'port: 1\nname: x\n' });
    box.run(['set', '--file', 'a.yml', ...words]);
    assert.equal(box.read('a.yml'), expected);
  });
}

test('set refuses bad input, and repeats no secret', () => {
  const files = { 'a.yml': 'port: 1\ntoken: 1\nkey: !Mask old\n', 'a.ini': 'a=1\n' };
  const box = new Sandbox(files);
  mentions(box.run('set port many --file a.yml', 2).stderr, '`port` must be a number', 'a.yml:1:7');
  mentions(box.run('set a 2 --file a.ini', 2).stderr, 'cannot-edit');
  mentions(box.run('set a 2 --file b.yml', 2).stderr, 'b.yml does not exist');
  mentions(box.run('set a 2', 2).stderr, '`--file` or `--versioned`');
  assert.doesNotMatch(box.run('set token hunter2 --file a.yml', 2).text, /hunter2/);
  assert.equal(box.read('a.yml'), files['a.yml']);
  assert.doesNotMatch(box.run('set key hunter2 --file a.yml --json').text, /hunter2/);
  mentions(box.read('a.yml'), 'key: !Mask hunter2');
});

test('set checks every variant that reads the file, and takes the declared type', () => {
  const box = project({
    files: {
      'base.yml': 'port: 1\nhost: h\n',
      'dev.yml': '',
      'prod.yml': 'port: 2 # why\nurl: "{host}"\n',
      'schema.json5':
        '{port: {type: "int", max: 9}, host: {type: "string", required: false}, url: {type: "string", pattern: "^h", required: false}, v: {type: "string", required: false}}',
    },
    ingredients: ['base.yml', '{env}.yml'],
    target: { schema: 'schema.json5', params: { env: ['dev', 'prod'] } },
  });
  const before = box.read('base.yml');
  mentions(box.run('set host x --file base.yml', 2).stderr, '`url`', 'env=prod');
  mentions(box.run('set port 10 --file prod.yml', 2).stderr, '`port`', 'schema.json5');
  assert.equal(box.read('base.yml'), before);
  box.run('set v 2 --file dev.yml');
  mentions(box.run('set port 1 --file prod.yml').stdout, 'the layers below give that value');
  assert.deepEqual([box.read('dev.yml'), box.read('prod.yml')], ['v: "2"\n', 'url: "{host}"\n']);
});

test('set mends one of two mistakes', () => {
  const files = { 'a.yml': 'a: x\nb: x\n', 'schema.json5': '{a: {type: "int"}, b: {type: "int"}}' };
  const box = project({ files, target: { schema: 'schema.json5' } });
  box.run('set a 1 --file a.yml');
  assert.equal(box.read('a.yml'), 'a: 1\nb: x\n');
});

test('versions are written, listed and tagged', () => {
  const box = new Sandbox({ 'schemas/shot.fr_schema': '{fps: {type: "float", max: 60}}' });
  const env = { FR_CONFIG_SCHEMA_PATH: 'schemas' };
  mentions(box.run('versions shot', 2).stderr, 'holds no versions');
  box.run('set fps 24 --versioned shot -m film --tag published', 0, { env });
  box.run(['set', 'fps', '30', '--versioned', 'shot', '-m', 'for "TV" {x}'], 0, { env });
  mentions(box.run('set fps 90 --versioned shot -m games', 2, { env }).stderr, 'shot.fr_schema');
  assert.match(
    box.run('versions shot').stdout,
    /^v1 +\S+ +published +film\nv2 +\S+ +latest +for "TV" \{x\}\n$/,
  );
  mentions(box.run('versions shot --tag published v7', 2).stderr, 'has no v7');
  mentions(box.run('versions shot --tag ../x v1', 2).stderr, 'cannot be a tag');
  const tags = (args) =>
    JSON.parse(box.run(`versions shot --json ${args}`).stdout).map((each) => each.tags);
  assert.deepEqual(tags('--tag published v2'), [[], ['published', 'latest']]);
  assert.deepEqual(tags('--untag published'), [[], ['latest']]);
});

const KEYS = ['a', 'b', 'c', 'd', 'e', 'f'];

test('writers at once take different numbers and lose nothing', async () => {
  const box = project({ ingredients: [{ versioned: 'shot', optional: true }] });
  await Promise.all(
    KEYS.map((key) => box.runAsync(`set ${key} 1 --versioned shot -m ${key} --tag published`)),
  );
  const names = Object.keys(box.snapshot('.fr_config/shot/default'));
  assert.deepEqual(names, ['.v6.published', ...KEYS.map((_, i) => `v${i + 1}.fr_config`)]);
  assert.deepEqual(Object.keys(box.bake()).sort(), KEYS);
});

test('of writers at once on one file, each is either written or refused', async () => {
  const box = new Sandbox({ 'a.yml': '' });
  const statusOf = (key) =>
    new Promise((resolve) => box.start(`set ${key} 1 --file a.yml`).on('close', resolve));
  const statuses = await Promise.all(KEYS.map(statusOf));
  const written = KEYS.filter((_, i) => statuses[i] === 0);
  assert.notEqual(written.length, 0);
  assert.deepEqual(
    box.read('a.yml').trimEnd().split('\n').sort(),
    written.map((key) => `${key}: 1`),
  );
});
