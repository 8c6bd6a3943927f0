import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { utf16, utf32 } from '../../support/encodings.js';
import { open, refuses } from '../../api/settings/helpers.js';

const UNSET = Symbol('unset');

/** Each row is the text, a path, a value, and the text afterwards or the words of the refusal. */
function edits(file, rows) {
  for (const [name, [text, path, value, expected]] of Object.entries(rows)) {
    test(`${file}: ${name}`, () => {
      const { box, settings } = open({ [file]: text });
      const change = () =>
        (value === UNSET ? settings.edit().unset(path) : settings.edit().set(path, value)).commit();
      if (Array.isArray(expected)) {
        refuses(change, ...expected);
      } else {
        change();
      }
      assert.equal(box.read(file), Array.isArray(expected) ? text : expected);
      if (!Array.isArray(expected) && value !== UNSET) {
        assert.deepEqual(settings.get(path), value);
      }
    });
  }
}

// prettier-ignore
edits('a.yml', {
  'comments and spacing': ['# top\na:   1   # why\n\nb: 2\n', 'a', 5, '# top\na:   5   # why\n\nb: 2\n'],
  'single quotes': ["a: 'x'\n", 'a', "it's", "a: 'it''s'\n"],
  'double quotes': ['a: "x"\n', 'a', 'y', 'a: "y"\n'],
  'a URL stays plain': ['a: x\n', 'a', 'https://h/p?q=1', 'a: https://h/p?q=1\n'],
  'text like a number': ['a: x\n', 'a', '8080', 'a: "8080"\n'],
  'text like a boolean of YAML 1.1': ['a: x\n', 'a', 'no', 'a: "no"\n'],
  'text like a reference': ['a: x\n', 'a', '/u/{id}', 'a: /u/\\{id\\}\n'],
  'text like an escaped reference': ['a: x\n', 'a', '\\{id\\}', "a: !Raw '\\{id\\}'\n"],
  'an object like a rule': ['a: x\n', 'a', { cascade: 'unset' }, 'a:\n  cascade: replace\n  value:\n    cascade: unset\n'],
  'a big integer': ['a: 1\n', 'a', 2n ** 64n, 'a: 18446744073709551616\n'],
  'an empty value': ['a: # why\nb: 1\n', 'a', 1, 'a: 1 # why\nb: 1\n'],
  'a key below an empty value': ['a:\nb: 1\n', 'a.c', 1, 'a:\n  c: 1\nb: 1\n'],
  'a new key': ['a:\n    b: 1\n    # c: 2\nd: 1\n', 'a.e', 2, 'a:\n    b: 1\n    e: 2\n    # c: 2\nd: 1\n'],
  "a new path, in the file's indentation": ['a:\n    b: 1\n    # c: 2\n', 'x.y.z', 1, 'a:\n    b: 1\n    # c: 2\nx:\n    y:\n        z: 1\n'],
  "a new list, in the file's style": ['a:\n- 1\n', 'b', [{ c: 1, d: 2 }], 'a:\n- 1\nb:\n- c: 1\n  d: 2\n'],
  'no last line end': ['a: 1', 'b', 2, 'a: 1\nb: 2'],
  'CRLF': ['a: 1\r\n', 'b.c', 2, 'a: 1\r\nb:\r\n  c: 2\r\n'],
  'CR': ['a: 1\rb: 2\r', 'c', 3, 'a: 1\rb: 2\rc: 3\r'],
  'a key with dots': ['"a.b": 1\n', 'a.b', 2, '"a.b": 2\n'],
  'a number as a key': ['200: ok\n', '200', 'fine', '200: fine\n'],
  '__proto__': ['a: 1\n', '__proto__.x', 1, 'a: 1\n__proto__:\n  x: 1\n'],
  'flow': ['a: { b: 1, c: [1, 2] } # why\n', 'a.c.2', 'x, y', 'a: { b: 1, c: [1, 2, "x, y"] } # why\n'],
  'a new key in flow': ['a: { b: 1 }\n', 'a.c.d', 2, 'a: { b: 1, c: {d: 2} }\n'],
  'a block scalar': ['a: | # why\n      x\n      y\nb: 1\n', 'a', 'p\n q\n', 'a: | # why\n      p\n       q\nb: 1\n'],
  'a folded scalar': ['a: >-\n  x\n  y\n', 'a', 'z', 'a: >-\n  z\n'],
  'a block scalar becomes a number': ['a: |\n  x\nb: 1\n', 'a', 1, 'a: 1\nb: 1\n'],
  'lines above a comment that would join them': ['a: x\n    # c\n', 'a', 'p\nq', 'a: "p\\nq"\n    # c\n'],
  'after a block scalar that keeps its blank lines': ['a: |+\n  x\n\n', 'b', 1, 'a: |+\n  x\n\nb: 1\n'],
  'a list item': ['a:\n  - n: 1 # one\n  - n: 2\n', 'a.1.m', 3, 'a:\n  - n: 1 # one\n  - n: 2\n    m: 3\n'],
  'a whole list keeps its comments': ['a:\n  - x # one\n  - y # two\n  - z # three\n', 'a', ['x', 'z'], 'a:\n  - x # one\n  - z # three\n'],
  'an object becomes a scalar': ['a: # why\n  b: 1\nc: 2\n', 'a', 0, 'a: 0 # why\nc: 2\n'],
  'an empty file': ['', 'a.b', 1, 'a:\n  b: 1\n'],
  'only comments': ['# nothing', 'a', 1, '# nothing\na: 1\n'],
  'an empty document': ['---\n# nothing\n...\n', 'a', 1, '---\n# nothing\na: 1\n...\n'],
  'the document that wins': ['a: 1\n---\na: 2\n---\nb: 3\n', 'a', 4, 'a: 1\n---\na: 4\n---\nb: 3\n'],
  'the document that has the key': ['a:\n  b: 1\n---\na:\n  c: 2\n', 'a.b', 4, 'a:\n  b: 4\n---\na:\n  c: 2\n'],
  'the document that hides the key': ['a:\n  b: 1\n---\na:\n', 'a.b', 4, 'a:\n  b: 1\n---\na:\n  b: 4\n'],
  'an anchor stays': ['a: &n 1\n', 'a', 2, 'a: &n 2\n'],
  'an alias is overridden': ['a: &n 1\nb: *n\n', 'b', 2, 'a: &n 1\nb: 2\n'],
  'a key below an alias': ['a: &n {x: 1, y: 1}\nb: *n\n', 'b.x', 2, 'a: &n {x: 1, y: 1}\nb:\n  <<: *n\n  x: 2\n'],
  'a merged key': ['a: &n {x: 1}\nb:\n  <<: *n\n', 'b.x', 2, 'a: &n {x: 1}\nb:\n  <<: *n\n  x: 2\n'],
  'an anchor that an alias uses': ['a: &n {x: 1}\nb: *n\n', 'a.x', 2, ['`b.x` would change too', 'a.yml:1:']],
  'removing an anchor that an alias uses': ['a: &n 1\nb: *n\n', 'a', UNSET, ['an anchor that an alias needs']],
  'removing a merged key': ['a: &n {x: 1}\nb:\n  <<: *n\n  z: 1\n', 'b.x', UNSET, ['merged in by `<<`']],
  'a tag that computes goes': ['a: !Sub ${U:-x}\n', 'a', 'y', 'a: "y"\n'],
  'a placeholder is filled': ['a: !Placeholder later\n', 'a', 1, 'a: 1\n'],
  'a secret stays one': ['a: !Mask old\n', 'a', 'new${X}', 'a: !Mask new${$}{X}\n'],
  'a start-up key stays one': ['a: !Runtime {env: A, default: 1}\n', 'a', 2, 'a: !Runtime {env: A, default: 2}\n'],
  'a date is still checked': ['a: !Date 2020-01-02\n', 'a', 'soon', ['bad-tag']],
  'a key below a scalar': ['a: hunter2\n', 'a.b', 1, ['`a` is a string value', 'a.yml:1:4']],
  'an item past the end': ['a: [1]\n', 'a.5', 1, ['set item 1 to add one']],
  'removing a key': ['# about a\na:\n  b: 1 # why\nc: 2\n', 'a', UNSET, '# about a\nc: 2\n'],
  'removing the only key': ['a:\n  b: 1\n', 'a.b', UNSET, 'a: {}\n'],
  'removing the key beside a dash': ['a:\n- b: 1\n  c: 2\n', 'a.0.b', UNSET, 'a:\n- c: 2\n'],
  'removing from flow': ['a: [1, 2, 3]\n', 'a.2', UNSET, 'a: [1, 2]\n'],
  'removing from every document': ['a: 1\nb: 1\n---\na: 2\nc: 1\n', 'a', UNSET, 'b: 1\n---\nc: 1\n'],
});

