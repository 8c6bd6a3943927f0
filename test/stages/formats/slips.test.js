import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeCases } from '../../support/cases.js';
import { fileCases, read } from './support.js';

for (const name of ['a.yml', 'a.json', 'a.json5', 'a.toml', 'a.ini', '.env', 'a.properties']) {
  fileCases(name, {
    'a Markdown fence': { text: '\n```text\n```\n', fails: 'syntax 2:1' },
    'a merge conflict': {
      text: '\r\n<<<<<<< HEAD\r\n=======\r\n>>>>>>> other\r\n',
      fails: 'merge-conflict 2:1',
    },
  });
}

fileCases('a.yml', {
  'a marker that was left behind': { text: 'a: 1\n=======\nb: 2', fails: 'merge-conflict 2:1' },
  'no space after a colon': { text: 'a:\n  b:1\n\n  c: 2', fails: 'syntax 2:3' },
  'a tab before the first key': { text: 'a:\n\tb: 1', fails: 'tab 2:1' },
  'a tab before a later key': { text: 'a:\n  b: 1\n  \tc: 2', fails: 'tab 3:3' },
  'a tab before an item': { text: 'a:\n\t- 1\n\t- 2', fails: 'tab 2:1' },
  'tabs in text and after a colon': {
    text: 'a:\t1\t# c\n\t\nb: |\n  \tx',
    gives: { a: 1, b: '\tx\n' },
  },
  'markers inside a block': { text: 'a: |\n  <<<<<<< x', gives: { a: '<<<<<<< x\n' } },
  'a reference with more text': { text: 'url: {host}/x', fails: 'unquoted-reference 1:6' },
  'a reference in a list': { text: 'a: [x/{env}.yml]', fails: 'unquoted-reference 1:7' },
  'a reference as an item': { text: 'a:\n  - {env}.yml', fails: 'unquoted-reference 2:5' },
  'a whole reference': {
    text: 'url: {a.b}',
    gives: { url: { 'a.b': null } },
    warns: 'unquoted-reference 1:6',
  },
  'double braces': { text: 'url: {{ host }}', fails: 'unquoted-reference 1:6' },
  'an object in braces': { text: 'a: {b: }\nc: {d: 1}', gives: { a: { b: null }, c: { d: 1 } } },
  'typographic quotes': { text: 'a: “x”', gives: { a: '“x”' }, warns: 'typographic-quote 1:4' },
  'typographic quotes around a colon': { text: 'a: “x: y”', fails: 'typographic-quote 1:4' },
  'typography in prose': {
    text: 'a: it’s “x”\u00a0!\nb: "“x”"',
    gives: { a: 'it’s “x”\u00a0!', b: '“x”' },
  },
  'no-break spaces as indentation': { text: 'a:\n\u00a0\u00a0b: 1', fails: 'odd-space 2:1' },
  'a no-break space in the indentation': {
    text: 'a:\n  b: 1\n \u00a0c: 1',
    fails: 'odd-space 3:2',
  },
  'a no-break space after a colon': { text: 'a:\n  b:\u00a01', fails: 'odd-space 2:5' },
  'a no-break space after a colon, before more keys': {
    text: 'a:\u00a01\nb: 2',
    fails: 'odd-space 1:3',
  },
  'a no-break space after a colon, amid keys': {
    text: 'z: 0\na:\u00a01\nb: 2',
    fails: 'odd-space 2:3',
  },
  'a no-break space after a dash': { text: 'a:\n  -\u00a0x', fails: 'odd-space 2:4' },
  'a no-break space after a value': {
    text: 'a: 1\u00a0',
    gives: { a: '1\u00a0' },
    warns: 'odd-space 1:5',
  },
  'a mark where two files were joined': { text: 'a: 1\n\ufeffb: 2', fails: 'odd-space 2:1' },
});

fileCases('a.json', {
  'typographic quotes': { text: '{\n“a”: 1}', fails: 'typographic-quote 2:1' },
  'a typographic closing quote': { text: '{"a": "x”,\n"b": 1}', fails: 'typographic-quote 1:9' },
  'a no-break space': { text: '{\n\u00a0"a": 1}', fails: 'odd-space 2:1' },
  'a reference': { text: '{"a": {host}}', fails: 'unquoted-reference 1:7' },
  'another mistake beside quoted typography': {
    text: '{"a": "“x”\u00a0{y}" "b": 1}',
    fails: 'syntax 1:17',
  },
});
fileCases('a.json5', {
  'typographic quotes': { text: '{a: ‘x’}', fails: 'typographic-quote 1:5' },
});
fileCases('a.toml', {
  'typographic quotes': { text: 'a = “x”', fails: 'typographic-quote 1:5' },
  'a no-break space': { text: 'a\u00a0= 1', fails: 'odd-space 1:2' },
});
fileCases('.env', {
  'typographic quotes': { text: 'A=“x”', gives: { A: '“x”' }, warns: 'typographic-quote 1:3' },
});
fileCases('a.ini', {
  'typographic quotes': { text: 'a=“x”', gives: { a: '“x”' }, warns: 'typographic-quote 1:3' },
});
fileCases('a.properties', { 'a no-break space': { text: '\u00a0a=1', fails: 'odd-space 1:1' } });

