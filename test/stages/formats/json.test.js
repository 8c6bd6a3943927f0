import { fileCases } from './support.js';

fileCases('a.json', {
  'comments and last commas': {
    text: '// a\n{"a": "//x", /* } */ "b": [1/**/,],} // z',
    gives: { a: '//x', b: [1] },
  },
  'only comments': { text: '// a\n/* b */\n', gives: {} },
  escapes: {
    text: String.raw`{"\u0061\"": "\\\ud83d\ude00\n", "__proto__": 1}`,
    gives: { 'a"': '\\😀\n', ['__proto__']: 1 },
  },
  'exact numbers': {
    text: '{"a": [12345678901234567890, 1.10, 0.10000000000000001, 1E21, 0e5]}',
    gives: { a: [12345678901234567890n, 1.1, 0.1, 1e21, 0] },
  },
  'too many digits': {
    text: '{"a": 0.12345678901234567891}',
    gives: { a: 0.12345678901234568 },
    warns: 'changed-number 1:7',
  },
  overflow: { text: '{"a": 1e999}', gives: { a: Infinity }, warns: 'changed-number 1:7' },
  underflow: { text: '{"a": 1e-999}', gives: { a: 0 }, warns: 'changed-number 1:7' },
  'the last of two keys wins': {
    text: '{"a": 1,\n"a": 2}',
    gives: { a: 2 },
    warns: 'duplicate-key 2:1 1:2',
  },
  'a missing comma': { text: '{"a": 1\n"b": 2}', fails: 'syntax 2:1' },
  'single quotes': { text: "{'a': 1}", fails: 'syntax 1:2' },
  'a second value': { text: '{}\n{}', fails: 'syntax 2:1' },
  'an open comment': { text: '/* {}', fails: 'syntax 1:1' },
});

fileCases('a.json5', {
  'its own syntax': {
    text: "{a: -.5, $b: +0xFF, \\u0063: 'x\\\r\ny\\'', d: [-Infinity, NaN, 5.,], é: -0x20000000000001}",
    gives: { a: -0.5, $b: 255, c: "xy'", d: [-Infinity, NaN, 5], é: -0x20000000000001n },
  },
  'a line separator in text': { text: '{a: "\\t\u2028"}', gives: { a: '\t\u2028' } },
  'the last of two keys wins': {
    text: '{a: 1, "a": 2}',
    gives: { a: 2 },
    warns: 'duplicate-key 1:8 1:2',
  },
  'an error has its place': { text: '{\r\n  a: 1\r\n  b: 2}', fails: 'syntax 3:3' },
  'an early end': { text: '{a: [', fails: 'syntax 1:5' },
});