// prettier-ignore
edits('a.json', {
  'a value': ['{\n\t"a": 1, // why\n\t"b": 2\n}', 'a', 'x"', '{\n\t"a": "x\\"", // why\n\t"b": 2\n}'],
  'a new path after a comment': ['{\n\t"a": 1 // why\n}\n', 'b.c', [1, 2], '{\n\t"a": 1, // why\n\t"b": {\n\t\t"c": [1, 2]\n\t}\n}\n'],
  'a trailing comma': ['{\r\n  "a": 1,\r\n}', 'b', 2, '{\r\n  "a": 1,\r\n  "b": 2,\r\n}'],
  'one line': ['{ "a": [1] }', 'b', 2, '{ "a": [1], "b": 2 }'],
  'minified': ['{"a":1}', 'b.c', 2, '{"a":1,"b":{"c":2}}'],
  'an empty mapping': ['{}\n', 'a', 1, '{\n  "a": 1\n}\n'],
  'only comments': ['// nothing', 'a', 1, '// nothing\n{\n  "a": 1\n}\n'],
  'a large float': ['{"a": 1}', 'a', 2 ** 60, '{"a": 1.152921504606847e+18}'],
  'text like a reference': ['{"a": 1}', 'a', '{id}', '{"a": "\\\\{id\\\\}"}'],
  'text like an escaped reference': ['{"a": 1}', 'a', '\\{id\\}', ['references: false']],
  'infinity': ['{"a": 1}', 'a', Infinity, ['JSON has no Infinity']],
  'removing the last key': ['{\n  "a": 1, // one\n  "b": [1, "]"] // two\n}', 'b', UNSET, '{\n  "a": 1 // one\n}'],
  'removing a repeated key': ['{"a": 1, "b": 2, "a": 3}', 'a', UNSET, '{"b": 2}'],
});

