import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeCases } from '../../support/cases.js';
import { notOnWindows } from '../../support/platform.js';
import { mentions, project } from '../../support/sandbox.js';

const files = { 'a.yml': 'db: {maxPool: 1, pin: "1"}\nlevel: 1\n' };
const db = { maxPool: 1, pin: '1' };

bakeCases({
  'essentials-configuration: a TOML file under prefixed variables': {
    files: { 'settings.toml': 'title = "Bakery"\n[oven]\nbrand = "Hearth"\nheat = 200\n' },
    ingredients: ['settings.toml', { env: 'APP_' }],
    env: { APP_OVEN__BRAND: 'Ember', app_oven__heat: '230', OVEN__HEAT: '1' },
    gives: { title: 'Bakery', oven: { brand: 'Ember', heat: 230 } },
  },
  'appsettings2: two JSON files, one of them optional, then variables and arguments': {
    files: {
      'appsettings.json': { Stores: { Main: 'a', Cache: 'b' }, BatchSize: 10, Swagger: false },
    },
    ingredients: [
      'appsettings.json',
      { file: 'appsettings.Dev.json', optional: true },
      { env: true },
      { args: true },
    ],
    env: { STORES__MAIN: 'c', 'Stores:Cache': 'd', BATCHSIZE: '20' },
    args: '-- --batchsize 30 --swagger',
    gives: { Stores: { Main: 'c', Cache: 'd' }, BatchSize: 30, Swagger: true },
  },
  'a variable is never scanned, and a new one is text in lower case': {
    files,
    ingredients: ['a.yml', { env: 'APP' }],
    env: { APP_DB__PIN: '{level}', APP_NEW__KEY: '7' },
    gives: { db: { maxPool: 1, pin: '{level}' }, level: 1, new: { key: '7' } },
  },
  'a variable that does not fit': {
    files,
    ingredients: ['a.yml', { env: 'APP_' }],
    env: { APP_DB__MAX_POOL: 'many' },
    fails: ['the variable APP_DB__MAX_POOL', 'a.yml:1'],
  },
  'unrelated and clashing variables do no harm': {
    files: { 'a.yml': 'db: {maxPool: 1, pin: "1"}\nlevel: 1\nhome: {page: /}\n' },
    ingredients: ['a.yml', { env: true }],
    env: {
      DB: 'x',
      DB__PIN: '2',
      LEVEL: '3',
      LEVEL__X: '4',
      A: '1',
      A__B: '2',
      _: 'x',
      __: 'y',
      'x::y': 'z',
    },
    gives: { db: { maxPool: 1, pin: '2' }, level: 3, home: { page: '/' } },
  },
  'a variable that only shares the name of an object or an array is passed over': {
    files: { 'a.yml': 'user: {name: a}\npath: [a]\ntags: [a]\n' },
    ingredients: ['a.yml', { env: true }],
    env: { USER: 'root', TAGS: '["b"]' },
    gives: { user: { name: 'a' }, path: ['a'], tags: ['b'] },
    warns: ['the variable PATH', 'ignored'],
  },
  'of two new names that clash, the deeper wins': {
    ingredients: [{ env: 'APP_' }],
    env: { APP_A__B: '2', APP_A: '1' },
    gives: { a: { b: '2' } },
  },
  '`__proto__` is an ordinary name': {
    ingredients: [{ env: 'APP_' }, { args: true }],
    env: { APP___PROTO__: 'x' },
    args: '-- --constructor.name=y',
    gives: JSON.parse('{"__proto__": "x", "constructor": {"name": "y"}}'),
  },
  'the forms of an argument': {
    files,
    ingredients: ['a.yml', { args: true }],
    args: '-- serve --db:max-pool -5 db__pin=a=b --fast --url http://h/?q=1 --empty= -v --m["a.b"]=1',
    gives: {
      db: { maxPool: -5, pin: 'a=b' },
      level: 1,
      fast: true,
      url: 'http://h/?q=1',
      empty: '',
      v: true,
      m: { 'a.b': '1' },
    },
  },
  'an argument that does not fit': {
    files,
    ingredients: ['a.yml', { args: true }],
    args: '-- --level=high',
    fails: ['the argument --level'],
  },
  'the last --set wins': { files, args: '--set level=2 --set level=3', gives: { db, level: 3 } },
  '--set needs a value': { files, args: '--set level', fails: ['--set level', 'db.port=1'] },
  'a prefix must be a string': {
    ingredients: [{ env: ['A'] }],
    fails: ['`env` must be a prefix', 'recipe.yml:'],
  },
});

test(
  "the environment's order changes nothing",
  notOnWindows('has no variables that differ only in case'),
  () => {
    const box = project({ files, ingredients: ['a.yml', { env: 'APP_' }] });
    const env = { APP_Z: '1', APP_LEVEL: '2', app_level: '3', APP_B__X: '4', App_b__Y: '5' };
    const reversed = Object.fromEntries(Object.entries(env).reverse());
    const { stdout } = box.run('bake', 0, { env });
    assert.deepEqual(JSON.parse(stdout), { db, level: 3, z: '1', b: { x: '4', y: '5' } });
    assert.equal(box.run('bake', 0, { env: reversed }).stdout, stdout);
  },
);

test('check names the variables that were read', () => {
  const box = project({ files, ingredients: ['a.yml', { env: 'APP_' }] });
  box.run('gen');
  mentions(box.run('check', 1, { env: { APP_LEVEL: '2' } }).text, 'APP_*');
});

test('`all` takes every variable', () => {
  const box = project({ ingredients: [{ env: true, all: true }] });
  assert.deepEqual(box.bake('--only a', { env: { A: '1', A__B: '2' } }), { a: { b: '2' } });
});
