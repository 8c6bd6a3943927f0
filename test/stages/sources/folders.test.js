import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openSettings } from 'prebake/settings';
import { bakeCases } from '../../support/cases.js';
import { Sandbox } from '../../support/sandbox.js';

const tree = [{ tree: 'c' }];
const folder = [{ folder: 'c' }];

bakeCases({
  'lazyConfig: a folder of defaults, and overrides from a variable': {
    files: {
      'c/__config__.yml': 'shop: Crumbs\nopen: true',
      'c/theme.toml': 'ink = "black"\npaper = "cream"',
      'c/store/__config__.json': { ttl: 60 },
      'c/store/hosts/0.yml': 'name: one',
      'c/store/hosts/1/name.yml': 'two',
      'c/v1.2/a.b.yml': 'k: "{shop}"',
      'c/404.yml': 'gone',
      'c/empty.yml': '# nothing yet',
      'c/theme.toml.example': 'ink = "?"',
      'c/.hidden.yml': 'x: 1',
      'c/README.md': 'Notes',
      'o/__config__.yml': 'theme: {ink: blue}',
      'o/store.yml': 'ttl: 5',
    },
    ingredients: [...tree, { locations: 'CONFIG_OVERRIDE', as: 'tree', newKeys: 'error' }],
    env: { CONFIG_OVERRIDE: 'o' },
    gives: {
      shop: 'Crumbs',
      open: true,
      theme: { ink: 'blue', paper: 'cream' },
      store: { ttl: 5, hosts: [{ name: 'one' }, { name: 'two' }] },
      'v1.2': { 'a.b': { k: 'Crumbs' } },
      404: 'gone',
    },
  },
  'a list folder is in numeric order': {
    files: Object.fromEntries(Array.from({ length: 11 }, (_, i) => [`c/${i}.json`, i])),
    ingredients: [{ tree: 'c', at: 'l' }],
    gives: { l: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10] },
  },
  'every problem of a tree is reported, with its files': {
    files: {
      'c/gap/0.yml': 'a',
      'c/gap/2.yml': 'b',
      'c/stray/0.yml': 'a',
      'c/stray/last.yml': 'b',
      'c/twice/a.yml': '1',
      'c/twice/a/b.yml': '1',
      'c/own/__config__.yml': 'x: 1\nk: 1',
      'c/own/k.json': '1',
      'c/listed/__config__.yml': '[1]',
      'c/two.yml': 'a: 1\n---\na: 2',
    },
    ingredients: tree,
    fails: [
      'item 1 is missing',
      'c/gap/2.yml',
      'c/stray/last.yml',
      'both c/twice/a and c/twice/a.yml',
      'c/own/__config__.yml:2',
      'c/own/k.json',
      'c/listed/__config__.yml:1',
      'c/two.yml:3',
    ],
  },
  'a missing folder': {
    files: { 'conf/a.yml': '1' },
    ingredients: [{ tree: 'cnof' }],
    fails: ['did you mean conf?'],
  },
  'a file for a folder': {
    files: { 'a.yml': '' },
    ingredients: [{ folder: 'a.yml' }],
    fails: ['a.yml is a file'],
  },
  'optional folders': {
    ingredients: ['tree', 'folder', 'tagged', 'versioned', 'module'].map((kind) => ({
      [kind]: 'gone',
      optional: true,
    })),
    gives: {},
  },
  'configureight: folders over folders, resolved at the end': {
    files: {
      'base/vars.yaml':
        '- {key: url, value: "db://${user}@${env.host}", _note: mine}\n- {key: user, value: nobody}',
      'envs/dev/vars.json': {
        'env.host': 'dev.local',
        shell: '${HOME}',
        'shell._substitute': false,
      },
      'apps/till/vars.yml': [
        { key: 'user', value: 'till' },
        { key: 'env.host', value: 'off', _enabled: false },
        { key: 'raw', value: ['${x}'], _substitute: false },
        { key: 'none', value: null },
      ],
    },
    ingredients: ['base', 'envs/dev', 'apps/till'].map((name) => ({ folder: name })),
    gives: {
      url: 'db://till@dev.local',
      user: 'till',
      'env.host': 'dev.local',
      shell: '${HOME}',
      raw: ['${x}'],
      none: null,
    },
  },
  "sub-folders come before their parent's own files": {
    files: Object.fromEntries(
      ['a', 'z/b', 'z/y/c', 'b/a'].map((name) => [`c/${name}.yml`, { l: [name] }]),
    ),
    ingredients: [{ folder: 'c', lists: 'append' }],
    gives: { l: ['b/a', 'z/y/c', 'z/b', 'a'] },
  },
  'a key can be switched off in an object': {
    files: { 'c/a.yml': 'k: 1', 'c/b.yml': 'k: 2\nk._enabled: false\nj._substitute: false' },
    ingredients: folder,
    gives: { k: 1 },
    warns: ['c/b.yml:3', 'has no `j`'],
  },
  'bad items': {
    files: { 'c/a.yml': '- {key: a}\n- {key: b, value: 1, substitue: false}\n- 3\n' },
    ingredients: folder,
    fails: ['c/a.yml:1', 'no `value`', 'did you mean `substitute`?', 'c/a.yml:3'],
  },
});

test("a tree's file is read only when a program reads its key", () => {
  const box = new Sandbox({
    'c/a.yml': 'n: 1',
    'c/list/0.yml': '"{a.n}"',
    'c/late.yml': '1',
    'c/bad.yml': 'a: [',
  });
  const settings = openSettings(tree, { home: box.dir });
  assert.deepEqual(settings.get('list'), [1]);
  box.write({ 'c/late.yml': '2' });
  assert.equal(settings.get('late'), 2);
  assert.throws(() => settings.get('bad'), /c\/bad\.yml/);
});