// prettier-ignore
edits('a.json5', {
  'bare keys and single quotes': ["{\n  a: 'x', /* why */\n}", 'b', "it's", "{\n  a: 'x', /* why */\n  b: 'it\\'s',\n}"],
  'a key that needs quotes': ['{a: 0x10}', ['b c'], NaN, '{a: 0x10, "b c": NaN}'],
});

edits('a.toml', {
  'cannot be edited': ['a = 1\n', 'a', 2, ['cannot-edit', 'toml', 'YAML, JSON and JSON5']],
});

const ENCODINGS = {
  'UTF-8 with a mark': [(text) => Buffer.from(`\ufeff${text}`)],
  'UTF-16LE with a mark': [(text) => utf16(`\ufeff${text}`)],
  'UTF-16BE': [(text) => utf16(text).swap16()],
  'UTF-32LE': [utf32],
  'windows-1252': [(text) => Buffer.from(text, 'latin1'), 'windows-1252'],
};

for (const [name, [encode, encoding]] of Object.entries(ENCODINGS)) {
  test(`${name} is kept`, () => {
    const { box, settings } = open({ 'a.yml': encode('a: x # é\r\n') }, [
      { file: 'a.yml', encoding },
    ]);
    settings.edit().set('a', 'ü').commit();
    assert.deepEqual(fs.readFileSync(box.path('a.yml')), encode('a: ü # é\r\n'));
  });
}
