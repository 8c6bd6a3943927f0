import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { bakeCases } from '../support/cases.js';
import { mentions, project, Sandbox } from '../support/sandbox.js';

const files = {
  'a.yml': 'db: {host: h, port: 1}\nl: [1]\nurl: "{db.host}"\n',
  'b.yml': 'db: {port: 2}\nl: [2]\n',
};
const broken = { ...files, 'c.yml': 'bad: "{gone}"' };
const whole = { db: { host: 'h', port: 2 }, l: [2], url: 'h' };

bakeCases({
  '--set wins, also where the first layer does': {
    files,
    args: '--set db.port=3 --set db.host=x --precedence first',
    gives: { db: { host: 'x', port: 3 }, l: [1], url: 'x' },
  },
  '--set that does not fit': {
    files,
    args: '--set db.port=x',
    fails: ['--set db.port', 'a number'],
  },
  'mixing options as flags': {
    files,
    args: '--lists append --references false --key-case upper',
    gives: { DB: { HOST: 'h', PORT: 2 }, L: [1, 2], URL: '{db.host}' },
  },
  'a flag overrides the target': {
    files: { 'a.yml': 'a.b: 1' },
    target: { splitKeys: true },
    args: '--no-split-keys',
    gives: { 'a.b': 1 },
  },
  'a bad value of a flag': { files, args: '--lists merge', fails: ['replace, append, prepend'] },
  '--only evaluates nothing else': {
    files: broken,
    args: '--only url,db.port',
    gives: { db: { port: 2 }, url: 'h' },
  },
  '--only-from': {
    files: { ...broken, 'keys.yaml': '- l\n- db.host' },
    ingredients: Object.keys(broken),
    args: '--only-from keys.yaml',
    gives: { db: { host: 'h' }, l: [2] },
  },
  '--only with a mistyped key': {
    files,
    args: '--only db.prot',
    fails: ['did you mean `db.port`'],
  },
  '--only checks what it prints, and no more': {
    files: {
      'a.yml': 'v: 1.10\nn: x',
      'schema.json5': '{ v: { type: "string" }, n: { type: "int" }, m: { type: "int" } }',
    },
    target: { schema: 'schema.json5' },
    args: '--only v',
    gives: { v: '1.10' },
  },
  '--origins': {
    files: broken,
    args: '--origins',
    gives: { 'db.host': 'a.yml', 'db.port': 'b.yml', l: 'b.yml', url: 'a.yml', bad: 'c.yml' },
  },
  '--origins with --only': {
    files,
    args: '--origins --only db',
    gives: { 'db.host': 'a.yml', 'db.port': 'b.yml' },
  },
  'a recipe in place of a target': { files, args: 'recipe.yml --base db', gives: whole.db },
});

test('-i and -p mix in the order given, from the working folder, with no project', () => {
  const box = new Sandbox({
    'in/{a}.yml': 'l: [a]\np: "{param:p}"',
    'in/b.yml': 'l: [b]',
    'in/dir/c.yml': 'l: [c]',
  });
  assert.deepEqual(box.bake('-i {a}.yml -p dir -i b.yml p=1 --lists append', { cwd: 'in' }), {
    l: ['a', 'c', 'b'],
    p: '1',
  });
  mentions(box.run('bake config -i in/b.yml', 2).stderr, 'in place of');
});

test('--format and -o', () => {
  const box = project({ files });
  assert.equal(box.run('bake --format yaml --only db').stdout, 'db:\n  host: h\n  port: 2\n');
  assert.equal(box.run('bake --format env --only db').stdout, 'DB__HOST=h\nDB__PORT=2\n');
  assert.equal(box.run('bake -o out/c.json').stdout, '');
  assert.deepEqual(JSON.parse(box.read('out/c.json')), whole);
  box.write({ 'b.yml': 'x: "{gone}"' }).run('bake -o out/c.json', 2);
  assert.deepEqual(JSON.parse(box.read('out/c.json')), whole);
});

test('-o never overwrites an input', () => {
  const box = project({ files });
  mentions(box.run('bake --format yaml -o a.yml', 2).stderr, 'output-clash');
  assert.equal(fs.readFileSync(box.path('a.yml'), 'utf8'), files['a.yml']);
});

test('--keep-going prints the rest, and still fails', () => {
  const { stdout, stderr } = project({ files: broken }).run('bake --keep-going', 2);
  assert.deepEqual(JSON.parse(stdout), { ...whole, bad: '{gone}' });
  mentions(stderr, 'c.yml:1:6');
});
