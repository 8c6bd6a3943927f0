import { fileCases } from './support.js';

fileCases('a.yml', {
  'the core types': {
    text: 'a: [~, null, True, FALSE, 12, -3, 0x1F, 0o17, 1.5, 1.0, .5, 1e3, -.inf, .nan]\nb:',
    gives: {
      a: [null, null, true, false, 12, -3, 31, 15, 1.5, 1, 0.5, 1000, -Infinity, NaN],
      b: null,
    },
  },
  'what only 1.1 converts is text': {
    text: 'a: [no, on, y, 12:30, 1_000, 0b1, 2024-03-01, tRUE]',
    gives: { a: ['no', 'on', 'y', '12:30', '1_000', '0b1', '2024-03-01', 'tRUE'] },
  },
  '1.1 by the option': {
    text: 'a: [no, On, y, 12:30, -1:30.5, 1_000, 0b11, -0755, 089, 0o7, 1e3, 1.5e+3, 2024-03-01]',
    with: { yaml: '1.1' },
    gives: {
      a: [false, true, true, 750, -90.5, 1000, 3, -493, '089', '0o7', '1e3', 1500, '2024-03-01'],
    },
  },
  'a directive holds for its own document': {
    text: '%YAML 1.1\n---\na: no\n---\nb: no',
    gives: { a: false, b: 'no' },
  },
  'a directive wins over the option': {
    text: '%YAML 1.2\n---\na: no',
    with: { yaml: '1.1' },
    gives: { a: 'no' },
  },
  'keys are the text that was typed': {
    text: '0123: a\n1.10: b\nTrue: c\n~: d\n__proto__: e\nf: &k 0x1\n*k : g',
    gives: { '0123': 'a', '1.10': 'b', True: 'c', '~': 'd', ['__proto__']: 'e', f: 1, '0x1': 'g' },
  },
  'big integers are exact': {
    text: 'a: [9007199254740991, 9007199254740993, -9007199254740993, 0xFFFFFFFFFFFFFFFF]',
    gives: { a: [9007199254740991, 9007199254740993n, -9007199254740993n, 0xffffffffffffffffn] },
  },
  'a leading zero warns': { text: 'a: 0123', gives: { a: 123 }, warns: 'changed-number 1:4' },
  'a trailing zero warns': { text: 'a: 1.10', gives: { a: 1.1 }, warns: 'changed-number 1:4' },
  'a telephone number warns': {
    text: 'a: +4930123',
    gives: { a: 4930123 },
    warns: 'changed-number 1:4',
  },
  'a commit that reads as a number warns': {
    text: 'a: 1234e56',
    gives: { a: 1234e56 },
    warns: 'changed-number 1:4',
  },
  'a number and its text are one key': { text: '200: a\n"200": b', fails: 'duplicate-key 2:1 1:1' },
  'a list is no key': { text: '[a]: 1', fails: 'syntax 1:1' },

  'documents are layers': {
    text: 'a: 1\nb: 1\n---\n# none\n---\nb: 2\n...\n',
    gives: { a: 1, b: 2 },
  },
  'an empty document is counted': {
    text: 'a: 1\n---\n---\nb: 2',
    with: { document: 2 },
    gives: { b: 2 },
  },
  'an anchor ends with its document': { text: 'a: &x 1\n---\nb: *x', fails: 'syntax 3:4' },
  'an alias inside its anchor': { text: 'a: &x [*x]', fails: 'syntax 1:8' },
  'the latest anchor wins': { text: 'a: &x [&x 1]\nb: *x', gives: { a: [1], b: 1 } },
  'own keys win a merge, then the earlier mapping': {
    text: 'x: &x {a: 1, b: 1}\ny: &y {a: 2, c: 2, d: 2}\nz: {b: 3, <<: [*x, *y], d: 3}',
    with: { from: 'z' },
    gives: { a: 1, b: 3, c: 2, d: 3 },
  },
  'a quoted << is a key': { text: '"<<": {a: 1}', gives: { '<<': { a: 1 } } },
  'two merge keys': { text: '<<: {a: 1}\n<<: {a: 2}', fails: 'duplicate-key 2:1 1:1' },
  'a merge of text': { text: '<<: base', fails: 'syntax 1:1' },

  'the standard tags': {
    text: 'a: [!!str 1, !!int "012", !!float 1, !!bool yes, !!null "", ! 1, !!timestamp 2024-03-01, !!set {x}]',
    gives: { a: ['1', 12, 1, true, null, '1', '2024-03-01', { x: null }] },
  },
  'a standard tag that does not fit': { text: 'a: !!int x', fails: 'bad-tag 1:10' },
  'a foreign tag is refused': { text: 'a: !!python/name x', fails: 'unknown-tag 1:18' },
  '!Del drops its pair and keeps its anchors': {
    text: '!Del &k d: &v 1\na: *v\nb: *k',
    gives: { a: 1, b: 'd' },
  },
  'another tag on a key': { text: '!Sub a: 1', fails: 'bad-tag 1:6' },

  'a closing bracket under its key': {
    text: 'a: [\n  1,\n]\nb:\n  c: {\n    d: 2\n  }\n  e: |\n    }\n    {\n    }\n',
    gives: { a: [1], b: { c: { d: 2 }, e: '}\n{\n}\n' } },
  },
  'places are right after such a bracket': {
    text: 'a: [\n  1\n]\nb: [\n]\nb: 2',
    fails: 'duplicate-key 6:1 4:1',
  },
  'an open quote': { text: 'a: "x\nb: 1', fails: 'syntax 1:4 2:1' },
});
