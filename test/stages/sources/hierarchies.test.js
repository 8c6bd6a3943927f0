import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeCases } from '../../support/cases.js';
import { mentions, project } from '../../support/sandbox.js';

const version = (level, variant, n) => `${level}/.fr_config/look/${variant}/v${n}.fr_config`;
const show = {
  [version('show', 'default', 1)]: '{ fps: 12 }',
  [version('show', 'default', 2)]:
    '{ __info__: { message: "More frames" }, fps: 24, tools: ["ink"], seen: ["show"] }',
  [version('show', 'default', 10)]: '{ fps: 60 }',
  'show/.fr_config/look/default/.v2.published': '',
  [version('show/s1', 'default', 1)]: '{ tools: { cascade: "append", value: ["paint"] }, pad: 1 }',
  [version('show/s1', 'anim', 1)]: '{ pad: 2, rig: "anim" }',
  [version('show/s1', 'night', 1)]: '{ pad: 3 }',
};
const look = (more) => [{ versioned: 'look', start: 'show/s1', roots: '.', ...more }];
const one = (text) => ({
  files: { [version('.', 'default', 1)]: text },
  ingredients: look({ start: '.' }),
});

bakeCases({
  'fr_config: a shot over its show, at the published version': {
    files: show,
    ingredients: look({ variant: ['night', 'anim'] }),
    gives: { fps: 24, tools: ['ink', 'paint'], seen: ['show'], pad: 3, rig: 'anim' },
  },
  'latest is the highest number': {
    files: show,
    ingredients: look({ start: 'show', tags: 'latest' }),
    gives: { fps: 60 },
  },
  'the walk ends at FR_CONFIG_ROOT_PATHS': {
    files: show,
    ingredients: look({ roots: null }),
    env: { FR_CONFIG_ROOT_PATHS: 'show/s1' },
    gives: { tools: ['paint'], pad: 1 },
  },
  'the schema is found on FR_CONFIG_SCHEMA_PATH': {
    files: {
      [version('show', 'default', 1)]: '{ tools: ["ink"] }',
      [version('show/s1', 'default', 1)]: '{ tools: ["paint"] }',
      'schemas/look.fr_schema': `{ fps: { type: "int", default: 25 },
        tools: { type: "array", cascade: "prepend", items: { type: "string" } } }`,
    },
    ingredients: look(),
    env: { FR_CONFIG_SCHEMA_PATH: 'schemas' },
    gives: { fps: 25, tools: ['paint', 'ink'] },
  },
  '$parent leaves the folders above': {
    files: {
      ...show,
      [version('show/s1', 'default', 2)]: '{ $parent: "../../${LIBRARY}", own: 1 }',
      [version('shared', 'default', 1)]: '{ shared: 1 }',
    },
    ingredients: look(),
    env: { LIBRARY: 'shared' },
    gives: { shared: 1, own: 1 },
  },
  'a $parent loop': {
    files: {
      [version('a', 'default', 1)]: '{ $parent: "../b" }',
      [version('b', 'default', 1)]: '{ $parent: "../a" }',
    },
    ingredients: look({ start: 'a' }),
    fails: ['a → b → a', `${version('b', 'default', 1)}:1`],
  },
  'a $parent that is not there': {
    ...one('{ $parent: "gone" }'),
    fails: ['gone does not exist', 'v1.fr_config:1'],
  },
  'variables in values': {
    ...one(
      '{ n: 1, a: ["${A}/{n}"], b: "${B}", c: "$${A}", d: { cascade: "replace", value: "${A}" } }',
    ),
    env: { A: 'x', B: '{n}' },
    gives: { n: 1, a: ['x/1'], b: '{n}', c: '${A}', d: 'x' },
  },
  'an unset variable': {
    ...one('{\n a: "${GONE}" }'),
    fails: ['GONE is not set', 'v1.fr_config:2'],
  },
  'an unset variable that is overridden': {
    ...one('{ a: "${GONE}" }'),
    args: '--set a=1',
    gives: { a: '1' },
  },
  'no version at all': {
    files: show,
    ingredients: look({ versioned: 'lok' }),
    fails: ['no version of `lok`'],
  },
  'a missing start': {
    files: show,
    ingredients: look({ start: 'show/s2' }),
    fails: ['show/s2 does not exist'],
  },
  'a variant that is a path': {
    files: show,
    ingredients: look({ variant: '../x' }),
    fails: ['`../x` cannot be'],
  },
  'bkvstore: etc folders from the top down, by their tags': {
    files: Object.fromEntries(
      [
        'etc/out',
        'p/etc/z',
        'p/etc/b.paint',
        'p/etc/a.paint.big',
        'p/etc/a.paint.small',
        'p/q/r/etc/a',
      ].map((name) => [`${name}.yaml`, { l: [name] }]),
    ),
    ingredients: [
      { tagged: 'etc', start: 'p/q/r', roots: ['p'], tags: ['big', '{tool}'], lists: 'append' },
    ],
    args: 'tool=paint',
    gives: { l: ['p/etc/z', 'p/etc/b.paint', 'p/etc/a.paint.big', 'p/q/r/etc/a'] },
  },
  'no tagged folder': {
    ingredients: [{ tagged: 'etc', roots: '.' }],
    fails: ['no folder `etc`', 'recipe.yml:'],
  },
});

test("the platform's tags are an outside input", () => {
  const files = Object.fromEntries(
    ['lnx', 'mac', 'win'].map((tag) => [`etc/a.${tag}.yaml`, { [tag]: true }]),
  );
  const box = project({ files, ingredients: [{ tagged: 'etc', roots: '.', platform: true }] });
  const own = { darwin: 'mac', win32: 'win' }[process.platform] ?? 'lnx';
  assert.deepEqual(box.bake(), { [own]: true });
  mentions(box.run('check', 1).text, `the platform's tags (${own}`);
});
