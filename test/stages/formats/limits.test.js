import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeCases } from '../../support/cases.js';
import { read } from './support.js';

const lines = (length, line) => Array.from({ length }, (_, i) => line(i)).join('\n');

/** Texts whose value is so many levels deep. */
const deep = [
  ['a.yml', 'brackets', (n) => `a: ${'['.repeat(n - 1)}1${']'.repeat(n - 1)}`],
  ['a.yml', 'dashes', (n) => `a:\n${'- '.repeat(n - 1)}1`],
  [
    'a.yml',
    'aliases',
    (n) => `a0: &a0 1\n${lines(n - 1, (i) => `a${i + 1}: &a${i + 1} [*a${i}]`)}`,
  ],
  ['a.json', 'braces', (n) => `${'{"a":'.repeat(n)}1${'}'.repeat(n)}`],
  ['a.json5', 'braces', (n) => `${'{a:'.repeat(n)}1${'}'.repeat(n)}`],
  ['a.toml', 'brackets', (n) => `a = ${'['.repeat(n - 1)}${']'.repeat(n - 1)}`],
  ['a.toml', 'dots', (n) => `${'a.'.repeat(n - 1)}a = 1`],
  ['a.ini', 'dots', (n) => `[${'a.'.repeat(n - 2)}a]`],
  ['a.env', 'underscores', (n) => `${'a__'.repeat(n - 1)}a=1`],
  ['a.properties', 'dots', (n) => `${'a.'.repeat(n - 1)}a=1`],
];

for (const [name, by, text] of deep) {
  test(`${name} nests 200 levels by ${by}, and no more`, () => {
    assert.deepEqual(read(name, text(200)).diagnostics, []);
    for (const levels of [201, 20_000]) {
      assert.match(read(name, text(levels)).diagnostics[0].hint, /limits\.depth/);
    }
  });
}

const bombs = [
  ['a.yml', 'values', `a0: &a0 [x]\n${lines(40, (i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`)}`],
  ['a.yml', 'textSize', `a: &a ${'x'.repeat(300_000)}\nb: [${'*a,'.repeat(1000)}]`],
  [
    'a.ini',
    'values',
    `[DEFAULT]\n${lines(3000, (i) => `k${i}=1`)}\n${lines(3000, (i) => `[s${i}]`)}`,
  ],
];

for (const [name, limit, text] of bombs) {
  test(`a small ${name} that expands past limits.${limit} is refused`, () => {
    assert.ok(read(name, text).diagnostics[0].hint.includes(`limits.${limit}`));
  });
}

const few = (name, text) => ({ files: { [name]: text }, settings: { limits: { values: 100 } } });
// The last line is broken, so only a count that comes before parsing can name the limit.
const early = (name, text) => ({ ...few(name, `${text}\n"\\u`), fails: [name, 'limits.values'] });
const commas = '1,'.repeat(200);

bakeCases({
  'a long YAML list is refused before it is parsed': early('a.yml', `a: [${commas}]`),
  'a long JSON array is refused before it is parsed': early('a.json', `{"a": [${commas}]}`),
  'many TOML keys are refused before they are parsed': early(
    'a.toml',
    lines(200, (i) => `k${i} = 1`),
  ),
  'many variables are refused before they are parsed': early(
    '.env',
    lines(200, (i) => `k${i}=1`),
  ),
  'merges that copy too much are refused': {
    ...few(
      'a.yml',
      `d: &d {${lines(20, (i) => ` k${i}: 1,`)} }\n${lines(6, (i) => `!Del k${i}: {<<: *d}`)}`,
    ),
    fails: ['limits.values'],
  },
  'commas in text and comments are not counted': {
    ...few('a.yml', `# [${commas}\na: "[${commas}"\nb: |-\n  [${commas}\nc: ${commas}`),
    gives: { a: `[${commas}`, b: `[${commas}`, c: commas },
  },
  'a file that is too large': {
    files: { 'a.yml': `a: ${'x'.repeat(2000)}` },
    settings: { limits: { fileSize: 1000 } },
    fails: ['a.yml', 'limits.fileSize'],
  },
  'nesting past the stack is refused under a raised limit': {
    files: { 'a.yml': '['.repeat(90_000) },
    settings: { limits: { depth: 100_000 } },
    fails: ['error[limit]', 'a.yml'],
  },
});

test('a text may hold millions of escapes', () => {
  const escapes = '\\\\'.repeat(4_000_000);
  for (const [name, text] of [
    ['a.json', `{"a": "${escapes}"}`],
    ['a.json5', `{a: '${escapes}'}`],
  ]) {
    assert.equal(read(name, text).value?.a.length, 4_000_000);
  }
});
