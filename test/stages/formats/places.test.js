import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeCases } from '../../support/cases.js';
import { read, scratch } from './support.js';

const schema = scratch('schema.json5', '{s: {type: "object", a: {type: "int"}}}');

/** In each text `s.a` is no integer, and the error must underline this. */
const rows = [
  ['a.yml', 's:\n  a: one two # c', '2:6', 'one two'],
  ['a.yml', "s: {a: 'it''s'}", '1:8', "'it''s'"],
  ['a.yml', 's:\n  a: # a | b\n    >-\n    x', '3:5', '>-'],
  ['a.yml', 's:\n  a: [[], {b: "]"},] # ]', '2:6', '[[], {b: "]"},]'],
  ['a.yml', '!Del d: &d !!str x\ns: {a: *d}', '1:18', 'x'],
  ['a.json', '{"s":\r\n {"a": [1, {}] }}', '2:8', '[1, {}]'],
  ['a.json5', "{s:\r {a: 'x\\''}}", '2:6', "'x\\''"],
  ['a.toml', '# 😀\r\n[s]\r\na = "x" # c', '3:5', '"x"'],
  ['a.ini', '[s]\n a : x y ', '2:6', 'x y'],
  ['a.env', '\ufeffexport s__a = "x" # c', '1:15', '"x"'],
  ['a.properties', '#\ns.a = \\\n  x', '3:3', 'x'],
];

for (const [name, text, position, underlined] of rows) {
  test(`${name}: the place of ${underlined}`, () => {
    const [{ line, column, excerpt }] = read(name, text, {}, { schema }).diagnostics[0].places;
    assert.deepEqual(
      [`${line}:${column}`, excerpt.text.slice(excerpt.from, excerpt.to)],
      [position, underlined],
    );
  });
}

bakeCases({
  'text takes the type and the spelling of what it replaces': {
    files: {
      'a.yml': 'db: {maxPool: 1, tls: true, ratio: 0.5}',
      '.env': 'DB__MAX_POOL=5',
      'a.ini': '[db]\ntls = off',
      'a.properties': 'db.ratio = 1.5',
    },
    gives: { db: { maxPool: 5, tls: false, ratio: 1.5 } },
  },
});