const broken = (name, text) => ({
  files: { [name]: text },
  fails: [`${name}:1`],
  hides: ['hunter'],
});

bakeCases({
  'no message quotes what YAML took for a tag': broken('a.yml', 'password: !hunter^2'),
  'no message quotes what YAML took for an alias': broken('a.yml', 'password: *hunter2'),
  'no message quotes the text after a # in a secret': {
    files: { '.env': 'PASSWORD=x#hunter2' },
    gives: { PASSWORD: 'x' },
    warns: ['.env:1:11'],
    hides: ['hunter'],
  },
  'the value that a repeated name drops is not shown': {
    files: { '.env': 'A=hunter2\nA=x' },
    gives: { A: 'x' },
    warns: ['.env:1:1'],
    hides: ['hunter'],
  },
  'a Markdown fence is named': { files: { 'a.yml': '```yaml\na: 1\n```' }, fails: ['code fence'] },
  'a folder where a file was expected': {
    files: { 'a.yml/b': '' },
    ingredients: ['a.yml'],
    fails: ['not-a-file'],
  },
  'a path in another case': {
    files: { 'Dir/a.yml': '' },
    ingredients: ['dir/a.yml'],
    fails: ['path-case', 'Dir/a.yml'],
  },
  'an optional module in another case': {
    files: { 'M.js': 'export default {};' },
    ingredients: [{ module: 'm.js', optional: true }],
    fails: ['path-case', 'M.js'],
  },
  'an optional folder in another case': {
    files: { 'Dir/a.yml': 'a: 1' },
    ingredients: [{ folder: 'dir', optional: true }],
    fails: ['path-case', 'Dir'],
  },
});

fileCases('a.yml', {
  'a quote that a later one seems to close': { text: 'a: "x\n  b: "y"', fails: 'syntax 1:4 2:7' },
  'an open bracket after text with quotes': {
    text: 'a: it\'s [\nb: |\n  "[\nc: [1,\n  2\nd: 1',
    fails: 'syntax 4:4 6:1',
  },
  'an open quote in a list': { text: "a: [1, 'x]", fails: 'syntax 1:8' },
  'an only key with no space': {
    text: 'db:\n  port:80',
    gives: { db: 'port:80' },
    warns: 'syntax 2:3',
  },
  'text with colons on its own line': {
    text: 'a:\n  http://h\nb:\n  arn:x:y',
    gives: { a: 'http://h', b: 'arn:x:y' },
  },
  'an item that is indented further': {
    text: 'l:\n- x\n  - y',
    gives: { l: ['x - y'] },
    warns: 'syntax 2:3',
  },
  'a colour': {
    text: 'a: #fff\nb: #bad\n  c: 1',
    gives: { a: null, b: { c: 1 } },
    warns: 'syntax 1:2',
  },
  'a Windows path': {
    text: `a: "C:\\temp"\nb: 'C:\\temp'`,
    gives: { a: 'C:\temp', b: 'C:\\temp' },
    warns: 'syntax 1:4',
  },
});
fileCases('a.json', {
  'an open list': { text: '{\n"a": [1,\n"b": 1\n}', fails: 'syntax 2:6 3:4' },
  'an open mapping, told by its indentation': {
    text: '{\n  "a": {\n    "b": 1\n}',
    fails: 'syntax 2:8',
  },
});
fileCases('a.json5', { 'an open quote': { text: "{\na: 'x,\nb: 1}", fails: 'syntax 2:4' } });
fileCases('a.toml', {
  'an open text': { text: 'a = """x\nb = 1\n', fails: 'syntax 1:5' },
  'an open list': { text: 'a = [1,\n[t]\nb = 1', fails: 'syntax 1:5 2:2' },
});

for (const [text, message] of [
  ['a: Note: x', /cannot hold `: `/],
  ['a: * * *', /cannot start with `\*`/],
  ['a: [@x]', /cannot start with this character/],
  ["a: 'it's'", /after the closing quote/],
  ['a:\n  b: 1\n c: 2', /indentation of this line/],
  ['a: 1\n  b: 2', /already has a value/],
]) {
  test(`${JSON.stringify(text)} is named for what it is`, () => {
    assert.match(read('a.yml', text).diagnostics[0].message, message);
  });
}
